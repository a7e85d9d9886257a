"""Sections 3.1 and 3.2: the two Lyapunov functionals."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.domain import Domain
from epicore.analysis.hypotheses import assume
from epicore.analysis.invariance import check_positivity
from epicore.analysis.signs import prove_nonnegative, prove_positive
from epicore.claims import Evidence, Paper, cross_check, exact, identity, remark, slip, theorem
from epicore.papers.plaplacian.experiments import balance
from epicore.papers.plaplacian.functional import coefficients, integrand
from epicore.papers.plaplacian.source import chapter

S, I, R, BETA, ETA = sp.symbols("S I R beta eta")


@chapter.claim(
    "eq-3.8",
    where="Equation (3.8)",
    statement="Along the ODE, the function (3.5) changes at the rate −(η + βI*)(S − S*)²/S.",
)
def endemic_derivative(paper: Paper) -> Iterator[Evidence]:
    derived = paper.model.derivative(paper.formula("endemic.function"))
    sides = (paper.formula(f"endemic.{side}") for side in ("left", "right"))
    yield identity("(3.6) is the derivative of (3.5).", paper.formula("endemic.expanded"), derived)
    yield identity("The relations (3.7) hold at E*.", *sides)
    yield identity("With them it shortens to (3.8).", paper.formula("endemic.derivative"), derived)


@chapter.claim(
    "eq-3.10",
    where="Equation (3.10)",
    statement="The functional (3.9) changes at the rate (3.10), and for R₀ > 1 every positive "
    "solution tends to E*.",
)
def endemic_functional(paper: Paper) -> Iterator[Evidence]:
    yield from _global_stability(paper, "endemic", "(3.10)", "high")
    yield remark(
        "Positive means that S and I start continuous and above 0 on the closed domain. With no "
        "infected at all, E* is never reached. If they are absent from only a part of it, as in "
        "our local outbreaks, the functional is infinite and the proof does not apply."
    )


@chapter.claim(
    "eq-3.13", where="Equation (3.13)", statement="At the disease-free state, μN = βS_f."
)
def disease_free_relation(paper: Paper) -> Iterator[Evidence]:
    level = paper.formula("disease_free.state")[0]
    births = paper.model.rhs[0].subs({S: 0, I: 0})
    yield identity("The left side is the birth term.", paper.formula("disease_free.left"), births)
    yield slip(
        "(3.13) is printed as μN = βS_f. Births balance deaths at the disease-free state, so it "
        "should read μN = ηS_f. Equation (3.14) follows from the right form and is unaffected.",
        paper.formula("disease_free.right"),
        ETA * level,
        births,
    )


@chapter.claim(
    "eq-3.14",
    where="Equation (3.14)",
    statement="Along the ODE, the function (3.11) changes at the rate "
    "−η(S − S_f)²/S + (η + σ)(R₀ − 1)I.",
)
def disease_free_derivative(paper: Paper) -> Iterator[Evidence]:
    derived = paper.model.derivative(paper.formula("disease_free.function"))
    for label, key in (("(3.12)", "expanded"), ("(3.14)", "derivative")):
        printed = paper.formula(f"disease_free.{key}")
        yield identity(f"{label} is the derivative of (3.11).", printed, derived)
    yield remark(
        "In the transcription, Y has a tilde in (3.14) and (3.15). We read it as the hat of (3.11)."
    )


@chapter.claim(
    "eq-3.16",
    where="Equation (3.16)",
    statement="The functional (3.15) changes at the rate (3.16), and for R₀ ≤ 1 every positive "
    "solution tends to the disease-free state.",
)
def disease_free_functional(paper: Paper) -> Iterator[Evidence]:
    yield from _global_stability(paper, "disease_free", "(3.16)", "low")


def _global_stability(paper: Paper, name: str, label: str, values: str) -> Iterator[Evidence]:
    model, function = paper.model, paper.formula(f"{name}.function")
    derived = integrand(model, function)
    yield identity(
        f"{label} is the integrand that Lemma 2.1 gives, for every p.",
        paper.formula(f"{name}.integrand"),
        derived,
    )
    coarse, fine = (balance(paper, name, values, n) for n in paper.assumed["waves.cells"])
    yield cross_check(
        f"Along a computed solution, the time integral of {label} misses the fall of the "
        f"functional by {fine.mismatch:.3%}, and by {coarse.mismatch:.3%} on a grid half as fine. "
        f"The gradient terms make up {fine.diffusion_share:.0%} of that fall.",
        fine.mismatch < min(fine.diffusion_share / 50, coarse.mismatch / 3),
        values={"mismatch": fine.mismatch, "mismatch_coarse": coarse.mismatch},
    )
    level, infected, removed = paper.formula(f"{name}.state")
    domain = Domain.of([*model.parameters, S, I, "p", *coefficients(3)], "R G_S G_I")
    domain = assume(domain, paper.formula(f"{name}.when"), "N")
    reaction = model.derivative(function)
    margins = [-reaction - ETA * (S - level) ** 2 / S, reaction - derived]
    yield theorem(
        "LaSalle's principle",
        "every limit of a solution has S at its equilibrium level everywhere and at all times, "
        "which leaves only the equilibrium. The paper stops at the sign of the derivative.",
        _compact_orbits(paper),
        exact(
            "The function is least at the equilibrium, and rises with S or I away from it.",
            _least_at(function, {S: level, I: infected}, domain),
        ),
        exact(
            "The integrand is at most −η(S − S̄)²/S, where S̄ is the equilibrium level.",
            all(prove_nonnegative(margin, domain) for margin in margins),
        ),
        identity(
            "If S stays at S̄, its equation reads 0 = −βS̄(I − Ī), so I is at its level too.",
            model.rhs[0].subs(S, level),
            -BETA * level * (I - infected),
        ),
        identity(
            "R then relaxes to its level at the rate η.",
            model.rhs[2].subs(I, infected),
            -ETA * (R - removed),
        ),
    )


def _least_at(function: sp.Expr, point: dict[sp.Symbol, sp.Expr], domain: Domain) -> bool:
    """Each slope has the sign of x − level; where the level is 0 it is positive."""
    ratios = (function.diff(x) / (x - level if level != 0 else 1) for x, level in point.items())
    return all(prove_positive(sp.cancel(ratio), domain) for ratio in ratios)


def _compact_orbits(paper: Paper) -> Evidence:
    model = paper.model
    domain = Domain.of(model.parameters, model.states)
    susceptible, infected, _ = model.rhs
    births = susceptible.subs({S: 0, I: 0, R: 0})
    slacks = [
        births - ETA * S - susceptible,
        births - ETA * (S + I + R) - sp.Add(*model.rhs),
        BETA * S * I - infected,
    ]
    return theorem(
        "Comparison principle, with Alikakos's uniform bound and DiBenedetto's Hölder estimate",
        "for κ_i > 0 a solution stays bounded and equicontinuous, so it has uniform limits.",
        exact("No density can turn negative.", check_positivity(model, domain).holds),
        exact(
            "S is bounded, so is the whole population's integral, and I grows at most at the "
            "rate βS.",
            all(prove_nonnegative(slack, domain) for slack in slacks),
        ),
    )
