"""Rational functions taken apart: their variables, factors and coefficients."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from flint import fmpq

from epicore.analysis.rational import Ratio, Ring

Exponents = tuple[int, ...]


def generators(*expressions: sp.Expr) -> set[sp.Expr]:
    """Return the symbols and other parts of which the expressions are rational functions."""
    return set(Ring(expressions).variables)


def monomial(variables: Sequence[sp.Expr], powers: Sequence[int]) -> sp.Expr:
    """Return the product of `variables` raised to `powers`."""
    return sp.Mul(*(v ** int(k) for v, k in zip(variables, powers, strict=False) if k))


def numerator_factors(expr: sp.Expr) -> list[sp.Expr]:
    """Return the distinct irreducible factors of the numerator of `expr`."""
    ring = Ring([expr])
    return [ring.expanded(part) for part, _ in ring.ratio(expr).top.factor()[1]]


def collect(
    expr: sp.Expr, variables: Sequence[sp.Expr]
) -> tuple[dict[Exponents, sp.Expr], sp.Expr]:
    """Write `expr` as a sum of coefficients times monomials, over a common divisor.

    Returns
    -------
    coefficients : dict
        Factored coefficients, keyed by the powers of `variables`, which may be negative.
    divisor : Expr
        The factors of the denominator that hold a variable and are not monomials; often 1.
    """
    ring, count = Ring([expr], variables), len(variables)
    ratio = ring.ratio(expr)
    shift = [int(k) for k in ratio.bottom.term_content().degrees()[:count]]
    content, parts = ratio.bottom.factor()
    constant, divisor = ring.context.constant(content), sp.S.One
    for part, power in parts:
        if not any(part.degrees()[:count]):
            constant *= part**power
        elif len(part) > 1:
            divisor *= ring.expanded(part) ** int(power)
    groups: dict[Exponents, dict[Exponents, fmpq]] = {}
    for powers, coefficient in ratio.top.terms():
        key = tuple(int(k) - s for k, s in zip(powers, shift, strict=False))
        groups.setdefault(key, {})[(0,) * count + powers[count:]] = coefficient
    tops = {key: ring.context.from_dict(terms) for key, terms in groups.items()}
    return {key: ring.factored(Ratio(top, constant)) for key, top in tops.items()}, divisor


def linear_parts(expr: sp.Expr, variable: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return (a, b) if `expr` is ``a*variable + b`` with neither holding the variable."""
    coefficients, divisor = collect(expr, [variable])
    if divisor != 1 or not {(1,)} <= set(coefficients) <= {(0,), (1,)}:
        return None
    slope, offset = coefficients[(1,)], coefficients.get((0,), sp.S.Zero)
    return None if slope.has(variable) or offset.has(variable) else (slope, offset)
