"""The fractional SEIAR model to T = 10,000, against pycaputo and against the horizon."""

import contextlib
import itertools
from functools import partial
from typing import Any

import numpy as np
from pycaputo.controller import GivenStepController
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepAccepted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve

from benchmarks.harness import Case, Timing, best_time, timed, versus, work_precision
from epicore import simulate
from epicore.papers.seiar_caputo import chapter
from epicore.papers.seiar_caputo.cases import case
from epicore.solvers.native.codegen import (
    compile_jacobian,
    compile_rhs,
    initial_values,
    parameter_values,
)

MODEL = case(chapter.paper, "fig-4.26").model.with_values(S=6000, E=10, I=5, A=5, R=0)
TIMES = 10.0 ** np.arange(5)
ORDERS = (0.3, 0.5, 0.8)
# Looser than the default, so that a second-order method can come near our error.
RTOL = 1e-4
TRIAL_STEPS = 150

METHODS = {
    "Trapezoidal": caputo.Trapezoidal,
    "L1": caputo.L1,
    "BackwardEuler": caputo.BackwardEuler,
    "PECE": partial(caputo.PECE, corrector_iterations=1),
}
# Each maps evenly spaced points of [0, 1] to times. The logarithmic ones are not pycaputo's own.
MESHES = {
    **{f"graded mesh (power {r})": partial(lambda r, s: TIMES[-1] * s**r, r) for r in (4, 8, 12)},
    **{
        f"logarithmic mesh (from {a:g})": partial(
            lambda a, s: a * ((1 + TIMES[-1] / a) ** s - 1), a
        )
        for a in (1e-1, 1e-2, 1e-3, 1e-4)
    },
}


def with_pycaputo(q: float, method: str, mesh: str, steps: int) -> Any:
    """Solve on a mesh through the output times, with our compiled equations and Jacobian."""
    nodes = MESHES[mesh](np.linspace(0, 1, steps + 1))
    rows = [int(np.abs(nodes - t).argmin()) for t in TIMES]
    nodes[rows] = TIMES
    p, y0 = parameter_values(MODEL), initial_values(MODEL)
    rates, slopes = compile_rhs(MODEL).bind(p), compile_jacobian(MODEL).bind(p)
    jacobian = {"source_jac": lambda t, y: slopes(t, y).reshape(len(y0), -1)}
    stepper = METHODS[method](
        ds=(CaputoDerivative(q),) * len(y0),
        control=GivenStepController(
            tstart=0.0, tfinal=TIMES[-1], nsteps=steps, timesteps=np.diff(nodes)
        ),
        source=rates,
        y0=(y0,),
        **({} if method == "PECE" else jacobian),
    )
    events = evolve(stepper, dtinit=nodes[1])
    return np.array([event.y for event in events if isinstance(event, StepAccepted)])[rows]


def _best_pycaputo(q: float, error: Any, product: Timing) -> tuple[Timing, list[Any]]:
    """Choose a method and a mesh on a short run, then refine to just short of our error."""
    trials = {}
    for choice in itertools.product(METHODS, MESHES):
        # The explicit method overflows, and an implicit one may miss its root.
        with contextlib.suppress(AssertionError, ValueError, IndexError), np.errstate(all="ignore"):
            trials[choice] = np.nan_to_num(
                error(with_pycaputo(q, *choice, TRIAL_STEPS)), nan=np.inf
            )
    method, mesh = min(trials, key=trials.__getitem__)
    points = []
    for steps in (round(TRIAL_STEPS * 2 ** (n / 2)) for n in range(12)):
        seconds, result = timed(partial(with_pycaputo, q, method, mesh, steps))
        if points and error(result) < product.error:
            break
        points.append((error(result), seconds))
        chosen = steps
    warm = min(points[-1][1], best_time(partial(with_pycaputo, q, method, mesh, chosen), 0))
    settings = f"{method}, {mesh}, {chosen:,} steps"
    return Timing("pycaputo", settings, None, warm, points[-1][0]), points


def _against_pycaputo(q: float) -> Case:
    def ours(rtol: float) -> Any:
        return simulate(MODEL, TIMES, order=q, rtol=rtol).y

    first, _ = timed(partial(ours, RTOL))
    reference = ours(1e-13)  # the tests hold this to an independent ten-digit solution

    def error(y: Any) -> float:
        return float(np.abs(y / reference - 1).max())

    run = partial(ours, RTOL)
    product = Timing("epicore", f"rtol {RTOL:.0e}", first, best_time(run), error(run()))
    peer, points = _best_pycaputo(q, error, product)
    curves = {"epicore": work_precision(ours, np.logspace(-3, -10, 8), error), "pycaputo": points}
    work = f"Caputo SEIAR to T = 10,000, q = {q}"
    return versus(f"caputo-{q}", work, product, [peer], 500, curves if q == ORDERS[1] else None)


def _against_horizon() -> Case:
    timings = []
    for q, horizon in itertools.product(ORDERS, (1e2, 1e4, 1e6)):
        run = partial(simulate, MODEL, np.linspace(0, horizon, 101), order=q)
        timings.append(Timing("epicore", f"q = {q}, T = {horizon:,.0f}", None, best_time(run, 0.1)))
    seconds = np.reshape([timing.warm for timing in timings], (len(ORDERS), -1))
    ratio = float((seconds[:, 1:] / seconds[:, :-1]).max())
    work, result = "Caputo SEIAR, a hundred times the horizon", f"{ratio:.2f} times the time"
    return Case("caputo-horizon", work, "at most 3 times the time", result, ratio <= 3, timings)


def run() -> list[Case]:
    """Time each order against pycaputo's best method and mesh, then the cost of the horizon."""
    return [*map(_against_pycaputo, ORDERS), _against_horizon()]
