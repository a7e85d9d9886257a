"""Dormand-Prince steps for a delay equation, with the dense output as its memory.

A step longer than the shortest lag needs values from inside itself. It is then repeated, each
time with its own last dense output, until that stops changing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epicore.solvers.dormand_prince import DENSE, STAGES, A, C, E, step_factor
from epicore.solvers.native.codegen import Array
from epicore.solvers.native.jit import call, inline, jit
from epicore.solvers.ode.explicit import SAME_TIME, TINY, Thresholds, at_pole, crosses

Indices = NDArray[np.int64]

_MOST_PASSES = 8
#: Rates are taken this far to one side of a breakpoint, relative to the time, to clear rounding.
_NUDGE = 1e-13


class Memory(NamedTuple):
    """The recent past: piece i is a quartic for each remembered state, from knot i to the next."""

    knots: Array
    pieces: Array
    remembered: Indices
    #: For each delayed term, its lag and its place among the remembered states.
    lags: Array
    slots: Indices


@inline
def _recall(
    memory: Memory, cursors: Indices, count: int, time: float, size: int, point: Array
) -> None:
    """Put the delayed values after the states in ``point``; the last piece extends forwards."""
    knots, pieces = memory.knots, memory.pieces
    for term in range(len(memory.lags)):
        slot = memory.slots[term]
        if memory.lags[term] == 0:
            point[size + term] = point[memory.remembered[slot]]
            continue
        then = time - memory.lags[term]
        i = min(cursors[term], count - 1)
        while i + 1 < count and then > knots[i + 1]:
            i += 1
        while i > 0 and then < knots[i]:
            i -= 1
        cursors[term] = i
        x = (then - knots[i]) / (knots[i + 1] - knots[i])
        tail = pieces[i, slot, 2] + x * (pieces[i, slot, 3] + x * pieces[i, slot, 4])
        point[size + term] = pieces[i, slot, 0] + x * (pieces[i, slot, 1] + x * tail)


@inline
def _dense_coefficient(slopes: Array, h: float, power: int, state: int) -> float:
    total = 0.0
    for stage in range(STAGES):
        total += DENSE[power - 1, stage] * slopes[stage, state]
    return h * total


@jit
def advance(
    rhs: int,
    parameters: Array,
    memory: Memory,
    count: int,
    stops: Array,
    y: Array,
    t: float,
    proposal: float,
    rtol: float,
    atol: Array,
    times: Array,
    out: Array,
    attempts: int,
    thresholds: Thresholds,
) -> tuple[int, float, float]:
    """Try up to ``attempts`` steps from ``y`` at ``t``, filling ``y``, ``out`` and the memory.

    Returns the number of pieces in memory, the time reached and the next step, which is 0 if
    no step can meet the tolerance. The memory must have room for ``attempts`` more pieces.
    """
    size, lags = len(y), memory.lags
    shortest = np.inf
    for lag in lags:
        shortest = min(shortest, lag) if lag > 0 else shortest
    slopes, point, rate = np.empty((STAGES, size)), np.empty(size + len(lags)), np.empty(size)
    cursors = np.zeros(len(lags), np.int64)
    row, stop = np.searchsorted(times, t, "right"), np.searchsorted(stops, t, "right")
    restart, rejected = True, False
    watch, watched, longest_crossing = thresholds
    origin = np.empty(len(point))
    for _ in range(attempts):
        if stop == len(stops):
            break
        if proposal < SAME_TIME * t / 8 + TINY:
            return count, t, 0.0
        # A second pass costs more than a slightly longer step saves.
        h = shortest if shortest < proposal < 3 * shortest else proposal
        lands = t + 1.01 * h >= stops[stop]
        end = stops[stop] if lands else t + h
        h = end - t
        overlaps = h > shortest * (1 + 1e-9)
        if restart:
            for i in range(size):
                point[i] = y[i]
            now = t + min(_NUDGE * end, h / 4)
            _recall(memory, cursors, count, now, size, point)
            call(rhs, now, point, parameters, slopes[0])
            restart = False
        memory.knots[count + 1] = end
        change = 0.0
        for sweep in range(_MOST_PASSES if overlaps else 1):
            for stage in range(1, STAGES):
                for i in range(size):
                    total = 0.0
                    for earlier in range(stage):
                        total += A[stage, earlier] * slopes[earlier, i]
                    point[i] = y[i] + h * total
                now = t + C[stage] * h
                if lands and C[stage] == 1:
                    now -= min(_NUDGE * end, h / 4)
                _recall(memory, cursors, count + min(sweep, 1), now, size, point)
                call(rhs, now, point, parameters, rate)
                for i in range(size):
                    slopes[stage, i] = rate[i]
            change = 0.0
            for slot, state in enumerate(memory.remembered):
                memory.pieces[count, slot, 0] = y[state]
                moved = 0.0
                for power in range(1, 5):
                    value = _dense_coefficient(slopes, h, power, state)
                    moved += abs(value - memory.pieces[count, slot, power]) / power**2
                    memory.pieces[count, slot, power] = value
                change += moved / (atol[state] + rtol * max(abs(y[state]), abs(point[state])))
            if sweep > 0 and change < 0.3:
                break
        error = 0.0
        for i in range(size):
            total = 0.0
            for stage in range(STAGES):
                total += E[stage] * slopes[stage, i]
            # No step can place a jump in the slope more finely than t itself is known.
            blur = SAME_TIME * t * (abs(slopes[0, i]) + abs(slopes[STAGES - 1, i]))
            error += (h * total / (atol[i] + rtol * max(abs(y[i]), abs(point[i])) + blur)) ** 2
            # An overflow would otherwise pass, by making its own tolerance infinite.
            error += 0 * point[i]
        error = np.sqrt(error / size)
        strides = False
        if watched and h > longest_crossing:
            for i in range(size):
                origin[i] = y[i]
            _recall(memory, cursors, count, t, size, origin)
            strides = crosses(watch, watched, parameters, t, origin, h, point)
        if strides or (overlaps and not change < 0.3):
            proposal, rejected = h / 2, True
        elif not error <= 1:
            proposal, rejected = h * step_factor(error, True), True
        elif h < 1e3 * SAME_TIME * t and at_pole(rhs, parameters, end, point, rate):
            return count, t, 0.0
        else:
            first = row
            while row < len(times) and times[row] <= end:
                row += 1
            for i in range(size if row > first else 0):
                c1, c2 = _dense_coefficient(slopes, h, 1, i), _dense_coefficient(slopes, h, 2, i)
                c3, c4 = _dense_coefficient(slopes, h, 3, i), _dense_coefficient(slopes, h, 4, i)
                for j in range(first, row):
                    x = (times[j] - t) / h
                    out[j, i] = y[i] + x * (c1 + x * (c2 + x * (c3 + x * c4)))
            for i in range(size):
                y[i], slopes[0, i] = point[i], slopes[STAGES - 1, i]
            grown = h * step_factor(error, rejected)
            proposal = max(grown, proposal) if lands else grown
            t, count, stop, restart, rejected = end, count + 1, stop + lands, lands, False
    return count, t, proposal
