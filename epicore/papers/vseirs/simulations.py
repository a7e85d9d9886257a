"""Section 5: Figures 1 to 9, under our completion of the missing inputs."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from epicore.analysis.delay.roots import rightmost_roots
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import Evidence, Paper, cross_check, exact, gap, identity, measured, remark
from epicore.papers.vseirs.derivation import DELTA, STATES, E, I, R, S, derive
from epicore.papers.vseirs.endemic import constant_term
from epicore.papers.vseirs.reading import fertility, pair, signed
from epicore.papers.vseirs.scenarios import Run, boundary, completion, figure_run, second_run
from epicore.papers.vseirs.source import chapter

_NO_ENDEMIC_STATE = (
    "The caption speaks of a stable endemic equilibrium, but with our inputs there is none. What "
    "is stable is the empty population."
)


def _observed(found: Run, text: str, holds: object, **values: float) -> Evidence:
    return measured(text, holds, assuming=completion(found.model), values=values)


def _stability(paper: Paper, number: int) -> Evidence:
    found, stable = figure_run(paper, number), paper.printed[f"fig-{number}.stable"]
    return _observed(
        found,
        f"The endemic state is {'stable' if stable else 'unstable'}: its rightmost roots are "
        f"{pair(found.root)}.",
        found.root.real < 0 if stable else found.root.real > 0,
        real_part=found.root.real,
        frequency=found.root.imag,
    )


def _ordering(paper: Paper, number: int, found: Run) -> Evidence:
    printed = paper.printed[f"fig-{number}"]
    final = dict(zip(found.solution.states, found.solution.y[-1].tolist(), strict=True))
    rival = max(printed["lower"], key=final.__getitem__)
    settled = found.endemic and np.allclose(
        found.solution.y[-1], list(found.endemic.values()), 1e-3
    )
    return _observed(
        found,
        f"The curves settle with {printed['higher']} above {', '.join(printed['lower'])}; we find "
        f"{printed['higher']} = {final[printed['higher']]:,.0f} and {rival} = {final[rival]:,.0f}.",
        bool(settled) and final[printed["higher"]] > final[rival],
        **final,
    )


def _extinction(paper: Paper, found: Run) -> Evidence:
    level = paper.assumed["figures.gone_below"]
    day = found.last_day_above(level)
    text = f"The infection dies out: E + I is below {level:g} from day {day:.0f} on."
    return _observed(found, text, day < np.inf and found.endemic is None, day_gone=day)


def _delayed(paper: Paper, number: int) -> Iterator[Evidence]:
    found = figure_run(paper, number)
    crossing = boundary(found.model)
    yield _stability(paper, number)
    if crossing:
        yield cross_check(
            f"Stability is lost at τ = {crossing.delay:.4f}, to an oscillation with a period of "
            f"{2 * np.pi / crossing.frequency:.0f} days.",
            (found.model.parameters["tau"] > crossing.delay) == (found.root.real > 0),
            values={"critical_delay": crossing.delay},
        )


@chapter.claim(
    "fig-1", where="Figure 1", statement="Without transmission or vaccination, S tends to zero."
)
def figure_1(paper: Paper) -> Iterator[Evidence]:
    found, derived = figure_run(paper, 1), derive(paper.model)
    growth, rate = derived.growth.xreplace({DELTA: 0}), sp.Symbol("mu_1")
    known = {x: value for x, value in found.model.exact_parameters.items() if x != rate}
    (threshold,) = sp.solve(growth.xreplace(known), rate)
    healthy = dict.fromkeys(STATES[1:], 0) | {DELTA: 0}
    yield identity(
        "Here S′ = G S, so S vanishes only if G < 0.",
        growth * S,
        derived.rates[0].xreplace(healthy),
    )
    yield constant_term(paper)
    other = second_run(paper, 1)
    yield _observed(other, "The susceptibles vanish.", other.solution["S"][-1] < 1)
    yield _observed(
        found,
        f"The susceptibles vanish. They do so only for μ_1 < {float(threshold):g}, while the "
        f"stable endemic state of Figure 2 needs μ_1 > {float(threshold):g}; no one value "
        "gives both.",
        found.solution["S"][-1] < 1,
        mu_1_threshold=threshold,
    )


@chapter.claim(
    "fig-2",
    where="Figure 2",
    statement="With τ = 0 and δ = 0 the curves settle after oscillating, with S on top.",
)
def figure_2(paper: Paper) -> Iterator[Evidence]:
    found = figure_run(paper, 2)
    yield _stability(paper, 2)
    yield _ordering(paper, 2, found)
    excess = found.solution["I"] / found.solution["I"][-1] - 1
    swings = np.count_nonzero(np.diff(np.sign(excess[np.abs(excess) > 0.05])))
    text = f"I swings from over 5% on one side of its limit to over 5% on the other {swings} times."
    yield _observed(found, text, swings > 2)
    yield remark("The printed start has nobody infected, and would never leave E = I = 0.")


@chapter.claim(
    "fig-3",
    where="Figure 3",
    statement="With τ = 0 and δ = 0.1 the endemic state is stable, with R above E and I.",
)
def figure_3(paper: Paper) -> Iterator[Evidence]:
    yield _stability(paper, 3)
    yield _ordering(paper, 3, figure_run(paper, 3))


def _figures_2_4_5_conflict(paper: Paper) -> Evidence:
    """Show that no μ_i give S on top in Figure 2, R on top in 4, and no endemic state in 5."""
    found, rates = derive(paper.model), sp.symbols("mu_1:6")
    known = {x: v for x, v in paper.model.exact_parameters.items() if x not in (*rates, DELTA)}
    low, middle, high = (sp.nsimplify(paper.printed[f"fig-{n}.values"]["delta"]) for n in (2, 4, 5))
    ratio = sp.Dummy()
    recovered = found.followers[R].xreplace(known | {S: 1, I: ratio, DELTA: middle})
    # I*/S* = G/D is linear in δ, and not positive at `high`: a floor at `middle` lifts it at `low`.
    least = sp.solve(recovered - 1, ratio)[0] * (high - low) / (high - middle)
    exposed = found.followers[E].xreplace(known | {I: 1})
    span = sp.Interval.open(*(sp.solve(exposed - x, rates[2])[0] for x in (1 / least, 0)))
    domain = Domain.of(nonnegative=rates).within({rates[2]: span})
    return exact(
        "R on top in Figure 4 and no endemic state in Figure 5 force "
        f"I*/S* > {float(least):.3f} in Figure 2. Keeping E* below S* there then needs "
        f"μ_3 > {float(span.start):.1f}, which makes D negative and the endemic state unstable.",
        found.growth.diff(DELTA, 2) == found.loss.diff(DELTA) == 0
        and bool(prove_positive(-found.loss.xreplace(known), domain)),
    )


@chapter.claim(
    "fig-4",
    where="Figure 4",
    statement="With τ = 0 and δ = 0.2 the endemic state is stable, with R on top.",
)
def figure_4(paper: Paper) -> Iterator[Evidence]:
    yield _stability(paper, 4)
    found, other = figure_run(paper, 4), second_run(paper, 4)
    yield _ordering(paper, 4, found)
    possible, conflict = _ordering(paper, 4, other), _figures_2_4_5_conflict(paper)
    yield from (possible, conflict)
    if possible.stands and conflict.stands:
        yield gap(
            f"The curves do settle with R on top for {fertility(other.model)}. But no one set of "
            "μ_i gives a stable state with S on top (Figure 2), one with R on top (Figure 4) and "
            "no endemic state (Figure 5). This concerns the limits of the curves; the descriptions "
            "may be of a shorter time."
        )


@chapter.claim(
    "fig-5", where="Figure 5", statement="With τ = 0 and δ = 0.4, E and I vanish in 25 days."
)
def figure_5(paper: Paper) -> Iterator[Evidence]:
    share, stated = paper.assumed["figures.invisible_share"], paper.printed["fig-5.gone_in_days"]
    yield _extinction(paper, figure_run(paper, 5))
    for found in (figure_run(paper, 5), second_run(paper, 5)):
        day = found.last_day_above(share * found.solution.y[0].sum())
        yield _observed(
            found,
            f"E + I is below {share:.0%} of the initial population by day {stated}; we find day "
            f"{day:.0f}.",
            day <= stated,
            day_invisible=day,
        )
    yield gap(
        "The captions of Figures 5 and 6 speak of a stable endemic equilibrium, but the text has "
        "the infection die out. The caption of Figure 6 also has τ > 0, where the text has τ = 0."
    )


@chapter.claim(
    "fig-6", where="Figure 6", statement="With δ = 0.5 the infection is gone sooner than with 0.4."
)
def figure_6(paper: Paper) -> Iterator[Evidence]:
    found, level = figure_run(paper, 6), paper.assumed["figures.gone_below"]
    sooner, later, delayed = (figure_run(paper, n).last_day_above(level) for n in (6, 5, 9))
    yield _extinction(paper, found)
    yield _observed(found, f"In Figure 5 that takes until day {later:.0f}.", sooner < later)
    yield remark(
        "We follow the text, which has no delay here. With the caption's τ > 0 this is Figure 9, "
        f"where the end comes on day {delayed:.0f}."
    )
    yield remark(_NO_ENDEMIC_STATE)


@chapter.claim(
    "fig-7", where="Figure 7", statement="With a delay and δ = 0.1 the endemic state is unstable."
)
def figure_7(paper: Paper) -> Iterator[Evidence]:
    yield from _delayed(paper, 7)


@chapter.claim(
    "fig-8", where="Figure 8", statement="With a delay and δ = 0.2 the endemic state is stable."
)
def figure_8(paper: Paper) -> Iterator[Evidence]:
    yield from _delayed(paper, 8)


@chapter.claim(
    "fig-9",
    where="Figure 9",
    statement="With a delay and δ = 0.5 the curves settle to a stable state.",
)
def figure_9(paper: Paper) -> Iterator[Evidence]:
    found = figure_run(paper, 9)
    root = rightmost_roots(found.model, dict.fromkeys(found.model.states, 0), 1)[0].real
    yield _extinction(paper, found)
    text = f"The curves tend to the empty population, whose rightmost root is {signed(root)}."
    yield _observed(found, text, root < 0 and found.solution.y[-1].max() < 1, real_part=root)
    yield remark(_NO_ENDEMIC_STATE)
