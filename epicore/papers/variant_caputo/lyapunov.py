"""Section 6, and the global stability that does hold.

LaSalle's principle needs solutions that can be restarted, which those of a Caputo system cannot.
So the functions here are convex and strict: their derivatives vanish only at the equilibrium.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.lasalle import zero_set
from epicore.analysis.proofs.lyapunov import analyse_lyapunov, volterra
from epicore.analysis.proofs.monomials import is_zero, linear_parts
from epicore.analysis.proofs.signs import prove_positive
from epicore.analysis.proofs.squares import decompose
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    exact,
    identity,
    refutation,
    theorem,
)
from epicore.claims.certificates import decomposed, positive
from epicore.model.expression import exact as rational
from epicore.papers.variant.derivation import S_C, S_N, STATES, Derivation, I, R
from epicore.papers.variant_caputo.derivation import BETA, BIRTH, GAMMA, LAMBDA, MU, derive, hatted
from epicore.papers.variant_caputo.local_theory import solutions_stay_bounded
from epicore.papers.variant_caputo.source import chapter

Point = dict[sp.Symbol, sp.Expr]
DRIVERS = (S_N, S_C, I)


def strict_function(point: Point) -> sp.Expr:
    """A convex Lyapunov function for either equilibrium, whose derivative is negative definite."""
    total = S_N + S_C + I - point[S_N] - point[I]
    rest = volterra(I, point[I]) / GAMMA + (1 / GAMMA + point[I] / MU) * S_C
    return total**2 / 2 + (2 * MU + LAMBDA) * rest


@chapter.claim(
    "mittag-leffler",
    where="Theorem 6.1 as applied in Section 6",
    statement="V = S_N + S_C + I meets the conditions of Theorem 6.1 for Mittag-Leffler stability.",
)
def printed_function_decays(paper: Paper) -> Iterator[Evidence]:
    found = derive(paper)
    slope = found.model.derivative(found.printed("global.function"))
    yield identity(
        "The first printed line of the derivative is right.",
        found.printed("global.derivative"),
        slope,
    )
    case = _witness(paper, "rising")
    rise, allowed = (x.xreplace(case) for x in (slope, found.printed("global.upper_bound")))
    yield refutation(
        "Section 6 drops the births Λ_N^α from the derivative of V = S_N + S_C + I, although they "
        "are positive. Near the origin V rises, and the origin is not an equilibrium, so "
        "Theorem 6.1 does not apply. When R₀ < 1, the intended Mittag-Leffler decay does hold "
        "for a function that measures the distance of S_N from Λ_N^α/μ^α.",
        counterexample(
            f"The derivative of V is {rise} here, where the paper bounds it by {allowed}.",
            _named(case),
            hypotheses={
                "rates and states are positive": all(value > 0 for value in case.values()),
                "the state lies in the invariant region": sp.Add(*STATES).xreplace(case)
                <= found.printed("region.bound").xreplace(case),
                "R₀ < 1, the most favourable case": found.r0.xreplace(case) < 1,
            },
            conclusion_holds=rise < 0,
            values={"derivative": rise, "printed_bound": allowed},
        ),
        positive(
            "At the origin the derivative is positive for all rates, so no neighbourhood will do.",
            slope.xreplace(dict.fromkeys(STATES, sp.S.Zero)),
            found.domain,
        ),
        _decays_like_mittag_leffler(found),
        instead="For R₀ < 1 and S_N(0) > 0, the function U = S_N − S* − S* ln(S_N/S*) + S_C + I, "
        "with S* = Λ_N^α/μ^α, obeys U(t) ≤ U(0) E_α(−μ^α(1 − R₀)t^α).",
    )


@chapter.claim(
    "dfe-global",
    where="Section 6",
    statement="The disease-free equilibrium is globally asymptotically stable.",
)
def globally_stable(paper: Paper) -> Iterator[Evidence]:
    found, case = derive(paper), _witness(paper, "unstable")
    jacobian = found.model.jacobian.xreplace(found.disease_free).xreplace(case)
    growth, r0 = max(jacobian.eigenvals()), found.r0.xreplace(case)
    conditions = {
        text: hatted(paper.model.expr(text, "R0")).xreplace({**case, sp.Symbol("R0"): r0})
        for text in paper.printed["global.conditions"]
    }
    yield correction(
        "Section 6, on the global stability of the disease-free equilibrium, puts no condition on "
        "R₀, and Section 7 cites its theorem at R₀ = 2.2. For R₀ > 1 that equilibrium is unstable, "
        "as Theorem 5.1 says. With the condition R₀ ≤ 1 the result holds at every order, by "
        "another Lyapunov function. For R₀ > 1 it is the endemic equilibrium that attracts every "
        "solution with I(0) > 0.",
        counterexample(
            f"Here R₀ = {r0}, and the equilibrium has the eigenvalue {growth}.",
            _named(case),
            hypotheses={"rates are positive": all(v > 0 for v in case.values()), **conditions},
            conclusion_holds=growth <= 0,
            values={"r0": r0, "eigenvalue": growth},
        ),
        *solutions_stay_bounded(found),
        _attracts(
            "For R₀ ≤ 1 the disease-free equilibrium is stable and attracts every solution.",
            found,
            found.disease_free,
            found.where(found.r0 <= 1),
        ),
        _attracts(
            "For R₀ > 1 the endemic equilibrium is stable and attracts every solution with "
            "I(0) > 0.",
            found,
            found.endemic,
            found.where(found.r0 > 1),
        ),
        printed="for any R₀",
        right="for R₀ ≤ 1",
    )


def _decays_like_mittag_leffler(found: Derivation) -> Evidence:
    level = found.disease_free[S_N]
    function = volterra(S_N, level) + S_C + I
    region = found.where(found.r0 < 1).including(nonnegative=STATES).including(positive=[S_N])
    # ln x >= 1 - 1/x puts a rational function above the Volterra term.
    above = function.xreplace({sp.log(S_N / level): 1 - level / S_N})
    margin = -found.model.derivative(function) - MU * (1 - found.r0) * above
    return theorem(
        "The convexity inequality and comparison for Caputo derivatives",
        "The derivative of U is at most −μ^α(1 − R₀)U, so U lies below the solution of that "
        "linear equation.",
        _is_convex(function, region),
        decomposed(
            "With ln x ≥ 1 − 1/x, the margin in that inequality is a sum of non-negative terms.",
            decompose(margin, found.disease_free, region),
        ),
    )


def _attracts(text: str, found: Derivation, point: Point, domain: Domain) -> Evidence:
    function = strict_function(point)
    analysis = analyse_lyapunov(found.model, function, point, domain)
    region = domain.including(nonnegative=STATES).including(positive=analysis.positive)
    # A decrease that holds only on limit sets is of no use without LaSalle's principle.
    decrease = None if analysis.ceilings else analysis.decrease
    fixed = zero_set(decrease.zeros if decrease else (), STATES, region)
    recovery = linear_parts(found.model.rhs[-1], R)
    return theorem(
        "Lyapunov's direct method for Caputo systems",
        text,
        _is_convex(function, region),
        exact("It is least at the equilibrium.", analysis.well_posed and analysis.minimal),
        decomposed("Minus its gradient times the field is a sum of non-negative terms.", decrease),
        exact(
            "That sum vanishes only where S_N, S_C and I are all at equilibrium.",
            all(s in fixed and is_zero(domain.reduce(fixed[s] - point[s])) for s in DRIVERS),
        ),
        exact(
            "R obeys a stable linear equation driven by the others, and follows them.",
            recovery is not None and prove_positive(-recovery[0], domain) is not None,
        ),
    )


def _is_convex(function: sp.Expr, region: Domain) -> Evidence:
    direction = sp.Matrix(sp.symbols("h_1:4"))
    curvature = (direction.T * sp.hessian(function, DRIVERS) * direction)[0]
    squares = decompose(curvature, dict.fromkeys(direction, sp.S.Zero), region)
    return exact("The function is convex: its Hessian is a sum of squares.", squares is not None)


def _witness(paper: Paper, name: str) -> Point:
    return {sp.Symbol(key): rational(v) for key, v in paper.assumed[f"witness.{name}"].items()}


def _named(case: Point) -> dict[str, sp.Expr]:
    letters = {BETA: "β^α", GAMMA: "γ^α", LAMBDA: "λ^α", MU: "μ^α", BIRTH: "Λ_N^α"}
    return {letters.get(symbol, symbol.name): value for symbol, value in case.items()}
