"""Theorems 4.12 to 4.14 and Remark 4.2: where solutions go from any start."""

from collections.abc import Iterator

from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    exact,
    gap,
    identity,
    remark,
    theorem,
)
from epicore.claims.comparison import same_formula
from epicore.papers.seiar.derivation import A, E, I, R, S, d_p, derive
from epicore.papers.seiar.notation import printed, threshold_is_r0
from epicore.papers.seiar_caputo.cases import case
from epicore.papers.seiar_caputo.certificates import (
    ZERO,
    disease_free_proof,
    endemic_proof,
    symptomless_proof,
)
from epicore.papers.seiar_caputo.lyapunov import inequality_along_solutions
from epicore.papers.seiar_caputo.source import chapter

_LASALLE = (
    "The thesis ends by citing a fractional invariance principle. We rely on a strict inequality "
    "instead, which also covers starts where V is infinite."
)


@chapter.claim(
    "thm-4.12",
    where="Theorem 4.12",
    statement="At every order, P₀ is globally asymptotically stable if R₀ < 1.",
)
def disease_free_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    free, bound = derive(paper.model).disease_free, printed(paper, "thm-4.12.bound")
    yield threshold_is_r0(paper, "C_star")
    yield disease_free_proof(paper)
    yield exact(
        "The bound is zero for every E when S = S₀ and I = A = 0.",
        bool(same_formula(bound.xreplace({x: free[x] for x in (S, I, A)}), 0)),
    )
    yield gap(
        "The proof says that the derivative of V₀ is zero only at P₀, but its bound is zero for "
        "every E when S = S₀ and I + kA = 0. Adding a small quadratic form to V₀ makes the bound "
        "negative away from P₀, so the theorem stands."
    )
    yield inequality_along_solutions(paper, "thm-4.12")
    yield remark(_LASALLE)


@chapter.claim(
    "thm-4.13",
    where="Theorem 4.13",
    statement="With α = 1 and ξ = 0, P_I is globally asymptotically stable if R₀ > 1, among starts "
    "with some infection.",
)
def symptomless_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    yield threshold_is_r0(paper, "C_I")
    yield symptomless_proof(paper)
    yield inequality_along_solutions(paper, "thm-4.13")
    yield remark(_LASALLE)


@chapter.claim(
    "thm-4.14",
    where="Theorem 4.14",
    statement="With α < 1 or ξ > 0, P* is globally asymptotically stable if R₀ > 1, among starts "
    "with some infection.",
)
def endemic_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    example = case(paper, "fig-4.26").with_values(k=0, xi=0, E=0, I=0)
    model, start = example.model, example.model.initial
    # If E = I = 0 solves its two equations, uniqueness keeps the solution there.
    inert = {**model.exact_parameters, E: ZERO, I: ZERO}
    stays_out = all(model.derivative(x).xreplace(inert) == 0 for x in (E, I))
    yield threshold_is_r0(paper, "C_star")
    yield correction(
        "The theorem needs one more condition, in a corner that the thesis allows. If k = ξ = 0, "
        "people in A neither infect nor fall ill, so a start with cases only in A keeps E = I = 0 "
        "and never approaches P*. From every other start with some infection the theorem holds, "
        "and so it holds as printed if k > 0 or ξ > 0.",
        counterexample(
            f"R₀ = {float(example.r0):.2f} and E* = {example.limit['E']:,.0f}, but E stays 0.",
            {"k": 0, "ξ": 0, "other parameters": "Figure 4.26", **start},
            hypotheses={
                "R₀ > 1": example.r0 > 1,
                "α ≠ 1 or ξ ≠ 0": (model.parameters["alpha"], model.parameters["xi"]) != (1, 0),
                "some infection at the start": start["E"] + start["I"] + start["A"] > 0,
            },
            conclusion_holds=not stays_out or example.limit["E"] == 0,
        ),
        endemic_proof(paper),
        printed="every start with E + I + A > 0",
        right="every start with E + I + (k + ξ) A > 0",
    )
    yield inequality_along_solutions(paper, "thm-4.14")
    yield remark(f"{_LASALLE} In our copy the proof calls the function V₁ after defining it as V₂.")


@chapter.claim(
    "remark-4.2",
    where="Remark 4.2",
    statement="A start with E = I = A = 0 tends to P₀, whatever R₀ is.",
)
def starts_without_infection_stay_so(paper: Paper) -> Iterator[Evidence]:
    model, free = paper.model, paper.formula("equilibria.P_0")
    without = dict.fromkeys((E, I, A), ZERO)
    rates = {x: model.derivative(x).xreplace(without) for x in model.state_symbols}
    yield theorem(
        "Decay of the Mittag-Leffler function",
        "S − S₀ and R are multiples of E_q(−d_p t^q), which tends to 0.",
        identity(
            "E = I = A = 0 solves its three equations, and solutions are unique.",
            [0, 0, 0],
            [rates[x] for x in without],
        ),
        identity(
            "What remains is D^q S = −d_p (S − S₀) and D^q R = −d_p R.",
            [-d_p * (S - free[0]), -d_p * (R - free[-1])],
            [rates[S], rates[R]],
        ),
    )
