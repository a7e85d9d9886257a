"""What follows from the equations of a model, exactly where possible."""

import lazy_loader

# The public names stand in __init__.pyi. Each is imported on first use,
# so that algebra does not wait for the solvers.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
