"""Solve equations with constant delays: explicitly, or implicitly if they prove stiff."""

import numpy as np

from epicore.model import Model
from epicore.solvers.delay.history import (
    COEFFICIENTS,
    History,
    breakpoints,
    fit_past,
    lag_values,
    switch_times,
)
from epicore.solvers.delay.kernel import Indices, Memory, advance
from epicore.solvers.delay.steps import (
    MOST_STEPS,
    DelayProblem,
    Rates,
    crawling,
    solve_by_steps,
    stalled,
)
from epicore.solvers.native.codegen import (
    Array,
    compile_rhs,
    initial_values,
    parameter_values,
    per_system,
)
from epicore.solvers.ode.breakpoints import thresholds
from epicore.solvers.ode.explicit import EPSILON, STEPS_PER_CALL, TINY, automatic_atol
from epicore.solvers.simulate import simulate
from epicore.solvers.solution import Solution

#: One implicit step, taken in Python, costs about as much as this many compiled ones.
_IMPLICIT_COST = 300
#: A run is given up when it has taken the first number of steps and needs the second.
_PATIENCE, _HOPELESS = 2e6, 2e9
_LARGEST_MEMORY = 5e7


def solve_delay(
    model: Model, t: Array, history: History | None, rtol: float, atol: Array | None
) -> Solution:
    """Solve a model with delays, at times that increase from 0.

    The history holds before time 0. The run starts from the model's initial state, so the
    solution may jump there.
    """
    lags, start, p = lag_values(model), initial_values(model), parameter_values(model)
    if not lags.any():
        return simulate(model.without_delays(), t, rtol=rtol, atol=atol)
    _, remembered, slots = _layout(model)
    past = fit_past(model, history, lags.max(), rtol)
    stops = breakpoints(np.concatenate([past.jumps, switch_times(model, t[-1])]), lags, t[-1])
    automatic = atol is None
    if atol is None:
        atol = np.empty(len(start))
        automatic_atol(start, rtol, atol)
    rhs, y, out = compile_rhs(model), start.copy(), np.empty((len(t), len(start)))
    out[0] = y
    knots, pieces = past.knots, past.pieces[:, remembered]
    shortest, watch = lags[lags > 0].min(), thresholds(model, 0.0, t.item(-1))
    now, step, steps = 0.0, 1e-3 * min(t[-1], 1.0), 0
    while True:
        # Returning to Python now and then lets Ctrl-C through, and the old past be dropped.
        attempts = max(STEPS_PER_CALL, min(len(pieces) // 8, 1_000_000 // len(y)))
        memory = Memory(*_with_room(knots, pieces, attempts), remembered, lags, slots)
        before, steps = now, steps + attempts
        count, now, step = advance(
            rhs.address,
            p,
            memory,
            len(pieces),
            stops,
            y,
            now,
            step,
            rtol,
            atol,
            t,
            out,
            attempts,
            watch,
        )
        if now >= t[-1]:
            return Solution(t, out, model.states)
        first = max(int(np.searchsorted(memory.knots[:count], now - lags.max())) - 1, 0)
        knots, pieces = memory.knots[first : count + 1], memory.pieces[first:count]
        if step == 0:
            if not _clear_noise(pieces, atol[remembered]):
                raise stalled(now)
            step = 1e-3 * shortest

        pace = max((now - before) / attempts, TINY)
        jacobian = _rough_jacobian(model, now, y)
        if automatic:  # a state that has sunk into the rounding error of the others is let go
            atol = np.maximum(atol, 100 * EPSILON * pace * np.abs(jacobian) @ np.abs(y))
        needed, implicit_steps = (t[-1] - now) / pace, t[-1] / shortest
        worthwhile = needed > _IMPLICIT_COST * (implicit_steps + 2000)
        exhausted = (steps > _PATIENCE and needed > _HOPELESS) or pieces.size > _LARGEST_MEMORY
        limited = -np.linalg.eigvals(jacobian).real.min() * pace > 0.1
        if (worthwhile or exhausted) and limited and implicit_steps < MOST_STEPS:
            if automatic:
                atol = np.maximum(atol, 100 * EPSILON * np.maximum(np.abs(start), np.abs(y)))
            problem = DelayProblem(_rates(model), start, past, lags, stops)
            return _solve_stiff(model, problem, t, rtol, atol)
        if exhausted:
            raise crawling(now, steps)


@per_system
def _layout(model: Model) -> tuple[Indices, Indices, Indices]:
    """Return each delayed term's state, the distinct ones, and each term's place among those."""
    sources = np.array([model.state_symbols.index(term.state) for term in model.delayed], np.int64)
    remembered, slots = np.unique(sources, return_inverse=True)
    return sources, remembered, slots.astype(np.int64)


def _with_room(knots: Array, pieces: Array, extra: int) -> tuple[Array, Array]:
    longer_knots = np.empty(len(knots) + extra)
    longer_pieces = np.empty((len(pieces) + extra, pieces.shape[1], COEFFICIENTS))
    longer_knots[: len(knots)], longer_pieces[: len(pieces)] = knots, pieces
    return longer_knots, longer_pieces


def _clear_noise(pieces: Array, atol: Array) -> bool:
    """Zero the past of states that have died out, and tell whether there was any.

    It may have dipped below zero within the tolerance, where a fractional power has no value.
    """
    sizes = np.abs(pieces).sum(axis=2)
    noise = (sizes > 0) & (sizes < 1e3 * atol)
    pieces[noise] = 0
    return bool(noise.any())


def _rough_jacobian(model: Model, time: float, y: Array) -> Array:
    """Estimate the derivatives by the present states, with the past held at the present."""
    shifts = 1e-7 * np.abs(y) + 1e-12 * np.abs(y).max() + TINY
    points = np.tile(np.concatenate([y, y[_layout(model)[0]]]), (len(y) + 1, 1))
    points[1:, : len(y)] += np.diag(shifts)
    rates = compile_rhs(model).along(np.full(len(points), time), points, parameter_values(model))
    with np.errstate(all="ignore"):
        return np.nan_to_num((rates[1:] - rates[0]).T / shifts, posinf=0, neginf=0)


def _rates(model: Model) -> Rates:
    rhs, sources = compile_rhs(model).bind(parameter_values(model)), _layout(model)[0]

    def rates(time: float, state: Array, pasts: list[Array]) -> Array:
        delayed = [past[source] for past, source in zip(pasts, sources, strict=True)]
        return rhs(time, np.concatenate([state, delayed]))

    return rates


def _solve_stiff(
    model: Model, problem: DelayProblem, t: Array, rtol: float, atol: Array
) -> Solution:
    """Start again with LSODA, which delivers less than the explicit pair at equal tolerance."""
    from scipy.integrate import LSODA  # slow to import, and most runs never need it

    out = solve_by_steps(problem, t, LSODA, rtol=max(rtol / 30, 1e-13), atol=atol)
    return Solution(t, out, model.states, stiff=True)
