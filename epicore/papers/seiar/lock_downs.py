"""No measures, and a single lock-down: what the text says about each figure."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epicore.claims import Evidence, Paper, correction, exact, gap, measured
from epicore.papers.seiar.balances import weights
from epicore.papers.seiar.readings import (
    OUR_START,
    Figures,
    Reading,
    figure_claim,
    other_starts,
    take_readings,
)
from epicore.papers.seiar.scenarios import INFECTED, Run, figure_run
from epicore.papers.seiar.source import chapter

EARLY = ("4.2", "4.3", "4.4", "4.5", "4.6")


def _nearly_all_infected(figures: Figures, run: Run) -> Reading:
    return Reading(
        "Nearly everyone is infected",
        run.depletion >= figures.word("nearly_all"),
        f"S falls by {run.depletion:.1%}",
        {"depletion": run.depletion},
    )


def _curbed(run: Run) -> Reading:
    ((first, last),) = run.closures
    infected = run.infected_on(np.linspace(first, last))
    return Reading(
        "The infected dwindle for as long as the lock-down lasts",
        (np.diff(infected) < 0).all(),
        f"E + I + A falls from {infected[0]:.3g} to {infected[-1]:.3g}",
    )


def _rises_first(run: Run) -> Reading:
    before, at_closing = run.infected_on([0, run.closures[0][0]])
    found = f"E + I + A grows from {before:g} to {at_closing:.3g}"
    return Reading("There is a small surge before the lock-down", at_closing > before, found)


def _breaks_out(figures: Figures, run: Run) -> Reading:
    return Reading(
        "The outbreak follows the lifting",
        run.peak_day > run.closures[0][1] and run.depletion >= figures.word("nearly_all"),
        f"I peaks at {run.peak:,.0f} on day {run.peak_day:.1f}",
        {"peak": run.peak, "peak_day": run.peak_day},
    )


def _deaths_saved(figures: Figures, **changes: Any) -> float:
    """Compare Figure 4.14 with no measures after two years, since a second wave can be slow."""
    return 1 - figures("4.14", days=730, **changes).deaths / figures("4.7", days=730).deaths


@chapter.claim(
    "final-size",
    where="Section 4.1.3.2",
    statement="One early lock-down delays the outbreak and leaves its size.",
)
def early_lock_down_only_delays(paper: Paper) -> Iterator[Evidence]:
    def read(figures: Figures) -> Iterator[Reading]:
        free, runs = figures("4.7"), [figures(number) for number in EARLY]
        worst = max(runs, key=free.outcome_gap)
        yield figures.same_outcome("Figures 4.2 to 4.6 end as if nothing were done", worst, free)
        short, long = (figures(number).peak_day - free.peak_day for number in ("4.2", "4.4"))
        yield Reading(
            "A longer lock-down gives a longer delay",
            0 < short < long,
            f"the peak comes {short:.1f} days later in Figure 4.2, and {long:.1f} in Figure 4.4",
            {"short_delay": short, "long_delay": long},
        )

    yield from take_readings(paper, read)
    yield exact(
        "Without demography, a weighted sum of S, E, I and A falls at the rate I + kA, whatever "
        "β_I does. So a lock-down changes the final size only through the infectious days that "
        "fall inside it, and an early one holds almost none.",
        weights(paper.model, "SEIA", "-(I + k*A)") is not None,
    )
    free, late = figure_run(paper, "4.7"), figure_run(paper, "4.14")
    ((first, last),) = late.closures
    saved = _deaths_saved(Figures(paper), lock_down=(free.peak_day, free.peak_day + last - first))
    yield gap(
        "The text says that with distancing only the timings differ. That holds for a lock-down "
        f"well before or well after the peak. One of {last - first:.0f} days that begins at the "
        f"peak of I cuts the deaths by {saved:.0%}."
    )


@figure_claim("4.2", "With a lock-down on days 1 to 30, the outbreak starts around day 30.")
def outbreak_starts_at_lifting(figures: Figures) -> Iterator[Reading]:
    run = figures("4.2")
    days = run.solution.t[run.solution.t <= run.peak_day]
    turn = days[run.infected_on(days).argmin()]
    yield _curbed(run)
    yield Reading(
        "Growth resumes on the stated day",
        abs(turn - figures.paper.printed["behaviour.outbreak_starts"]) <= figures.word("same_day"),
        f"E + I + A is least on day {turn:.1f}",
    )
    yield _breaks_out(figures, run)


@figure_claim("4.3", "A lock-down on days 10 to 30 damps a first surge; the outbreak follows it.")
def first_surge_is_damped(figures: Figures) -> Iterator[Reading]:
    run = figures("4.3")
    yield from (_rises_first(run), _curbed(run), _breaks_out(figures, run))
    gain = figures("4.2").peak_day - run.peak_day
    yield Reading("Starting on day 1 is better", gain > 0, f"it gains {gain:.1f} more days")


@figure_claim("4.4", "With a lock-down on days 1 to 90, nothing shows until day 100.")
def nothing_shows_for_a_while(figures: Figures) -> Iterator[Reading]:
    run, until = figures("4.4"), figures.paper.printed["behaviour.quiet_until"]
    infected = run.infected_on(np.linspace(run.closures[0][0], until, 200))
    yield Reading(
        f"Until day {until} the infected are fewer than when the lock-down began",
        infected.argmax() == 0,
        f"E + I + A is then {infected[-1]:.2g}",
    )
    yield _breaks_out(figures, run)


@chapter.claim(
    "fig-4.5",
    where="Figure 4.5",
    statement="A lock-down on days 10 to 90 curbs a small peak, and the outbreak then peaks at the "
    "same time as in Figure 4.4.",
)
def peaks_coincide(paper: Paper) -> Iterator[Evidence]:
    def read(figures: Figures) -> Iterator[Reading]:
        run = figures("4.5")
        yield from (_rises_first(run), _curbed(run), _breaks_out(figures, run))

    def apart(figures: Figures, *, as_length: bool) -> float:
        days = []
        for number in ("4.4", "4.5"):
            t1, t2 = paper.printed["figures"][number]["lock_down"]
            days.append(figures(number, lock_down=(t1, t1 + t2 if as_length else t2)).peak_day)
        return abs(days[0] - days[1])

    yield from take_readings(paper, read)
    starts, close = [Figures(paper), *other_starts(paper).values()], paper.assumed["words.same_day"]
    by_caption = min(apart(figures, as_length=False) for figures in starts)
    by_text = [apart(figures, as_length=True) for figures in starts]
    yield correction(
        "The text has the outbreaks of Figures 4.4 and 4.5 peak at the same time. Their captions "
        "and Section 4.1.3.2 lift the lock-down on day t₂, and the peaks are then at least "
        f"{by_caption:.1f} days apart from each of {len(starts)} starts that we tried. Sections "
        "4.1.4.1 and 4.1.5.5 lift it on day t₁ + t₂, and they are then at most "
        f"{max(by_text):.1f} days apart. So the statement fits the second reading; our copy lacks "
        "the figures, which would show the one used.",
        measured(
            "Lifted on day t₂, the two outbreaks peak together from some start.",
            by_caption <= close,
            values={"days_apart_by_caption": by_caption},
        ),
        measured(
            "Lifted on day t₁ + t₂, they peak together.",
            by_text[0] <= close,
            assuming=f"a start from {OUR_START}",
            values={"days_apart_by_text": by_text[0]},
        ),
        printed="the peaks coincide when lifted on day t₂",
        right="they coincide when lifted on day t₁ + t₂",
    )


@figure_claim("4.6", "Total isolation gives the same curves as a lock-down.")
def isolation_adds_nothing(figures: Figures) -> Iterator[Reading]:
    most = figures("4.6").curve_gap(figures("4.2"))
    found = f"no curve differs by more than {most:.2%} of its height"
    holds = most <= figures.word("identical")
    yield Reading("The figure is identical to Figure 4.2", holds, found, {"curve_gap": most})
    pairs = [(figures(number, contact=0), figures(number)) for number in ("4.3", "4.4", "4.5")]
    worst = max(pairs, key=lambda pair: pair[0].outcome_gap(pair[1]))
    yield figures.same_outcome("Isolation ends as Figures 4.3 to 4.5 do", *worst)


@figure_claim("4.7", "Without measures, the epidemic reaches nearly everyone.")
def unchecked_epidemic_reaches_all(figures: Figures) -> Iterator[Reading]:
    yield _nearly_all_infected(figures, figures("4.7"))


@figure_claim("4.8", "A milder lock-down, with β_I = 10⁻⁸, makes essentially no difference.")
def milder_lock_down_is_as_good(figures: Figures) -> Iterator[Reading]:
    run, strict = figures("4.8"), figures("4.2")
    yield _curbed(run)
    yield figures.same_outcome("The outcome is that of Figure 4.2", run, strict)
    yield _breaks_out(figures, run)


def _claim_same_outcome(number: str, other: str) -> None:
    @figure_claim(number, f"Without demography, the outcome is that of Figure {other}.")
    def read(figures: Figures) -> Iterator[Reading]:
        run = figures(number)
        yield figures.same_outcome(f"It ends as Figure {other} does", run, figures(other))
        yield from (_curbed(run), _breaks_out(figures, run))


_claim_same_outcome("4.9", "4.2")
_claim_same_outcome("4.10", "4.3")
_claim_same_outcome("4.11", "4.6")


@figure_claim("4.12", "A lock-down from day 120 comes too late, for one month or for three.")
def late_lock_down_has_no_effect(figures: Figures) -> Iterator[Reading]:
    run, free = figures("4.12"), figures("4.7")
    first = run.closures[0][0]
    found = f"it is on day {free.peak_day:.1f}"
    yield Reading("The peak has passed by then", free.peak_day < first, found)
    yield figures.same_outcome("Three months end as if nothing were done", run, free)
    brief = figures("4.12", lock_down=(first, first + figures.word("month")))
    yield figures.same_outcome("So does one month", brief, free)


def _second_wave(figures: Figures, number: str) -> tuple[float, float, float]:
    """Return the peak of I before the lifting, and the day and height of the next."""
    run = figures(number)
    after = run.solution.t > run.closures[0][1]
    day = run.solution.t[after][run["I"][after].argmax()]
    return run["I"][~after].max(), day, run["I"][after].max()


def _second_wave_timing(figures: Figures, number: str) -> Reading:
    stated = figures.paper.printed["behaviour.months_to_second_peak"][number]
    day = _second_wave(figures, number)[1]
    months = (day - figures(number).closures[0][1]) / figures.word("month")
    return Reading(
        f"A second peak comes about {stated} months after the lifting",
        round(months) == stated,
        f"we find {months:.1f} months, on day {day:.0f}",
        {"second_peak_day": day},
    )


@figure_claim("4.13", "Isolation on days 90 to 120 brings a higher second peak two months later.")
def second_peak_is_higher(figures: Figures) -> Iterator[Reading]:
    first, _, second = _second_wave(figures, "4.13")
    yield _second_wave_timing(figures, "4.13")
    yield Reading(
        "The second peak is the higher",
        second > first,
        f"we find {first:,.0f} and then {second:,.0f}",
        {"first_peak": first, "second_peak": second},
    )


@figure_claim(
    "4.14", "A lock-down on days 90 to 180 delays the second peak further, and changes no total."
)
def second_peak_is_later(figures: Figures) -> Iterator[Reading]:
    run, shorter = figures("4.14"), figures("4.13")
    delay = _second_wave(figures, "4.14")[1] - _second_wave(figures, "4.13")[1]
    yield Reading("The second peak is later than in Figure 4.13", delay > 0, f"by {delay:.0f} days")
    yield _second_wave_timing(figures, "4.14")
    yield figures.same_outcome("The heights are those of Figure 4.13", run, shorter)
    saved = _deaths_saved(figures)
    yield Reading(
        "In the end as many are affected as without measures",
        abs(saved) <= figures.word("same"),
        f"we find {saved:.1%} fewer deaths",
        {"deaths_saved": saved},
    )


@figure_claim("4.19", "After a single month of lock-down, the susceptibles are almost depleted.")
def susceptibles_are_depleted(figures: Figures) -> Iterator[Reading]:
    yield _nearly_all_infected(figures, figures("4.19"))


@figure_claim("4.25", "Without measures, there is one outbreak, over within the year.")
def unchecked_epidemic_has_one_wave(figures: Figures) -> Iterator[Reading]:
    run = figures("4.25")
    left = run["I"][-1] / run.peak
    yield Reading(
        "E, I and A each have one peak, and die down",
        all(len(run.waves(x)[0]) == 1 for x in INFECTED) and left < figures.word("identical"),
        f"I peaks at {run.peak:,.0f} on day {run.peak_day:.1f}, and {run.deaths:,.0f} die",
        {"peak": run.peak, "peak_day": run.peak_day, "deaths": run.deaths},
    )
    yield _nearly_all_infected(figures, run)
