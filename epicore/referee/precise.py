"""A second look, at 60 digits, at a case that floating point has put forward as a counterexample.

Parameters are exact, and a state is the one that its decimal digits name. Whatever is undefined
or does not converge raises `ComputationError`, and the case then counts for nothing.
"""

from collections.abc import Iterable, Sequence

import flint
import mpmath
import numpy as np
import sympy as sp

from epicore.analysis.evaluator import Array
from epicore.analysis.steady.dynamics import dynamics_of
from epicore.analysis.threshold.next_generation import invasion_of
from epicore.errors import ComputationError
from epicore.model import Model

Point = dict[sp.Basic, sp.Expr]

_DIGITS = 60
_BITS = 200
_CONVERGED = 1e-45
_NEGLIGIBLE = 1e-15
_REFINEMENTS = 12


def point_of(states: Sequence[sp.Symbol], levels: Array) -> Point:
    """Return the levels as long decimals."""
    return {x: sp.Float(repr(v), _DIGITS) for x, v in zip(states, levels.tolist(), strict=True)}


def evaluate(expressions: Iterable[sp.Expr], model: Model, point: Point) -> list[sp.Expr]:
    """Return the values at a point and the model's parameters. They may be complex."""
    known = {**model.exact_parameters, **point}
    values = [expression.xreplace(known).evalf(_DIGITS) for expression in expressions]
    if not all(value.is_number and value.is_finite for value in values):
        raise ComputationError("a formula is undefined in this case")
    return values


def equilibrium(model: Model, levels: Array) -> Point:
    """Refine an equilibrium of the model's core, keeping its zeros."""
    dynamics = dynamics_of(model)
    rates, point = [dynamics.rates[x] for x in dynamics.core], point_of(dynamics.core, levels)
    # The steps need few digits, so long as the residuals have many.
    slopes = np.nan_to_num(dynamics.field.jacobian(levels)) * levels
    flows = np.abs(slopes).sum(axis=1)
    flows[flows == 0] = 1
    inverse = np.linalg.pinv(slopes / flows[:, None], 1e-13)
    for _ in range(_REFINEMENTS):
        residual = np.array(evaluate(rates, model, point), float) / flows
        if np.abs(residual).max() < _CONVERGED:
            return point
        steps = inverse @ residual
        if np.abs(steps).max() > 1e-6:
            break
        point |= {
            x: point[x] - sp.Float(step, _DIGITS)
            for x, step in zip(dynamics.core, steps * levels, strict=True)
        }
    raise ComputationError("the equilibrium could not be refined")


def reproduction_number(model: Model) -> sp.Expr:
    """Return the spectral radius of ``F V⁻¹``."""
    invasion = invasion_of(model)
    point = equilibrium(model, invasion.dynamics.vector(invasion.summary.levels))
    with flint.ctx.workprec(_BITS):
        gains, losses = (_matrix(each, model, point) for each in (invasion.F, invasion.V))
        values = losses.solve(gains, algorithm="approx").eig(algorithm="approx")
        return sp.Float(max(abs(value).mid() for value in values).str(50, radius=False), _DIGITS)


def is_stable(model: Model, levels: Array) -> bool:
    """Say whether the eigenvalues lie to the left, apart from the zeros of totals and continua."""
    dynamics = dynamics_of(model)
    rates = [dynamics.rates[x] for x in dynamics.core]
    jacobian = _jacobian(rates, model, equilibrium(model, levels))
    with flint.ctx.workprec(_BITS):
        matrix = _matrix(jacobian, model, {})
        values = np.array([complex(value) for value in matrix.eig(algorithm="approx")])
    noise = _NEGLIGIBLE * np.abs(values).max()
    return _is_left(values[np.abs(values) > noise].real.max(), noise)


def root_is_stable(model: Model, levels: Array, root: complex) -> bool:
    """Refine a characteristic root of a model with delays, and say whether it lies to the left."""
    core, point = dynamics_of(model).core, equilibrium(model, levels)
    pasts = {past: sp.Dummy() for past in model.delayed}
    rates = [model.rhs[model.states.index(x.name)].xreplace(pasts) for x in core]
    point |= {stand_in: point[past.state] for past, stand_in in pasts.items()}
    lags = evaluate([past.lag for past in pasts], model, point)
    with mpmath.workdps(_DIGITS):
        slopes = mpmath.matrix(_jacobian(rates, model, point).tolist())

        def determinant(z: mpmath.mpc) -> mpmath.mpc:
            matrix = z * mpmath.eye(len(core)) - slopes[:, : len(core)]
            for column, (past, lag) in enumerate(zip(pasts, lags, strict=True), len(core)):
                matrix[:, core.index(past.state)] -= slopes[:, column] * mpmath.exp(-z * lag)
            return mpmath.det(matrix)

        starts = (mpmath.mpc(root), mpmath.mpc(root) * (1 + 1e-9))
        scale = determinant(starts[0] * (1 + 1e-3))
        refined = complex(mpmath.findroot(lambda z: determinant(z) / scale, starts, tol=1e-40))
    if abs(refined - root) > 1e-4 * abs(root):
        raise ComputationError("the characteristic root could not be refined")
    return _is_left(refined.real, _NEGLIGIBLE * abs(root))


def _jacobian(rates: list[sp.Expr], model: Model, point: Point) -> sp.Matrix:
    """Return forward differences at twice the digits, as SymPy is slow to differentiate."""
    with mpmath.workdps(2 * _DIGITS):
        known = {x: _value(v, {}) for x, v in {**model.exact_parameters, **point}.items()}
        cached = dict(known)
        base, columns = [_value(rate, cached) for rate in rates], []
        holders = {node: node.free_symbols for node in cached}
        for x in point:
            step = (known[x] or 1) * mpmath.mpf(10) ** -_DIGITS
            moved = {node: v for node, v in cached.items() if x not in holders[node]}
            moved[x] = known[x] + step
            slopes = ((_value(f, moved) - at) / step for f, at in zip(rates, base, strict=True))
            columns.append([sp.Float(slope, _DIGITS) for slope in slopes])
    return sp.Matrix(columns).T


def _value(node: sp.Expr, known: dict[sp.Basic, mpmath.mpf]) -> mpmath.mpf:
    if node not in known:
        if node.is_Add or node.is_Mul or node.is_Pow:
            parts = [_value(part, known) for part in node.args]
            combine = mpmath.fsum if node.is_Add else mpmath.fprod
            known[node] = mpmath.power(*parts) if node.is_Pow else combine(parts)
        else:
            values = {x: sp.Float(known[x], mpmath.mp.dps) for x in node.free_symbols}
            known[node] = mpmath.mpf(node.xreplace(values).evalf(mpmath.mp.dps))
    return known[node]


def _is_left(growth: float, noise: float) -> bool:
    if abs(growth) <= noise:
        raise ComputationError("an eigenvalue lies on the imaginary axis")
    return bool(growth < 0)


def _matrix(matrix: sp.Matrix, model: Model, point: Point) -> flint.acb_mat:
    entries = [flint.arb(str(x)).mid() for x in evaluate(matrix, model, point)]
    return flint.acb_mat(flint.arb_mat(matrix.rows, matrix.cols, entries))
