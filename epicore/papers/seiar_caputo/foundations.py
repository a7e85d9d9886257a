"""Existence, positivity and bounds of solutions, and the equilibria."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.proofs.boundedness import bound_population
from epicore.analysis.proofs.invariance import check_positivity
from epicore.analysis.proofs.monomials import collect
from epicore.analysis.proofs.signs import find_sign
from epicore.claims import Evidence, Paper, exact, gap, identity, remark, theorem
from epicore.claims.certificates import nonnegative
from epicore.claims.comparison import same_formula
from epicore.model import Model
from epicore.papers.seiar.arguments import feasible_above_one, no_other_equilibrium
from epicore.papers.seiar.derivation import ADMISSIBLE, SYMPTOMLESS, d_p, derive
from epicore.papers.seiar.notation import printed, threshold_is_r0
from epicore.papers.seiar_caputo.source import chapter

rho = sp.Symbol("rho")
RATES = ADMISSIBLE.including(nonnegative="Lambda omega_p omega_p_prime rho")


def column_bounds(model: Model) -> list[sp.Expr]:
    """Bound the sum of |entries| in each column of the Jacobian, where no |state| exceeds ρ."""

    def bound(entry: sp.Expr) -> sp.Expr:
        coefficients, divisor = collect(entry, model.state_symbols)
        sizes = [
            (proof.sign * c if (proof := find_sign(c, RATES)) else abs(c)) * rho ** sum(powers)
            for powers, c in coefficients.items()
        ]
        return sp.Add(*sizes) / divisor

    return [sp.Add(*map(bound, column)) for column in model.jacobian.T.tolist()]


def stays_nonnegative_and_bounded(paper: Paper) -> Evidence:
    """Check the hypotheses under which a Caputo solution keeps to a bounded part of the orthant."""
    bound = bound_population(paper.model, RATES)
    return theorem(
        "Comparison principle for Caputo equations",
        "for d_p > 0 no state turns negative, N never exceeds the greater of N(0) and Λ/d_p, and "
        "its upper limit is at most Λ/d_p.",
        exact(
            "No rate is negative where its own state is zero and the others are not negative.",
            check_positivity(paper.model, RATES).holds,
        ),
        exact(
            "There the total N obeys D^q N ≤ d_p (Λ/d_p − N).",
            bound is not None
            and bound.slack.verify()
            and bool(same_formula(bound.bound, paper.formula("thm-4.9.ceiling"))),
        ),
    )


@chapter.claim(
    "thm-4.8",
    where="Theorem 4.8",
    statement="Each non-negative start has exactly one solution, and the right-hand side has the "
    "printed Lipschitz constant C where no state exceeds ρ in size.",
)
def solution_exists_and_is_unique(paper: Paper) -> Iterator[Evidence]:
    factors = paper.formula("thm-4.8.factors")
    yield theorem(
        "Picard-Lindelöf theorem for Caputo equations",
        "there is one solution for as long as it stays bounded, and so for all time.",
        identity(
            "The printed factors bound the columns of the Jacobian, in the norm Σ|xᵢ|.",
            factors,
            column_bounds(paper.model),
            formulas={"C": sp.Max(*factors[:-1], evaluate=False)},
        ),
        nonnegative("C may leave out the fifth factor.", factors[0] - factors[-1], RATES),
        stays_nonnegative_and_bounded(paper),
    )
    yield gap(
        "The constant C holds only in the box Ω, so the proof gives a solution for a short time. "
        "The bound of Theorem 4.9 continues it for all time, and the theorem stands."
    )
    yield remark("Our copy puts the box in ℝ² for ℝ⁵, and has = for one ≤.")


@chapter.claim(
    "thm-4.9",
    where="Theorem 4.9",
    statement="For d_p > 0, solutions that start non-negative stay so and are uniformly bounded.",
)
def solutions_are_nonnegative_and_bounded(paper: Paper) -> Iterator[Evidence]:
    total = paper.formula("thm-4.9.total")
    yield identity(
        "D^q N + d_p N has the printed form.",
        paper.formula("thm-4.9.balance"),
        paper.model.derivative(total) + d_p * total,
    )
    yield stays_nonnegative_and_bounded(paper)
    yield gap(
        "The proof is circular: its bound on N uses I, A ≥ 0, and its argument for S ≥ 0 uses "
        "that bound. Non-negativity can be had first, since no rate is negative where its own "
        "state is zero, so the theorem stands. Also, a start outside Σ enters Σ only after a time."
    )


@chapter.claim(
    "equilibria",
    where="Equations (4.20) to (4.26)",
    statement="The equilibria P₀, P_I and P*, their conditions and the Jacobian are as printed.",
)
def equilibria_are_as_printed(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    free, endemic = (sp.Matrix([*s.values()]) for s in (model.disease_free, model.endemic))
    yield identity("P₀ is as printed.", printed(paper, "equilibria.P_0"), free)
    yield identity("P* is as printed.", printed(paper, "equilibria.P_star"), endemic)
    yield identity(
        "With α = 1 and ξ = 0 it becomes the printed P_I.",
        printed(paper, "equilibria.P_I", SYMPTOMLESS),
        SYMPTOMLESS.reduce(endemic),
    )
    yield no_other_equilibrium(paper)
    yield threshold_is_r0(paper, "C_star")
    yield threshold_is_r0(paper, "C_I")
    yield from feasible_above_one(paper)
    yield identity(
        "(4.21) gives the rates of leaving E, I and A.",
        [paper.formula(f"shorthand.{name}") for name in model.exits],
        [*model.exits.values()],
    )
    jacobian = paper.formula("equilibria.jacobian")
    yield identity("(4.26) is the Jacobian.", jacobian, model.model.jacobian)
    yield remark("S_I is printed with E* for E_I. The two agree when α = 1 and ξ = 0.")
