"""Checks of the calculations that both papers on this model print."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.flows import flows
from epicore.analysis.proofs.invariance import check_positivity
from epicore.analysis.proofs.products import as_product
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import Evidence, Paper, exact, identity, measured, remark
from epicore.claims.certificates import positive
from epicore.claims.comparison import same_formula
from epicore.model import Model
from epicore.papers.variant.derivation import S_C, STATES, Derivation, I

X = sp.Symbol("X")


def check_flows(paper: Paper, model: Model) -> Iterator[Evidence]:
    arrows = paper.printed["flows.arrows"]
    described = {(start or None, end or None): model.expr(rate) for start, end, rate in arrows}
    derived = {(flow.source, flow.target): flow.rate for flow in flows(model)}
    yield measured(
        f"The {len(derived)} arrows read off the equations are those that Section 2 describes.",
        described.keys() == derived.keys()
        and all(same_formula(rate, derived[ends]) for ends, rate in described.items()),
    )
    yield remark("The image is missing from our copy, so the list of rates stands in for it.")


def is_polynomial(found: Derivation) -> Evidence:
    return exact(
        "The right-hand side is a polynomial in the states, so it is locally Lipschitz.",
        all(rate.is_polynomial(*STATES) is True for rate in found.model.rhs),
    )


def faces_agree(found: Derivation) -> Evidence:
    rates = [face.rate for face in check_positivity(found.model, found.domain).faces]
    return identity(
        "The four printed boundary rates are right.", found.printed("region.faces"), rates
    )


def check_disease_free(found: Derivation) -> Iterator[Evidence]:
    yield from _is_the_equilibrium(found, "disease_free", found.disease_free, "I = 0")


def check_endemic(found: Derivation) -> Iterator[Evidence]:
    yield from _is_the_equilibrium(found, "endemic", found.endemic, "I > 0")
    above = found.where(found.r0 > 1)
    levels = [level for state, level in found.endemic.items() if state != S_C]
    yield exact(
        "S_N, I and R are positive there when R₀ > 1.",
        all(prove_positive(level, above) for level in levels),
    )
    yield positive(
        "Its I is a positive multiple of R₀ − 1, so it exists only when R₀ > 1.",
        as_product(found.endemic[I] / (found.r0 - 1)),
        found.domain,
    )


def check_r0(found: Derivation) -> Iterator[Evidence]:
    new, other, F, V = (found.printed(f"r0.{key}") for key in ("new", "other", "F", "V"))
    r0 = found.printed("r0.formula")
    yield identity(
        "The next-generation method, applied to the equations alone, gives the printed R₀.",
        r0,
        found.r0,
        formulas={"R₀": found.r0},
    )
    yield identity(
        "The printed new infections and other changes add up to the equations.",
        new + other,
        found.model.rhs,
    )
    slopes = [part.jacobian(STATES).xreplace(found.disease_free) for part in (new, other)]
    yield identity(
        "Their printed Jacobians at the disease-free state are right.",
        [found.printed("r0.new_jacobian"), found.printed("r0.other_jacobian")],
        slopes,
    )
    yield identity("F and V are the blocks of I and R.", [F, V], [part[2:, 2:] for part in slopes])
    yield identity(
        "The eigenvalues of −FV⁻¹ are 0 and the printed R₀.",
        X * (X - r0),
        (X * sp.eye(2) + F * V.inv()).det(),
    )
    yield remark(
        "V has the opposite of its usual sign, which the minus in −FV⁻¹ makes good, and counting R "
        "as infected only adds the eigenvalue 0."
    )


def check_spectrum(found: Derivation) -> Iterator[Evidence]:
    jacobian = found.model.jacobian.xreplace(found.disease_free)
    polynomial = (X * sp.eye(4) - jacobian).det()
    yield identity("The printed Jacobian is right.", found.printed("local.jacobian"), jacobian)
    yield identity(
        "So is its characteristic polynomial.", found.printed("local.polynomial"), polynomial
    )
    triple, last = found.printed("local.spectrum")
    yield identity(
        "Its roots are the two printed eigenvalues, the first of them three times.",
        (X - triple) ** 3 * (X - last),
        polynomial,
    )


def eigenvalues_are_negative(found: Derivation) -> Evidence:
    below = found.where(found.r0 < 1)
    return exact(
        "Both eigenvalues are real and negative when R₀ < 1.",
        all(prove_positive(-root, below) for root in found.printed("local.spectrum")),
    )


def _is_the_equilibrium(
    found: Derivation, key: str, derived: dict[sp.Symbol, sp.Expr], case: str
) -> Iterator[Evidence]:
    printed = found.printed(f"equilibria.{key}")
    point = dict(zip(STATES, printed, strict=True))
    yield identity(
        "All four rates vanish at the printed point.",
        [rate.xreplace(point) for rate in found.model.rhs],
        [0] * len(STATES),
        formulas={"point": printed.T},
    )
    yield identity(
        f"Solving the equations for non-negative states with {case} leaves no other point.",
        printed,
        list(derived.values()),
    )
