"""Check the theorems, numbers and figures of epidemic models by computation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epicore.errors import ComputationError, EpicoreError, InputError

if TYPE_CHECKING:
    from epicore.model import Event, Impulse, Model, load, save
    from epicore.solvers.simulate import simulate
    from epicore.solvers.solution import Solution

__all__ = [
    "ComputationError",
    "EpicoreError",
    "Event",
    "Impulse",
    "InputError",
    "Model",
    "Solution",
    "load",
    "save",
    "simulate",
]

# Imported on first use, so that `epicore --help` does not wait for SymPy and numba.
_HOMES = {
    "Event": "model",
    "Impulse": "model",
    "Model": "model",
    "Solution": "solvers.solution",
    "load": "model",
    "save": "model",
    "simulate": "solvers.simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epicore' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"epicore.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
