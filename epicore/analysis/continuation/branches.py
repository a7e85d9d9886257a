"""The result of continuation: branches of equilibria and their bifurcations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from epicore.analysis.continuation.special_points import Kind
from epicore.errors import InputError
from epicore.model.names import did_you_mean


@dataclass(frozen=True)
class BifurcationPoint:
    """A parameter value at which equilibria meet or an eigenvalue crosses the imaginary axis.

    Attributes
    ----------
    kind
        ``"fold"``, ``"transcritical"``, ``"pitchfork"`` or ``"hopf"``; ``"degenerate"`` where
        several real eigenvalues cross together, or a kink in the equations makes one jump.
    value, state
        The parameter and the equilibrium there.
    frequency
        At a Hopf point, the imaginary part ω of the eigenvalues: new cycles have period 2π/ω.
    """

    kind: Kind
    value: float
    state: Mapping[str, float]
    frequency: float | None = None


@dataclass(frozen=True, eq=False)
class Branch:
    """One curve of equilibria, point by point. ``branch["I"]`` is one state along it.

    Attributes
    ----------
    values
        The parameter, which turns back at a fold.
    y
        The equilibria, with a row for each point and a column for each of `states`.
    stable
        Whether every eigenvalue has a negative real part; False at a bifurcation itself.
    escapes
        Parameter values near which the branch grew without bound, and was left.
    """

    states: tuple[str, ...]
    values: np.ndarray
    y: np.ndarray
    stable: np.ndarray
    escapes: tuple[float, ...] = ()

    def __getitem__(self, state: str) -> np.ndarray:
        if state not in self.states:
            raise InputError(f"{state!r} is not a state{did_you_mean(state, self.states)}")
        return self.y[:, self.states.index(state)]

    def pieces(self) -> Iterator[tuple[slice, bool]]:
        """Yield each stretch of one stability, and whether it is stable. They share their ends."""
        first = 0
        for stable, steps in groupby(self.stable[:-1] | self.stable[1:]):
            last = first + len(list(steps))
            yield slice(first, last + 1), bool(stable)
            first = last


@dataclass(frozen=True)
class Diagram:
    """The branches over an `interval` of a `parameter`, and their `points` in increasing order."""

    parameter: str
    interval: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[BifurcationPoint, ...]
