"""The characteristic equation at the endemic state: (16), (19) and Theorems 4.3 and 4.4."""

from collections.abc import Iterator
from functools import lru_cache

import mpmath
import sympy as sp

from epicore.analysis.delay_margin import critical_delay
from epicore.analysis.delay_roots import rightmost_roots
from epicore.analysis.domain import Domain
from epicore.analysis.rational import factored
from epicore.analysis.routh_hurwitz import hurwitz_conditions, is_stable
from epicore.claims import Evidence, Paper, counterexample, exact, identity, refutation, theorem
from epicore.claims.certificates import positive
from epicore.papers.vseirs.derivation import (
    C_0,
    ROOT,
    TAU,
    I,
    S,
    derive,
    endemic_levels,
    endemic_state,
    polynomial,
)
from epicore.papers.vseirs.endemic import constant_term, infectives_by_c0, true_c0
from epicore.papers.vseirs.reading import Case, hypotheses, leading_eigenvalue, mend, pair
from epicore.papers.vseirs.source import chapter

M = {number: sp.Symbol(f"M_{number}") for number in range(1, 10)}

_C1_SIGN = "C_1 enters with the wrong sign"
_FAULTS = {
    1: "C_3 and C_6 enter with the wrong sign",
    2: f"{_C1_SIGN}, as if it had been defined as α − μ_1 θ_1 + δ",
    5: _C1_SIGN,
    6: f"{_C1_SIGN}, and C_5 + C_3 stands for C_5 + C_4",
    7: f"{_C1_SIGN}, and C_5 + C_3 stands for C_5 + C_4 in the bracket (C_6 + C_3)(C_5 + C_3)",
    8: _C1_SIGN,
    9: "the terms should cancel: at the endemic state M_9 = 0, which undoes Theorem 4.4",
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
            yield mend(paper, key, f"In {name}, {_FAULTS[number]}.", derived, given)
        else:
            yield identity(f"{name} is as printed.", paper.formula(f"{key}.printed"), true[name])


@chapter.claim(
    "thm-4.3",
    where="Theorem 4.3",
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
    yield refutation(
        "Descartes' rule excludes positive real roots, but not complex roots with a positive real "
        "part. In our example every coefficient of (17) is positive and two of its roots are "
        f"{pair(root)}. Read to the letter the theorem is empty, since its M_i are never all "
        "positive, whether as printed or as mended; it is the argument that the example refutes.",
        counterexample(
            "Routh's table, in rational arithmetic, finds two eigenvalues on the right.",
            case.shown,
            hypotheses={
                "τ = 0": case.values[TAU] == 0,
                "the equilibrium is positive": all(value > 0 for value in state.values()),
                "the true M_1, ..., M_8 > 0": all(values[M[n]] > 0 for n in range(1, 9)),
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
            exact(
                "The example fails that test.", not all(x > 0 for x in hurwitz_conditions(quintic))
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
        "follows from (18). The constant term should be (M_4)²(M_9 + M_3)(M_9 − M_3). Since the "
        "true M_9 is 0, it is negative, and (19) has a positive root.",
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
    earlier = all(hypotheses(paper, "thm-4-2", case.values).values())
    yield refutation(
        "With the M_i and C_0 as printed, our example meets all five inequalities and the "
        f"hypotheses of Theorem 4.2, yet its endemic state loses stability at τ = {critical:.4g}. "
        "With the true M_i the fifth inequality can never hold. No choice of parameters makes "
        "the endemic state stable for every delay.",
        counterexample(
            f"The characteristic equation has the roots {pair(root)}, confirmed to 50 digits.",
            case.shown,
            hypotheses={
                **hypotheses(paper, "thm-4-4", _coefficients_at(paper, case, printed=True)),
                "the hypotheses of Theorem 4.2": earlier,
                "the equilibrium is positive": endemic_levels(case.model) is not None,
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
