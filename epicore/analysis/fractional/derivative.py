"""The Caputo derivative of a function of the state, along a computed solution.

There is no chain rule for it, so it is computed from the definition. The quadrature shares nothing
with the solver, and D^q y = f(y) is therefore an independent check of both.
"""

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.special import gamma, roots_jacobi, roots_legendre

from epicore.analysis.fractional.stability import checked_order
from epicore.errors import ComputationError, InputError
from epicore.model import Model
from epicore.solvers.arguments import output_times
from epicore.solvers.native.codegen import Array, compile_in, parameter_values
from epicore.solvers.simulate import simulate

_POINTS = 8  # in each panel
_ACCURACY = 1e-7
_SOLVER_RTOL = 1e-11


def caputo_derivative(model: Model, function: str | sp.Expr, t: ArrayLike, order: float) -> Array:
    """Return D^q g at the times `t`, where g is `function` along the solution of order q.

    Integration by parts turns the definition into

        Γ(1-q) t^q D^q g(t) = g(t) - g(0) + q ∫₀¹ (g(t) - g(t u)) (1-u)^(-1-q) du,

    and Gauss panels that shrink towards both ends are refined until the right side settles to
    1e-7 of the range of g.

    Parameters
    ----------
    model
        The model, with its initial state.
    function
        An expression in the model's states, parameters and time.
    t
        Increasing, positive times.
    order
        The order of the derivative and of the model, below 1.
    """
    times, q = output_times(t), checked_order(order)
    if times[0] == 0 or q == 1:
        raise InputError("The Caputo derivative is computed at times above 0, for orders below 1.")
    expression = model.expr(function) if isinstance(function, str) else function
    compiled = compile_in(model, [expression])
    previous = np.full(len(times), np.inf)
    for refinement in (1, 2, 4, 8, 16, 32):
        fractions, weights = _rule(q, refinement)
        nodes = np.outer(times, [0.0, 1.0, *fractions])
        distinct, where = np.unique(nodes, return_inverse=True)
        solution = simulate(model, distinct, order=q, rtol=_SOLVER_RTOL)
        g = compiled.along(distinct, solution.y, parameter_values(model))[
            where.reshape(nodes.shape), 0
        ]
        if not np.isfinite(g).all():
            raise ComputationError("The function is not finite all along the solution.")
        total = g[:, 1] - g[:, 0] + q * (g[:, 1:2] - g[:, 2:]) @ weights
        allowed = _ACCURACY * np.ptp(g, axis=1) + 100 * _SOLVER_RTOL * np.abs(g).max(axis=1)
        if (np.abs(total - previous) <= allowed).all():
            return np.asarray(total / (gamma(1 - q) * times**q))
        previous = total
    raise ComputationError("The function varies too fast along the solution for this quadrature.")


def _rule(q: float, refinement: int) -> tuple[Array, Array]:
    """Return nodes and weights for ∫₀¹ φ(u) (1-u)^(-1-q) du, where φ(1) = 0."""
    last = 2.0**-5 / refinement
    edges = np.concatenate(
        [
            [0.0],
            np.geomspace(2.0**-30, 0.25, 14 * refinement, endpoint=False),
            np.linspace(0.25, 0.75, 2 * refinement, endpoint=False),
            1 - np.geomspace(0.25, last, 3 * refinement + 1),
        ]
    )
    x, w = roots_legendre(_POINTS)
    widths = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + widths * (1 + x)).ravel()
    weights = (widths * w).ravel() * (1 - nodes) ** (-1 - q)
    # In the last panel φ/(1-u) is smooth, and the rest of the singularity is Jacobi's weight.
    x, w = roots_jacobi(_POINTS, -q, 0)
    gaps = last / 2 * (1 - x)
    return np.append(nodes, 1 - gaps), np.append(weights, (last / 2) ** (1 - q) * w / gaps)
