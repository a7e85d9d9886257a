"""Sections 2 and 3, and equation (7): the model, its characteristics and its totals."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.proofs.invariance import check_positivity
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    cross_check,
    exact,
    gap,
    identity,
    refutation,
    remark,
    theorem,
)
from epicore.claims.certificates import nonnegative, stays_nonnegative
from epicore.claims.comparison import same_formula
from epicore.model import TIME, Model
from epicore.papers.vseirs.ages import gap_to_reduced_system, run_ages
from epicore.papers.vseirs.derivation import ADMISSIBLE, DELTA, HUMAN, STATES, S, derive
from epicore.papers.vseirs.reading import mend
from epicore.papers.vseirs.source import chapter

AGE, BIRTH, OLDEST = sp.symbols("a u A")


def _healthy_solution(model: Model) -> tuple[sp.Expr, sp.Matrix, bool]:
    """Return S = (A - a) exp(kt), the rates on it, and whether it solves (1) when δ = 0."""
    alone = dict.fromkeys(STATES[1:], sp.S.Zero) | {DELTA: sp.S.Zero}
    rates = derive(model).rates.xreplace(alone)
    density = (OLDEST - AGE) * sp.exp(rates[0].diff(S) * TIME)
    rates = rates.xreplace({S: density})
    return density, rates, bool(same_formula([density.diff(TIME), 0, 0, 0, 0], rates))


@chapter.claim(
    "eq-3",
    where="Equations (1) and (3)",
    statement="Along the characteristics a = u + t, system (1) becomes the ordinary system (3).",
)
def characteristics(paper: Paper) -> Iterator[Evidence]:
    model = paper.model
    density, rates, solves = _healthy_solution(model)
    along = {AGE: BIRTH + TIME}
    residual = sp.factor(density.xreplace(along).diff(TIME) - rates[0].xreplace(along))
    carried, rate = (x.xreplace({AGE: AGE - TIME}) for x in (density, rates[0]))
    sides = [paper.formula(f"eq-3.{key}") for key in ("S", "E", "I_t.mended", "R", "V")]
    yield refutation(
        "System (1) has no derivative in age, so its characteristics are the lines a = constant, "
        "and the ordinary system that (3), (5) and (6) pose along a = u + t does not follow from "
        "it. The term ∂/∂a seems to have been left out of (1). With it, (1) also needs a condition "
        "at age 0, and its birth terms belong there.",
        counterexample(
            "This solution of (1), with S(A, t) = 0, leaves a residual in the first line of (3).",
            {"δ": 0, "E, I, R, V": 0},
            hypotheses={"it solves (1)": solves},
            conclusion_holds=residual == 0,
            formulas={"S(a, t)": density, "residual": residual},
        ),
        identity(
            "By the chain rule, d/dt along a = u + t is ∂/∂t + ∂/∂a. The same profile, shifted "
            "as it ages, solves both (3) and (1) with that term.",
            [carried.xreplace(along).diff(TIME), carried.diff(TIME) + carried.diff(AGE)],
            [rate.xreplace(along), rate],
        ),
        remark(
            "Were S_t in (3) the partial derivative in time, as the line below (3) has it, (3) "
            "would only repeat (1), and could not be the Cauchy problem (6)."
        ),
        identity("With α_ad counted once, (3) has the right-hand sides of (1).", sides, model.rhs),
        instead="System (3) follows once ∂/∂a is added to the left of each line of (1).",
    )
    yield mend(
        paper,
        "eq-3.I_t",
        "The third lines of (3) and (5) subtract the death rate α_ad twice; (1) has it once.",
        model.rhs[2],
    )


@chapter.claim(
    "eq-7",
    where="Equation (7)",
    statement="With constant rates, integrating (1) over age gives system (7) for the totals.",
)
def totals(paper: Paper) -> Iterator[Evidence]:
    model = paper.model
    rates = sp.Matrix(model.rhs).xreplace(HUMAN)
    local = rates.xreplace({past: sp.Dummy() for past in model.delayed})
    slopes = local.jacobian(STATES)
    yield exact(
        "A constant kernel gives every age the same force of infection. Each equation is then "
        "linear in the densities, so the totals obey it too.",
        not slopes.has(*STATES) and bool(same_formula(slopes * sp.Matrix(STATES), local)),
    )
    yield mend(
        paper,
        "eq-7",
        "System (7) drops the delay, multiplies whole brackets by p and q where (1) has μ_2 θ_2 p "
        "and μ_3 θ_3 q, and has (α + p)q for α + ρ. Some of this may be the transcription's. The "
        "equilibrium and system (15) are computed from the right form, which we use throughout.",
        rates,
    )
    error = gap_to_reduced_system(paper, run_ages(paper, ageing=False, classes=20))
    yield cross_check(
        f"The totals of a numerical solution of (1) follow the mended system to {error:.0e} of "
        "their peaks.",
        error < 1e-4,
        values={"gap": error},
    )
    yield gap(
        "Section 4 integrates from a_1 to A, but the totals and the force of infection run from 0 "
        "to A. System (7) needs the whole range, with rates that are constant over it; the "
        "fertility of Section 2, which is zero below a_1, is not."
    )


@chapter.claim(
    "thm-3.1",
    where="Theorem 3.1, as applied in Section 3",
    statement="The partial derivatives are bounded, so there is a unique solution for all time.",
)
def existence(paper: Paper) -> Iterator[Evidence]:
    model = paper.model
    density, _, solves = _healthy_solution(model)
    pasts = {past: sp.Dummy() for past in model.delayed}
    rates = sp.Matrix(model.rhs).xreplace(pasts)
    slope = sp.Add(*(rates[1].diff(past) for past in pasts.values())).xreplace({S: density})
    at_birth = slope.xreplace(model.exact_parameters | {AGE: 0, OLDEST: 1})
    fertility = sum(sp.Symbol(f"mu_{n}") * sp.Symbol(f"theta_{n}") for n in range(1, 6))
    orthant = ADMISSIBLE.including(nonnegative=[*STATES, *pasts.values()])
    yield correction(
        "Theorem 3.1 does not apply: the incidence is a product of S and I, so its partial "
        "derivatives are unbounded, even along solutions. Existence and uniqueness survive for "
        "non-negative data and bounded rates, by a local argument and a bound on the total.",
        counterexample(
            "Along this solution the derivative of Y_2 with respect to I grows without bound.",
            {"δ": 0, "μ_1": f"{model.parameters['mu_1']:g}", "E, I, R, V": 0},
            hypotheses={"it solves (1)": solves},
            conclusion_holds=sp.limit(at_birth, TIME, sp.oo).is_finite is not False,
            formulas={"derivative": slope},
        ),
        theorem(
            "The Picard-Lindelöf theorem, by steps of length τ",
            "A unique solution exists, and lasts for as long as it stays bounded.",
            exact(
                "The right-hand side is a polynomial, hence locally Lipschitz.",
                all(rate.is_polynomial(*STATES, *pasts.values()) for rate in rates),
            ),
        ),
        stays_nonnegative(check_positivity(model, ADMISSIBLE)),
        theorem(
            "Grönwall's inequality",
            "The total N grows at most exponentially, so it is bounded on every finite interval.",
            nonnegative(
                "At each age, N′ is at most (Σ μ_i θ_i) N.",
                fertility * sum(STATES) - sum(rates),
                orthant,
            ),
        ),
        printed="The partial derivatives are bounded by constants K_1 to K_15.",
        right="They are bounded on bounded sets, and solutions cannot blow up in finite time.",
    )
    yield gap(
        "The list of parameters has τ ≤ 0, where the rest of the paper needs τ ≥ 0. This may be "
        "the transcription's."
    )


@chapter.claim(
    "fig-flow",
    where="Section 2, flow diagram",
    statement="The births and deaths that label the diagram are those of system (1).",
)
def flow_labels(paper: Paper) -> Iterator[Evidence]:
    rates = sp.Matrix(paper.model.rhs)
    births = rates - rates.xreplace(dict.fromkeys(sp.symbols("mu_1:6"), 0))
    deaths = rates.xreplace(dict.fromkeys(sp.symbols("alpha alpha_ad sigma"), 0)) - rates
    yield identity("A_0, B_0 and F_0 are the births of (1).", paper.formula("flow.births"), births)
    yield identity(
        "All other terms move people between compartments.", sum(rates), sum(births - deaths)
    )
    yield mend(
        paper,
        "flow.deaths",
        "The label F_1, for deaths among the infective, lacks its factor I. This may be the "
        "transcription's, and system (1) is not affected.",
        deaths,
    )
