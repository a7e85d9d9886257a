"""Statements about simulated curves, each tried from several initial states."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from epicore.claims import Evidence, Paper, measured, missing, remark
from epicore.papers.seiar.scenarios import INFECTED, Run, figure_run
from epicore.papers.seiar.source import chapter

OUR_START = "one symptomatic case"


@dataclass(frozen=True)
class Reading:
    """What the text says, whether the curves bear it out, and what they show."""

    statement: str
    holds: Any
    found: str
    values: Mapping[str, float] = field(default_factory=dict)
    assuming: str = ""


@dataclass(frozen=True)
class Figures:
    """The thesis's figures, from the model's initial state or from another ``start``."""

    paper: Paper
    start: tuple[float, ...] | None = None

    def __call__(self, number: str, **changes: Any) -> Run:
        return figure_run(self.paper, number, start=self.start, **changes)

    def word(self, name: str) -> float:
        """Return the measure that we give to a word such as "same"."""
        return float(self.paper.assumed["words"][name])

    def same_outcome(self, statement: str, run: Run, other: Run) -> Reading:
        """Compare the heights of the peaks and the totals of two runs."""
        gap = run.outcome_gap(other)
        found = f"the peaks and totals differ by at most {100 * gap:.2g}%"
        return Reading(statement, gap <= self.word("same"), found, {"outcome_gap": gap})


Reader = Callable[[Figures], Iterable[Reading]]


def other_starts(paper: Paper) -> dict[str, Figures]:
    """Return the figures from each other initial state, by its description."""
    return {name: Figures(paper, tuple(s)) for name, s in paper.assumed["other_starts"].items()}


def take_readings(paper: Paper, read: Reader) -> Iterator[Evidence]:
    """Judge the readings from our start, and say which of them another start would change."""
    ours = list(read(Figures(paper)))
    others = {name: list(read(figures)) for name, figures in other_starts(paper).items()}
    if not all(reading.holds for reading in ours):
        yield missing(
            "The thesis does not say how many are infected on day 0, so we may not have its run.",
            {f"{x}(0)" for x in INFECTED if x not in paper.printed["data.initial"]},
        )
    steady = True
    for index, reading in enumerate(ours):
        text = f"{reading.statement}: {reading.found}."
        if unlike := [name for name, row in others.items() if row[index].holds != reading.holds]:
            outcome, steady = "fails" if reading.holds else "holds", False
            text += f" The statement {outcome} if we start from {' or '.join(unlike)}."
        yield measured(
            text,
            reading.holds,
            assuming="; ".join(filter(None, (f"a start from {OUR_START}", reading.assuming))),
            values=reading.values,
        )
    if steady:
        yield remark(f"None of {len(others)} other starts changes these outcomes.")


def figure_claim(number: str, statement: str) -> Callable[[Reader], Reader]:
    """Register the decorated readings as the claim of a figure."""

    def register(read: Reader) -> Reader:
        claim = chapter.claim(f"fig-{number}", where=f"Figure {number}", statement=statement)
        claim(lambda paper: take_readings(paper, read))
        return read

    return register
