"""Section 3.3: the four simulations, and the effect of p."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import sympy as sp

from epicore.claims import Evidence, Paper, counterexample, cross_check, measured, refutation
from epicore.model.expression import exact
from epicore.papers.plaplacian.experiments import (
    arrival,
    distance,
    equilibrium,
    figure_run,
    front,
    ripple,
    time_to_fall,
    with_set,
)
from epicore.papers.plaplacian.setting import ASSUMED_N
from epicore.papers.plaplacian.source import chapter


def _listed(numbers: list[float]) -> str:
    *first, last = (f"{number:.2g}" for number in numbers)
    return f"{', '.join(first)} and {last}"


def _rising(numbers: list[float]) -> bool:
    return all(a < b for a, b in pairwise(numbers))


def _slower_exactly(paper: Paper) -> Evidence:
    """A ripple w in R alone obeys ∂w/∂t = κ Δ_p w − ηw, which needs no simulation.

    Its mean square m has m′ = −2ηm − 2κG, where G = ∫|∇w|ᵖ. Diffusion only lowers G, so
    G ≤ (π height)ᵖ exp(−pηt), and integrating bounds all that diffusion can ever remove.
    """
    height, p, time = (exact(paper.assumed[f"recovered.{key}"]) for key in ("height", "p", "time"))
    model, kappa = with_set(paper, "high"), exact(paper.printed["numerics.kappa"])
    values, w = model.exact_parameters, sp.Symbol("w")
    eta, state = values[sp.Symbol("eta")], paper.formula("endemic.state").xreplace(values)
    rippled = dict(zip(model.state_symbols, state + sp.Matrix([0, 0, w]), strict=True))
    reaction = [sp.expand(rate.xreplace(values | rippled)) for rate in model.rhs]
    ordinary = sp.exp(-2 * kappa * sp.pi**2 * time)
    at_least = 1 - 2 * kappa * (sp.pi * height) ** p / ((p - 2) * eta) / (height**2 / 2)
    return counterexample(
        f"With the parameters of Figure 4 on the unit square, add {float(height):g} cos πx to R at "
        "E*. Leave aside the decay through deaths, which is the same for every p. With p = 2, "
        f"{float(ordinary):.0%} of the ripple's mean square is left at t = {time}. With p = {p}, "
        f"an exact energy estimate shows that over {int(100 * at_least)}% is left for ever.",
        {"κ": paper.printed["numerics.kappa"], **paper.printed["sets.high.values"]},
        hypotheses={
            "p ≥ 2": p >= 2,
            "the start is positive": min(state) > height,
            "S and I stay at E*, and the ripple's reaction is −ηw": reaction == [0, 0, -eta * w],
        },
        conclusion_holds=at_least <= ordinary,
        values={"left_p2": ordinary, "left_at_least": at_least},
    )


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
    with np.errstate(invalid="ignore"):  # a solution that never settles has an infinite time
        error = np.abs(np.divide(coarse, settled) - 1).max()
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
        "Section 3.3 says that a larger p hastens spread and convergence. The start given in the "
        "text is uniform, and from it p has no effect at all. From other starts a larger p can be "
        "faster or slower: the flux κ|∇u|ᵖ⁻¹ grows with p where the slope exceeds 1, and shrinks "
        "where it is below 1. A shallow ripple on E* dies more slowly for p > 2 than for p = 2. "
        "The stability results do not depend on this remark.",
        _slower_exactly(paper),
        measured(
            f"With a cosine of height {height:g} added to I instead, the computed solution stays "
            f"within {near:g} of E* from t = {_listed(settled)} for p = {_listed(exponents)}. A "
            f"grid half as fine moves these times by at most {error:.1%}.",
            _rising(settled) and error < 0.02,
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
        instead="In our runs a larger p is quicker to flatten steep data, and slower to finish",
    )


def _converges(number: int, paper: Paper) -> Iterator[Evidence]:
    state = equilibrium(paper, paper.printed[f"figures.{number}.set"])
    near, side = paper.assumed["square.near"], paper.assumed["square.side"]
    limit = ", ".join(f"{level:.5g}" for level in state)
    for local, start in ((False, "the printed uniform start"), (True, "a local outbreak")):
        run = figure_run(paper, number, local)
        time = time_to_fall(run.t, distance(run, state), near)
        name = "outbreak" if local else "uniform"
        reached = f"from about t = {time:.0f}" if np.isfinite(time) else f"by t = {run.t[-1]:g}"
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
