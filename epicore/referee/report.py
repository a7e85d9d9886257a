"""The report on a model, and its record as plain data."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from epicore.analysis.steady.equilibria import Equilibria, SymbolicEquilibrium
from epicore.analysis.threshold.bifurcation import Bifurcation, CentreManifold
from epicore.analysis.threshold.next_generation import NextGeneration
from epicore.claims import Result, Verdict
from epicore.model import Model
from epicore.model.latex import latex
from epicore.model.text import to_text
from epicore.referee.clock import Outcome
from epicore.referee.guarantees import Guarantee
from epicore.referee.steady import Steady


@dataclass(frozen=True, repr=False)
class Report:
    """What :func:`epicore.check` found. ``print(report)`` gives the terminal form.

    Attributes
    ----------
    generation, search, branching, manifold
        R0, the search for equilibria, the bifurcation at R0 = 1 and its formulas. Each has a
        ``value``, or else the ``reason`` why there is none.
    equilibria, symbolic
        The equilibria that were found, at the given values and in terms of the parameters.
    direction
        The statement that the direction is the same for all parameters, if that was proved.
    guarantees
        Positivity, boundedness and global stability.
    claims
        The verdicts on the author's own claims.
    notes
        What does not apply, and what was not finished.
    """

    model: Model
    generation: Outcome[NextGeneration]
    search: Outcome[Equilibria]
    equilibria: tuple[Steady, ...]
    symbolic: tuple[SymbolicEquilibrium, ...]
    branching: Outcome[Bifurcation]
    manifold: CentreManifold | None
    direction: str
    guarantees: Mapping[str, Guarantee]
    claims: tuple[Result, ...]
    notes: tuple[str, ...]

    @property
    def r0(self) -> float | None:
        """The value of R0, where it is defined."""
        return self.generation.value.value if self.generation.value else None

    @property
    def bifurcation(self) -> str | None:
        """``"forward"`` or ``"backward"``, where endemic equilibria branch off at R0 = 1."""
        return self.branching.value.direction if self.branching.value else None

    @property
    def critical_delay(self) -> float | None:
        """The shortest delay at which an equilibrium turns from stable to oscillating."""
        return min(
            filter(None, (steady.critical_delay for steady in self.equilibria)), default=None
        )

    @property
    def passed(self) -> bool:
        """Whether none of the author's claims is refuted."""
        return all(claim.verdict is not Verdict.REFUTED for claim in self.claims)

    def record(self) -> dict[str, Any]:
        """The report as plain data."""
        branching, search = self.branching.value, self.search.value
        return {
            "name": self.model.name,
            "r0": self.generation.value and _generation(self.generation.value),
            "equilibria": [_steady(steady) for steady in self.equilibria],
            "equilibria_complete": bool(search and search.complete),
            "bifurcation": self.bifurcation,
            "threshold": branching
            and {
                "parameter": branching.parameter,
                "value": branching.critical,
                "a": branching.a,
                "b": branching.b,
            },
            "critical_delay": self.critical_delay,
            "guarantees": {
                name: {"holds": guarantee.holds, "summary": guarantee.text}
                | {"formulas": {label: _text(f) for label, f in guarantee.formulas.items()}}
                for name, guarantee in self.guarantees.items()
            },
            "claims": [_claim(claim) for claim in self.claims],
            "passed": self.passed,
            "notes": [*filter(None, dict.fromkeys(self._reasons())), *self.notes],
        }

    def _reasons(self) -> list[str]:
        return [self.generation.reason, self.search.reason, self.branching.reason]

    def to_json(self) -> str:
        """The record as JSON, with null for a number that is not finite."""
        return json.dumps(_finite(self.record()), indent=2)

    def to_html(self, t_end: float | None = None) -> str:
        """One self-contained page, with the time course drawn up to ``t_end``."""
        from epicore.referee.page import page

        return page(self, t_end)

    def to_latex(self) -> str:
        """A LaTeX document with the report's formulas and tables."""
        from epicore.referee.typeset import document

        return document(self)

    def __str__(self) -> str:
        from epicore.referee.terminal import text

        return text(self)

    __repr__ = __str__


def _text(formula: sp.Basic) -> str:
    """With ``**``, which Python, SymPy and model files all read."""
    return to_text(formula).replace("^", "**")


def _generation(found: NextGeneration) -> dict[str, Any]:
    return {
        "formula": None if found.r0 is None else _text(found.r0),
        "value": found.value,
        "latex": None if found.r0 is None else latex(found.r0),
        "infected": list(found.infected),
        "new_infections": {name: _text(rate) for name, rate in found.new_infections.items()},
        "disease_free": dict(found.levels),
        "assumptions": dict(found.assumptions),
        "sensitivity": dict(found.sensitivity),
    }


def _steady(steady: Steady) -> dict[str, Any]:
    formulas = steady.formulas
    return {
        "state": dict(steady.point.state),
        "stable": steady.stable,
        "name": steady.name,
        "free": list(steady.point.free),
        "eigenvalues": [[value.real, value.imag] for value in steady.point.eigenvalues],
        "critical_delay": steady.critical_delay,
        "critical_order": steady.critical_order,
        "formulas": formulas and {x.name: _text(level) for x, level in formulas.state.items()},
        "conditions": [_text(condition) for condition in formulas.conditions] if formulas else [],
    }


def _claim(claim: Result) -> dict[str, Any]:
    record = claim.record()
    return {key: record[key] for key in ("id", "verdict", "statement", "summary", "values")} | {
        "counterexample": next((s.notes["case"] for s in claim.steps if "case" in s.notes), None)
    }


def _finite(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    if isinstance(item, list):
        return list(map(_finite, item))
    return None if isinstance(item, float) and not math.isfinite(item) else item
