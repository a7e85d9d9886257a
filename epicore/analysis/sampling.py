"""Global sensitivity: Latin hypercube samples, and partial rank correlations of an outcome."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from epicore.errors import InputError
from epicore.solvers.arguments import finite


def latin_hypercube(
    ranges: Mapping[str, tuple[float, float]],
    runs: int,
    *,
    seed: int = 0,
    logarithmic: Collection[str] = (),
) -> dict[str, NDArray[np.float64]]:
    """Sample so that each of `runs` equal slices of every range holds exactly one value.

    Parameters
    ----------
    ranges
        The lowest and highest value of each name.
    runs
        The size of the sample, which goes to ``sweep(..., sample=...)``.
    seed
        The same seed gives the same sample.
    logarithmic
        Names whose logarithm is to be uniform, for ranges that span decades.
    """
    if not isinstance(runs, int | np.integer) or runs < 1 or not ranges:
        raise InputError("A sample needs at least one range and a whole, positive number of runs.")
    if unknown := set(logarithmic) - set(ranges):
        raise InputError(f"{', '.join(sorted(unknown))} is logarithmic but has no range.")
    shares = stats.qmc.LatinHypercube(len(ranges), rng=seed).random(runs)
    sample = {}
    for (name, ends), share in zip(ranges.items(), shares.T, strict=True):
        if np.shape(ends) != (2,):
            raise InputError(f"The range of {name} must be a pair (lowest, highest).")
        low, high = (finite(end, f"Each end of the range of {name}") for end in ends)
        if not low < high:
            raise InputError(f"The range of {name} must increase, not go from {low:g} to {high:g}.")
        if name in logarithmic and low <= 0:
            raise InputError(f"The logarithmic range of {name} must be positive.")
        sample[name] = (
            low * (high / low) ** share if name in logarithmic else low + (high - low) * share
        )
    return sample


@dataclass(frozen=True)
class Correlation:
    """A partial rank correlation, with its 95% interval by Fisher's transformation."""

    value: float
    low: float
    high: float


def partial_rank_correlations(
    sample: Mapping[str, ArrayLike], outcome: ArrayLike
) -> dict[str, Correlation]:
    """Correlate the ranks of each input and the outcome, less what the other inputs explain.

    A value near 1 or -1 says that the outcome rises or falls steadily with that input. One near 0
    does not rule out an effect that is not monotone. Failed runs (``nan``) are left out.
    """
    result = np.asarray(outcome, dtype=np.float64)
    columns = [np.asarray(values, dtype=np.float64) for values in sample.values()]
    if result.ndim != 1 or any(column.shape != result.shape for column in columns):
        raise InputError("The outcome and each input must have one number for every run.")
    table = np.column_stack([*columns, result])
    ranks = stats.rankdata(table[~np.isnan(table).any(axis=1)], axis=0)
    freedom = len(ranks) - len(columns) - 2
    if freedom < 1:
        raise InputError(f"{len(ranks)} solved runs are too few for {len(columns)} inputs.")
    ranks -= ranks.mean(axis=0)
    if not ranks[:, -1].any():
        raise InputError("The outcome is the same in every run, so it correlates with nothing.")
    margin = stats.norm.ppf(0.975) / np.sqrt(freedom)
    correlations = {}
    for index, name in enumerate(sample):
        pair, others = ranks[:, [index, -1]], np.delete(ranks, [index, -1], axis=1)
        rest = pair - others @ np.linalg.lstsq(others, pair)[0]
        sizes = np.linalg.norm(rest, axis=0)
        explained = sizes <= 1e-9 * np.linalg.norm(pair, axis=0)
        if explained[0]:
            raise InputError(f"{name} is constant, or follows from the other inputs.")
        value = 0.0 if explained[1] else np.clip(rest[:, 0] @ rest[:, 1] / sizes.prod(), -1, 1)
        with np.errstate(divide="ignore"):
            low, high = np.tanh(np.arctanh(value) + margin * np.array([-1, 1]))
        correlations[name] = Correlation(float(value), float(low), float(high))
    return correlations
