"""The characteristic equation at the endemic state: (16), (19) and Theorems 4.3 and 4.4."""

from collections.abc import Iterator
from functools import lru_cache

import mpmath
import sympy as sp

from epicore.analysis.algebra.rational import factored
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions, is_stable
from epicore.analysis.delay.margin import critical_delay
from epicore.analysis.delay.roots import rightmost_roots
from epicore.analysis.proofs.domain import Domain
from epicore.claims import (
    Evidence,
    Paper,
    counterexample,
    exact,
    identity,
    refutation,
    remark,
    theorem,
)
from epicore.claims.certificates import positive
from epicore.papers.vseirs.derivation import (
    C_0,
    ROOT,
    TAU,
    I,
    S,
    derive,
    endemic_state,
    polynomial,
)
from epicore.papers.vseirs.endemic import constant_term, infectives_by_c0, true_c0
from epicore.papers.vseirs.reading import Case, hypotheses, leading_eigenvalue, mend, pair, signed
from epicore.papers.vseirs.source import chapter

M = {number: sp.Symbol(f"M_{number}") for number in range(1, 10)}

_C1_SIGN = "has the wrong sign on C_1"
_FAULTS = {
    1: "has the wrong sign on C_3 and C_6",
    2: f"{_C1_SIGN}, as if C_1 had been defined as α − μ_1 θ_1 + δ",
    5: _C1_SIGN,
    6: f"{_C1_SIGN}, and C_5 + C_3 for C_5 + C_4",
    7: f"{_C1_SIGN}, and (C_6 + C_3)(C_5 + C_3) for (C_6 + C_3)(C_5 + C_4)",
    8: _C1_SIGN,
    9: "should be zero, since the true terms cancel at the endemic state; this undoes Theorem 4.4",
}


def _split(form: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return P and Q of ``P(λ) + Q(λ) exp(-λτ)``."""
    shift = sp.Dummy()
    linear = form.xreplace({sp.exp(-ROOT * TAU): shift})
    return linear.xreplace({shift: 0}), linear.diff(shift)


@lru_cache(maxsize=4)
def true_coefficients(paper: Paper) -> dict[sp.Symbol, sp.Expr]:
    """Return the M_i that make (16) the model's characteristic equation, in terms of C_0."""
    found = derive(paper.model)
    state = {S: found.endemic[S], I: infectives_by_c0(paper)}
    derived = [value.xreplace(state) for value in found.delayed[2:] + found.present[1:]]
    present, delayed = (sp.Poly(part, ROOT) for part in _split(paper.formula("eq-16.form")))
    solved: dict[sp.Symbol, sp.Expr] = {}
    # In this order each printed coefficient brings in one new M_i, linearly.
    for form, value in zip(delayed.all_coeffs() + present.all_coeffs()[1:], derived, strict=True):
        (unknown,) = form.free_symbols & set(M.values()) - set(solved)
        root = (value - form.xreplace({unknown: 0})) / form.diff(unknown)
        solved[unknown] = factored(root.xreplace(solved))
    return solved


def _coefficients_at(paper: Paper, case: Case, *, printed: bool) -> dict[sp.Symbol, sp.Expr]:
    """Return the case's parameters with the M_i, all as printed or all true."""
    c0 = paper.formula("endemic.C_0.printed") if printed else true_c0(paper)
    values = case.values | {C_0: c0.xreplace(case.values)}
    forms = true_coefficients(paper)
    if printed:
        forms = {name: paper.formula(f"eq-16.{name}.printed") for name in M.values()}
    return values | {name: form.xreplace(values) for name, form in forms.items()}


@chapter.claim(
    "eq-16",
    where="Equation (16)",
    statement="With M_1 to M_9, (16) is the characteristic equation at the endemic state.",
)
def characteristic_equation(paper: Paper) -> Iterator[Evidence]:
    found, true = derive(paper.model), true_coefficients(paper)
    present, delayed = (sp.Poly(part, ROOT) for part in _split(paper.formula("eq-16.form")))
    yield identity(
        "The equation has the printed form: a monic quintic, and a cubic times exp(−λτ).",
        [present.coeff_monomial(ROOT**5), delayed.coeff_monomial(ROOT**4)],
        [found.present[0], factored(found.delayed[1])],
        formulas={"(16)": paper.formula("eq-16.form", expand=False)},
    )
    for number, name in M.items():
        key = f"eq-16.{name}"
        if number in _FAULTS:
            given = {C_0: true_c0(paper)} if number == 9 else {}
            derived = factored(true[name].xreplace(given))
            yield mend(paper, key, f"{name} {_FAULTS[number]}.", derived, given)
        else:
            yield identity(f"{name} is as printed.", paper.formula(f"{key}.printed"), true[name])
    yield remark("We supply a plus sign before M_8 in (16), and read the (1p) of M_7 as (1 − p).")


def _in_setting(paper: Paper, case: Case) -> dict[str, bool]:
    """Decide what Theorems 4.3 and 4.4 take for granted."""
    return {
        "the hypotheses of Theorem 4.2": all(hypotheses(paper, "thm-4-2", case.values).values()),
        "the equilibrium is positive": all(x > 0 for x in endemic_state(case.model).values()),
    }


@chapter.claim(
    "thm-4.3",
    where="The argument of Theorem 4.3",
    statement="Without delay, positive coefficients in (17) make the endemic state stable.",
)
def stability_without_delay(paper: Paper) -> Iterator[Evidence]:
    case, found = Case.named(paper, "thm-4-3"), derive(paper.model)
    values, state = _coefficients_at(paper, case, printed=False), endemic_state(case.model)
    quintic = sp.Poly(paper.formula("eq-16.form").xreplace(values), ROOT).all_coeffs()
    jacobian = found.jacobian.xreplace(case.values | state)
    root = leading_eigenvalue(jacobian)
    first, second = (paper.formula(f"eq-16.{M[n]}.printed", expand=False) for n in (1, 2))
    c1, slack = sp.symbols("C_1 x")
    second = second.xreplace({c1: sp.solve(first - slack, c1)[0]})
    undelayed = [a + b for a, b in zip(found.present, found.delayed, strict=True)]
    generic = [1, *sp.symbols("a_1:6")]
    yield refutation(
        "Positive coefficients do not give stability: Descartes' rule excludes positive real "
        "roots, but not complex roots with a positive real part. In our example the mended (17) "
        f"has positive coefficients and the roots {pair(root)}. This refutes the criterion, not "
        "the theorem's literal wording, which asks for all nine M_i > 0 and so never applies: the "
        "printed M_1 and M_2 cannot both be positive, and the mended M_9 is 0. The example meets "
        "every other hypothesis with the mended M_i, and M_9 enters (17) only through M_3 + M_9.",
        counterexample(
            "The Jacobian fails Routh's test, in rational arithmetic.",
            case.shown,
            hypotheses={
                "τ = 0": case.values[TAU] == 0,
                **_in_setting(paper, case),
                "the mended M_1, ..., M_8 > 0": all(values[M[n]] > 0 for n in range(1, 9)),
                **hypotheses(paper, "thm-4-3", values),
                "every coefficient of (17) is positive": all(value > 0 for value in quintic),
            },
            conclusion_holds=is_stable(jacobian),
            values={"real_part": root.real, "frequency": root.imag},
            formulas={"(17)": polynomial([value.evalf(4) for value in quintic])},
        ),
        positive("As printed, M_1 = x > 0 makes −M_2 positive.", -second, Domain.of("x C_3 C_6")),
        constant_term(paper),
        theorem(
            "The Liénard-Chipart criterion",
            "A quintic with positive coefficients is stable exactly when two Hurwitz determinants "
            "are positive too.",
            identity(
                "At τ = 0 the characteristic function is the Jacobian's polynomial.",
                polynomial(undelayed),
                (ROOT * sp.eye(5) - found.jacobian).det(method="berkowitz"),
            ),
            identity(
                "These are the two determinants.",
                paper.formula("ours.hurwitz"),
                list(hurwitz_conditions(generic)[5:]),
                formulas={"determinants": paper.formula("ours.hurwitz")},
            ),
        ),
        instead="With (17) written λ⁵ + a_1 λ⁴ + ... + a_5, stability also needs a_1 a_2 > a_3 and "
        "(a_1 a_2 − a_3)(a_3 a_4 − a_2 a_5) > (a_1 a_4 − a_5)², and these suffice.",
    )


def modulus_polynomial(form: sp.Expr) -> list[sp.Expr]:
    """Return the coefficients of ``|P(iω)|² - |Q(iω)|²`` in x = ω², highest power first."""
    present, delayed = (sp.Poly(part, ROOT) for part in _split(form))
    mirror = sp.Poly(-ROOT, ROOT)
    even = present * present.compose(mirror) - delayed * delayed.compose(mirror)
    return [(-1) ** n * even.coeff_monomial(ROOT ** (2 * n)) for n in range(5, -1, -1)]


@chapter.claim(
    "eq-19",
    where="Equation (19)",
    statement="If iω is a root of (16), then x = ω² is a root of the polynomial (19).",
)
def imaginary_roots(paper: Paper) -> Iterator[Evidence]:
    shorthand = {sp.Symbol("C_7"): paper.formula("definitions.C_7")}
    derived = modulus_polynomial(paper.formula("eq-16.form", expand=False))
    yield mend(
        paper,
        "eq-19",
        "The terms of (19) that come from the bracket of (16) lack their factor (M_4)², which "
        "follows from (18). The constant term should be (M_4)²(M_9 + M_3)(M_9 − M_3). At an "
        "isolated endemic state M_9 = 0 and M_3 ≠ 0, so that term is negative and (19) has a "
        "positive root.",
        sp.Matrix(derived).xreplace(shorthand),
    )


def _confirmed_root(case: Case, guess: complex) -> complex:
    """Polish a root of the model's characteristic function, to 50 digits."""
    found, point = derive(case.model), case.values | endemic_state(case.model)
    with mpmath.workdps(50):
        present, delayed, (lag,) = (
            [mpmath.mpf(value.xreplace(point).evalf(50)) for value in part]
            for part in (found.present, found.delayed, [TAU])
        )
        return complex(
            mpmath.findroot(
                lambda z: (
                    mpmath.polyval(present, z) + mpmath.polyval(delayed, z) * mpmath.exp(-z * lag)
                ),
                guess,
            )
        )


@chapter.claim(
    "thm-4.4",
    where="Theorem 4.4",
    statement="Five inequalities in the M_i make the endemic state stable for every delay τ > 0.",
)
def stability_for_every_delay(paper: Paper) -> Iterator[Evidence]:
    case = Case.named(paper, "thm-4-4")
    levels = {x.name: float(value) for x, value in endemic_state(case.model).items()}
    margin = critical_delay(case.model, levels)
    critical = margin.crossing.delay if margin.crossing else float("inf")
    root = _confirmed_root(case, rightmost_roots(case.model, levels, 1)[0])
    printed = _coefficients_at(paper, case, printed=True)
    yield refutation(
        "No parameters make the endemic state stable for every delay. With the M_i and C_0 as "
        "printed, our example meets the five inequalities and the hypotheses of Theorem 4.2, yet "
        f"loses stability at τ = {critical:.4g}. It meets the inequalities only through the slips "
        f"in those formulas (its printed C_0 is {signed(float(printed[C_0]), 5)}): with the mended "
        "M_i the fifth can never hold, and the theorem would apply to nothing.",
        counterexample(
            f"The characteristic equation has the roots {pair(root)}, confirmed to 50 digits.",
            case.shown,
            hypotheses={
                **hypotheses(paper, "thm-4-4", printed),
                # The inequalities are meant to be these, but three of them differ.
                "the printed coefficients of (19) are positive": all(
                    value > 0 for value in paper.formula("eq-19.printed").xreplace(printed)
                ),
                **_in_setting(paper, case),
                "it is stable without delay": margin.stable_without_delay,
            },
            conclusion_holds=root.real < 0,
            values={"critical_delay": critical, "real_part": root.real, "frequency": root.imag},
        ),
        theorem(
            "The crossing theorem for P(λ) + Q(λ) exp(−λτ)",
            "If |P(iω)|² − |Q(iω)|² is negative at ω = 0 and P has the higher degree, then roots "
            "cross to the right at its last change of sign, and all long delays are unstable.",
            constant_term(paper),
            exact("P has degree 5 and Q less.", derive(paper.model).delayed[0] == 0),
        ),
        instead="Every endemic state that is stable without delay is unstable for all long "
        "enough delays.",
    )
