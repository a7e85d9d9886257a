"""Section 1.4.3.2: Descartes' rule and three statements drawn from it."""

from collections.abc import Iterator
from itertools import product

import sympy as sp

from epicore.analysis.algebra.descartes import positive_roots, possible_root_counts, sign_variations
from epicore.analysis.proofs.domain import Domain
from epicore.claims import (
    Evidence,
    Paper,
    counterexample,
    cross_check,
    exact,
    identity,
    refutation,
    remark,
    theorem,
)
from epicore.claims.certificates import positive
from epicore.papers.toolbox.samples import holds, polynomials, written
from epicore.papers.toolbox.source import chapter
from epicore.papers.toolbox.variations import gains_from_a_root

x = sp.Symbol("x")


def _descartes(paper: Paper) -> Evidence:
    gains = gains_from_a_root()
    return theorem(
        "Factor and intermediate value theorems",
        "P is a product of factors x − r, one for each positive root, and a polynomial with no "
        "positive root. The outer coefficients of the latter share a sign, so its variations are "
        "even. Each factor then adds one variation and an even number more, in any degree.",
        exact(
            "Multiplying by x − r, with r > 0, adds an odd number of variations: every sequence "
            "of signs, of any length, is covered by a finite search.",
            all(gain >= 1 and (gain - 1) % paper.printed["thm-1.11.step"] == 0 for gain in gains),
        ),
    )


@chapter.claim(
    "thm-1.11",
    where="Theorems 1.10, 1.11",
    statement="With multiplicity, the number of positive roots is the number of sign variations "
    "of P(x) less an even number, and likewise for the negative roots and P(−x).",
)
def rule_of_signs(paper: Paper) -> Iterator[Evidence]:
    yield _descartes(paper)
    shortfalls = [
        sign_variations(c * side**i for i, c in enumerate(sample.coefficients))
        - sum(z.imag == 0 and side * z.real > 0 for z in sample.roots)
        for sample, side in product(polynomials(paper), (1, -1))
    ]
    yield cross_check(
        f"Both parts hold for {len(polynomials(paper))} seeded polynomials with known roots.",
        all(gap >= 0 and gap % paper.printed["thm-1.11.step"] == 0 for gap in shortfalls),
    )
    for name, (kind, side) in product(("P_1", "P_2"), (("positive", 1), ("negative", -1))):
        printed = paper.printed[f"thm-1.11.{name}.{kind}"]
        polynomial = sp.Poly(paper.formula(f"thm-1.11.{name}.polynomial").subs(x, side * x), x)
        variations = sign_variations(polynomial.all_coeffs())
        allowed = list(possible_root_counts(polynomial))
        count = sum(root.multiplicity for root in positive_roots(polynomial))
        yield identity(
            f"For the {kind} roots of {name}, V = {variations} allows "
            f"{' or '.join(map(str, allowed))}, as printed. Exact isolation finds {count}.",
            [printed["variations"], *printed["roots"]],
            [variations, *allowed],
            values={f"{name}_{kind}_roots": count},
        )
    yield remark(
        "Theorem 1.10 follows from the factor theorem too. Theorem 1.11 leaves the multiplicities "
        "unspoken: (x − 1)² has two variations and one distinct root."
    )


def _horner_induction(paper: Paper, name: str, conclusion: str) -> Evidence:
    """Horner's scheme builds P(x) by steps p -> p x + a; p keeps the sign of the latest a."""
    p, a, size = sizes = sp.symbols("p a size")
    next_sign, root_sign = (paper.printed[f"{name}.{k}"] for k in ("next_sign", "excluded_sign"))
    steps = [
        positive(
            f"If p and the last coefficient are {word}, then p x + a has the sign of the next "
            "coefficient a.",
            sign * next_sign * (sign * p * root_sign * size + sign * next_sign * a),
            Domain.of(positive=sizes),
        )
        for sign, word in ((1, "positive"), (-1, "negative"))
    ]
    return theorem(
        "Induction on the degree",
        "Horner's scheme starts from the leading coefficient p and replaces p by p x + a for each "
        f"further coefficient a. It never reaches zero, so {conclusion}.",
        *steps,
    )


@chapter.claim(
    "prop-1.1",
    where="Proposition 1.1",
    statement="A polynomial with positive coefficients has no positive root.",
)
def positive_coefficients(paper: Paper) -> Iterator[Evidence]:
    yield _horner_induction(paper, "prop-1.1", "no x > 0 is a root")


@chapter.claim(
    "criterion-1.2",
    where="Criterion 1.2",
    statement="A polynomial whose coefficients alternate in sign has no negative root.",
)
def alternating_coefficients(paper: Paper) -> Iterator[Evidence]:
    yield _horner_induction(paper, "criterion-1.2", "no x < 0 is a root")


@chapter.claim(
    "prop-1.2",
    where="Proposition 1.2",
    statement="If the coefficients have a sign variation, there is at least one positive root.",
)
def a_variation_gives_a_root(paper: Paper) -> Iterator[Evidence]:
    example = sp.Poly(paper.assumed["examples.no_real_root"], x)
    variations = sign_variations(example.all_coeffs())
    yield refutation(
        "Proposition 1.2 fails when the number of variations is even. It is true if “a variation” "
        "means exactly one, or any odd number: the first and last non-zero coefficients then "
        "differ in sign, and so does P for large and for small x > 0.",
        counterexample(
            f"There are {variations} variations and no positive root.",
            {"P": written(example.as_expr())},
            hypotheses={
                "there is a variation": holds(
                    paper.formula("prop-1.2.hypothesis"), variations=variations
                )
            },
            conclusion_holds=len(positive_roots(example)) > 0,
        ),
        _descartes(paper),
        instead="An odd number of variations gives at least one positive root.",
    )
