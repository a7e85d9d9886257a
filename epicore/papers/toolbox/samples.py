"""Seeded polynomials and matrices on which the classical theorems are tried."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from epicore.claims import Paper
from epicore.model.text import to_text


@dataclass(frozen=True)
class KnownRoots:
    """A polynomial that was multiplied out from its roots, so that these are known exactly."""

    coefficients: tuple[int, ...]
    roots: tuple[complex, ...]


def holds(condition: sp.Basic, **values: Any) -> bool | None:
    """The truth of a printed condition at these values, or None if they leave it open.

    A value may hold symbols of known sign. The answer then covers every value of those symbols.
    """
    truth = condition.xreplace({sp.Symbol(name): sp.S(v) for name, v in values.items()})
    return bool(truth) if truth in (sp.true, sp.false) else None


def written(expression: sp.Expr) -> str:
    """A polynomial or a number as one would write it in a sentence."""
    return to_text(expression).replace("*", "").replace("-", "−")


@lru_cache
def polynomials(paper: Paper) -> tuple[KnownRoots, ...]:
    """Polynomials of either leading sign with small whole roots, which makes many degenerate."""
    draw, found = np.random.default_rng(paper.assumed["seed"]), []
    for _ in range(paper.assumed["samples"]):
        roots: list[complex] = []
        for a, b in draw.integers((-3, 0), (3, 3), (draw.integers(1, 5), 2)):
            roots += [complex(a, b), complex(a, -b)] if b else [complex(a)]
        coefficients = draw.choice([1, -2]) * np.poly(roots).real
        found.append(KnownRoots(tuple(round(c) for c in coefficients), tuple(roots)))
    return tuple(found)


@lru_cache
def matrices(paper: Paper) -> tuple[np.ndarray, ...]:
    """Whole matrices of order 2 to 4, about half of them stable, and none nearly on the edge."""
    draw, found = np.random.default_rng(paper.assumed["seed"]), list[np.ndarray]()
    while len(found) < paper.assumed["samples"]:
        order = int(draw.integers(2, 5))
        matrix = draw.integers(-3, 4, (order, order)) - 2 * np.eye(order, dtype=int)
        if abs(np.linalg.eigvals(matrix).real.max()) > 0.1:
            found.append(matrix)
    return tuple(found)
