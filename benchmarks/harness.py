"""Time the product and its peers in one run, at equal or better error, and judge the targets."""

import importlib
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

#: Points (error, seconds) of a work-precision plot, by the name of their curve.
Curves = Mapping[str, Sequence[tuple[float, float]]]


@dataclass(frozen=True)
class Timing:
    """One contestant. `first` includes compiling; `warm` is the best of the later calls."""

    name: str
    settings: str
    first: float | None
    warm: float
    error: float | None = None


@dataclass(frozen=True)
class Case:
    """One row of the table of results. The product's timing comes first."""

    id: str
    work: str
    target: str
    result: str
    met: bool
    timings: Sequence[Timing] = ()
    curves: Curves = field(default_factory=dict)


def run_module(name: str) -> list[Case]:
    """Run one benchmark."""
    return list(importlib.import_module(f"benchmarks.{name}").run())


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """Return the wall time of one call, and its result."""
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def best_time(call: Callable[[], Any], seconds: float = 0.5) -> float:
    """Repeat a call for about `seconds`, at least once, and return its best time."""
    deadline, best = time.perf_counter() + seconds, timed(call)[0]
    while time.perf_counter() < deadline:
        best = min(best, timed(call)[0])
    return best


def measure(
    name: str,
    call: Callable[[], Any],
    error: Callable[[Any], float],
    settings: str = "",
    seconds: float = 0.5,
) -> Timing:
    """Time a first call and warm calls. Compile lazily inside `call`, so that it counts."""
    first, result = timed(call)
    return Timing(name, settings, first, best_time(call, seconds), float(error(result)))


def curve_error(computed: ArrayLike, reference: ArrayLike) -> float:
    """Return the largest error as a share of its curve's size. Time is the last axis but one."""
    sizes = np.abs(reference).max(axis=-2, keepdims=True)
    return float((np.abs(np.subtract(computed, reference)) / sizes).max())


def tune(
    name: str,
    solve: Callable[[Any, float], Any],
    methods: Iterable[Any],
    tolerances: Sequence[float],
    error: Callable[[Any], float],
    product: Timing,
) -> tuple[Timing, Any, float]:
    """Find a peer's fastest method among settings no more accurate than the product's.

    Each method runs down the `tolerances` by ``solve(method, tolerance)``, and keeps the last one
    before its error falls below the product's. Returns the winner's timing, method and tolerance.
    """
    entries = []
    for method in methods:
        first, result = timed(partial(solve, method, tolerances[0]))
        chosen, reached = tolerances[0], error(result)
        for tolerance in tolerances[1:]:
            if (tighter := error(solve(method, tolerance))) < (product.error or 0):
                break
            chosen, reached = tolerance, tighter
        warm = best_time(partial(solve, method, chosen), 0.2)
        timing = Timing(name, f"{method}, tolerance {chosen:.1e}", first, warm, float(reached))
        entries.append((timing, method, chosen))
    timing, method, chosen = min(entries, key=lambda entry: entry[0].warm)
    # What the methods share is compiled for whichever ran first.
    return replace(timing, first=entries[0][0].first), method, chosen


def work_precision(
    solve: Callable[[float], Any], tolerances: Iterable[float], error: Callable[[Any], float]
) -> list[tuple[float, float]]:
    """Return (error, seconds) at each tolerance."""
    return [(float(error(solve(x))), best_time(partial(solve, x), 0.05)) for x in tolerances]


def versus(
    id: str,
    work: str,
    product: Timing,
    peers: Sequence[Timing],
    speedup: float,
    curves: Curves | None = None,
) -> Case:
    """Judge "`speedup` times faster than the best peer", at an error no larger than that peer's."""
    best = min(peers, key=lambda peer: peer.warm)
    ratio = best.warm / product.warm
    accurate = product.error is not None and best.error is not None and product.error <= best.error
    rival = "the best peer" if len(peers) > 1 else best.name
    target = (
        f"{speedup:g} times faster than" if speedup >= 1 else f"within {1 / speedup:g} times of"
    )
    factor = f"{max(ratio, 1 / ratio):,.{0 if ratio >= 100 else 1}f}"
    result = f"{factor} times {'faster' if ratio >= 1 else 'slower'} than {best.name}"
    result += "" if accurate else ", at a larger error"
    met = bool(accurate and ratio >= speedup)
    return Case(id, work, f"{target} {rival}", result, met, [product, *peers], curves or {})


def within(id: str, work: str, timings: Sequence[Timing], seconds: float) -> Case:
    """Judge "under `seconds`" by the slowest warm time."""
    slowest = max(timings, key=lambda timing: timing.warm)
    result = f"{slowest.warm:.3g} s" + (f" ({slowest.name})" if len(timings) > 1 else "")
    return Case(id, work, f"under {seconds:g} s", result, slowest.warm < seconds, timings)
