"""The reproduction number and the disease-free state: Proposition 4.1 and Theorem 4.1."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.rational import factored
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions, is_stable
from epicore.analysis.proofs.hypotheses import assume
from epicore.claims import (
    Evidence,
    Paper,
    counterexample,
    identity,
    refutation,
    remark,
    slip,
    theorem,
)
from epicore.claims.certificates import positive
from epicore.model import Model
from epicore.papers.vseirs.derivation import (
    ADMISSIBLE,
    ROOT,
    S_0,
    STATES,
    E,
    I,
    S,
    derive,
    polynomial,
)
from epicore.papers.vseirs.reading import (
    GROWTH,
    Case,
    fertility,
    hypotheses,
    leading_eigenvalue,
    signed,
)
from epicore.papers.vseirs.source import chapter

HEALTHY = dict.fromkeys(STATES, sp.S.Zero) | {S: S_0}


def infected_block(model: Model) -> sp.Matrix:
    """Return the Jacobian of E and I among S_0 susceptibles."""
    return derive(model).jacobian[1:3, 1:3].xreplace(HEALTHY)


def reproduction_number(model: Model) -> sp.Expr:
    """Return the spectral radius of F V⁻¹, which is its trace because F has one non-zero row."""
    incidence = model.new_infections["E"].xreplace({past: past.state for past in model.delayed})
    new = sp.Matrix([incidence, 0]).jacobian([E, I]).xreplace(HEALTHY)
    return factored((new * (new - infected_block(model)).inv(method="ADJ")).trace())


def _at_start(model: Model) -> dict[sp.Symbol, sp.Rational]:
    return model.exact_parameters | {S_0: model.exact_initial[S]}


def _is_equilibrium(model: Model, state: sp.Matrix) -> bool:
    rates = derive(model).rates.xreplace(dict(zip(STATES, state, strict=True)))
    return bool(rates.xreplace(_at_start(model)).is_zero_matrix)


@chapter.claim(
    "r0", where="Proposition 4.1", statement="The printed R_0 is the next-generation value."
)
def next_generation_value(paper: Paper) -> Iterator[Evidence]:
    printed, derived = paper.formula("r0.printed"), reproduction_number(paper.model)
    low, high = (float(value.xreplace(_at_start(paper.model))) for value in (printed, derived))
    yield slip(
        "R_0 lacks the number of susceptibles S_0, and in its denominator μ_2 θ_2 and μ_3 θ_3 lack "
        f"their factors p and q. With the values of Section 5 and {fertility(paper.model)}, it is "
        f"{low:.2g}, where the next-generation method gives {high:.4g}. The mended formula is a "
        "threshold when both brackets of its denominator are positive.",
        printed,
        paper.formula("r0.mended"),
        derived,
        values={"r0_printed": low, "r0": high},
    )


@chapter.claim(
    "prop-4.1",
    where="Proposition 4.1",
    statement="There is an epidemic when R_01, R_02 and the printed R_0 all exceed 1.",
)
def epidemic_threshold(paper: Paper) -> Iterator[Evidence]:
    case, block = Case.named(paper, "prop-4-1"), infected_block(paper.model)
    values, true = _at_start(case.model), reproduction_number(paper.model)
    printed_value, true_value = (
        float(r.xreplace(values)) for r in (paper.formula("r0.printed"), true)
    )
    exits = paper.formula("ours.C_4"), paper.formula("ours.C_5")
    resting = _is_equilibrium(case.model, paper.formula("dfe.printed"))
    yield refutation(
        "R_01, R_02 and R_0 can all exceed 1 without an epidemic, even in a population scaled to "
        f"S_0 = {values[S_0]}: in our example the printed R_0 is {printed_value:.3g}, the "
        f"next-generation value is {true_value:.3g}, and a small infection dies out.",
        counterexample(
            "Both eigenvalues of the equations for E and I have negative real parts.",
            case.shown,
            hypotheses=hypotheses(paper, "prop-4-1", values) | {"H_0 is an equilibrium": resting},
            conclusion_holds=not is_stable(block.xreplace(values)),
            values={"r0_printed": printed_value, "r0": true_value},
        ),
        identity(
            "With the true R_0, their trace is −C_4 − C_5 and determinant C_4 C_5 (1 − R_0).",
            [-sum(exits), sp.Mul(*exits) * (1 - true)],
            [block.trace(), block.det()],
        ),
        instead="For C_4, C_5 > 0, a small infection among S_0 susceptibles grows exactly when "
        "γ_1 β_0 S_0 γ_2/(C_4 C_5) > 1.",
    )


@chapter.claim("dfe", where="Theorem 4.1", statement="H_0 = (S_0, 0, 0, 0, 0) is an equilibrium.")
def disease_free_state(paper: Paper) -> Iterator[Evidence]:
    model, found = paper.model, derive(paper.model)
    printed, mended = paper.formula("dfe.printed"), paper.formula("dfe.mended")
    residual = found.rates.xreplace(dict(zip(STATES, printed, strict=True)))
    forced = sp.Matrix(STATES).xreplace(found.followers).xreplace({S: S_0, I: 0})
    yield refutation(
        "At (S_0, 0, 0, 0, 0) the susceptibles change at the rate (μ_1 θ_1 − α − δ)S_0 and the "
        "vaccinated at δ S_0. For S_0 > 0 it is an equilibrium only if δ = 0 and μ_1 θ_1 = α "
        "exactly. Births are proportional to the population, so without disease it grows or "
        "shrinks exponentially.",
        counterexample(
            "With the values of Section 5 the rates at H_0 are not zero.",
            {"S_0": model.exact_initial[S], "δ": model.parameters["delta"]},
            hypotheses={"S_0 > 0": model.initial["S"] > 0},
            conclusion_holds=_is_equilibrium(model, printed),
            formulas={"rates at H_0": residual},
        ),
        identity("Without infection, the equations for R and V force this state.", mended, forced),
        identity(
            "The rates there are (G S_0, 0, 0, 0, 0).",
            [paper.formula("ours.G") * S_0, 0, 0, 0, 0],
            found.rates.xreplace(dict(zip(STATES, mended, strict=True))),
            formulas={"state": paper.formula("dfe.mended", expand=False)},
        ),
        instead="The only disease-free equilibrium is the empty population, unless "
        f"{GROWTH} is zero, when there is a line of them.",
    )


@chapter.claim(
    "thm-4.1",
    where="Theorem 4.1, equation (11)",
    statement="With γ_1 = 0 and R_0, R_1, R_2, R_3 < 1, H_0 is locally asymptotically stable.",
)
def stability_without_transmission(paper: Paper) -> Iterator[Evidence]:
    case, growth = Case.named(paper, "thm-4-1"), paper.formula("ours.G")
    found, origin = derive(paper.model), dict.fromkeys(STATES, 0)
    jacobian = found.jacobian.xreplace(origin)
    root = leading_eigenvalue(jacobian.xreplace(case.values)).real
    listed = float(max(paper.formula("thm-4-1.roots").xreplace(case.values)))
    cubic = paper.formula("ours.H")
    exits = (ROOT + paper.formula("ours.C_4")) * (ROOT + paper.formula("ours.C_5"))
    coefficients = list(characteristic_polynomial(jacobian.extract([0, 3, 4], [0, 3, 4])))
    shrinking = assume(ADMISSIBLE, growth < 0, solve_for="mu_1", name="G")
    resting = _is_equilibrium(case.model, paper.formula("dfe.printed"))
    yield refutation(
        "Equation (11) is the product of the diagonal entries, and omits the loops S → V → S and "
        "S → V → R → S. The children of the vaccinated and the recovered can make the population "
        f"grow although R_1 < 1: in our example the listed roots are at most {signed(listed)}, but "
        f"{signed(root)} is an eigenvalue.",
        counterexample(
            "The Jacobian fails Routh's test, in rational arithmetic.",
            case.shown,
            hypotheses=hypotheses(paper, "thm-4-1", case.values)
            | {"H_0 is an equilibrium": resting},
            conclusion_holds=is_stable(jacobian.xreplace(case.values)),
            values={"eigenvalue": root},
        ),
        identity(
            "At the origin the characteristic polynomial is (λ + C_4)(λ + C_5)H(λ), whatever τ.",
            [exits * cubic, 0],
            [polynomial(part).xreplace(origin) for part in (found.present, found.delayed)],
            formulas={"H": paper.formula("ours.H", expand=False)},
        ),
        theorem(
            "The Routh-Hurwitz criterion",
            "The roots of H all lie on the left exactly when G < 0.",
            positive("H(0) has the sign of −G.", factored(-coefficients[-1] / growth), ADMISSIBLE),
            *(
                positive(f"For G < 0, condition {number} holds.", condition, shrinking)
                for number, condition in enumerate(hurwitz_conditions(coefficients), 1)
            ),
        ),
        instead="The empty population is locally asymptotically stable, for every τ and γ_1, if "
        f"C_4 > 0, C_5 > 0 and {GROWTH} is negative. This last takes the place of R_1 < 1.",
    )
    yield remark(
        "The example has S_0 = 0, the only value at which its H_0 is an equilibrium. With γ_1 = 0 "
        "the system is linear, so no other S_0 would change the eigenvalues."
    )
