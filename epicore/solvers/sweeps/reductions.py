"""Reduce each run of a sweep to a number as soon as it is solved, so that no curve is kept."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epicore.errors import InputError
from epicore.solvers.native.codegen import Array


@dataclass(frozen=True, eq=False)
class Runs:
    """Some solved runs. ``runs["I"]`` has a row for each run and a column for each time."""

    t: Array
    columns: tuple[str, ...]
    _blocks: Array  # indexed by block, time, column and lane
    _solved: NDArray[np.bool_]

    def __getitem__(self, name: str) -> Array:
        if name not in self.columns:
            raise InputError(
                f"The runs have no curve {name!r}; they have {', '.join(self.columns)}."
            )
        curves = self._blocks[:, :, self.columns.index(name)].transpose(0, 2, 1)
        rows = curves.reshape(-1, len(self.t))[: len(self._solved)]
        return rows if self._solved.all() else rows[self._solved]


#: Takes `Runs` and returns, for each run, one number or one curve.
Reduction = Callable[[Runs], ArrayLike]


def peak(name: str) -> Reduction:
    """Reduce a curve to its largest value at the output times."""
    return partial(_peak, name)


def peak_time(name: str) -> Reduction:
    """Reduce a curve to the first output time at which it is largest."""
    return partial(_peak_time, name)


def final(name: str) -> Reduction:
    """Reduce a curve to its last value."""
    return partial(_final, name)


def curve(name: str) -> Reduction:
    """Keep a whole curve."""
    return partial(_curve, name)


# Unlike lambdas, these can be pickled for another process.
def _peak(name: str, runs: Runs) -> ArrayLike:
    return runs[name].max(axis=1)


def _peak_time(name: str, runs: Runs) -> ArrayLike:
    return runs.t[runs[name].argmax(axis=1)]


def _final(name: str, runs: Runs) -> ArrayLike:
    return runs[name][:, -1]


def _curve(name: str, runs: Runs) -> ArrayLike:
    return runs[name]
