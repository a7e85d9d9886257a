"""The captions of Figures 4.26 to 4.28: their values of R0, and their levels."""

from collections.abc import Iterator
from functools import partial

from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    exact,
    identity,
    measured,
    missing,
    number,
    refutation,
)
from epicore.papers.seiar_caputo.cases import case, listed, start_in_words
from epicore.papers.seiar_caputo.certificates import symptomless_proof
from epicore.papers.seiar_caputo.source import chapter
from epicore.solvers.simulate import simulate


def final_state(paper: Paper, figure: str) -> dict[str, float]:
    """Return our state at the thesis's final time, with the order and start that we assume."""
    model, time = case(paper, figure).model, paper.printed["discussion.final_time"]
    state = simulate(model, [time], order=paper.assumed["order"]).y[0]
    return dict(zip(model.states, state.tolist(), strict=True))


def _caption_r0(figure: str, paper: Paper) -> Iterator[Evidence]:
    example, digits = case(paper, figure), paper.printed[f"{figure}.r0"]
    top, bottom = paper.formula("r0.numerator"), paper.formula("r0.denominator")
    r0, multiplied = float(example.r0), float(example.value(top * bottom))
    yield correction(
        f"The caption of Figure {figure[4:]} has R₀ = {digits}, but its parameters give "
        f"{r0:.4f} in (4.6). Multiplying by the denominator B_T C_T H_T, in place of dividing, "
        f"gives {multiplied:.6f}. Both lie {'above' if r0 > 1 else 'below'} 1, so the conclusion "
        "stands.",
        number("The next-generation R₀ has the caption's digits.", digits, r0, name="r0"),
        identity("(4.6) is the next-generation R₀.", top / bottom, example.general.r0),
        number(
            "With the denominator multiplied in, (4.6) has the caption's digits.",
            digits,
            multiplied,
            name="multiplied",
        ),
        exact("Both values are on one side of 1.", bool(example.r0 > 1) == (float(digits) > 1)),
        printed=digits,
        right=f"{r0:.4f}",
        values={f"{x}_equilibrium": level for x, level in example.limit.items()},
    )


def _assumptions(paper: Paper) -> str:
    time = paper.printed["discussion.final_time"]
    return f"q = {paper.assumed['order']}, {start_in_words(paper)} and T = {time:,}"


def _approaches_named_equilibrium(paper: Paper, figure: str) -> Iterator[Evidence]:
    example, ours = case(paper, figure), final_state(paper, figure)
    name, limit = paper.printed[f"{figure}.limit"], example.limit
    yield measured(
        f"The caption's parameters have {name} as their attracting equilibrium.",
        example.limit_name == name,
        values={f"{x}_equilibrium": level for x, level in limit.items()},
    )
    gap = sum(abs(ours[x] - limit[x]) for x in limit) / sum(limit.values())
    yield measured(
        f"Our run ends near it, at {listed(ours)}.",
        gap <= paper.assumed["near"],
        assuming=_assumptions(paper),
        values={f"{x}_ours": level for x, level in ours.items()},
    )


def _levels_far_from(paper: Paper, figure: str, state: dict[str, float]) -> list[str]:
    caption, near = paper.printed[figure], paper.assumed["near"]
    far = {x for x, level in caption["levels"].items() if abs(state[x] - level) > near * level}
    far |= {x for x, ceiling in caption.get("below", {}).items() if state[x] >= ceiling}
    return [x for x in state if x in far]


def _levels_need_inputs(figure: str, paper: Paper) -> Iterator[Evidence]:
    caption, ours = paper.printed[figure], final_state(paper, figure)
    far, example = _levels_far_from(paper, figure, ours), case(paper, figure)
    yield from _approaches_named_equilibrium(paper, figure)
    yield missing(
        f"The caption's levels ({listed(caption['levels'])}) depend on the order, the start and "
        f"the time shown, which are not given. The limit does not: {example.limit_name} has "
        f"{listed(example.limit)}. With {_assumptions(paper)}, "
        f"{len(ours) - len(far)} of our {len(ours)} levels are within "
        f"{paper.assumed['near']:.0%} of the caption's.",
        {"order", "start", "time shown"} - set(caption),
        values={f"{x}_caption": level for x, level in caption["levels"].items()},
    )


for _figure, _digits in {"fig-4.26": "1.1421", "fig-4.27": "0.0571", "fig-4.28": "1.2677"}.items():
    chapter.claim(
        f"r0-{_digits}",
        where=f"Caption of Figure {_figure[4:]}",
        statement=f"The caption's parameters give R₀ = {_digits}.",
    )(partial(_caption_r0, _figure))

for _figure, _limit in {"fig-4.26": "P*", "fig-4.27": "P₀"}.items():
    chapter.claim(
        _figure,
        where=f"Figure {_figure[4:]}",
        statement=f"The solution approaches {_limit}, with the levels in the caption.",
    )(partial(_levels_need_inputs, _figure))


@chapter.claim(
    "fig-4.28",
    where="Figure 4.28",
    statement="The solution approaches P_I, and settles at the levels in the caption.",
)
def settles_at_the_captions_levels(paper: Paper) -> Iterator[Evidence]:
    example, levels = case(paper, "fig-4.28"), paper.printed["fig-4.28.levels"]
    limit, parameters = example.limit, example.model.parameters
    yield from _approaches_named_equilibrium(paper, "fig-4.28")
    first = paper.printed["fig-4.26.parameters"]
    mixed = example.with_values(alpha=first["alpha"], xi=first["xi"]).limit
    yield refutation(
        f"The caption has the solution settle at {listed(levels)}. With α = 1 and ξ = 0 nobody "
        "enters I, so I falls to 0 whatever the order and the start, which are not given. For "
        "these parameters P_I is attained, as the caption concludes. With the α and ξ of "
        f"Figure 4.26 the equilibrium would have {listed({x: mixed[x] for x in 'IA'})}.",
        counterexample(
            f"I tends to {limit['I']:g}, not to about {levels['I']}.",
            {"parameters": "Figure 4.28", "q": "any", "start": "any with some infection"},
            hypotheses={
                "α = 1 and ξ = 0": (parameters["alpha"], parameters["xi"]) == (1, 0),
                "R₀ > 1": example.r0 > 1,
            },
            conclusion_holds="I" not in _levels_far_from(paper, "fig-4.28", limit),
            values={f"{x}_caption": level for x, level in levels.items()},
        ),
        symptomless_proof(paper),
        instead=f"the solution tends to P_I, which has {listed(limit)}.",
    )
