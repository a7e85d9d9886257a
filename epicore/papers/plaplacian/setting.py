"""Section 3: the model, its function space, its threshold and its equilibria."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.flows import flows
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.signs import prove_positive
from epicore.analysis.steady.equilibria import symbolic_equilibria
from epicore.analysis.threshold.next_generation import next_generation
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    exact,
    identity,
    measured,
    refutation,
    remark,
)
from epicore.papers.plaplacian.experiments import with_set
from epicore.papers.plaplacian.source import chapter

S, I, R, N, MU, ETA = sp.symbols("S I R N mu eta")
TOTAL = S + I + R
ASSUMED_N = "N = 35, the initial total"


@chapter.claim(
    "population",
    where="Equation (3.1) and Φ",
    statement="System (3.1), with the constant N of (3.2) and (3.3), is the system with the field "
    "Φ, in which N is S + I + R.",
)
def two_readings_of_the_population(paper: Paper) -> Iterator[Evidence]:
    fixed, varying = (with_set(paper, "low", name) for name in ("model", "varying"))
    growth = sp.cancel(varying.derivative(TOTAL) / TOTAL).xreplace(varying.exact_parameters)
    balance = fixed.derivative(TOTAL).xreplace(fixed.exact_parameters | {I: 0, R: 0})
    (limit,) = sp.solve(balance, S)
    difference = sp.Matrix(varying.rhs) - sp.Matrix(fixed.rhs)
    yield refutation(
        "The field Φ has births μ(S + I + R), while (3.2) to (3.16) treat N as a constant. These "
        f"are different models. For Figures 2 and 3 a constant N = {fixed.parameters['N']:g} gives "
        f"a population that tends to {float(limit):.5g}; under Φ it dies out. The paper's analysis "
        "is right for constant N, so Φ should begin with μN.",
        counterexample(
            f"Diffusion moves people without changing their number. Under Φ that number has the "
            f"growth rate {growth} exactly, so it tends to 0 from every start.",
            paper.printed["sets.low.values"],
            hypotheses={
                "N is the initial total": TOTAL.xreplace(fixed.exact_initial)
                == fixed.exact_parameters[N]
            },
            conclusion_holds=not (growth.is_negative and limit > 0),
            values={"limit_with_constant_N": limit},
        ),
        identity(
            "The two fields agree wherever S + I + R = N.", difference.subs(N, TOTAL), [0, 0, 0]
        ),
        identity(
            "With μ = η the reaction keeps S + I + R where it is.",
            varying.derivative(TOTAL).subs(MU, ETA),
            0,
        ),
        remark(
            "From an uneven start even μ = η is not enough if p > 2. Slopes of 2, −1 and −1 leave "
            "S + I + R flat, but their fluxes do not cancel, so the total does not stay at N."
        ),
        instead="They agree if μ = η and the start is uniform with total N, as in Figures 4 and 5",
    )


@chapter.claim(
    "solution-space",
    where="Section 3",
    statement="The weak solution of (3.1) lies in W₀¹˒ᵖ, so it vanishes on the boundary.",
)
def solution_space(paper: Paper) -> Iterator[Evidence]:
    model, edge = paper.model, paper.formula("space.boundary_value")
    rest = dict(zip(model.state_symbols, paper.formula("disease_free.state"), strict=True))
    rates = [sp.cancel(rate.xreplace(rest)) for rate in model.rhs]
    level = rest[S].xreplace(model.exact_parameters)
    yield correction(
        "The solution is placed in W₀¹˒ᵖ, whose members vanish on the boundary. That space "
        "belongs to Dirichlet conditions; for the no-flux conditions of (3.1) it should be "
        "W¹˒ᵖ. Nothing else in the paper depends on it. Existence and uniqueness are cited "
        "from other work, and we do not check them.",
        counterexample(
            f"The disease-free state is itself a solution, with S = {float(level):g} on the "
            "boundary at all times. It is uniform, so it has no flux.",
            {state: value.xreplace(model.exact_parameters) for state, value in rest.items()},
            hypotheses={"the reaction vanishes": not any(rates)},
            conclusion_holds=level == edge,
        ),
        exact(
            "For all parameters this solution is a positive constant, so it lies in W¹˒ᵖ and "
            "outside W₀¹˒ᵖ.",
            prove_positive(rest[S], Domain.of(model.parameters)) is not None,
        ),
        printed="Lᵖ(0, T; W₀¹˒ᵖ)",
        right="Lᵖ(0, T; W¹˒ᵖ)",
    )


@chapter.claim(
    "r0",
    where="Equation (3.2)",
    statement="R₀ is (3.2): at most 1 for Figures 2 and 3, and at least 1 for Figures 4 and 5.",
)
def reproduction_number(paper: Paper) -> Iterator[Evidence]:
    derived = next_generation(paper.model).r0
    yield identity(
        "(3.2) is the next-generation number of (3.1).",
        paper.formula("threshold.r0"),
        derived,
        formulas={"R₀": derived},
    )
    for name, figures in (("low", "2 and 3"), ("high", "4 and 5")):
        model = with_set(paper, name)
        value = next_generation(model, symbolic=False).value
        yield measured(
            f"Figures {figures} have R₀ = {value:.4f}, on the stated side of 1.",
            paper.formula(f"sets.{name}.side").xreplace(model.exact_parameters),
            assuming=ASSUMED_N,
            values={f"r0_{name}": value},
        )


@chapter.claim(
    "equilibria",
    where="Equation (3.3)",
    statement="The uniform equilibria are the disease-free state (μN/η, 0, 0) and E* of (3.3).",
)
def equilibria(paper: Paper) -> Iterator[Evidence]:
    model = paper.model
    printed = [paper.formula(f"{name}.state") for name in ("disease_free", "endemic")]
    derived = [list(point.state.values()) for point in symbolic_equilibria(model)]
    yield identity("Elimination finds these two equilibria and no other.", printed, derived)
    excess, positive = paper.formula("threshold.r0") - 1, Domain.of(model.parameters)
    level, *infected = printed[1]
    signs = [level, *(sp.cancel(entry / excess) for entry in infected)]
    yield exact(
        "S* is positive, and I* and R* have the sign of R₀ − 1: E* is feasible only for R₀ > 1, "
        "and meets the disease-free state at R₀ = 1.",
        all(prove_positive(sign, positive) for sign in signs),
    )


@chapter.claim(
    "fig-1", where="Figure 1", statement="The transfer diagram shows the flows of system (3.1)."
)
def transfer_diagram(paper: Paper) -> Iterator[Evidence]:
    found = {
        f"{flow.source or 'outside'} to {flow.target or 'outside'}": flow.rate
        for flow in flows(paper.model)
    }
    named = {key: paper.formula(f"transfers.{key}") for key in paper.printed["transfers"]}
    yield measured(
        f"The {len(found)} flows read off the equations are the births, infections, removals and "
        "deaths that the text names.",
        found == named,
    )
    yield remark("The picture is not in the transcription, so ours is compared with the text.")
