"""Theorems 4.3 to 4.7: local stability, the bifurcation, and global stability."""

from collections.abc import Iterator
from itertools import pairwise

from epicore.analysis.proofs.lyapunov import analyse_lyapunov
from epicore.analysis.proofs.signs import prove_nonnegative, prove_positive
from epicore.analysis.threshold.bifurcation import bifurcation
from epicore.claims import (
    Evidence,
    Paper,
    cross_check,
    exact,
    gap,
    identity,
    remark,
    slip,
    theorem,
)
from epicore.claims.certificates import globally_stable
from epicore.claims.comparison import same_formula
from epicore.papers.seiar.arguments import routh_hurwitz, spectrum_splits
from epicore.papers.seiar.derivation import (
    SYMPTOMATIC,
    SYMPTOMLESS,
    WITHOUT_SPREAD,
    A,
    E,
    I,
    S,
    beta_I,
    d_p,
    derive,
    hurwitz_certificates,
)
from epicore.papers.seiar.notation import printed, shorthand_is_sound, threshold_is_r0
from epicore.papers.seiar.source import chapter


@chapter.claim(
    "thm-4.3",
    where="Theorem 4.3",
    statement="C₀ is locally asymptotically stable if R₀ < 1 and unstable if R₀ > 1, by the "
    "identities of the printed proof.",
)
def disease_free_state_is_stable_below_one(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    (_, a2, a1, a0), below = model.cubic, model.where("<")
    yield threshold_is_r0(paper, "C_star")
    stable = "C₀ is stable for all parameters with R₀ < 1."
    yield routh_hurwitz(paper, stable, model.disease_free, model.cubic, below, *WITHOUT_SPREAD)
    yield exact(
        "For R₀ > 1, a₀ < 0, so the cubic has a positive root.",
        bool(prove_positive(-a0, model.where(">"))),
    )
    yield gap(
        "The proof leaves out part 2, the instability for R₀ > 1. The argument given later for "
        "Theorem 4.10 supplies it."
    )
    weight = paper.formula("definitions.Q")
    yield identity(
        "The proof's form of a₀, and its first form of Q a₁, are right. Q is the bracket in (4.6).",
        [printed(paper, "thm-4.3.a_0"), printed(paper, "thm-4.3.Q_a_1_middle")],
        [a0, weight * a1],
        formulas={"Q": weight},
    )
    short = printed(paper, "thm-4.3.Q_a_1")
    # The card shows a_0 by name, so its terms are taken off the derived side.
    kept = paper.formula("thm-4.3.Q_a_1")
    yield slip(
        "In the proof, the last form of [(1 − α) ω_p H_T + α ω′_p D_T] a₁ lacks the terms "
        "α ω′_p [B_T H_T ξ + k (B_T + H_T) C_T²], and so does the form of a₁a₂ built on it. "
        "They are not negative, so both equalities hold as lower bounds, and the theorem "
        "stands.",
        kept,
        model.model.expr(paper.assumed["mended.Q_a_1"], "a_0"),
        weight * a1 - short + kept,
    )
    chain = [weight * a1 * a2, short * a2, *printed(paper, "thm-4.3.chain"), weight * a0]
    yield exact(
        "Read with ≥ throughout, each link of the printed chain from a₁a₂ down to a₀ holds.",
        all(prove_nonnegative(high - low, below) for high, low in pairwise(chain)),
    )


@chapter.claim(
    "thm-4.4", where="Theorem 4.4", statement="C* is locally asymptotically stable if R₀ > 1."
)
def endemic_state_is_stable(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    _, c3, c2, c1, c0 = model.quartic
    yield threshold_is_r0(paper, "C_star")
    stable = "C* is stable for all parameters with R₀ > 1."
    yield routh_hurwitz(paper, stable, model.endemic, model.quartic, model.where(">", SYMPTOMATIC))
    yield identity(
        "The proof's positive forms of c₀, c₁ and c₂ are right.",
        [printed(paper, f"thm-4.4.c_{n}") for n in range(3)],
        [c0, c1, c2],
    )
    yield identity(
        "So are its expansions of c₁(c₃c₂ − c₁) and c₀c₃². It asserts that the first is the "
        "greater, which the certificate above proves.",
        [printed(paper, "thm-4.4.greater"), printed(paper, "thm-4.4.lesser")],
        [c1 * (c3 * c2 - c1), c0 * c3**2],
    )


@chapter.claim(
    "thm-4.5",
    where="Theorem 4.5",
    statement="With α = 1 and ξ = 0, C_I is locally asymptotically stable if R₀ > 1.",
)
def symptomless_state_is_stable(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    yield threshold_is_r0(paper, "C_I")
    stable = "C_I is stable for all parameters with R₀ > 1, also against symptomatic cases."
    yield routh_hurwitz(paper, stable, model.endemic, model.quartic, model.where(">", SYMPTOMLESS))


@chapter.claim(
    "table-4.3",
    where="Equations (4.9), (4.12), Table 4.3",
    statement="The Jacobians and their characteristic coefficients are as printed.",
)
def coefficients_are_as_printed(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    yield identity(
        "The Jacobians at C₀ and C* are as printed.",
        [printed(paper, "jacobian.C_0"), printed(paper, "jacobian.C_star")],
        [model.jacobian(model.disease_free), model.jacobian(model.endemic)],
    )
    yield identity("a₂, a₁ and a₀ are right.", printed(paper, "coefficients.a"), model.cubic[1:])
    yield identity(
        "b₃ to b₀ are right for α = 1 and ξ = 0, where the S* in b₀ is S_I.",
        printed(paper, "coefficients.b", SYMPTOMLESS),
        [SYMPTOMLESS.reduce(c) for c in model.quartic[1:]],
    )
    yield identity("c₃ to c₀ are right.", printed(paper, "coefficients.c"), model.quartic[1:])
    yield remark(
        "The quartic belongs to a block of four rows, which the text calls three by three."
    )


@chapter.claim(
    "thm-4.6",
    where="Theorem 4.6",
    statement="C₀ and C* meet in a transcritical bifurcation at R₀ = 1.",
)
def bifurcation_is_transcritical(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    (*quadratic, a0), c0, at_one = model.cubic, model.quartic[-1], model.where("==")
    gaps = [at_one.reduce(model.endemic[x] - level) for x, level in model.disease_free.items()]
    yield theorem(
        "Crandall-Rabinowitz theorem",
        "the two branches cross at R₀ = 1 and exchange stability, and C* is feasible on the side "
        "R₀ > 1.",
        shorthand_is_sound(paper),
        spectrum_splits(paper, model.disease_free, model.cubic),
        exact(
            "At R₀ = 1 one eigenvalue at C₀ is zero, and the others have negative real parts.",
            bool(same_formula(at_one.reduce(a0), 0))
            and all(hurwitz_certificates(quadratic, at_one)),
        ),
        exact(
            "As β_I grows, that eigenvalue passes through zero at a positive speed.",
            bool(prove_positive(-a0.diff(beta_I), at_one)),
        ),
        identity("At R₀ = 1, C* is C₀.", gaps, [0] * len(gaps)),
        exact(
            "E* grows with β_I at a finite, positive slope, so the crossing is no pitchfork.",
            bool(prove_positive(model.endemic[E].diff(beta_I), at_one)),
        ),
        identity("c₀ = −d_p a₀, so a real eigenvalue at C* crosses the other way.", c0, -d_p * a0),
    )
    yield cross_check(
        "The centre-manifold coefficients at the values of Table 4.4 also give a forward branch.",
        bifurcation(paper.model, "beta_I").direction == "forward",
    )


@chapter.claim(
    "thm-4.7", where="Theorem 4.7", statement="C₀ is globally asymptotically stable if R₀ < 1."
)
def disease_free_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    model, function = derive(paper.model), printed(paper, "thm-4.7.P")
    free, rate = model.disease_free, model.model.derivative(function)
    proof = analyse_lyapunov(model.model, function, free, model.where("<"))
    yield threshold_is_r0(paper, "C_star")
    yield identity("The derivative of (4.15) is as printed.", printed(paper, "thm-4.7.rate"), rate)
    yield identity(
        "So is its term in I + kA, written with Λ.",
        printed(paper, "thm-4.7.last_term"),
        rate.xreplace({S: free[S]}),
    )
    yield shorthand_is_sound(paper)
    yield globally_stable("every non-negative solution tends to C₀ when 0 < R₀ < 1.", proof)
    # (4.15) divides by zero when α = 1 and ξ = k = 0. With this weight it does not.
    spare = paper.model.expr(paper.assumed["mended.P"], "C_T", "H_T")
    yield exact(
        "R₀ = 0 includes α = 1, ξ = k = 0, where (4.15) is not defined. There the same argument "
        "works with the weight β_I S₀/(C_T H_T) on H_T I + D_T A.",
        all(analyse_lyapunov(model.model, spare, free, part) for part in WITHOUT_SPREAD),
        formulas={"for R₀ = 0": spare},
    )
    yield exact(
        "P′ = 0 for every E when S = S₀ and I = A = 0.",
        bool(same_formula(rate.xreplace({x: free[x] for x in (S, I, A)}), 0)),
    )
    yield gap(
        "The proof says that dP/dt = 0 only at C₀, but it is zero for every E when S = S₀ and "
        "I + kA = 0. No other solution can stay in that set, so LaSalle's principle still gives "
        "the theorem."
    )
    yield gap(
        "In our copy the last form of dP/dt has its final term twice, once with S₀ and once with "
        "Λ. It should stand once. The slip may be the transcription's."
    )
