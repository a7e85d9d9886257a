"""Conditions that do make an equilibrium stable, proved for every L."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import Evidence, Paper, exact, identity, theorem
from epicore.papers.leukemia.cases import hypotheses_of
from epicore.papers.leukemia.loops import (
    LOOP_MATRIX,
    a,
    c,
    h,
    jacobian_at_rest,
    loops,
    n,
    tau,
    u,
    z,
)
from epicore.papers.leukemia.reduction import B, N, positive_values, surplus

m, size, slack = sp.symbols("m size slack")
_LOOPS = Domain.of(positive=[n, tau, h, u, z, m, slack], nonnegative=[size])


@lru_cache
def _loop_form(paper: Paper) -> tuple[Evidence, Evidence]:
    jacobian = jacobian_at_rest(paper.model.system)
    gains = loops(jacobian)
    return (
        identity(
            "For every L, the characteristic polynomial depends only on the decay rates a, n, τ, h "
            "(the diagonal of −J) and the gains u = J_12 J_21, c = J_13 J_31, z = −J_13 J_34 J_41.",
            characteristic_polynomial(LOOP_MATRIX.xreplace(gains)),
            characteristic_polynomial(jacobian),
        ),
        exact(
            "At a feasible equilibrium all of these but c are positive.",
            all(prove_positive(gains[g], positive_values(paper.model)) for g in gains if g != c),
        ),
    )


def _hurwitz_certificate(text: str, values: Mapping[sp.Symbol, sp.Expr]) -> Evidence:
    conditions = hurwitz_conditions(characteristic_polynomial(LOOP_MATRIX.xreplace(values)))
    return exact(
        f"{text}, each Hurwitz condition expands into positive terms.",
        all(prove_positive(condition, _LOOPS) for condition in conditions),
    )


def weak_helper_loop_suffices(paper: Paper) -> Evidence:
    """Conditions (2.16) and a bound on the gain of the loop through T_H give stability."""
    gains = loops(jacobian_at_rest(paper.model.system))
    _, first, second = hypotheses_of(paper, "thm-2.5").values()
    bound = paper.formula("mended.thm-2.5.bound_on_z")
    below = {z: bound / (1 + slack)}
    return theorem(
        "Routh-Hurwitz criterion",
        "a feasible equilibrium is stable, for any L, if m = a − u/n − max(c, 0)/τ is positive and "
        "z lies below this bound.",
        *_loop_form(paper),
        identity(
            "Conditions (2.16) say that m > 0: they are a − u/n > 0 and a − u/n − c/τ > 0.",
            [surplus(first) / (B * N), surplus(second)],
            [(n * (a - u / n)).xreplace(gains), (n * tau * (a - u / n - c / tau)).xreplace(gains)],
        ),
        _hurwitz_certificate("For c ≥ 0", below | {c: size, a: m + u / n + size / tau}),
        _hurwitz_certificate("For c ≤ 0", below | {c: -size, a: m + u / n}),
        formulas={"bound on z": bound},
    )


def weighted_discs_suffice(paper: Paper) -> Evidence:
    """The condition that Gershgorin's discs give under the best weights is sufficient."""
    bound = paper.formula("mended.thm-5.2.bound_on_a")
    above = {a: bound.xreplace({sp.Max(c, -c): size}) + slack}
    return theorem(
        "Routh-Hurwitz criterion",
        "a feasible equilibrium is stable, for any L, if a lies above this bound.",
        *_loop_form(paper),
        _hurwitz_certificate("For c ≥ 0", above | {c: size}),
        _hurwitz_certificate("For c ≤ 0", above | {c: -size}),
        formulas={"bound on a": bound},
    )
