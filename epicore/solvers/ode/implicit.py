"""Stiff stretches, by SciPy's LSODA and, should that fail, its BDF, with the exact Jacobian."""

import warnings

import numpy as np

from epicore.errors import ComputationError
from epicore.model import Model
from epicore.solvers.cancellation import checkpoint
from epicore.solvers.native.codegen import Array, compile_jacobian, compile_rhs
from epicore.solvers.ode.explicit import SAME_TIME, TINY

_MOST_STEPS = 500_000


def integrate_stiff(
    model: Model,
    p: Array,
    y: Array,
    span: tuple[float, float],
    times: Array,
    out: Array,
    rtol: float,
    atol: Array,
) -> None:
    """Carry `y` across `span`, filling a row of `out` for each of `times`."""
    from scipy.integrate import BDF, LSODA  # slow to import, and most runs never need it

    t, end = span
    earliest, latest = t * (1 + SAME_TIME / 2) + TINY, end * (1 - SAME_TIME / 2)
    rhs, jacobian = compile_rhs(model).bind(p), compile_jacobian(model).bind(p)

    def slopes(time: float, state: Array) -> Array:
        return rhs(min(max(time, earliest), latest), state)

    def matrix(time: float, state: Array) -> Array:
        entries = jacobian(min(max(time, earliest), latest), state).reshape(len(y), len(y))
        return np.nan_to_num(entries, posinf=0, neginf=0)

    row = 0
    for method in (LSODA, BDF):
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "lsoda")
            # Multistep methods deliver less than the explicit pair does at the same tolerance.
            tight = max(rtol / 30, 1e-13)
            solver = method(slopes, t, y.copy(), end, rtol=tight, atol=atol, jac=matrix)
            for _ in range(_MOST_STEPS):
                checkpoint()
                try:
                    solver.step()
                except ValueError:  # BDF's linear algebra met a nan
                    break
                stuck = solver.t - t <= SAME_TIME * t and solver.status != "finished"
                if solver.status == "failed" or stuck or not np.isfinite(solver.y).all():
                    break
                t, y[:] = solver.t, solver.y
                done = len(times) if t >= end else int(np.searchsorted(times, t, side="right"))
                if done > row:
                    out[row:done] = solver.dense_output()(times[row:done]).T
                    row = done
                if t >= end:
                    return
    largest = int(np.argmax(np.abs(y)))
    raise ComputationError(
        f"The model is stiff, and the implicit solver cannot meet its tolerance near t = {t:.6g}, "
        f"where {model.states[largest]} = {y[largest]:.3g}. The solution may blow up there, or "
        "leave the domain of its equations."
    )
