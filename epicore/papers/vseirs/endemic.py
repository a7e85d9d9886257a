"""The endemic equilibrium: its formula, and Theorem 4.2."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.algebra.rational import factored
from epicore.analysis.algebra.routh_hurwitz import is_stable
from epicore.claims import Evidence, Paper, counterexample, identity, refutation
from epicore.papers.vseirs.derivation import (
    C_0,
    E,
    I,
    R,
    S,
    V,
    derive,
    endemic_levels,
    endemic_state,
)
from epicore.papers.vseirs.reading import (
    GROWTH,
    Case,
    fertility,
    hypotheses,
    leading_eigenvalue,
    mend,
    pair,
    signed,
)
from epicore.papers.vseirs.source import chapter


def infectives_by_c0(paper: Paper) -> sp.Expr:
    """Return I* in terms of C_0, which system (15) defines through the force of infection."""
    per_infective = derive(paper.model).jacobian[1, 0].diff(I)
    return paper.formula("endemic.force") / per_infective


def true_c0(paper: Paper) -> sp.Expr:
    """Return the C_0 that makes system (15) the linearisation at the endemic state."""
    return factored(derive(paper.model).endemic[I] / infectives_by_c0(paper).diff(C_0))


def balance(paper: Paper) -> Evidence:
    """Check the typed G and D against the model."""
    found = derive(paper.model)
    return identity(
        "With E, R and V at rest, S′ + E′ = G S − D I. So I* = S* G/D.",
        [paper.formula("ours.G"), paper.formula("ours.D")],
        [found.growth, found.loss],
    )


def constant_term(paper: Paper) -> Evidence:
    """Check that P(0) = 0 and Q(0) = C_3 C_4 C_5 C_6 G at the endemic state."""
    found = derive(paper.model)
    return identity(
        "At the endemic state the characteristic function P(λ) + Q(λ) exp(−λτ) has P(0) = 0 and "
        "Q(0) = C_3 C_4 C_5 C_6 G. So stability needs G > 0.",
        [0, paper.formula("ours.constant")],
        [factored(part[-1].xreplace(found.endemic)) for part in (found.present, found.delayed)],
    )


@chapter.claim(
    "endemic",
    where="Proof of Theorem 4.2",
    statement="The printed formulas, with the constant C_0, give the endemic equilibrium.",
)
def endemic_formulas(paper: Paper) -> Iterator[Evidence]:
    found, values = derive(paper.model), paper.model.exact_parameters
    yield identity(
        "E*, R* and V* are as printed, in terms of S* and I*.",
        [paper.formula(f"endemic.{state}") for state in (E, R, V)],
        [found.followers[state] for state in (E, R, V)],
    )
    yield balance(paper)
    yield mend(
        paper,
        "endemic.S",
        "N_s* has μ_3 θ_2 p where μ_2 θ_2 p belongs. System (15) uses the right value.",
        found.endemic[S],
        S_star=found.endemic[S].xreplace(values),
    )
    yield mend(
        paper,
        "endemic.I",
        "N_i* has γ_2 + 1 in its denominator, where α + 1 belongs. System (15) uses α + 1.",
        infectives_by_c0(paper),
        {S: found.endemic[S]},
    )
    printed = {C_0: paper.formula("endemic.C_0.printed"), S: paper.formula("endemic.S.printed")}
    wrong = float(paper.formula("endemic.I.printed").xreplace(printed).xreplace(values))
    right = float(found.endemic[I].xreplace(values))
    yield mend(
        paper,
        "endemic.C_0",
        "In the numerator of C_0, −δ should multiply (μ_5 θ_5 + ν)(α + ρ) too, and in the "
        "denominator the first μ_3 θ_3 lacks its q. With the values of Figure 3 and "
        f"{fertility(paper.model)}, the printed formulas give N_i* = {signed(wrong, 4)}; the "
        f"equilibrium has {signed(right, 4)}.",
        true_c0(paper),
        I_star_printed=wrong,
        I_star=right,
    )


@chapter.claim(
    "thm-4.2",
    where="Theorem 4.2",
    statement="If R_0, R_1 > 1 and R_2, ..., R_5 < 1, there is exactly one positive endemic "
    "equilibrium, and it is locally asymptotically stable.",
)
def endemic_state_is_stable(paper: Paper) -> Iterator[Evidence]:
    absent, unstable = (Case.named(paper, f"thm-4-2-{kind}") for kind in ("absent", "unstable"))
    infectives = float(endemic_state(absent.model)[I])
    yield refutation(
        "The conditions on R_0 to R_5 do not give a positive equilibrium: in our first example "
        f"they all hold, and the only equilibrium with infection has N_i* = {signed(infectives)}.",
        counterexample(
            "No equilibrium is positive.",
            absent.shown,
            hypotheses=hypotheses(paper, "thm-4-2", absent.values),
            conclusion_holds=endemic_levels(absent.model) is not None,
            values={"I_star": infectives},
        ),
        balance(paper),
        instead="For C_4, C_5, δ > 0 and D ≠ 0, a positive equilibrium exists exactly when "
        f"G/D > 0, and it is unique. Here {GROWTH} and "
        "D = C_2 C_5/γ_2 − μ_3 θ_3 (1 − q) − γ_3 C_8/C_3.",
    )
    state = endemic_state(unstable.model)
    jacobian = derive(paper.model).jacobian.xreplace(unstable.values | state)
    root = leading_eigenvalue(jacobian)
    exists = {"the equilibrium is positive": all(value > 0 for value in state.values())}
    yield refutation(
        "Nor do the conditions give stability: in our second example the positive equilibrium "
        f"exists, and has the eigenvalues {pair(root)} without any delay.",
        counterexample(
            "The Jacobian fails Routh's test, in rational arithmetic.",
            unstable.shown,
            hypotheses=hypotheses(paper, "thm-4-2", unstable.values) | exists,
            conclusion_holds=is_stable(jacobian),
            values={"real_part": root.real, "frequency": root.imag},
        ),
        constant_term(paper),
        instead="Stability needs G > 0 and D > 0, and then depends on the Hurwitz determinants of "
        "the characteristic polynomial.",
    )
