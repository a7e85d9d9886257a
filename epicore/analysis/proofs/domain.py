"""The set of values over which a statement is proved."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from epicore.errors import InputError
from epicore.model.latex import latex

Names = str | Iterable[str | sp.Symbol]

POSITIVE = sp.Interval.open(0, sp.oo)
NONNEGATIVE = sp.Interval(0, sp.oo)
UNIT = sp.Interval(0, 1)
REAL = sp.Interval(-sp.oo, sp.oo)


@dataclass(frozen=True)
class Domain:
    """An interval for each symbol, and any hypotheses that tie symbols together.

    Build one with `Domain.of`, and add hypotheses such as R0 > 1 with
    `assume`. A symbol that is not declared may be any real number.

    Attributes
    ----------
    intervals
        The range of each symbol.
    hypotheses
        The relations assumed, as they were given.
    substitutions
        Symbols that the hypotheses eliminate, each with its value in the others.
    nonzero
        Expressions that the hypotheses keep from vanishing.
    """

    intervals: tuple[tuple[sp.Symbol, sp.Interval], ...] = ()
    hypotheses: tuple[sp.Rel, ...] = ()
    substitutions: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    nonzero: tuple[sp.Expr, ...] = ()

    @classmethod
    def of(cls, positive: Names = (), nonnegative: Names = (), unit: Names = ()) -> Domain:
        """Declare symbols in (0, ∞), in [0, ∞) and in [0, 1]; a later group overrides.

        Each group holds symbols or names, or is one string of names with spaces between.
        """
        return cls().including(positive, nonnegative, unit)

    def including(self, positive: Names = (), nonnegative: Names = (), unit: Names = ()) -> Domain:
        """Return this domain with more symbols declared, as in `Domain.of`."""
        groups = ((positive, POSITIVE), (nonnegative, NONNEGATIVE), (unit, UNIT))
        return self.within({name: span for names, span in groups for name in _split(names)})

    def within(self, intervals: Mapping[str | sp.Symbol, sp.Interval]) -> Domain:
        """Return this domain with symbols in any intervals whose ends are rational or infinite."""
        merged = dict(self.intervals)
        for name, span in intervals.items():
            symbol = sp.Symbol(name) if isinstance(name, str) else name
            if not isinstance(span, sp.Interval) or not all(
                end.is_Rational or end.is_infinite for end in (span.start, span.end)
            ):
                raise InputError(f"The range of {symbol} must be an interval with rational ends.")
            used = symbol in merged and any(h.has(symbol) for h in self.hypotheses)
            if used and not span.is_subset(merged[symbol]):
                raise InputError(f"Declare the range of {symbol} before the hypotheses on it.")
            merged[symbol] = span
        return replace(self, intervals=tuple(merged.items()))

    def interval(self, symbol: sp.Expr) -> sp.Interval:
        """Return the range of a symbol."""
        return dict(self.intervals).get(symbol, REAL)

    def reduce(self, expr: sp.Expr) -> sp.Expr:
        """Return `expr` without the symbols that the hypotheses eliminate."""
        return sp.sympify(expr, strict=True).xreplace(dict(self.substitutions))

    def parameter_changes(self, states: Collection[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
        """Return the substitutions that involve none of `states`, and so hold at all times."""
        return {s: v for s, v in self.substitutions if s not in states and not v.has(*states)}

    def _repr_latex_(self) -> str:
        groups: dict[sp.Interval, list[str]] = {}
        for symbol, span in self.intervals:
            if not isinstance(symbol, sp.Dummy):
                groups.setdefault(span, []).append(latex(symbol))
        ranges = [rf"{', '.join(names)} \in {sp.latex(span)}" for span, names in groups.items()]
        return "$" + r";\quad ".join([*ranges, *map(latex, self.hypotheses)]) + "$"


def _split(names: Names) -> Iterable[str | sp.Symbol]:
    return names.split() if isinstance(names, str) else names
