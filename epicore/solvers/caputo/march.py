"""Step-size control and dense output of the Caputo solver."""

from typing import NamedTuple

import numpy as np

from epicore.solvers.caputo.memory import Memory, eliminate, remember
from epicore.solvers.caputo.radau import COMPONENTS, NODES, STAGES, TO_CHEBYSHEV
from epicore.solvers.caputo.step import Field, allowance, reciprocal, solve_stages
from epicore.solvers.native.codegen import Array
from epicore.solvers.native.jit import inline, jit
from epicore.solvers.ode.explicit import EPSILON

RUNNING, ARRIVED, STUCK = range(3)

# The entries of `Run.clock`.
TIME, STEP, WRITTEN, UNRESOLVED, ATTEMPTS = range(5)

#: This many first steps follow the singular start, where none can meet a relative tolerance.
START_STEPS = 200
#: A state with t y'/y beyond this is running away.
RUNAWAY = 1e8
_MOST_UNRESOLVED = 100
_SHORTEST_STEP = 64 * EPSILON  # relative to the time


class Control(NamedTuple):
    """What is asked of a run.

    `onset` is the earlier of the first output and the system's fastest time scale. Of an error
    made at a time t before it, only the share (t/onset)^(1 - q) remains by then.
    """

    times: Array
    rtol: float
    atol: Array
    highest_order: float
    first_step: float
    onset: float


class Run(NamedTuple):
    """Where a run stands. `resolved` is y after the last step that met the tolerance."""

    clock: Array
    y: Array
    resolved: Array
    slope: Array
    out: Array


@jit
def march(
    field: Field, memory: Memory, control: Control, run: Run, stop: float, attempts: int
) -> int:
    """Try at most `attempts` steps towards `stop`, and return RUNNING, ARRIVED or STUCK."""
    clock, y, slope, times = run.clock, run.y, run.slope, control.times
    n = len(y)
    moves, series = np.empty((STAGES, n)), np.empty((STAGES + 1, n))
    components, atol = np.empty((COMPONENTS, n), np.complex128), np.empty(n)
    growth = 4.0
    for _ in range(attempts):
        t, written = clock[TIME], int(clock[WRITTEN])
        starting = t < START_STEPS * control.first_step
        shortest = control.first_step if starting else _SHORTEST_STEP * t
        last_resort = clock[STEP] <= shortest
        end = min(t + max(clock[STEP], shortest), stop)
        h = end - t
        slack = max(1.0, (control.onset / end) ** (1 - control.highest_order))
        slack = min(slack, max(1.0, 1e-4 / control.rtol))
        rtol = slack * control.rtol
        for i in range(n):
            atol[i] = slack * control.atol[i]
            for s in range(STAGES):
                moves[s, i] = slope[i] * NODES[s] * h if clock[UNRESOLVED] == 0 else 0.0
        clock[ATTEMPTS] += 1

        response, gain, fading = eliminate(memory, h)
        if not solve_stages(
            field, t, h, y, gain, fading, rtol, atol, last_resort, moves, components
        ):
            if last_resort:
                return STUCK
            clock[STEP], growth = 0.3 * h, 1.0
            continue

        error = _fit(moves, series, y, slope, h, rtol, atol)
        clock[STEP] = h * min(growth, max(0.2, 0.85 * (error + 1e-30) ** (-1 / STAGES)))
        growth = 4.0 if error <= 1 else 1.0
        if error > 1 and not last_resort:
            continue
        # At the start and at a jump of f, the solution goes like (t - t0)^q and no step is short
        # enough. The shortest is taken anyway: it adds next to nothing to the memory.
        clock[UNRESOLVED] = clock[UNRESOLVED] + 1 if error > 1 else 0
        hopeless = clock[UNRESOLVED] > _MOST_UNRESOLVED or (
            clock[UNRESOLVED] == 1 and not _was_calm(run)
        )
        if hopeless and not starting:
            return STUCK
        while written < len(times) and times[written] <= end:
            if error <= 1:
                _interpolate(series, y, (times[written] - t) / h, run.out[written])
            elif clock[UNRESOLVED] <= 2:
                for i in range(n):
                    run.out[written, i] = run.resolved[i]
            else:
                return STUCK
            written += 1
        clock[TIME], clock[WRITTEN] = end, written

        for i in range(n):
            y[i] += moves[-1, i]
            for k in range(COMPONENTS):  # f as the stages imply it: evaluating f amplifies errors
                components[k, i] = (components[k, i] + fading[k, i]) * reciprocal(gain[k, i])
            if error <= 1 or clock[UNRESOLVED] > 2:
                run.resolved[i] = y[i]
                slope[i] = _end_slope(series, i, 1.0) / h
        remember(memory, response, components)
        if end == stop:
            return ARRIVED
    return RUNNING


@inline
def _fit(
    moves: Array, series: Array, y: Array, slope: Array, h: float, rtol: float, atol: Array
) -> float:
    """Fill `series` with the Chebyshev coefficients of a step; return its error over the tolerance.

    The last coefficient bounds the error all along the step. The one before it guards against a
    chance zero, and the kink at the step's start against a jump of f ahead of the first stage.
    """
    error = 0.0
    for i in range(len(y)):
        for k in range(STAGES + 1):
            coefficient = 0.0
            for s in range(STAGES):
                coefficient += TO_CHEBYSHEV[k, s] * moves[s, i]
            series[k, i] = coefficient
        kink = _end_slope(series, i, -1.0) - h * slope[i]
        size = max(abs(series[-1, i]), 0.01 * abs(series[-2, i]), 0.01 * abs(kink))
        if size > 0:
            error = max(error, size / allowance(y[i], moves[-1, i], rtol, atol[i]))
    return error


@inline
def _end_slope(series: Array, i: int, side: float) -> float:
    """Return h times the slope of state i at the step's start (side -1) or end (side 1)."""
    total, sign = 0.0, 1.0
    for k in range(1, STAGES + 1):
        total += 2 * k * k * sign * series[k, i]
        sign *= side
    return total


@inline
def _interpolate(series: Array, y: Array, fraction: float, out: Array) -> None:
    x = 2 * fraction - 1
    for i in range(len(y)):  # Clenshaw's recurrence
        current = later = 0.0
        for k in range(STAGES, 0, -1):
            current, later = series[k, i] + 2 * x * current - later, current
        out[i] = y[i] + (series[0, i] + x * current - later)


@inline
def _was_calm(run: Run) -> bool:
    """Say whether the last resolved step was calm, as it is before a jump but not a blow-up."""
    calm = True
    for i in range(len(run.y)):
        size = max(abs(run.resolved[i]), abs(run.out[0, i]))
        calm &= abs(run.clock[TIME] * run.slope[i]) <= RUNAWAY * size
    return calm
