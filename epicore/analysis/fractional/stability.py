"""Stability and long-time behaviour of Caputo systems D^q y = f(y)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.special import rgamma

from epicore.errors import InputError
from epicore.model import TIME, Model
from epicore.solvers.arguments import finite
from epicore.solvers.native.codegen import (
    Array,
    compile_jacobian,
    compile_rhs,
    initial_values,
    parameter_values,
)

_ROUNDING = 1e-12


@dataclass(frozen=True)
class SectorTest:
    """Matignon's test: an equilibrium is stable at order q if every |arg λ| exceeds qπ/2.

    Attributes
    ----------
    eigenvalues
        Those of the Jacobian.
    critical_order
        (2/π) min |arg λ| over the non-zero eigenvalues, from 0 to 2. The equilibrium is unstable
        at higher orders. Above 1, even the ordinary equation is stable.
    degenerate
        Whether an eigenvalue is zero, so that the linearisation cannot show stability.
    """

    eigenvalues: tuple[complex, ...]
    critical_order: float
    degenerate: bool

    def stable(self, order: float) -> bool | None:
        """Say whether it is asymptotically stable at this order; None if the test cannot tell."""
        margin = self.critical_order - checked_order(order)
        if margin < -_ROUNDING:
            return False
        return None if self.degenerate or margin <= _ROUNDING else True


@dataclass(frozen=True, eq=False)
class AlgebraicTail:
    """The approach to a stable equilibrium: y(t) = equilibrium + coefficient t^(-q) + o(t^(-q))."""

    equilibrium: Array
    coefficient: Array
    order: float

    def __call__(self, t: ArrayLike) -> Array:
        """Evaluate the two terms, with a row for each time."""
        decay = np.asarray(t, dtype=np.float64) ** -self.order
        return self.equilibrium + np.multiply.outer(decay, self.coefficient)


def checked_order(order: float) -> float:
    """Return an order that all states share, which must lie in (0, 1]."""
    q = finite(order, "The order")
    if not 0 < q <= 1:
        raise InputError(f"The order must be above 0 and at most 1, not {q:g}.")
    return q


def sector_test(jacobian: ArrayLike) -> SectorTest:
    """Apply Matignon's test to a Jacobian. It holds when all states share one order."""
    try:
        matrix = np.array(jacobian, dtype=np.float64)
        eigenvalues = np.linalg.eigvals(matrix).astype(np.complex128)
    except (TypeError, ValueError):
        raise InputError("The Jacobian must be a square matrix of finite numbers.") from None
    if matrix.ndim != 2 or not matrix.size:
        raise InputError("The Jacobian must be a square matrix of finite numbers.")
    zero = np.abs(eigenvalues) <= _ROUNDING * np.abs(eigenvalues).max()
    angle = np.abs(np.angle(eigenvalues[~zero])).min(initial=math.pi)
    return SectorTest(tuple(eigenvalues.tolist()), float(2 * angle / math.pi), bool(zero.any()))


def matignon(model: Model, equilibrium: Mapping[str, float]) -> SectorTest:
    """Apply Matignon's test to an equilibrium of a model, given as a value for each state."""
    return sector_test(_linearised(model, equilibrium)[1])


def algebraic_tail(model: Model, equilibrium: Mapping[str, float], order: float) -> AlgebraicTail:
    """Return the leading term of a solution that tends to a stable equilibrium y*.

    For large t the memory of the start dominates the derivative: D^q y ≈ (y* - y(0)) t^(-q)/Γ(1-q).
    Equating that to J (y - y*) gives the coefficient J⁻¹ (y* - y(0))/Γ(1-q). It vanishes at q = 1,
    where the approach is exponential. Whether the model's start does lead to y* is not checked.
    """
    state, jacobian = _linearised(model, equilibrium)
    q = checked_order(order)
    if not sector_test(jacobian).stable(q):
        raise InputError(f"The equilibrium does not pass Matignon's test at order {q:g}.")
    coefficient = np.linalg.solve(jacobian, state - initial_values(model)) * rgamma(1 - q)
    return AlgebraicTail(state, coefficient, q)


def raise_rates(model: Model, order: float | str, rates: Iterable[str]) -> Model:
    """Raise each of `rates` to the order, so that both sides have the unit time^(-q).

    Some authors do this and some do not, so `epicore.simulate` never does it unasked. Unlike the
    order alone, it moves the equilibria and R0.

    Parameters
    ----------
    model
        The model as an ordinary equation.
    order
        A number, or the name of one of the model's parameters.
    rates
        The parameters that have the unit 1/time. Leave out fractions and other pure numbers.
    """
    names = [rates] if isinstance(rates, str) else list(rates)
    for name in [*names, *([order] if isinstance(order, str) else [])]:
        if name not in model.parameters:
            raise InputError(f"{name!r} is not a parameter: see {', '.join(model.parameters)}.")
    for name in names:
        if model.parameters[name] < 0:
            raise InputError(f"The rate {name} is negative, and has no real power.")
    power = sp.Symbol(order) if isinstance(order, str) else sp.Rational(repr(checked_order(order)))
    raised = {sp.Symbol(name): sp.Symbol(name) ** power for name in names}
    return model.replace(
        **{
            table: {name: term.xreplace(raised) for name, term in getattr(model, table).items()}
            for table in ("equations", "definitions", "new_infections")
        }
    )


def _linearised(model: Model, equilibrium: Mapping[str, float]) -> tuple[Array, Array]:
    if model.delayed or model.impulses or model.events or any(f.has(TIME) for f in model.rhs):
        raise InputError("This analysis needs a model without time, delays, impulses or events.")
    if set(equilibrium) != set(model.states):
        raise InputError(f"Give the equilibrium as a value for each of {', '.join(model.states)}.")
    state = np.array([finite(equilibrium[name], name) for name in model.states])
    p = parameter_values(model)
    jacobian = compile_jacobian(model)(0.0, state, p).reshape(len(state), -1)
    slopes = compile_rhs(model)(0.0, state, p)
    size = np.maximum(np.abs(state), 1e-6 * np.abs(initial_values(model)).max())
    moving = ~(np.abs(slopes) <= 1e-6 * np.abs(jacobian) @ size)
    if moving.any():
        i = int(moving.argmax())
        raise InputError(f"That is no equilibrium: {model.states[i]} has the rate {slopes[i]:.3g}.")
    return state, jacobian
