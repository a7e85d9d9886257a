"""Non-negative expressions split into squares, AM-GM sums and plainly signed products."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from epicore.analysis.am_gm import MeanGap, find_gaps
from epicore.analysis.domain import Domain
from epicore.analysis.monomials import collect, monomial
from epicore.analysis.rational import factored, vanishes
from epicore.analysis.signs import find_sign, is_defined, prove_nonnegative, prove_positive
from epicore.model.latex import latex

Centre = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Product:
    """A product of squares and of factors whose sign can be read off."""

    expression: sp.Expr

    @property
    def zeros(self) -> tuple[sp.Expr, ...]:
        """Expressions that all vanish where the product does."""
        return (self.expression,)

    def times(self, multiplier: sp.Expr) -> Product:
        """Return the product with one more factor."""
        return Product(factored(multiplier * self.expression))

    def verify(self, domain: Domain) -> bool:
        """Check that the product is non-negative."""
        return prove_nonnegative(self.expression, domain) is not None

    @property
    def readable(self) -> sp.Expr:
        """The product with a leading minus sign moved into a difference, as in 1 - ρ."""
        number, rest = self.expression.as_coeff_Mul()
        sums = [part for part in sp.Mul.make_args(rest) if part.is_Add]
        differences = [part for part in sums if any(map(_is_negated, part.args))]
        if number < 0 and differences:
            return sp.Mul(-number, rest / differences[0], -differences[0])
        return self.expression


Term = Product | MeanGap


@dataclass(frozen=True)
class Decomposition:
    """A proof that `expression` is non-negative on `domain`, as a sum of non-negative `terms`."""

    expression: sp.Expr
    domain: Domain
    terms: tuple[Term, ...]

    @property
    def zeros(self) -> tuple[sp.Expr, ...]:
        """Expressions that all vanish exactly where `expression` does."""
        return tuple(zero for term in self.terms for zero in term.zeros)

    def verify(self) -> bool:
        """Check each term, and that the terms add up to the expression."""
        total = sp.Add(*(term.expression for term in self.terms))
        return (
            is_defined(self.expression, self.domain)
            and all(term.verify(self.domain) for term in self.terms)
            and vanishes(self.domain.reduce(self.expression - total))
        )

    def latex(self) -> str:
        """Return the terms as rows for an ``aligned`` environment."""
        return r" \\ &\quad + ".join(latex(term.readable) for term in self.terms) or "0"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle \begin{{aligned}} 0 &\le {self.latex()} \end{{aligned}}$"


def decompose(expr: sp.Expr, centre: Centre, domain: Domain) -> Decomposition | None:
    """Prove that ``expr >= 0`` on `domain` by splitting it into terms, or return None.

    Parameters
    ----------
    centre
        For each state, its value at the point where `expr` is expected to be least.
    domain
        The ranges of the parameters and of the states.
    """
    if not is_defined(expr, domain):
        return None
    changes = {s: value for s, value in domain.substitutions if s not in centre}
    point = {state: factored(sp.S(value).xreplace(changes)) for state, value in centre.items()}
    terms = _split(expr.xreplace(changes), point, domain)
    if terms is None:
        return None
    proof = Decomposition(expr, domain, tuple(terms))
    return proof if proof.verify() else None


def _split(expr: sp.Expr, centre: Centre, domain: Domain) -> list[Term] | None:
    if vanishes(expr):
        return []
    for method in (_by_absent_states, _above_level, _by_means, _as_product, _by_completing_square):
        if terms := method(expr, centre, domain):
            return terms
    return None


def _by_absent_states(expr: sp.Expr, centre: Centre, domain: Domain) -> list[Term] | None:
    """Treat separately the coefficient of each monomial in the states that are 0 at the centre."""
    absent = [state for state, value in centre.items() if value == 0 and expr.has(state)]
    if not absent:
        return None
    coefficients, divisor = collect(expr, absent)
    sign = find_sign(divisor, domain)
    if sign is None:
        return None
    present = {state: value for state, value in centre.items() if value != 0}
    terms: list[Term] = []
    for powers, coefficient in sorted(coefficients.items()):
        part = _split(sign.sign * coefficient, present, domain)
        if part is None:
            return None
        terms += [term.times(sign.sign * monomial(absent, powers) / divisor) for term in part]
    return terms


def _above_level(expr: sp.Expr, centre: Centre, domain: Domain) -> list[Term] | None:
    """Take out the value at the centre."""
    level = expr.xreplace(dict(centre))
    if not prove_nonnegative(level, domain) or vanishes(level):
        return None
    rest = _split(expr - level, centre, domain)
    return None if rest is None else [*rest, Product(factored(level))]


def _by_means(expr: sp.Expr, centre: Centre, domain: Domain) -> list[Term] | None:
    present = {state: value for state, value in centre.items() if value != 0 and expr.has(state)}
    gaps = find_gaps(expr, present, domain) if present else []
    if not gaps:
        return None
    rest = factored(expr - sp.Add(*(gap.expression for gap in gaps)))
    # A sum of two ratios with product 1 reads better as a square.
    terms: list[Term] = [Product(factored(g.expression)) if len(g.powers) == 2 else g for g in gaps]
    if rest == 0:
        return terms
    others = _as_product(rest, centre, domain) or _by_completing_square(rest, centre, domain)
    return [*terms, *others] if others else None


def _as_product(expr: sp.Expr, _centre: Centre, domain: Domain) -> list[Term] | None:
    product = Product(factored(expr))
    return [product] if product.verify(domain) else None


def _by_completing_square(expr: sp.Expr, centre: Centre, domain: Domain) -> list[Term] | None:
    for state in centre:
        coefficients, divisor = collect(expr, [state])
        if divisor != 1 or not {(2,)} <= set(coefficients) <= {(0,), (1,), (2,)}:
            continue
        a, b, c = (coefficients.get((power,), sp.S.Zero) for power in (2, 1, 0))
        if prove_positive(a, domain):
            others = {other: value for other, value in centre.items() if other != state}
            rest = _split(factored(c - b**2 / (4 * a)), others, domain)
            square = Product(factored(a * (state + b / (2 * a)) ** 2))
            return None if rest is None else [square, *rest]
    return None


def _is_negated(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)
