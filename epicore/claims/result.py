"""A claim with its evidence, and a chapter's worth of them."""

from __future__ import annotations

import csv
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epicore.claims.evidence import Evidence, Verdict, verdict_of
from epicore.model.latex import latex

_OUTCOME_FIRST = (Verdict.UNDETERMINED, Verdict.REFUTED)
_SELF_EXPLAINING = ("missing input", "refutation", "counterexample")


@dataclass(frozen=True)
class Result:
    """A checked claim. In a notebook it shows as a verdict card."""

    id: str
    where: str
    statement: str
    evidence: tuple[Evidence, ...]

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.evidence)

    @property
    def steps(self) -> list[Evidence]:
        """All the evidence, with the steps that other steps rest on."""
        return [part for step in self.evidence for part in step.walk()]

    @property
    def values(self) -> dict[str, float]:
        """Every number in the evidence. A name that recurs with a new value gets a suffix."""
        found: dict[str, float] = {}
        for step in self.steps:
            for name, value in step.values.items():
                key, repeat = name, 1
                while math.isfinite(value) and found.setdefault(key, value) != value:
                    repeat += 1
                    key = f"{name}_{repeat}"
        return found

    @property
    def summary(self) -> str:
        """The steps that decided the verdict, in their own words."""
        decisive = [step for step in self.evidence if step.verdict is self.verdict]
        if self.verdict is Verdict.PROVED:
            decisive = [step for step in decisive if step.kind == "theorem"] or decisive
        if self.verdict not in (*_OUTCOME_FIRST, Verdict.CORRECTED):
            decisive = decisive[:3]
        return " ".join(map(_sentence, decisive)) or "There is no evidence."

    def record(self) -> dict[str, Any]:
        """The result as plain data, ready for JSON."""
        return {
            "id": self.id,
            "verdict": self.verdict.value,
            "summary": self.summary,
            "values": self.values,
            "where": self.where,
            "statement": self.statement,
            "errata": [
                _erratum(step)
                for step in self.evidence
                if step.verdict in (Verdict.CORRECTED, *_OUTCOME_FIRST) or step.kind == "gap"
            ],
        }

    def __repr__(self) -> str:
        return f"{self.id}: {self.verdict}"

    def _repr_html_(self) -> str:
        from epicore.claims.card import card

        return card(self)


def _full_stop(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _sentence(step: Evidence) -> str:
    """A failed step's text says what was hoped for, so its outcome has to lead."""
    failed = step.verdict in _OUTCOME_FIRST and step.kind not in _SELF_EXPLAINING
    return _full_stop(f"{step.kind.capitalize()}: {step.text}" if failed else step.text)


def _erratum(step: Evidence) -> dict[str, Any]:
    notes = [_full_stop(f"{label.capitalize()}: {note}") for label, note in step.key_notes.items()]
    forms = {
        label: step.formulas[label] for label in ("printed", "right") if label in step.formulas
    }
    return {
        "text": " ".join([_sentence(step), *notes]),
        "latex": {label: latex(form) for label, form in forms.items()},
    }


class Results(Mapping[str, Result]):
    """Results by id, with or without the chapter's name. In a notebook, a table of verdicts."""

    def __init__(self, results: Iterable[Result]) -> None:
        self._results = {result.id: result for result in results}

    def __getitem__(self, name: str) -> Result:
        short = [key for key in self._results if key.partition("/")[2] == name]
        return self._results[short[0] if len(short) == 1 else name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def require(self, table: str | os.PathLike[str]) -> Results:
        """Fail unless these are exactly the verdicts that a CSV ``table`` lists for the chapter."""
        chapters = {key.partition("/")[0] for key in self}
        with Path(table).open(encoding="utf-8", newline="") as stream:
            expected = {
                row["id"]: row["verdict"]
                for row in csv.DictReader(stream)
                if row["id"].partition("/")[0] in chapters
            }
        found = {key: result.verdict.value for key, result in self.items()}
        changed = [
            f"{key}: expected {expected.get(key, 'no claim')}, found {found.get(key, 'no claim')}"
            for key in {**expected, **found}
            if expected.get(key) != found.get(key)
        ]
        if changed:
            raise AssertionError("verdicts have changed:\n" + "\n".join(changed))
        return self

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.values()))

    def _repr_html_(self) -> tuple[str, dict[str, Any]]:
        from epicore.claims.card import verdict_table

        # The book's build gathers these records for its findings page.
        records = [result.record() for result in self.values()]
        return verdict_table(list(self.values())), {"epicore_claims": records}
