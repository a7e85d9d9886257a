"""The memory that a sweep with reductions needs as its runs grow tenfold."""

import tracemalloc

import numpy as np

from benchmarks.harness import Case
from benchmarks.seiar import MODEL, T
from epicore.solvers.sweeps.reductions import final, peak
from epicore.solvers.sweeps.run import sweep


def most_megabytes(runs: int) -> float:
    """Return the most memory that NumPy, numba and Python hold at once, the results included."""
    grid = {"beta_I": np.linspace(0.7e-7, 1.5e-7, runs // 100), "k": np.linspace(0, 0.5, 100)}
    tracemalloc.start()
    sweep(MODEL, T, grid=grid, reduce={"peak": peak("I"), "size": final("R")}, progress=False)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


def run() -> list[Case]:
    """Compare 10,000 runs with 100,000."""
    most_megabytes(100)  # compiling takes memory too
    few, many = most_megabytes(10_000), most_megabytes(100_000)
    work = "Memory of a reduced sweep, from 10,000 to 100,000 runs"
    result = f"from {few:.1f} MB to {many:.1f} MB"
    return [Case("sweep-memory", work, "flat (under 1.5 times)", result, many < 1.5 * few)]
