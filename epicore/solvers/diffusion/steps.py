"""Two explicit steps for a reaction-diffusion system. Their memory is a few copies of the state.

Each takes the state `u` and its rate `f`, and returns the new state, its rate and an estimate of
the error, in arrays that the next step overwrites.
"""

import math
from functools import cache

import numpy as np

from epicore.solvers import dormand_prince
from epicore.solvers.diffusion.system import ReactionDiffusion
from epicore.solvers.native.buffers import aligned
from epicore.solvers.native.codegen import Array
from epicore.solvers.native.jit import jit

#: With s stages a Chebyshev step is stable while h times the fastest rate is below this times s².
CHEBYSHEV_REACH = 0.65
_BLOCK = 512  # entries of a sum that stay in the first-level cache while its terms are added


class Steps:
    """The steps of one system, and the work space that they share."""

    def __init__(self, system: ReactionDiffusion, size: int) -> None:
        self._system = system
        self._slopes = aligned(dormand_prince.STAGES * size).reshape(-1, size)
        self._state, self._error, self._zero = aligned(3 * size).reshape(3, size)
        self._zero[:] = 0

    def dormand_prince(self, t: float, h: float, u: Array, f: Array) -> tuple[Array, Array, Array]:
        """Take a step of order five, with six evaluations."""
        slopes = self._slopes
        slopes[0] = f
        for stage in range(1, dormand_prince.STAGES):
            _combine(u, h, dormand_prince.A[stage], slopes, self._state)
            self._system.rates(t + dormand_prince.C[stage] * h, self._state, slopes[stage])
        _combine(self._zero, h, dormand_prince.E, slopes, self._error)
        return self._state, slopes[-1], self._error

    def chebyshev(
        self, t: float, h: float, u: Array, f: Array, stages: int
    ) -> tuple[Array, Array, Array]:
        """Take a Runge-Kutta-Chebyshev step of order two, with `stages` evaluations.

        This is the method RKC of Sommeijer, Shampine and Verwer. The recurrence runs on the
        stages' differences from `u`, which keeps rounding errors from drifting the total mass.
        """
        self._slopes[:3] = 0
        rate, older, newer = self._slopes[:3]
        for node, mu, nu, last, first in _chebyshev_table(stages):
            _recur(mu, nu, last, first, h, u, f, rate, newer, older, self._state)
            older, newer = newer, older
            self._system.rates(t + node * h, self._state, rate)
        _trapezoid_defect(h, f, rate, newer, self._error)
        return self._state, rate, self._error


def chebyshev_stages(stiffness: float) -> int:
    """Return the stages that a step needs, given its length times the fastest rate."""
    return max(2, math.ceil(math.sqrt(1 + stiffness / CHEBYSHEV_REACH)))


@cache
def _chebyshev_table(stages: int) -> list[list[float]]:
    """For each stage: its time, and the weights of the last two stages, the last rate and f."""
    shift = 1 + 2 / (13 * stages**2)
    # The Chebyshev polynomials at `shift`, with their first and second derivatives.
    table = [(1.0, 0.0, 0.0), (shift, 1.0, 0.0)]
    for _ in range(stages - 1):
        (x, dx, ddx), older = table[-1], np.array(table[-2])
        table.append(tuple(2 * np.array([shift * x, shift * dx + x, shift * ddx + 2 * dx]) - older))
    value, slope, bend = np.array(table).T
    scale = slope[-1] / bend[-1]
    b = [bend[max(j, 2)] / slope[max(j, 2)] ** 2 for j in range(stages + 1)]
    rows = [[b[1] * scale, 0, 0, 0, b[1] * scale]]
    for j in range(2, stages + 1):
        gain = 2 * b[j] / b[j - 1]
        first = -(1 - b[j - 1] * value[j - 1]) * gain * scale
        node = scale * bend[j] / slope[j]
        rows.append([node, gain * shift, -b[j] / b[j - 2], gain * scale, first])
    return [[float(entry) for entry in row] for row in rows]


@jit
def _recur(
    mu: float,
    nu: float,
    last: float,
    first: float,
    h: float,
    u: Array,
    f: Array,
    rate: Array,
    newer: Array,
    older: Array,
    state: Array,
) -> None:
    for i in range(len(u)):
        older[i] = mu * newer[i] + nu * older[i] + h * (last * rate[i] + first * f[i])
        state[i] = u[i] + older[i]


@jit
def _trapezoid_defect(h: float, first: Array, last: Array, change: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = 0.4 * h * (first[i] + last[i]) - 0.8 * change[i]


@jit
def _combine(base: Array, h: float, weights: Array, slopes: Array, out: Array) -> None:
    for start in range(0, len(out), _BLOCK):
        part, origin = out[start : start + _BLOCK], base[start : start + _BLOCK]
        for i in range(len(part)):
            part[i] = origin[i]
        for stage in range(len(weights)):
            if weights[stage]:
                weight, slope = h * weights[stage], slopes[stage, start : start + _BLOCK]
                for i in range(len(part)):
                    part[i] += weight * slope[i]
