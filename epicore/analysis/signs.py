"""Exact proofs that an expression keeps one sign throughout a domain.

The expression is brought to lowest terms. Its numerator and denominator, or else each of their
factors, must then be a square or have coefficients of one sign (see `expansion`). None means
that no proof was found, never that the statement is false.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from flint import fmpq_mpoly

from epicore.analysis.domain import NONNEGATIVE, POSITIVE, REAL, Domain
from epicore.analysis.expansion import Box, Expansion
from epicore.analysis.monomials import generators
from epicore.analysis.rational import Ring
from epicore.model.latex import latex

_MOST_TERMS_SHOWN = 16


@dataclass(frozen=True)
class SignCertificate:
    """A proof that `expression` is defined and has one sign throughout `domain`.

    Attributes
    ----------
    sign
        1 or -1, or 0 if the expression is identically zero.
    strict
        Whether the expression is also never zero, on the boundary of the domain included.
    factors
        Expansions with positive coefficients, each with its power (negative in the denominator).
    squares
        The remaining factors, each with its even power.
    """

    expression: sp.Expr
    domain: Domain
    sign: int
    strict: bool
    factors: tuple[tuple[Expansion, int], ...] = ()
    squares: tuple[tuple[sp.Expr, int], ...] = ()

    @property
    def term_count(self) -> int:
        """The number of positive terms in the certificate."""
        return sum(len(expansion.terms) for expansion, _ in self.factors)

    @property
    def form(self) -> sp.Expr:
        """The expression, rewritten so that its sign can be read off."""
        factors = [(expansion.as_expr(), power) for expansion, power in self.factors]
        return self.sign * sp.Mul(*(base**power for base, power in (*factors, *self.squares)))

    def verify(self) -> bool:
        """Multiply the certificate out, and compare it with the expression."""
        reduced = self.domain.reduce(self.expression)
        distances = (d for expansion, _ in self.factors for d in expansion.distances)
        ring = Ring([reduced, *distances])
        ratio = ring.ratio(reduced)
        top, bottom = ratio.top, ratio.bottom
        bases = [(e.sign * e.evaluate(ring), power) for e, power in self.factors]
        bases += [(ring.ratio(base).top, power) for base, power in self.squares]
        above = math.prod((b**k for b, k in bases if k > 0), start=ring.context.constant(1))
        below = math.prod((b**-k for b, k in bases if k < 0), start=ring.context.constant(1))
        return (
            top * below == self.sign * above * bottom
            and all(c > 0 for expansion, _ in self.factors for _, c in expansion.terms)
            and all(power % 2 == 0 for _, power in self.squares)
        )

    def _repr_latex_(self) -> str:
        relation = {1: (r"\ge", ">"), -1: (r"\le", "<"), 0: ("=", "=")}[self.sign][self.strict]
        if self.term_count > _MOST_TERMS_SHOWN:
            shown = rf"\text{{a quotient of sums of {self.term_count:,} terms of one sign}}"
        else:
            shown = latex(self.form)
        return rf"$\displaystyle {shown} {relation} 0$"


def prove_positive(expr: sp.Expr, domain: Domain) -> SignCertificate | None:
    """Prove that ``expr > 0`` throughout `domain`, or return None."""
    proof = find_sign(expr, domain)
    return proof if proof and proof.strict and proof.sign > 0 else None


def prove_nonnegative(expr: sp.Expr, domain: Domain) -> SignCertificate | None:
    """Prove that ``expr >= 0`` throughout `domain`, or return None."""
    proof = find_sign(expr, domain)
    return proof if proof and proof.sign >= 0 else None


def prove_nonzero(expr: sp.Expr, domain: Domain) -> SignCertificate | None:
    """Prove that `expr` is positive throughout `domain` or negative throughout, or return None."""
    proof = find_sign(expr, domain)
    return proof if proof and proof.strict else None


def is_defined(expr: sp.Expr, domain: Domain) -> bool:
    """Say whether `expr` is shown to be real and finite throughout `domain`."""
    powers = expr.atoms(sp.Pow)
    return all(
        prove_nonzero(power.base, domain) for power in powers if power.exp.is_negative
    ) and all(_range(part, domain) is not None for part in generators(expr) if not part.is_Symbol)


@lru_cache(maxsize=4096)
def find_sign(expr: sp.Expr, domain: Domain) -> SignCertificate | None:
    """Prove whichever sign `expr` keeps throughout `domain`, or return None."""
    expr = sp.sympify(expr, strict=True)
    if expr.has(sp.Float):
        # Substituting into floats would round them.
        expr = expr.xreplace({number: sp.Rational(number) for number in expr.atoms(sp.Float)})
    if not is_defined(expr, domain):
        return None
    reduced = domain.reduce(expr)
    parts = generators(reduced)
    facts = [fact for fact in domain.nonzero if generators(fact) & parts]
    ring = Ring([reduced, *facts])
    ranges = {part: _range(part, domain) or REAL for part in ring.variables if not part.is_Symbol}
    box = Box(ring, Domain((*domain.intervals, *ranges.items())))
    ratio = ring.ratio(reduced)
    top, bottom = ratio.top, ratio.bottom
    if top.is_zero():
        return SignCertificate(expr, domain, 0, strict=False)

    above, below = _split(top, box), _split(bottom, box)
    if above is None or below is None:
        return None
    parts_and_powers = [*above, *((part, -power) for part, power in below)]
    factors = tuple((p, k) for p, k in parts_and_powers if isinstance(p, Expansion))
    squares = tuple((p, k) for p, k in parts_and_powers if not isinstance(p, Expansion))
    # The denominator divides a product of divisors that `is_defined` has shown not to vanish.
    known = [e for fact in facts if (e := box.expand(ring.ratio(fact).top))]
    strict = all(
        box.never_vanishes(part, known) if isinstance(part, Expansion) else part in facts
        for part, _ in above
    )
    sign = math.prod(expansion.sign ** abs(power) for expansion, power in factors)
    proof = SignCertificate(expr, domain, sign, strict, factors, squares)
    return proof if proof.verify() else None


def _split(polynomial: fmpq_mpoly, box: Box) -> list[tuple[Expansion | sp.Expr, int]] | None:
    """Write a polynomial as a product of expansions and squares."""
    if whole := box.expand(polynomial):
        return [(whole, 1)]
    content, factors = polynomial.factor()
    parts: list[tuple[Expansion | sp.Expr, int]] = []
    for part, power in [(box.ring.context.constant(content), 1), *factors]:
        expansion = box.expand(part, polya=True)
        if expansion is None and power % 2:
            return None
        parts.append((expansion or box.ring.expanded(part), int(power)))
    return parts


def _range(part: sp.Expr, domain: Domain) -> sp.Interval | None:
    """Return an interval that holds a non-rational part, or None if it may be undefined."""
    if isinstance(part, sp.NumberSymbol):
        return POSITIVE
    # A hypothesis that holds this very part would send the proofs below round in a circle.
    rational = [f for f in domain.nonzero if all(g.is_Symbol for g in generators(f))]
    domain = replace(domain, nonzero=tuple(rational))
    if not part.args or not all(
        isinstance(arg, sp.Expr) and is_defined(arg, domain) for arg in part.args
    ):
        return None
    first = part.args[0]
    if isinstance(part, sp.exp):
        if decay := prove_nonnegative(-first, domain):
            return sp.Interval(0, 1, left_open=True, right_open=decay.strict)
        return POSITIVE
    if part.is_Pow:
        if prove_positive(first, domain):
            return POSITIVE
        has_root = prove_nonnegative(first, domain) and prove_positive(part.exp, domain)
        return NONNEGATIVE if has_root else None
    if isinstance(part, sp.log):
        return REAL if prove_positive(first, domain) else None
    if isinstance(part, sp.sin | sp.cos | sp.tanh):
        return sp.Interval(-1, 1)
    if isinstance(part, sp.Min | sp.Max):
        enough = all if isinstance(part, sp.Min) else any
        return NONNEGATIVE if enough(prove_nonnegative(a, domain) for a in part.args) else REAL
    return NONNEGATIVE if isinstance(part, sp.Abs) else None
