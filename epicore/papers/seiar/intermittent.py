"""Lock-downs that follow regular checks of the number of cases."""

from collections.abc import Iterator

import numpy as np

from epicore.claims import Evidence, Paper, exact, measured, refutation, remark
from epicore.papers.seiar.balances import weights
from epicore.papers.seiar.readings import OUR_START, Figures, Reading, figure_claim, other_starts
from epicore.papers.seiar.scenarios import INFECTED, Run
from epicore.papers.seiar.source import chapter

_UNTIL_NEXT_CHECK = "each lock-down lasts until the next check"
# What "the infected" may mean.
_COUNTS = (("I",), ("I", "A"), INFECTED)


@chapter.claim(
    "intermittent",
    where="Section 4.1.4.5",
    statement="Weekly checks keep the infected under 10, and cut the recovered by two orders of "
    "magnitude and the deaths by four.",
)
def weekly_checks_contain_the_epidemic(paper: Paper) -> Iterator[Evidence]:
    figures, threshold = Figures(paper), paper.printed["policy.threshold"]
    starts = [figures, *other_starts(paper).values()]
    run, single = figures("4.16"), figures("4.19")
    lowest = min(start("4.16", counted=x).peak_count for start in starts for x in _COUNTS)
    ours = f"a start from {OUR_START}"
    yield refutation(
        f"The text says that the infected are kept below the threshold of {threshold}. But a "
        "lock-down begins only once they exceed it, and without one the epidemic takes off. "
        "Whether the checks count I, I + A or E + I + A, that count reaches "
        f"{np.floor(lowest):.0f} or more from each of {len(starts)} starts that we tried. "
        "The epidemic is still contained.",
        measured(
            f"The count stays at or below {threshold} for some start and some choice of classes.",
            lowest <= threshold,
            values={"peak": run.peak, "lowest_peak": lowest},
        ),
        measured(
            f"The peak of I is {single.peak / run.peak:,.0f} times lower than after one lock-down.",
            run.peak < figures.word("identical") * single.peak,
            assuming=ours,
        ),
        instead=f"with checks of I and {ours}, I stays below {np.ceil(run.peak):.0f}",
    )
    yield remark(
        "The statement would hold if the checks counted E + I + A and the text meant I alone, "
        f"which then peaks at {figures('4.16', counted=INFECTED).peak:.1f}. But the thesis uses "
        "one word for both, and the exposed show no symptoms."
    )

    def orders(start: Figures) -> dict[str, float]:
        return {x: float(np.log10(start("4.19")[x][-1] / start("4.16")[x][-1])) for x in "RD"}

    stated, found = paper.printed["policy.orders_fewer"], orders(figures)
    factor = round(10 ** found["D"], -2)
    yield refutation(
        f"The text has the recovered fall by about {stated['R']} orders of magnitude and the "
        f"deaths by about {stated['D']}. In this model, counted from zero, deaths are a fixed "
        "share of recoveries under every policy, apart from the few who are still ill. So both "
        f"fall by the same factor: with checks of I we find {found['D']:.1f} orders. "
        "The conclusion that the policy saves nearly all lives stands.",
        measured(
            "The two reductions round to the stated orders from some start.",
            any(all(round(orders(start)[x]) == stated[x] for x in "RD") for start in starts),
            values={"orders_R": found["R"], "orders_D": found["D"]},
        ),
        exact(
            "Without demography, D is a fixed multiple of R, apart from multiples of I and A and a "
            "constant, whatever β_I does.",
            weights(paper.model, "IAR", "mu*I + nu*A") is not None,
        ),
        measured(
            "The two reductions agree.",
            abs(10 ** (found["R"] - found["D"]) - 1) <= figures.word("same"),
            assuming=ours,
        ),
        instead=f"recoveries and deaths both fall by a factor of about {factor:,.0f}",
    )


def _spared(figures: Figures, run: Run) -> Reading:
    change = np.ptp(run["S"]) / run["S"][0]
    found = f"it varies by {change:.3%}"
    holds = change <= figures.word("identical")
    return Reading("S is all but constant", holds, found, {"change_in_S": change})


def _recurs(run: Run) -> Reading:
    days, _ = run.waves("I")
    shut = sum(last - first for first, last in run.closures) / run.scenario.days
    return Reading(
        "Small outbreaks recur through both years",
        len(np.unique(days // (run.scenario.days / 8))) == 8,
        f"there are {len(days)}, the highest with I = {run.peak:.0f}, and {shut:.0%} of the time "
        "is spent in lock-down",
        {"peak": run.peak, "share_in_lock_down": shut},
    )


@figure_claim("4.15", "With weekly checks, S stays level and small outbreaks recur.")
def weekly_checks_spare_the_population(figures: Figures) -> Iterator[Reading]:
    run = figures("4.15")
    yield from (_spared(figures, run), _recurs(run))
    yield figures.same_outcome("Total isolation does no better", figures("4.15", contact=0), run)


@figure_claim("4.16", "Weekly checks do the same without demography.")
def weekly_checks_without_demography(figures: Figures) -> Iterator[Reading]:
    run = figures("4.16")
    yield from (_spared(figures, run), _recurs(run))
    yield figures.same_outcome("It ends as Figure 4.15 does", run, figures("4.15"))


@figure_claim("4.17", "Weekly checks from day 1 give a milder outcome than one lock-down.")
def checks_beat_one_lock_down(figures: Figures) -> Iterator[Reading]:
    run, single = figures("4.17"), figures("4.19")
    yield _recurs(run)
    yield Reading(
        "Every peak and total is lower than in Figure 4.19",
        all(run[x].max() < single[x].max() for x in (*INFECTED, "R", "D")),
        f"{run.deaths:.0f} die in two years, against {single.deaths:,.0f} in one",
        {"deaths": run.deaths},
    )


@figure_claim("4.18", "With weekly checks from day 1, the susceptibles are spared.")
def susceptibles_are_spared(figures: Figures) -> Iterator[Reading]:
    yield _spared(figures, figures("4.18"))


def _higher_peaks(figures: Figures, rarer: str, oftener: str) -> Reading:
    high, low = (figures(number)["E"].max() for number in (rarer, oftener))
    return Reading(
        f"The peaks of E are higher in Figure {rarer} than in Figure {oftener}",
        high > low,
        f"{high:,.0f} against {low:,.0f}",
        {f"peak_E_{rarer}": high, f"peak_E_{oftener}": low},
        _UNTIL_NEXT_CHECK,
    )


@figure_claim("4.20", "Checks every week give the lowest peaks of the exposed.")
def weekly_peaks_are_lowest(figures: Figures) -> Iterator[Reading]:
    runner_up = min(("4.21", "4.22", "4.23"), key=lambda number: figures(number)["E"].max())
    yield _higher_peaks(figures, runner_up, "4.20")
    yield _spared(figures, figures("4.20"))


@figure_claim("4.21", "Checks every two weeks give higher peaks, and more recoveries and deaths.")
def fortnightly_checks_cost_more(figures: Figures) -> Iterator[Reading]:
    run, weekly = figures("4.21"), figures("4.20")
    yield _higher_peaks(figures, "4.21", "4.20")
    yield Reading(
        "More recover and more die",
        all(run[x][-1] > weekly[x][-1] for x in "RD"),
        f"{run['R'][-1]:,.0f} against {weekly['R'][-1]:,.0f}, and {run.deaths:.0f} against "
        f"{weekly.deaths:.0f}",
        {"deaths": run.deaths},
        _UNTIL_NEXT_CHECK,
    )


def _claim_rare_checks(number: str, oftener: str, interval: str) -> None:
    @figure_claim(number, f"Checks every {interval} give higher peaks still, which tend to fall.")
    def read(figures: Figures) -> Iterator[Reading]:
        days, heights = figures(number).waves("E")
        yearly = np.exp(365 * np.polyfit(days, np.log(heights), 1)[0]) if len(days) > 1 else 1
        brief = figures(number, closure=figures.paper.printed["policy.closure"])
        yield _higher_peaks(figures, number, oftener)
        yield Reading(
            "The peaks tend to fall",
            yearly < 1 - figures.word("same"),
            f"their fitted trend is a factor of {yearly:.2g} a year",
            {"yearly_trend": yearly, "depletion_with_brief_closures": brief.depletion},
            _UNTIL_NEXT_CHECK,
        )


_claim_rare_checks("4.22", "4.21", "three weeks")
_claim_rare_checks("4.23", "4.22", "month")
