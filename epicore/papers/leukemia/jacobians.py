"""Section 2.4: the Jacobians, their characteristic polynomial and their minors."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions
from epicore.claims import Evidence, Paper, gap, identity, remark, slip, theorem
from epicore.papers.leukemia.loops import LOOP_MATRIX, jacobian_at_rest, loops
from epicore.papers.leukemia.reduction import L, with_x
from epicore.papers.leukemia.source import chapter


@chapter.claim(
    "eq-2.13", where="Equation (2.13)", statement="The Jacobian for L = 2 is as printed."
)
def jacobian_for_two(paper: Paper) -> Iterator[Evidence]:
    yield identity(
        "All sixteen entries are the derivatives of the model.",
        paper.formula("eq-2.13.jacobian"),
        paper.model.jacobian.xreplace({L: 2}),
    )


@chapter.claim(
    "thm-2.4",
    where="Theorem 2.4",
    statement="For L = 2 the equilibrium is locally asymptotically stable if the printed b_i are "
    "positive and b₃b₂b₁ > b₁² + b₃²b₀.",
)
def routh_hurwitz_for_two(paper: Paper) -> Iterator[Evidence]:
    jacobian = paper.model.jacobian.xreplace({L: 2})
    _, b3, b2, b1, b0 = characteristic_polynomial(jacobian)
    yield theorem(
        "Routh-Hurwitz criterion",
        "with the true coefficients, the conditions hold exactly when every eigenvalue has a "
        "negative real part.",
        identity(
            "The printed conditions are those for a quartic.",
            paper.formula("thm-2.4.conditions"),
            hurwitz_conditions([1, *sp.symbols("b3 b2 b1 b0")]),
        ),
    )
    yield identity("b_3 is as printed.", paper.formula("thm-2.4.b3"), b3)
    yield slip(
        "In the proof of Theorem 2.4, the first bracket of b_2 has d_BT B* for d_TB B* (which may "
        "be the transcription's), and its last has d_TB for d_TB T*. The theorem holds with the "
        "mended coefficient.",
        paper.formula("thm-2.4.b2"),
        paper.formula("mended.thm-2.4.b2"),
        b2,
    )
    yield gap(
        "The proof of Theorem 2.4 concludes that the eigenvalues are real and negative. They may "
        "be complex; their real parts are negative, which is all that the theorem needs."
    )
    *_, short_b1, short_b0 = characteristic_polynomial(LOOP_MATRIX)
    yield remark("The printed b_1 and b_0 cannot be read in the transcription, and are not judged.")
    yield identity(
        "In the decay rates and loop gains of the Jacobian, the true ones are as follows.",
        [short.xreplace(loops(jacobian)) for short in (short_b1, short_b0)],
        [b1, b0],
        formulas={"b_1": short_b1, "b_0": short_b0},
    )


@chapter.claim(
    "eq-2.15",
    where="Equation (2.15)",
    statement="For general L, the Jacobian at an equilibrium and the leading minors of its "
    "negative are as printed.",
)
def jacobian_and_minors(paper: Paper) -> Iterator[Evidence]:
    derived = jacobian_at_rest(paper.model.system)
    printed = with_x(paper.formula("eq-2.15.jacobian")).as_mutable()
    corner, printed[3, 0] = printed[3, 0], derived[3, 0]
    yield identity("Fifteen entries are as printed, for every L.", printed, derived)
    yield slip(
        "Entry (4, 1) of (2.15) has a factor k that belongs to the third row only. Conditions "
        "(2.16) do not involve it. In the formulas, X is B^L.",
        corner,
        with_x(paper.formula("mended.eq-2.15.corner")),
        derived[3, 0],
    )
    minors = [characteristic_polynomial(derived[:k, :k])[-1] for k in range(1, 5)]
    yield identity(
        "Δ_1, Δ_2 and Δ_3 are as printed.", with_x(paper.formula("eq-2.15.minors")), minors[:3]
    )
    first, last = with_x(paper.formula("eq-2.15.last_minor_terms"))
    yield slip(
        "The minor Δ_4 after (2.15) is det J, not −det J. Its last term should have k for k², and "
        "B^(2L) for B^(L²), which may be the transcription's. It is still positive whenever Δ_3 "
        "is. In the formulas, X is B^L.",
        last,
        with_x(paper.formula("mended.eq-2.15.last_term")),
        minors[3] - first,
    )
