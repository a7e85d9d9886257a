"""Check the theorems, numbers and figures of epidemic models by computation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epicore.errors import ComputationError, EpicoreError, InputError

if TYPE_CHECKING:
    from epicore.model import Event, Impulse, Model, load, save
    from epicore.referee.review import check
    from epicore.solvers.age import simulate_ages
    from epicore.solvers.diffusion import simulate_diffusion
    from epicore.solvers.grid import Grid
    from epicore.solvers.simulate import simulate
    from epicore.solvers.solution import Solution
    from epicore.solvers.sweep import sweep
    from epicore.solvers.switches import Policy

__all__ = [
    "ComputationError",
    "EpicoreError",
    "Event",
    "Grid",
    "Impulse",
    "InputError",
    "Model",
    "Policy",
    "Solution",
    "check",
    "load",
    "save",
    "simulate",
    "simulate_ages",
    "simulate_diffusion",
    "sweep",
]

# Imported on first use, so that `epicore --help` does not wait for SymPy and numba.
_HOMES = {
    "Event": "model",
    "Grid": "solvers.grid",
    "Impulse": "model",
    "Model": "model",
    "Policy": "solvers.switches",
    "Solution": "solvers.solution",
    "check": "referee.review",
    "load": "model",
    "save": "model",
    "simulate": "solvers.simulate",
    "simulate_ages": "solvers.age",
    "simulate_diffusion": "solvers.diffusion",
    "sweep": "solvers.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epicore' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"epicore.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
