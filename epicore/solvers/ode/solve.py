"""Integrate a model between two switches: explicitly, or implicitly once it proves stiff."""

import numpy as np

from epicore.errors import ComputationError
from epicore.model import Model
from epicore.solvers.cancellation import checkpoint
from epicore.solvers.dormand_prince import STABILITY_LIMIT
from epicore.solvers.native.codegen import Array, compile_jacobian, compile_rhs
from epicore.solvers.ode import explicit
from epicore.solvers.ode.breakpoints import thresholds
from epicore.solvers.ode.explicit import EPSILON, FINISHED, NOT_FINITE, PAUSED, STEPS_PER_CALL
from epicore.solvers.ode.implicit import integrate_stiff

# Explicit steps are so cheap that fewer than this cost less than calling an implicit solver.
_WORTH_SWITCHING = 100_000
# A run that has taken the first number of steps, and needs the second, is given up.
_PATIENCE, _HOPELESS = 5e6, 2e9


def integrate(
    model: Model,
    p: Array,
    y: Array,
    span: tuple[float, float],
    times: Array,
    out: Array,
    rtol: float,
    atol: Array | None,
) -> bool:
    """Carry `y` across `span`, filling a row of `out` for each of `times`. Return True if stiff."""
    rhs = compile_rhs(model).address
    t, end = span
    if atol is None:
        atol = np.empty(len(y))
        explicit.automatic_atol(y, rtol, atol)
        automatic = True
    else:
        automatic = False
    watch = thresholds(model, t, end)
    h, steps = 0.0, 0
    while True:
        previous = t
        status, t, h, rows = explicit.advance(rhs, p, y, t, end, h, times, out, rtol, atol, watch)
        if status == FINISHED:
            return False
        checkpoint()
        times, out, steps = times[rows:], out[rows:], steps + STEPS_PER_CALL
        jacobian = compile_jacobian(model)(t, y, p).reshape(len(y), len(y))
        jacobian = np.nan_to_num(jacobian, posinf=0, neginf=0)
        pace = max(h, (t - previous) / STEPS_PER_CALL) if status == PAUSED else h
        remaining = (end - t) / max(pace, explicit.TINY)
        with np.errstate(over="ignore"):
            rounding = 100 * EPSILON * np.abs(jacobian) @ np.abs(y)  # the noise in each slope
        if status != explicit.POLE and remaining > _WORTH_SWITCHING and _is_stiff(jacobian, pace):
            if automatic:
                fastest = np.abs(jacobian).sum(axis=1).max()
                atol = np.maximum(atol, np.maximum(EPSILON * np.abs(y), rounding / fastest))
            integrate_stiff(model, p, y, (t, end), times, out, rtol, atol)
            return True
        if status != PAUSED or (steps > _PATIENCE and remaining > _HOPELESS):
            raise _failure(model, status, t, y, p)
        if automatic:  # a state that has sunk into the rounding error of the others is let go
            drowned = rounding * pace > 0.1 * (atol + rtol * np.abs(y))
            atol = np.where(drowned, np.maximum(10 * atol, rounding * (end - t)), atol)


def _is_stiff(jacobian: Array, step: float) -> bool:
    """Tell whether a decaying mode is fast enough to be what limits the step."""
    threshold = STABILITY_LIMIT / 30 / step
    if np.abs(jacobian).sum(axis=1).max() < threshold:
        return False
    rates = np.linalg.eigvals(jacobian).real
    return bool(-rates.min() > threshold and -rates.min() > 100 * rates.max())


def _failure(model: Model, status: int, t: float, y: Array, p: Array) -> ComputationError:
    """Say why the steps shrank to nothing."""
    rhs = compile_rhs(model)
    slopes = rhs(t, y, p)
    if status == explicit.POLE:
        return ComputationError(
            f"The equation for {model.states[np.abs(slopes).argmax()]} becomes infinite at "
            f"t = {t:.6g}. Look for a denominator that passes through zero."
        )
    with np.errstate(all="ignore"):
        ahead = 1e-9 * t
        undefined = ~np.isfinite(slopes) | ~np.isfinite(rhs(t + ahead, y + ahead * slopes, p))
        growth = np.nan_to_num(slopes / y, nan=0, posinf=0, neginf=0) * t
    if np.abs(y).max() > 1e290 or growth.max() > 1e9:
        culprit = np.argmax(np.abs(y) if np.abs(y).max() > 1e290 else growth)
        return ComputationError(
            f"The solution blows up near t = {t:.6g}: {model.states[culprit]} has reached "
            f"{y[culprit]:.3g} and grows without bound."
        )
    if status == NOT_FINITE:
        names = [name for name, bad in zip(model.states, undefined, strict=True) if bad]
        return ComputationError(
            f"The equation for {', '.join(names) or 'a state'} has no finite value at t = {t:.6g}. "
            "Look for a division by zero, or a root or logarithm of a negative number."
        )
    return ComputationError(
        f"The solver cannot meet its tolerance near t = {t:.6g}: its steps have become too small. "
        "The equations may be singular there, or switch back and forth without end."
    )
