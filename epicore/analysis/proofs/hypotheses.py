"""Hypotheses such as R0 > 1, brought into a domain by a change of variables."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from epicore.analysis.proofs.domain import NONNEGATIVE, POSITIVE, REAL, Domain
from epicore.analysis.proofs.monomials import linear_parts, numerator_factors
from epicore.analysis.proofs.products import as_product
from epicore.analysis.proofs.signs import prove_nonnegative, prove_nonzero, prove_positive
from epicore.errors import InputError


def assume(
    domain: Domain, relation: sp.Rel, solve_for: str | sp.Symbol | None = None, name: str = "rho"
) -> Domain:
    """Return the part of `domain` where `relation` holds.

    For ``r0 > 1``, a new symbol in (1, ∞) stands for R0, and a parameter in which R0 is linear
    is eliminated in its favour. The new variables always cover every admissible point. If they
    cover more, proofs stay valid but may be harder to find.

    Parameters
    ----------
    relation
        An inequality, ``Eq`` or ``Ne``. For an expression that cannot be negative, ``expr > 0``
        removes the faces where it vanishes: "α ≠ 1 or ξ ≠ 0" is ``1 - alpha + xi > 0``.
    solve_for
        The symbol to eliminate. By default, one that then stays in its range, if there is one.
    name
        How the new symbol is printed.

    Raises
    ------
    InputError
        If the relation cannot be solved for any symbol, or never holds.
    """
    if relation is sp.true:
        return domain
    if not isinstance(relation, sp.Rel):
        raise InputError(f"Cannot assume {relation}: it is not an equation or an inequality.")
    assumed = replace(domain, hypotheses=(*domain.hypotheses, relation))
    relation = relation.xreplace({x: sp.Rational(x) for x in relation.atoms(sp.Float)})
    if relation.rel_op == "!=":
        return _excluding(assumed, relation.lhs - relation.rhs)
    if relation.rel_op != "==" and prove_nonnegative(relation.gts - relation.lts, domain):
        strict = relation.rel_op in "<>"
        return _excluding(assumed, relation.gts - relation.lts) if strict else assumed

    quantity, values = _quantity_and_values(relation, domain)
    if values is sp.S.EmptySet:
        raise InputError(f"Cannot assume {relation}: it holds nowhere in the domain.")
    if isinstance(values, sp.Interval):
        level = sp.Dummy(name)
        assumed = assumed.within({level: values})
    else:
        (level,) = values
    chosen = sp.Symbol(solve_for) if isinstance(solve_for, str) else solve_for
    symbols = [chosen] if chosen is not None else sorted(quantity.free_symbols, key=str)
    fallback = None
    for symbol in symbols:
        solved = _eliminate(assumed, quantity, level, symbol)
        if solved and _stays_in_range(solved, symbol):
            return solved
        fallback = fallback or solved
    if fallback is None:
        raise InputError(
            f"Cannot assume {relation}: it is not linear in {chosen or 'any symbol'} "
            "with a coefficient that is known not to vanish."
        )
    return fallback


def _quantity_and_values(relation: sp.Rel, domain: Domain) -> tuple[sp.Expr, sp.Set]:
    """Restate a relation as one quantity in a set of numbers."""
    if relation.lhs.is_Rational or not (
        relation.rhs.is_Rational or prove_positive(relation.rhs, domain)
    ):
        relation = relation.reversed
    left, right = relation.lhs, relation.rhs
    if right.is_Rational:
        quantity, edge = left, right
    elif prove_positive(right, domain):
        quantity, edge = left / right, sp.S.One
    else:
        quantity, edge = left - right, sp.S.Zero
    values = {
        ">": sp.Interval.open(edge, sp.oo),
        ">=": sp.Interval(edge, sp.oo),
        "<": sp.Interval.open(-sp.oo, edge),
        "<=": sp.Interval(-sp.oo, edge),
        "==": sp.FiniteSet(edge),
    }[relation.rel_op]
    sign = prove_nonnegative(quantity, domain)
    reduced = as_product(domain.reduce(quantity))
    known = REAL if sign is None else POSITIVE if sign.strict else NONNEGATIVE
    return reduced, values & known & domain.interval(reduced)


def _excluding(domain: Domain, expr: sp.Expr) -> Domain:
    """Record that `expr` does not vanish."""
    factors = numerator_factors(domain.reduce(expr))
    new = [part for part in factors if not prove_nonzero(part, domain)]
    return replace(domain, nonzero=(*domain.nonzero, *new))


def _eliminate(
    domain: Domain, quantity: sp.Expr, level: sp.Expr, symbol: sp.Symbol
) -> Domain | None:
    """Solve ``quantity = level`` for `symbol`, if that never divides by zero."""
    top, bottom = sp.fraction(quantity, exact=True)
    parts = linear_parts(top - level * bottom, symbol)
    if parts is None:
        return None
    slope, offset = parts
    # Where the slope vanishes the offset must too, so either one rules such points out.
    if not (prove_nonzero(slope, domain) or prove_nonzero(offset, domain)):
        return None
    change = {symbol: as_product(-offset / slope)}
    earlier = [(s, as_product(value.xreplace(change))) for s, value in domain.substitutions]
    solved = replace(domain, substitutions=(*earlier, *change.items()), nonzero=())
    facts = [*domain.nonzero, slope]
    span = domain.interval(symbol)
    if not span.contains(0):
        facts.append(symbol)
    for fact in facts:
        solved = _excluding(solved, fact)
    return solved


def _stays_in_range(domain: Domain, symbol: sp.Symbol) -> bool:
    span = domain.interval(symbol)
    gaps = ((span.start, symbol - span.start), (span.end, span.end - symbol))
    return all(prove_nonnegative(gap, domain) for end, gap in gaps if end.is_finite)
