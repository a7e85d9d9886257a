"""Figures 4.29 to 4.31, and whether the order moves the equilibria."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from epicore.analysis.fractional.stability import algebraic_tail
from epicore.claims import (
    Evidence,
    Paper,
    counterexample,
    cross_check,
    gap,
    measured,
    missing,
    refutation,
    remark,
)
from epicore.papers.seiar_caputo.cases import Case, case, listed, start_in_words
from epicore.papers.seiar_caputo.certificates import (
    disease_free_proof,
    endemic_proof,
    symptomless_proof,
)
from epicore.papers.seiar_caputo.source import chapter
from epicore.solvers.native.codegen import Array
from epicore.solvers.simulate import simulate

LONGER = (1e8, 1e16, 1e32)
#: The value of t^q at which the first term of the tail is compared with the solution.
LATE = 5e4


@dataclass(frozen=True, eq=False)
class Sweep:
    """One case at many orders.

    Attributes
    ----------
    final
        The state at the thesis's final time, for each order. The last order is 1.
    distances
        The `distance` from the limit, for each order below 1 and each of the `horizons`.
    unexplained
        For each order below 1, the share of the distance from the equilibrium that the t^(-q)
        term leaves unexplained when t^q is `LATE`.
    """

    orders: Array
    final: Array
    horizons: tuple[float, ...]
    distances: Array
    unexplained: Array


def distance(example: Case, states: Array) -> Array:
    """Return the summed distance of states from the case's limit, as a share of its population."""
    limit = np.array([*example.limit.values()])
    return np.asarray(np.abs(states - limit).sum(axis=-1) / limit.sum())


@lru_cache(maxsize=8)
def sweep(paper: Paper, figure: str) -> Sweep:
    """Solve a figure's case at every order, to the thesis's final time and far beyond."""
    example = case(paper, figure)
    orders = np.linspace(paper.assumed["orders.lowest"], 1, paper.assumed["orders.count"]).round(12)
    horizons = (float(paper.printed["discussion.final_time"]), *LONGER)
    model, limit, states, unexplained = example.model, example.limit, [], []
    for q in orders[:-1]:
        late = LATE ** (1 / q)
        times, where = np.unique([*horizons, late], return_inverse=True)
        *rows, last = simulate(model, times, order=q).y[where]
        tail = algebraic_tail(model, limit, q)
        states.append(rows)
        unexplained.append(np.abs(last - tail(late)).sum() / np.abs(last - tail.equilibrium).sum())
    ordinary = simulate(model, horizons[:1]).y[0]
    final = np.vstack([np.array(states)[:, 0], ordinary])
    return Sweep(
        orders, final, horizons, distance(example, np.array(states)), np.array(unexplained)
    )


def _tail_explains_the_distance(paper: Paper, figure: str) -> Evidence:
    runs = sweep(paper, figure)
    worst = runs.unexplained.max()
    return measured(
        f"At each order below 1, the state is closer to {case(paper, figure).limit_name} at "
        f"T = 10³², and once t^q = {LATE:,.0f} the 1/t^q term accounts for all but {worst:.2%} of "
        "the distance.",
        bool(np.all(runs.distances[:, -1] < runs.distances[:, 0]) and worst < 0.02),
        assuming=start_in_words(paper),
        values={"unexplained": worst},
    )


@chapter.claim(
    "order-moves-equilibria",
    where="Section 4.2.4",
    statement="The equilibrium levels change with the order of the derivative.",
)
def order_moves_equilibria(paper: Paper) -> Iterator[Evidence]:
    example, orders = case(paper, "fig-4.26"), (0.3, 0.8)
    final, far = paper.printed["discussion.final_time"], 1e40
    low, high = (simulate(example.model, [final, far], order=q, rtol=1e-11) for q in orders)
    apart = float(np.abs(low.y[-1] / high.y[-1] - 1).max())
    yield refutation(
        "The discussion says that the equilibrium levels change with the order. They cannot: the "
        "Caputo derivative of a constant is 0, so (4.20) to (4.25) hold no q, and Theorems 4.12 to "
        f"4.14 take every order to the same point. Figures 4.29 and 4.31 show runs stopped at "
        f"T = {final:,} that have not yet arrived, as the thesis itself says of Figure 4.30.",
        counterexample(
            f"At T = {final:,} two orders give R = {low['R'][0]:,.0f} and {high['R'][0]:,.0f}. "
            f"At T = 10⁴⁰ all five states agree to {apart:.0e}, at {listed(example.limit)}.",
            {"parameters": "Figure 4.26", "q": " and ".join(map(str, orders))},
            hypotheses={"R₀ > 1": example.r0 > 1, "both orders in (0, 1)": max(orders) < 1},
            conclusion_holds=apart > 1e-9 or bool(distance(example, low.y[-1]) > 1e-9),
            values={"R_low_order": low["R"][0], "R_high_order": high["R"][0], "final_gap": apart},
        ),
        disease_free_proof(paper),
        symptomless_proof(paper),
        endemic_proof(paper),
        _tail_explains_the_distance(paper, "fig-4.29"),
        instead="the order sets the speed: the distance from the equilibrium falls like 1/t^q.",
    )


def _trend(example: Case, orders: Array, states: Array, turning: float) -> dict[str, int]:
    """Return 1 for a state that all orders below `turning` raise, and -1 if they lower it."""
    at = int(np.abs(orders - turning).argmin())
    signs = np.sign(states[:at] - states[at])
    same = np.where((signs == signs[0]).all(axis=0), signs[0], 0)
    return dict(zip(example.model.states, map(int, same), strict=True))


def _in_words(trend: dict[str, int]) -> str:
    groups = {"raises": 1, "lowers": -1}
    names = {verb: [x for x in trend if trend[x] == sign] for verb, sign in groups.items()}
    return " and ".join(f"{verb} {', '.join(xs)}" for verb, xs in names.items() if xs)


def _depends_on_start(paper: Paper, figure: str, stated: dict[str, int]) -> Evidence:
    """Try the trend from other values of S(0), so that no verdict rests on our choice of one."""
    turning, final = (paper.printed[f"discussion.{x}"] for x in ("turning_order", "final_time"))
    orders = np.linspace(paper.assumed["orders.lowest"], turning, 5)
    alike, unlike = [], []
    for level in sorted([paper.assumed["start.S"], *paper.assumed["other_susceptibles"]]):
        other = case(paper, figure).with_values(S=level)
        states = np.array([simulate(other.model, [final], order=q).y[0] for q in orders])
        found = _trend(other, orders, states, turning)
        if names := [x for x, sign in stated.items() if found[x] != sign]:
            unlike.append(f"for {', '.join(names)} if S starts at {level:,}")
        else:
            alike.append(f"{level:,}")
    holds = f"It holds if S starts at {' or '.join(alike)}. " if alike else ""
    if not unlike:
        return remark(f"The trend is the same from each start that we tried. {holds}".strip())
    return missing(
        "The trend that the text describes depends on the start, which is not given. "
        f"{holds}It fails {' and '.join(unlike)}. Whatever the order, the runs tend to "
        f"{case(paper, figure).limit_name}.",
        {"start"} - set(paper.printed[figure]),
    )


def _state_against_order(figure: str, paper: Paper) -> Iterator[Evidence]:
    example, runs, caption = case(paper, figure), sweep(paper, figure), paper.printed[figure]
    turning, final = paper.printed["discussion.turning_order"], runs.horizons[0]
    stated = dict.fromkeys(caption["rises"], 1) | dict.fromkeys(caption["falls"], -1)
    found = _trend(example, runs.orders, runs.final, turning)
    if example.limit_name == "P_I":
        del stated["I"]
        yield gap(
            "The text gives this figure the trend of Figure 4.29, where a low order lowers I. With "
            "α = 1 and ξ = 0, I has no inflow and the limit 0, so a low order can only leave it "
            "higher. We judge the trend by the other four states."
        )
    yield measured(
        f"At T = {final:,.0f}, every order below {turning} {_in_words(stated)}, as the text says. "
        f"We ran {len(runs.orders)} orders from {runs.orders[0]} to 1.",
        all(found[x] == sign for x, sign in stated.items()),
        assuming=start_in_words(paper),
        values={"orders": len(runs.orders)},
    )
    yield _depends_on_start(paper, figure, stated)
    yield _tail_explains_the_distance(paper, figure)
    yield cross_check(
        "The ordinary equation, q = 1, has arrived by the final time.",
        bool(distance(example, runs.final[-1]) < 1e-6),
    )


for _figure, _earlier in {"4.29": "4.26", "4.30": "4.27", "4.31": "4.28"}.items():
    chapter.claim(
        f"fig-{_figure}",
        where=f"Figure {_figure}",
        statement=f"With the parameters of Figure {_earlier}, the state at T = 10,000 varies with "
        "the order as the text describes.",
    )(partial(_state_against_order, f"fig-{_figure}"))
