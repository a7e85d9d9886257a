"""Theorems 2.5 and 5.2: the two sufficient conditions of the thesis, and where they fail."""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from epicore.analysis.algebra.compound import additive_compound
from epicore.analysis.algebra.gershgorin import gershgorin_discs
from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions, routh_table
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import (
    Evidence,
    Paper,
    Verdict,
    counterexample,
    cross_check,
    exact,
    refutation,
)
from epicore.model import Model
from epicore.papers.leukemia.cases import (
    at_start,
    case,
    equilibrium_assumptions,
    hypotheses_of,
    listed,
    standing_assumptions,
)
from epicore.papers.leukemia.reduction import B, L, X, surplus
from epicore.papers.leukemia.search import unstable_case
from epicore.papers.leukemia.source import chapter
from epicore.papers.leukemia.sufficient import weak_helper_loop_suffices, weighted_discs_suffice

_NOTATION = (
    "Here J is the Jacobian at the equilibrium, a, n, τ and h are the diagonal entries of −J, "
    "u = J_12 J_21, c = J_13 J_31 and z = −J_13 J_34 J_41."
)


def rightmost_eigenvalue(model: Model) -> complex:
    """The eigenvalue with the greatest real part at the model's initial state."""
    eigenvalues = np.linalg.eigvals(np.array(at_start(model.jacobian, model), dtype=float))
    return complex(max(eigenvalues, key=lambda value: (value.real, value.imag)))


def _unstable(paper: Paper, model: Model, hypotheses: Mapping[str, sp.Rel]) -> Evidence:
    table = routh_table(characteristic_polynomial(at_start(model.jacobian, model)))
    value = rightmost_eigenvalue(model)
    shown = f"{value.real:.3f}" + (f" ± {value.imag:.3f}i" if value.imag else "")
    return counterexample(
        f"Routh's table, in rational arithmetic, puts {table.right} of the four eigenvalues in the "
        f"right half-plane: {shown}.",
        listed(model, with_state=True),
        hypotheses=standing_assumptions(paper, model)
        | equilibrium_assumptions(paper, model)
        | {label: at_start(relation, model) for label, relation in hypotheses.items()},
        conclusion_holds=table.right == 0,
        values={"eigenvalue_real": value.real, "eigenvalue_imag": value.imag},
    )


def _found_by_search(paper: Paper, name: str, exponent: int) -> Evidence:
    hypotheses = hypotheses_of(paper, name)
    found = unstable_case(paper, tuple(hypotheses.values()), exponent)
    return cross_check(
        "A seeded search, which knows nothing of this case, finds another.",
        found is not None and _unstable(paper, found, hypotheses).verdict is Verdict.REFUTED,
    )


@chapter.claim(
    "thm-2.5",
    where="Theorem 2.5",
    statement="For L ≥ 3 the equilibrium is locally asymptotically stable if (2.16) holds.",
)
def positive_minors_give_stability(paper: Paper) -> Iterator[Evidence]:
    example, hypotheses = case(paper, "spiral"), hypotheses_of(paper, "thm-2.5")
    others = {p: v for p, v in (example.exact_parameters | example.exact_initial).items() if p != L}
    jacobian = example.jacobian.xreplace(others)
    last_condition = hurwitz_conditions(characteristic_polynomial(jacobian))[-1]
    _, *margins = (
        surplus(relation).xreplace({X: B**L}).xreplace(others) for relation in hypotheses.values()
    )
    from_three = Domain().within({L: sp.Interval(3, sp.oo)})
    yield refutation(
        "Theorem 2.5 infers stability from the positive leading minors of −J, which is valid for "
        "a symmetric matrix but not for this one. The feedback from B through T_H and T can make "
        "the equilibrium an unstable spiral while (2.16) holds. One more condition, a bound on the "
        "gain of that loop, makes the theorem true.",
        _unstable(paper, example, hypotheses),
        exact(
            "For every L ≥ 3 the same point is an equilibrium that meets (2.16) and has a negative "
            "third Hurwitz determinant.",
            all(rate.xreplace(others) == 0 for rate in example.rhs)
            and all(prove_positive(value, from_three) for value in (*margins, -last_condition)),
        ),
        _found_by_search(paper, "thm-2.5", 3),
        weak_helper_loop_suffices(paper),
        instead="For every L, (2.16) and z < m (τ + h)² are sufficient, where m = a − u/n − "
        f"max(c, 0)/τ. {_NOTATION}",
    )


@chapter.claim(
    "thm-5.2",
    where="Theorem 5.2",
    statement="For L = 2, four inequalities make the equilibrium asymptotically stable, by "
    "Gershgorin's discs of the second additive compound.",
)
def discs_of_the_compound_give_stability(paper: Paper) -> Iterator[Evidence]:
    # Matrix (5.1) has b_T where the equation for T_H gives b_TH; the case meets both readings.
    hypotheses = hypotheses_of(paper, "thm-5.2") | {
        "the first bracket is positive with b_TH for b_T": paper.formula(
            "mended.thm-5.2.bracket_with_b_TH"
        )
    }
    example = case(paper, "saddle")
    jacobian = at_start(example.jacobian, example)
    discs = gershgorin_discs(additive_compound(jacobian))
    yield refutation(
        "The hypotheses of Theorem 5.2 allow the equilibrium to be a saddle. The proof needs "
        "det J > 0, which it states without argument and which they do not give. Its bounds on the "
        "rows of the compound also need more than is assumed (rows 2 and 3 do not control "
        "d_BN), and (5.1) has b_T for b_TH. Our case meets the hypotheses with either letter.",
        _unstable(paper, example, hypotheses),
        exact(
            f"Here all six discs of the compound do lie on the left, but det J = {jacobian.det()}.",
            all(disc.rightmost < 0 for disc in discs) and jacobian.det() < 0,
        ),
        _found_by_search(paper, "thm-5.2", 2),
        weighted_discs_suffice(paper),
        instead=f"For every L, a > u/n + |c|/τ + z/(τ h) is sufficient. {_NOTATION}",
    )
