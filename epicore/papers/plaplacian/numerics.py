"""Section 3.3: the four simulations, and the effect of p."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from epicore.claims import Evidence, Paper, counterexample, cross_check, measured, refutation
from epicore.papers.plaplacian.experiments import (
    arrival,
    distance,
    equilibrium,
    figure_run,
    front,
    ripple,
    time_to_fall,
)
from epicore.papers.plaplacian.setting import ASSUMED_N
from epicore.papers.plaplacian.source import chapter


def _listed(numbers: list[float]) -> str:
    *first, last = (f"{number:.3g}" for number in numbers)
    return f"{', '.join(first)} and {last}"


def _rising(numbers: list[float]) -> bool:
    return all(a < b for a, b in pairwise(numbers))


@chapter.claim(
    "p-accelerates",
    where="Section 3.3",
    statement="A larger p makes the disease spread faster and the solution converge sooner.",
)
def larger_p_is_faster(paper: Paper) -> Iterator[Evidence]:
    setup, near = paper.assumed["ripple"], paper.assumed["square.near"]
    exponents, height, steep = setup["exponents"], setup["height"], setup["steep"]
    coarse, settled = (
        [time_to_fall(*ripple(paper, p, height, cells), near) for p in exponents]
        for cells in setup["cells"]
    )
    halved = [
        time_to_fall(*ripple(paper, p, steep, setup["cells"][0]), steep / 2) for p in exponents
    ]
    tall, low = (
        [arrival(paper, front(paper, p, size)) for p in exponents]
        for size in paper.assumed["front.heights"]
    )
    gap = max(
        np.abs(figure_run(paper, n, False).y - figure_run(paper, n + 1, False).y).max()
        for n in (2, 4)
    )

    def by_p(name: str, times: list[float]) -> dict[str, float]:
        return {f"{name}_p{p}": time for p, time in zip(exponents, times, strict=True)}

    yield refutation(
        "Section 3.3 says that a larger p hastens spread and convergence. From the printed start, "
        "which is uniform, p has no effect at all. From other starts it can do either: the flux "
        "κ|∇u|ᵖ⁻¹ grows with p where the slope exceeds 1 and shrinks where it is below, as it "
        "always is near equilibrium. The stability results do not depend on this remark.",
        counterexample(
            "With the parameters of Figure 4 on the unit interval, start at E* with a cosine of "
            f"height {height:g} added to I. The solution stays within {near:g} of E* from "
            f"t = {_listed(settled)} for p = {_listed(exponents)}.",
            {"κ": paper.printed["numerics.kappa"], **paper.printed["sets.high.values"]},
            hypotheses={
                "p ≥ 2": min(exponents) >= 2,
                "the start is positive": height < equilibrium(paper, "high")[1],
                "a grid half as fine gives the same times within 2%": np.allclose(
                    coarse, settled, rtol=0.02
                ),
            },
            conclusion_holds=not _rising(settled),
            values=by_p("settled", settled),
        ),
        cross_check(
            "A uniform state has no gradient and stays uniform. The computed Figures 2 and 3, and "
            f"4 and 5, differ by {gap:g}.",
            gap < 1e-12,
        ),
        measured(
            f"A steep ripple, of height {steep:g}, loses its first half by t = {_listed(halved)}.",
            _rising(halved[::-1]),
            values=by_p("halved", halved),
        ),
        measured(
            f"A tall outbreak crosses an interval by t = {_listed(tall)}; a low one by "
            f"t = {_listed(low)}, soonest for the smallest p.",
            _rising(tall[::-1]) and low[0] == min(low),
            values=by_p("tall_arrives", tall) | by_p("low_arrives", low),
        ),
        instead="A larger p is quicker to flatten steep data, and slower to finish",
    )


def _converges(number: int, paper: Paper) -> Iterator[Evidence]:
    state = equilibrium(paper, paper.printed[f"figures.{number}.set"])
    near, side = paper.assumed["square.near"], paper.assumed["square.side"]
    limit = ", ".join(f"{level:.5g}" for level in state)
    for local, start in ((False, "the printed uniform start"), (True, "a local outbreak")):
        run = figure_run(paper, number, local)
        time = time_to_fall(run.t, distance(run, state), near)
        name = "outbreak" if local else "uniform"
        reached = f"from t = {time:.0f}" if np.isfinite(time) else f"by t = {run.t[-1]:g}"
        yield measured(
            f"From {start}, every cell is within {near:g} of ({limit}) {reached}.",
            np.isfinite(time),
            assuming=f"{ASSUMED_N}; a square of side {side:g}",
            values={f"{x}_final_{name}": run[x][-1].mean() for x in run.states}
            | ({f"time_{name}": time} if np.isfinite(time) else {}),
        )


for _number, _statement in {
    2: "With μ = 0.05, β = 0.009 and p = 5 the solution tends to the disease-free state.",
    3: "With μ = 0.05, β = 0.009 and p = 10 the solution tends to the disease-free state.",
    4: "With μ = 0.09, β = 0.01 and p = 5 the solution tends to E*.",
    5: "With μ = 0.09, β = 0.01 and p = 10 the solution tends to E*.",
}.items():
    _register = chapter.claim(f"fig-{_number}", where=f"Figure {_number}", statement=_statement)
    _register(partial(_converges, _number))
