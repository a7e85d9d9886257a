"""10,000 SEIAR parameter sets, against CyRK, libRoadRunner and diffrax.

Every contestant has all cores and returns all five curves of every run. Errors are measured, and
the peers tuned, on the first runs of the sample.
"""

import multiprocessing
import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import epicore
from benchmarks import seiar
from benchmarks.harness import Case, Timing, best_time, curve_error, timed, tune, versus
from benchmarks.seiar import MODEL, TOLERANCES, Y0, T
from epicore.analysis.sampling import latin_hypercube
from epicore.solvers.sweeps.run import sweep

RUNS, CHECKED, PIECE, CORES = 10_000, 40, 250, os.cpu_count() or 1
RANGES = {"beta_I": (0.7e-7, 1.5e-7), "k": (0, 0.5), "alpha": (0.05, 0.5), "gamma_p": (1.2, 2.4)}
SAMPLE = latin_hypercube(RANGES, RUNS)
SETS = np.column_stack([SAMPLE.get(n, np.full(RUNS, x)) for n, x in MODEL.parameters.items()])


def in_threads(fill: Callable[[Any, Any], None], sets: Any) -> Any:
    """Share pieces of the sample among the cores; ``fill(sets, out)`` releases the GIL."""
    out = np.empty((len(sets), len(T), len(Y0)))
    pieces = [slice(start, start + PIECE) for start in range(0, len(sets), PIECE)]
    with ThreadPoolExecutor(CORES) as pool:
        list(pool.map(lambda rows: fill(sets[rows], out[rows]), pieces))
    return out


def with_cyrk(sets: Any, method: str, tol: float) -> Any:
    """Loop over CyRK's C++ solver in compiled code."""
    solve = seiar.cyrk()
    return in_threads(lambda rows, out: solve(rows, method, tol, out), sets)


@cache
def _roadrunner() -> Any:
    import roadrunner

    with tempfile.TemporaryDirectory() as folder:
        epicore.save(MODEL, Path(folder) / "seiar.xml")
        return roadrunner.RoadRunner(str(Path(folder) / "seiar.xml"))


def _roadrunner_piece(method: str, tol: float, sets: Any) -> Any:
    runner = _roadrunner()
    runner.timeCourseSelections = list(MODEL.states)
    runner.integrator.stiff = method == "CVODE BDF"
    runner.integrator.relative_tolerance = tol
    runner.integrator.absolute_tolerance = tol / Y0.max()  # it scales this by the initial values
    known = runner.model.getGlobalParameterIds()
    places = np.array([known.index(name) for name in MODEL.parameters], dtype=np.int32)
    out = np.empty((len(sets), len(T), len(Y0)))
    for row, values in zip(out, sets, strict=True):
        runner.reset()
        runner.model.setGlobalParameterValues(places, values)
        row[:] = runner.simulate(0, T[-1], len(T))
    return out


def with_roadrunner(sets: Any, method: str, tol: float) -> Any:
    """Run the exported SBML model, in processes that inherit it compiled."""
    _roadrunner()
    if len(sets) <= PIECE:
        return _roadrunner_piece(method, tol, sets)
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("fork")) as pool:
        pieces = pool.map(partial(_roadrunner_piece, method, tol), np.array_split(sets, 8 * CORES))
        return np.concatenate(list(pieces))


@cache
def _diffrax(method: str) -> Any:
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)

    def solve(p: Any, tol: Any) -> Any:
        return diffrax.diffeqsolve(
            diffrax.ODETerm(lambda t, y, p: jax.numpy.stack(seiar.rates(t, y, p))),
            getattr(diffrax, method)(scan_kind="lax"),
            *(0.0, T[-1], None, Y0, p),
            saveat=diffrax.SaveAt(ts=T),
            stepsize_controller=diffrax.PIDController(rtol=tol, atol=tol),
            adjoint=diffrax.ForwardMode(),
            max_steps=None,
            throw=False,
        ).ys

    return jax.jit(jax.vmap(solve, in_axes=(0, None)))


def with_diffrax(sets: Any, method: str, tol: float) -> Any:
    """Run one compiled program on pieces of the sample."""
    solve = _diffrax(method)
    return in_threads(lambda rows, out: np.copyto(out, solve(rows, tol)), sets)


def run() -> list[Case]:
    """Tune each peer on the runs that are checked, then time it on the whole sample."""
    error = partial(curve_error, reference=np.array([seiar.reference(p) for p in SETS[:CHECKED]]))
    ours = partial(sweep, MODEL, T, sample=SAMPLE, progress=False)
    first, result = timed(ours)
    reached = error(np.stack([result[name][:CHECKED] for name in MODEL.states], axis=-1))
    del result
    product = Timing("epicore", "rtol 1e-8", first, best_time(ours, 2), reached)
    peers = []
    for name, solve, methods in [
        ("CyRK", with_cyrk, seiar.CYRK_METHODS),
        ("libRoadRunner", with_roadrunner, ["CVODE Adams", "CVODE BDF"]),
        ("diffrax", with_diffrax, ["Tsit5", "Dopri5", "Dopri8"]),  # last: JAX cannot be forked
    ]:
        few = partial(solve, SETS[:CHECKED])
        tuned, method, tol = tune(name, few, methods, TOLERANCES[::2], error, product)
        solve(SETS[:PIECE], method, tol)  # JAX compiles for each size
        warm = best_time(partial(solve, SETS, method, tol), 2)
        peers.append(replace(tuned, first=(tuned.first or 0) - tuned.warm + warm, warm=warm))
    return [versus("sweep", "10,000 SEIAR parameter sets", product, peers, 5)]
