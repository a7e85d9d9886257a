"""Periodic solutions of an impulsive or periodically forced model, and their stability.

The period map P carries the state across one period, jumps included. A periodic solution is a
fixed point of P, found by Newton's method (shooting), and its Floquet multipliers are the
eigenvalues of DP there.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from epicore.analysis.periodic.period_map import PeriodMap
from epicore.errors import ComputationError
from epicore.model import Model
from epicore.solvers.arguments import relative_tolerance
from epicore.solvers.native.codegen import Array, initial_values
from epicore.solvers.solution import Solution

_MOST_ITERATIONS = 60
_MOST_HALVINGS = 12
# In units of rtol: the mismatch that closes an orbit, and how near 1 a multiplier counts as 1.
_CLOSED, _NEUTRAL = 10, 1e4


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    """A periodic solution.

    Attributes
    ----------
    period
        The common period of the impulses, or the one that was given.
    state
        The state at the first time of `solution`, just after any jump there.
    solution
        One period, with a row on each side of every jump.
    monodromy
        The derivative of the period map at `state`.
    multipliers
        Its eigenvalues, largest modulus first.
    stability
        ``"stable"`` (exponentially) if all multipliers lie inside the unit circle, ``"unstable"``
        if one lies outside, and otherwise ``"neutral"``: the multipliers do not decide.
    """

    period: float
    state: Mapping[str, float]
    solution: Solution
    monodromy: Array
    multipliers: NDArray[np.float64 | np.complex128]
    stability: Literal["stable", "unstable", "neutral"]

    def __repr__(self) -> str:
        state = ", ".join(f"{name} = {value:.6g}" for name, value in self.state.items())
        multipliers = ", ".join(f"{value:.6g}" for value in self.multipliers)
        return (
            f"<PeriodicOrbit of period {self.period:.6g} through {state}; "
            f"{self.stability}, with multipliers {multipliers}>"
        )


def periodic_orbit(
    model: Model,
    guess: Mapping[str, float] | None = None,
    *,
    period: float | None = None,
    rtol: float = 1e-12,
) -> PeriodicOrbit:
    """Find a periodic solution near a guess, stable or not, and its Floquet multipliers.

    Parameters
    ----------
    model
        Ordinary differential equations, continuous in the states, with impulses or periodic
        forcing. The free cycles of an autonomous model, whose period is unknown, are not sought.
    guess
        States just after a jump. The others take the model's initial values. A state that is
        guessed to be 0, and stays there, is kept at exactly 0.
    period
        Needed if the equations depend on time, which they must do with this period. Otherwise
        it is the impulses' common period; give a multiple to look for a subharmonic solution.
    rtol
        The relative error allowed in each step of the integration.

    Raises
    ------
    InputError
        If the model has no period, or an impulse would make a population negative.
    ComputationError
        If Newton's method finds no periodic solution from this guess.
    """
    rtol = relative_tolerance(rtol)
    state = initial_values(model.with_values(**(guess or {})))
    advance = PeriodMap(model, period, rtol)
    state, monodromy = _shoot(advance, state, rtol)
    multipliers = np.array(sorted(np.linalg.eigvals(monodromy), key=abs, reverse=True))
    excess = abs(multipliers[0]) - 1
    undecided = abs(excess) <= min(_NEUTRAL * rtol, 1e-3)
    return PeriodicOrbit(
        advance.period,
        dict(zip(model.states, state.tolist(), strict=True)),
        advance.trace(state),
        monodromy,
        multipliers,
        "neutral" if undecided else "unstable" if excess > 0 else "stable",
    )


def _shoot(advance: PeriodMap, state: Array, rtol: float) -> tuple[Array, Array]:
    """Return a fixed point of the period map, and the derivative there."""
    image, monodromy = advance(state)
    # A state that tends to zero has no relative error, so its start supplies a floor.
    floor = 1e-3 * np.maximum(np.abs(state), np.minimum(np.abs(image), 1.0))
    for _ in range(_MOST_ITERATIONS):
        free = (state != 0) | (image != 0)
        scale = np.where(free, np.abs(state) + floor + (floor == 0), 1.0)
        mismatch = (image - state) / scale
        slopes = monodromy * scale / scale[:, None]
        if np.abs(mismatch).max() <= _CLOSED * rtol * np.abs(slopes).max(initial=1):
            return state, monodromy
        # A multiplier of 1 belongs to a family of orbits: do not move along it.
        left, sizes, right = np.linalg.svd((np.eye(len(state)) - slopes)[np.ix_(free, free)])
        kept = sizes > min(_NEUTRAL * rtol, 1e-3)
        step = np.zeros_like(state)
        step[free] = right[kept].T @ (left[:, kept].T @ mismatch[free] / sizes[kept])
        moved = _descend(advance, state, step * scale, scale, float(np.linalg.norm(mismatch)))
        if moved is None:
            break
        state, image, monodromy = moved
    raise ComputationError(
        "No periodic solution was found from this guess: after one period the state still misses "
        f"by {np.abs(image - state).max():.3g}. Try the end of a long simulation as the guess."
    )


def _descend(
    advance: PeriodMap, state: Array, step: Array, scale: Array, mismatch: float
) -> tuple[Array, Array, Array] | None:
    """Shorten Newton's step until the mismatch falls."""
    for halvings in range(_MOST_HALVINGS):
        trial = state + step / 2**halvings
        try:
            image, monodromy = advance(trial)
        except ComputationError:  # the trial blows up within one period
            continue
        if np.linalg.norm((image - trial) / scale) < mismatch:
            return trial, image, monodromy
    return None
