"""Sections 6 and 7: global stability, by the paper's own Lyapunov functions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from epicore.analysis.lyapunov import LyapunovAnalysis, analyse_lyapunov
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    identity,
    remark,
    slip,
)
from epicore.claims.certificates import globally_stable, nonnegative, positive
from epicore.model.expression import exact as rational
from epicore.papers.variant.derivation import S_C, S_N, STATES, I, derive
from epicore.papers.variant.source import chapter


@lru_cache(maxsize=8)
def analysis(paper: Paper, relation: str) -> LyapunovAnalysis:
    """The printed Lyapunov function for the case R0 < 1, R0 == 1 or R0 > 1."""
    found = derive(paper)
    key, point = (
        ("endemic", found.endemic) if relation == ">" else ("disease_free", found.disease_free)
    )
    domain = found.where(sp.Rel(found.r0, 1, relation))
    return analyse_lyapunov(found.model, paper.formula(f"{key}.function"), point, domain)


@chapter.claim(
    "thm-1",
    where="Theorem 1",
    statement="The disease-free equilibrium is globally asymptotically stable when R₀ < 1.",
)
def below_threshold(paper: Paper) -> Iterator[Evidence]:
    yield globally_stable(
        "Every solution with S_N(0) > 0 tends to the disease-free equilibrium, which is stable.",
        analysis(paper, "<"),
    )
    yield remark("The paper prints a proof for R₀ = 1 only. Its function serves for R₀ < 1 too.")


@chapter.claim(
    "thm-2",
    where="Theorem 2",
    statement="The disease-free equilibrium is globally asymptotically stable when R₀ = 1.",
)
def at_threshold(paper: Paper) -> Iterator[Evidence]:
    yield globally_stable(
        "Every solution with S_N(0) > 0 tends to the disease-free equilibrium, which is stable.",
        analysis(paper, "=="),
    )


@chapter.claim(
    "lyapunov-dfe",
    where="Section 6",
    statement="At R₀ = 1 the Lyapunov function has the printed derivative, which vanishes only at "
    "the disease-free equilibrium.",
)
def disease_free_derivative(paper: Paper) -> Iterator[Evidence]:
    found = derive(paper)
    slope = found.model.derivative(paper.formula("disease_free.function"))
    first, second, last, mended = (
        paper.formula(f"disease_free.{key}") for key in ("first", "second", "last", "mended")
    )
    as_typed, right = (paper.formula(f"disease_free.{k}", expand=False) for k in ("last", "mended"))
    at_one = found.where(sp.Eq(found.r0, 1)).reduce
    yield identity(
        "The first expanded line is right for any R₀, and the next for R₀ = 1.",
        [first, at_one(second)],
        [slope, at_one(slope)],
    )
    yield slip(
        "The last line of the derivative in Section 6 has S_C's equilibrium value in the square "
        "where S_N's belongs, and no minus sign before the second μ, which may be a fault of our "
        "transcription. At R₀ = 1 we obtain V′ = −μ(S_N − Λ_N/μ)²/S_N − μ S_C. The conclusion "
        "V′ ≤ 0 stands.",
        at_one(last),
        at_one(mended),
        at_one(slope),
        formulas={"printed": as_typed, "right": right, "printed − right": as_typed - right},
    )
    yield correction(
        "Section 6 takes the set where V′ = 0 to be the equilibrium alone. At R₀ = 1 the "
        "derivative does not involve I, so it vanishes on the whole line S_N = Λ_N/μ, S_C = 0. One "
        "more step mends this: on an orbit that stays on the line, S_N′ = −γ S_N I = 0 forces "
        "I = 0. Theorem 2 stands.",
        _vanishes_elsewhere(paper, "disease_free", "R₀ = 1", sp.Eq(found.r0, 1)),
        globally_stable("The equilibrium is the only orbit on that line.", analysis(paper, "==")),
        printed="V′ = 0 only at the equilibrium",
        right="V′ = 0 on the line S_N = Λ_N/μ, S_C = 0",
    )


@chapter.claim(
    "thm-3",
    where="Theorem 3",
    statement="When R₀ > 1, the endemic equilibrium is globally asymptotically stable among "
    "solutions with positive initial values.",
)
def above_threshold(paper: Paper) -> Iterator[Evidence]:
    yield globally_stable(
        "Every solution with S_N(0) > 0 and I(0) > 0 tends to the endemic equilibrium, which is "
        "stable.",
        analysis(paper, ">"),
    )
    yield remark(
        "The theorem does not repeat Section 2's condition I(0) > 0, but needs it: from I(0) = 0 "
        "the infection never starts."
    )


@chapter.claim(
    "lyapunov-endemic",
    where="Section 7",
    statement="The Lyapunov function has the printed derivative, which is negative at positive "
    "states and vanishes only at the endemic equilibrium.",
)
def endemic_derivative(paper: Paper) -> Iterator[Evidence]:
    found = derive(paper)
    slope = found.model.derivative(paper.formula("endemic.function"))
    last = paper.formula("endemic.last")
    yield identity(
        "The expanded line and the last line of the printed derivative are both right.",
        [paper.formula("endemic.first"), last],
        [slope, slope],
        formulas={"V′": paper.formula("endemic.last", expand=False)},
    )
    inside = found.where(found.r0 > 1).including(positive=STATES)
    square = -last.xreplace({S_C: sp.S.Zero})
    yield nonnegative("Its part without S_C is minus a square.", square, inside)
    yield positive("The rest is negative wherever S_C > 0.", -last - square, inside)
    yield correction(
        "Section 7 says that V′ = 0 only at the endemic equilibrium, and concludes by Lyapunov's "
        "theorem. The derivative does not involve I, so it vanishes on the whole line "
        "S_N = (λ + μ)/γ, S_C = 0, which every solution approaches. LaSalle's principle is needed "
        "instead: on that line S_N′ = 0 forces I to its endemic value. Theorem 3 stands.",
        _vanishes_elsewhere(paper, "endemic", "R₀ > 1", found.r0 > 1),
        globally_stable("The equilibrium is the only orbit on that line.", analysis(paper, ">")),
        printed="V′ = 0 only at the equilibrium",
        right="V′ = 0 on the line S_N = (λ + μ)/γ, S_C = 0",
    )


def _vanishes_elsewhere(paper: Paper, key: str, case: str, condition: sp.Rel) -> Evidence:
    witness = paper.assumed[f"witness.{key}"]
    values = {sp.Symbol(name): rational(value) for name, value in witness.items()}
    slope = paper.model.derivative(paper.formula(f"{key}.function"))
    point = paper.formula(f"{key}.vanishes_only_at").xreplace(values)
    return counterexample(
        "V′ vanishes at a point that is not the equilibrium.",
        witness,
        hypotheses={case: condition.xreplace(values), "V′ = 0": slope.xreplace(values) == 0},
        conclusion_holds=list(point) == [values[state] for state in (S_N, S_C, I)],
    )
