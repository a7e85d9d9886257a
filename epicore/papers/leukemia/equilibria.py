"""Section 2.3: the equilibrium in terms of B, its polynomial and its feasibility."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.algebra.rational import factored
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    exact,
    identity,
    slip,
)
from epicore.papers.leukemia.cases import (
    at_start,
    case,
    equilibrium_assumptions,
    listed,
    standing_assumptions,
)
from epicore.papers.leukemia.reduction import T_H, T, eliminate, positive_values, surplus, with_x
from epicore.papers.leukemia.source import chapter


@chapter.claim(
    "eq-2.6",
    where="Equation (2.6)",
    statement="At an equilibrium, N, T and T_H are the printed functions of B.",
)
def levels_follow_from_b(paper: Paper) -> Iterator[Evidence]:
    levels = eliminate(paper.model.system).levels
    printed = {f"{state}*": paper.formula(f"eq-2.6.{state}") for state in levels}
    yield identity(
        "Each of the three equations is linear in its own unknown, and its solution is the "
        "printed one, for every L.",
        [with_x(formula) for formula in printed.values()],
        list(levels.values()),
        formulas=printed,
    )


@chapter.claim(
    "eq-2.8",
    where="Equations (2.7), (2.8)",
    statement="B* is a root of a polynomial with eight terms and the printed coefficients.",
)
def coefficients_of_the_polynomial(paper: Paper) -> Iterator[Evidence]:
    derived = {
        str(power).replace(" ", ""): coefficient
        for power, coefficient in eliminate(paper.model.system).coefficients.items()
    }
    yield exact(
        "Elimination gives exactly the eight powers of B in (2.7).",
        derived.keys() == paper.printed["eq-2.8"].keys(),
    )
    printed = {power: paper.formula(f"eq-2.8.{power}") for power in paper.printed["eq-2.8"]}
    mended = {p: paper.formula(f"mended.eq-2.8.{p}") for p in paper.printed["mended.eq-2.8"]}
    right = {power: derived.get(power, sp.S.Zero) for power in printed}
    yield correction(
        f"Of the {len(printed)} coefficients (2.8), {len(mended)} differ from those that "
        "elimination gives. The killing terms are printed one degree too low, and those with d_BN "
        "have the opposite sign. Some letters also differ, which may be the transcription's doing: "
        "b_NB, for one, is no parameter. Existence under (2.10) is not affected.",
        identity("Every coefficient is as printed.", [*printed.values()], [*right.values()]),
        *(
            slip(f"The coefficient of power {p} differs.", printed[p], mended[p], right[p])
            if p in mended
            else identity(f"The coefficient of power {p} is as printed.", printed[p], right[p])
            for p in printed
        ),
        printed="killing terms in the powers 0, 1, L and L+1",
        right="killing terms in the powers 1, 2, L+1 and L+2",
        formulas={f"right coefficient of power {power}": form for power, form in mended.items()},
    )


@chapter.claim(
    "eq-2.11",
    where="Equation (2.11)",
    statement="T_H* and T* are non-negative exactly when the two printed inequalities hold.",
)
def feasibility_conditions(paper: Paper) -> Iterator[Evidence]:
    levels, domain = eliminate(paper.model.system).levels, positive_values(paper.model)
    first, second = paper.formula("eq-2.11.first"), paper.formula("eq-2.11.second")
    mended = paper.formula("mended.eq-2.11.second")
    yield exact(
        "The first inequality holds exactly when T_H* > 0.",
        prove_positive(factored(levels[T_H] * surplus(first)), domain) is not None,
    )
    example = case(paper, "scarce_t_cells")
    yield correction(
        "The right side of the second inequality in (2.11) lacks a factor b_T, and as printed it "
        "rejects some feasible equilibria. Once mended it follows from the first inequality, so "
        "T_H* > 0 alone decides feasibility.",
        counterexample(
            "A feasible equilibrium breaks the second inequality as printed.",
            listed(example, with_state=True),
            hypotheses=standing_assumptions(paper, example)
            | equilibrium_assumptions(paper, example),
            conclusion_holds=at_start(second, example),
        ),
        exact(
            "Where the first holds, the mended inequality holds exactly when T* ≥ 0.",
            prove_positive(factored(levels[T] * surplus(first) / surplus(mended)), domain)
            is not None,
        ),
        exact(
            "The first inequality implies the mended second one, so T_H* > 0 gives T* > 0.",
            prove_positive(surplus(mended) - sp.Symbol("b_T") * surplus(first), domain) is not None,
        ),
        printed=second,
        right=mended,
    )
