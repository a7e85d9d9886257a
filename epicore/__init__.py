"""Check the theorems, numbers and figures of epidemic models by computation."""

import lazy_loader

# The public names stand in __init__.pyi. Each is imported on first use,
# so that `epicore --help` does not wait for SymPy and numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
