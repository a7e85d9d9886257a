"""Section 2: from a Lyapunov function of the reaction to a functional of the PDE."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.signs import prove_nonnegative, prove_positive
from epicore.claims import Evidence, Paper, correction, counterexample, exact, identity, theorem
from epicore.papers.plaplacian.functional import by_parts, coefficients, dissipation
from epicore.papers.plaplacian.source import chapter

Y, Y_DOT = sp.symbols("Y Y_dot")


def _integration_by_parts(paper: Paper) -> Evidence:
    remainder, meaning = by_parts(len(paper.model.states))
    gap = sp.expand(paper.formula("lemma.last_line").xreplace(meaning) - remainder)
    return theorem(
        "Divergence theorem",
        "with no flux through the boundary, the divergence integrates to zero.",
        exact(
            "For arbitrary Y, Φ and fluxes, ∂Y/∂t is ∇Y·Φ − Σ κ_i D_i plus the divergence of "
            "Σ κ_i (∂Y/∂ϑ_i) |∇ϑ_i|ᵖ⁻² ∇ϑ_i, where D_i is the integrand of (2.6). This is the "
            "product rule, term by term, so the number of states and dimensions plays no part.",
            gap == 0,
        ),
    )


@chapter.claim(
    "lemma-2.1",
    where="Lemma 2.1",
    statement="The integral X of Y(ϑ) over the domain changes at the rate (2.5).",
)
def derivative_of_the_functional(paper: Paper) -> Iterator[Evidence]:
    model, function = paper.model, paper.formula("endemic.function")
    start = model.exact_parameters | model.exact_initial
    rate = model.derivative(function).xreplace(start)
    uniform = dict.fromkeys(sp.symbols("D_1:4"), 0) | {Y: function.xreplace(start), Y_DOT: rate}
    printed = paper.formula("lemma.integrand").xreplace(uniform)
    yield correction(
        "The first integrand of (2.5) is printed as Y(ϑ). It should be ∇Y(ϑ)·Φ(ϑ), as in the last "
        "line of the lemma's own proof, so the slip may be the transcription's. The rest of the "
        "paper uses the right form.",
        counterexample(
            f"For the function (3.5) at the uniform start, (2.5) gives {float(printed):.4g} per "
            f"unit area, but X changes at the rate {float(rate):.4g}.",
            {x: model.exact_initial[x] for x in model.state_symbols[:2]},
            hypotheses={"S and I are positive": min(model.initial[x] for x in "SI") > 0},
            conclusion_holds=printed == rate,
            values={"printed_rate": printed, "rate": rate},
        ),
        _integration_by_parts(paper),
        printed="dX/dt = ∫ Y(ϑ) dx − Σ κ_i ∫ D_i dx, where D_i is the integrand of (2.6)",
        right="dX/dt = ∫ ∇Y(ϑ)·Φ(ϑ) dx − Σ κ_i ∫ D_i dx",
    )


@chapter.claim(
    "thm-2.1",
    where="Theorem 2.1",
    statement="Under (2.6), the integral of a Lyapunov function of the ODE never increases along "
    "positive solutions of the PDE.",
)
def lyapunov_function_lifts(paper: Paper) -> Iterator[Evidence]:
    domain = Domain.of(nonnegative=coefficients(len(paper.model.states)))
    for condition in (Y_DOT <= 0, *(paper.formula(f"lemma.condition.{k}") for k in "123")):
        domain = assume(domain, condition)
    yield theorem(
        "Lemma 2.1, as mended",
        "dX/dt is the integral of the ODE's own derivative, less the terms of (2.6).",
        _integration_by_parts(paper),
        exact(
            "The integral of ∇Y·Φ is not positive, and by (2.6) no diffusion term adds to it, for "
            "any κ_i ≥ 0.",
            prove_nonnegative(-paper.formula("lemma.last_line"), domain) is not None,
        ),
    )


@chapter.claim(
    "cor-2.1",
    where="Equation (2.8), Corollary 2.1",
    statement="A function of the Volterra form (2.7), with any constants α_j and δ_j, meets (2.6).",
)
def volterra_functions_meet_the_condition(paper: Paper) -> Iterator[Evidence]:
    theta, level, alpha = sp.symbols("theta theta_star alpha")
    term, printed = paper.formula("volterra.term"), paper.formula("volterra.dissipation")
    derived = dissipation(term, theta, [theta])
    yield identity("The equality in (2.8) holds for every α_j and δ_j.", printed, derived)
    case = {sp.Symbol(name): sp.S(value) for name, value in paper.assumed["weight"].items()}
    domain = Domain.of("theta p", nonnegative="alpha theta_star G_theta")
    bend = term.diff(theta, 2).xreplace({theta: level})
    yield correction(
        "(2.7) lets the α_j be any constants, but the sign in (2.8) needs α_j ≥ 0. A function of "
        "this form has its minimum at ϑ* only if they are, so the corollary stands for Lyapunov "
        "functions in the usual sense, and both of the paper's own have α_j = 1.",
        counterexample(
            f"A negative weight makes the integrand of (2.8) {derived.xreplace(case)}.",
            case,
            hypotheses={
                "ϑ and ϑ* are positive": min(case[theta], case[level]) > 0,
                "p ≥ 2": case[sp.Symbol("p")] >= 2,
            },
            conclusion_holds=derived.xreplace(case) >= 0,
        ),
        exact(
            "With α_j ≥ 0 the integrand is never negative, also where ϑ*_j = 0.",
            prove_nonnegative(derived, domain) is not None,
        ),
        exact(
            "The second derivative of each term at ϑ*_j has the sign of α_j.",
            prove_positive(sp.cancel(bend / alpha), Domain.of([level])) is not None,
        ),
        printed="α_j and δ_j are constants",
        right="α_j ≥ 0, and δ_j is any constant",
    )
