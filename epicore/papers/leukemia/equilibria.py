"""Section 2.3: the equilibrium in terms of B, its polynomial and its feasibility."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.rational import factored
from epicore.analysis.signs import prove_positive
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
from epicore.papers.leukemia.reduction import T_H, T, eliminate, positive_values, with_x
from epicore.papers.leukemia.source import chapter

_SLIPS = {
    "L+2": "lacks the three killing terms, which are printed one degree too low",
    "L+1": "holds the killing terms of α_(L+2), with the sign of the d_BN term reversed and d_TB "
    "for d_BT in the last, in place of its own",
    "L": "holds the killing terms of α_(L+1), with the sign of the d_BN term reversed, and has "
    "d_TB for d_T; it should have no killing term",
    "2": "lacks the two killing terms, which are printed one degree too low",
    "1": "holds the killing terms of α_2, with the sign of the d_BN term reversed and b_NB d_T "
    "for d_NB b_T (b_NB is no parameter, and may be the transcription's), in place of its own",
    "0": "holds killing terms, which all carry a factor B, and lacks b_B; it should be "
    "s d_TH b_B d_N d_T",
}


def gap(relation: sp.Rel) -> sp.Expr:
    """The greater side of an inequality less the smaller, with X for B^L."""
    return with_x(relation.gts - relation.lts)


@chapter.claim(
    "eq-2.6",
    where="Equation (2.6)",
    statement="At an equilibrium, N, T and T_H are the printed functions of B.",
)
def levels_follow_from_b(paper: Paper) -> Iterator[Evidence]:
    for state, level in eliminate(paper.model.system).levels.items():
        printed = paper.formula(f"eq-2.6.{state}")
        yield identity(
            f"The equation for {state} is linear in {state}, and its solution is the printed one, "
            "for every L.",
            with_x(printed),
            level,
            formulas={f"{state}*": printed},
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
    for power in paper.printed["eq-2.8"]:
        name = f"α_({power})" if "+" in power else f"α_{power}"
        printed, right = paper.formula(f"eq-2.8.{power}"), derived.get(power, sp.S.Zero)
        if power in _SLIPS:
            text = f"In (2.8), {name} {_SLIPS[power]}. Existence under (2.10) is not affected."
            yield slip(text, printed, paper.formula(f"mended.eq-2.8.{power}"), right)
        else:
            yield identity(f"{name} is as printed.", printed, right)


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
        prove_positive(factored(levels[T_H] * gap(first)), domain) is not None,
    )
    example = case(paper, "scarce_t_cells")
    yield correction(
        "The right side of the second inequality in (2.11) lacks a factor b_T, and as printed it "
        "rejects some feasible equilibria. Once mended it follows from the first inequality, so "
        "T_H* > 0 alone decides feasibility.",
        counterexample(
            "A feasible equilibrium breaks the second inequality as printed.",
            listed(example),
            hypotheses=standing_assumptions(paper, example)
            | equilibrium_assumptions(paper, example),
            conclusion_holds=at_start(second, example),
        ),
        exact(
            "Where the first holds, the mended inequality holds exactly when T* ≥ 0.",
            prove_positive(factored(levels[T] * gap(first) / gap(mended)), domain) is not None,
        ),
        exact(
            "The first inequality implies the mended second one, so T_H* > 0 gives T* > 0.",
            prove_positive(gap(mended) - sp.Symbol("b_T") * gap(first), domain) is not None,
        ),
        printed=second,
        right=mended,
    )
