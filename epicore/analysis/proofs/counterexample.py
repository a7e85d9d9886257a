"""A seeded search for a case that meets a theorem's hypotheses and breaks its conclusion."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.errors import InputError
from epicore.model.latex import latex

Case = Mapping[sp.Symbol, sp.Rational]
Conclusion: TypeAlias = sp.Basic | Callable[[Case], bool | None]

_SCALES = (2, 5, 20, 100, 1000)
_BATCH = 500
_FUNCTIONS: dict[type, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(add, terms),
    sp.Mul: lambda *factors: reduce(mul, factors),
    sp.Pow: np.power,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.Abs: np.abs,
    sp.Min: lambda *values: reduce(np.minimum, values),
    sp.Max: lambda *values: reduce(np.maximum, values),
    sp.And: lambda *truths: reduce(np.logical_and, truths),
    sp.Or: lambda *truths: reduce(np.logical_or, truths),
    sp.Not: np.logical_not,
    sp.Lt: np.less,
    sp.Le: np.less_equal,
    sp.Gt: np.greater,
    sp.Ge: np.greater_equal,
}


@dataclass(frozen=True)
class Counterexample:
    """Rational `values` at which the `hypotheses` hold and the `conclusion` fails."""

    values: Case
    hypotheses: tuple[sp.Basic, ...]
    conclusion: Conclusion

    def verify(self) -> bool:
        """Decide the hypotheses and the conclusion again, in exact arithmetic."""
        if not all(decide(hypothesis, self.values) for hypothesis in self.hypotheses):
            return False
        if isinstance(self.conclusion, sp.Basic):
            return decide(self.conclusion, self.values) is False
        outcome = self.conclusion(self.values)
        return outcome is not None and not outcome

    def _repr_latex_(self) -> str:
        pairs = (f"{latex(symbol)} = {latex(value)}" for symbol, value in self.values.items())
        return "$" + r",\ ".join(pairs) + "$"


def decide(statement: sp.Basic, values: Case) -> bool | None:
    """Return the truth of a condition at rational values, or None if it is undefined there."""
    try:
        relations = statement.atoms(sp.Rel)
        sides = {side: side.xreplace(dict(values)) for each in relations for side in each.args}
        # SymPy takes 1/(1 + 1/0) for 0, so each division, root and logarithm is looked at too.
        parts = (
            p
            for p in statement.atoms(sp.Pow, sp.log)
            if not p.is_Pow or not p.exp.is_Integer or p.exp < 0
        )
        inner = (part.xreplace(dict(values)) for part in parts)
        if not all(value.is_real for value in (*sides.values(), *inner)):
            return None
        truth = statement.xreplace({**values, **sides})
    except TypeError:  # SymPy refuses to order a number that is not real
        return None
    return bool(truth) if truth in (sp.true, sp.false) else None


def find_counterexample(
    hypotheses: Sequence[sp.Basic],
    conclusion: Conclusion,
    domain: Domain,
    *,
    seed: int = 0,
    trials: int = 20_000,
) -> Counterexample | None:
    """Search `domain` for a counterexample, and make its values as simple as possible.

    Random rational points are screened in floating point and then decided exactly. None means
    only that the `trials` found nothing.

    Parameters
    ----------
    hypotheses
        SymPy conditions. Sampling seldom meets an equation: solve it first, with `assume`.
    conclusion
        A SymPy condition, or an exact test of a mapping from symbols to rationals.
    domain
        The range of every symbol. Its own hypotheses are met too.
    """
    conditions = tuple(map(sp.S, (*hypotheses, *domain.hypotheses)))
    conclusion = sp.S(conclusion) if isinstance(conclusion, bool) else conclusion
    screened = [*conditions, ~conclusion] if isinstance(conclusion, sp.Basic) else [*conditions]
    spans, solved = dict(domain.intervals), dict(domain.substitutions)
    used = set().union(*(statement.free_symbols for statement in screened))
    if undeclared := sorted(map(str, used - set(spans))):
        raise InputError(f"The domain gives no range for {', '.join(undeclared)}.")
    if not isinstance(conclusion, sp.Basic):
        used = {symbol for symbol in spans if not isinstance(symbol, sp.Dummy)}
    free = sorted(set().union(*(solved.get(s, s).free_symbols for s in used)), key=str)

    def attempt(point: Mapping[sp.Symbol, Fraction]) -> Counterexample | None:
        exact = {symbol: sp.Rational(value) for symbol, value in point.items()}
        values = {s: solved.get(s, s).xreplace(exact) for s in sorted(used, key=str)}
        if not all(v.is_Rational and _inside(spans[s], v) for s, v in values.items()):
            return None
        case = Counterexample(values, conditions, conclusion)
        return case if case.verify() else None

    draw = random.Random(seed)
    for done in range(0, trials, _BATCH):
        size, scale = min(_BATCH, trials - done), _SCALES[done // _BATCH % len(_SCALES)]
        columns = {s: draw.choices(_pool(spans[s], scale), k=size) for s in free}
        for row in _screen(screened, columns, solved, size):
            point = {symbol: column[row] for symbol, column in columns.items()}
            if attempt(point):
                return attempt(_simplified(point, spans, attempt))
    return None


def _inside(span: sp.Interval, value: sp.Rational) -> bool:
    """Say whether a number lies in an interval, far faster than `Interval.contains`."""
    if value in (span.start, span.end):
        return not (span.left_open if value == span.start else span.right_open)
    return bool(span.start < value < span.end)


def _pool(span: sp.Interval, scale: int) -> list[Fraction]:
    """Return round numbers in an interval, spread over ratios from 1/scale to scale."""
    digits = (1, Fraction(3, 2), 2, 3, 4, 5, 7)
    large = [x for k in range(4) for d in digits if (x := Fraction(d) * 10**k) <= scale]
    sizes = [Fraction(0), *large, *(1 / x for x in large[1:])]
    start, end = (Fraction(x.p, x.q) if x.is_finite else None for x in (span.start, span.end))
    if start is not None and end is not None:
        inside = (start + (end - start) * x / (1 + x) for x in sizes[1:])
        return [*inside, *[start] * (not span.left_open), *[end] * (not span.right_open)]
    if start is not None:
        return [start + x for x in sizes[bool(span.left_open) :]]
    if end is not None:
        return [end - x for x in sizes[bool(span.right_open) :]]
    return [*sizes, *(-x for x in sizes[1:])]


def _screen(
    statements: Sequence[sp.Basic],
    columns: Mapping[sp.Symbol, list[Fraction]],
    solved: Mapping[sp.Symbol, sp.Expr],
    size: int,
) -> Iterator[int]:
    """Yield the rows at which all statements may hold, judged in floating point."""
    known: dict[sp.Basic, Any] = {s: np.array(c, dtype=float) for s, c in columns.items()}

    def value(node: sp.Basic) -> Any:
        if node not in known:
            if node in solved:
                known[node] = value(solved[node])
            elif isinstance(node, sp.Expr) and node.is_number and node.is_real:
                known[node] = float(node)
            else:
                known[node] = _FUNCTIONS[type(node)](*map(value, node.args))
        return known[node]

    possible = np.ones(size, dtype=bool)
    with np.errstate(all="ignore"):
        for statement in statements:
            try:
                possible &= value(statement)
            except KeyError:  # equations and rarer functions are left to the exact test
                continue
    yield from map(int, np.flatnonzero(possible))


def _simplified(
    point: dict[sp.Symbol, Fraction],
    spans: Mapping[sp.Symbol, sp.Interval],
    attempt: Callable[[Mapping[sp.Symbol, Fraction]], object],
) -> dict[sp.Symbol, Fraction]:
    """Replace values by simpler ones, one at a time, while the case stays a counterexample."""

    def cost(x: Fraction) -> float:
        return 1.5 if x == 0 else abs(x.numerator) * x.denominator + math.copysign(0.1, -x) + 0.1

    for symbol in [*point, *point]:
        options = sorted({*_pool(spans[symbol], 5), *_pool(spans[symbol], 100)[::3]}, key=cost)
        for option in (x for x in options if cost(x) < cost(point[symbol])):
            if attempt(point | {symbol: option}):
                point = point | {symbol: option}
                break
    return point
