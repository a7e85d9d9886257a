"""Steps that several theorems share, here and in the fractional chapter."""

from collections.abc import Iterator, Sequence

import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.signs import prove_nonnegative, prove_nonzero, prove_positive
from epicore.claims import Evidence, Paper, exact, identity, theorem
from epicore.claims.comparison import same_formula
from epicore.papers.seiar.derivation import (
    ADMISSIBLE,
    SYMPTOMATIC,
    SYMPTOMLESS,
    WITHOUT_SPREAD,
    A,
    E,
    I,
    R,
    S,
    State,
    d_p,
    derive,
    hurwitz_certificates,
)
from epicore.papers.seiar.notation import shorthand_is_sound


def no_other_equilibrium(paper: Paper) -> Evidence:
    """Show that the derived equilibria are the only ones, on the boundary too."""
    model = derive(paper.model)
    rates = dict(zip(model.model.state_symbols, model.model.rhs, strict=True))
    linear = sp.Matrix([sp.expand(rates[S] + rates[E]), rates[I], rates[A], rates[R]])
    slope = model.growth.diff(E)
    return exact(
        "S′ + E′ = I′ = A′ = R′ = 0 fixes the other states from E, and then E′ = 0 is E times a "
        "linear factor. So there are at most two equilibria, and one when R₀ = 0.",
        shorthand_is_sound(paper).stands
        and bool(prove_nonzero(linear.jacobian([S, I, A, R]).det(), ADMISSIBLE))
        and not slope.has(E)
        and bool(prove_nonzero(slope, model.spreading()))
        and all(prove_nonzero(model.growth, part) for part in WITHOUT_SPREAD),
    )


def feasible_above_one(paper: Paper) -> Iterator[Evidence]:
    """Show that the second equilibrium is feasible exactly when R0 > 1."""
    model = derive(paper.model)
    level, above = model.endemic, model.where(">")
    yield exact(
        "For R₀ > 1 the second equilibrium has S > 0, E > 0 and no negative level. Its I is "
        "positive if α < 1 or ξ > 0, and zero otherwise.",
        all(prove_positive(level[x], above) for x in (S, E))
        and all(prove_nonnegative(value, above) for value in level.values())
        and bool(prove_positive(level[I], model.where(">", SYMPTOMATIC)))
        and SYMPTOMLESS.reduce(level[I]) == 0,
    )
    yield exact(
        "For 0 < R₀ < 1 its E is negative, and at R₀ = 1 it is the disease-free state.",
        bool(prove_positive(-level[E], model.where("<")))
        and bool(same_formula(model.where("==").reduce(level[E]), 0)),
    )


def spectrum_splits(paper: Paper, state: State, factor: Sequence[sp.Expr]) -> Evidence:
    """Show that the eigenvalues at ``state`` are -d_p and the roots of ``factor``."""
    x = sp.Dummy()
    whole = derive(paper.model).polynomial(state, "SEIAR")
    whole_value, factor_value = (
        sp.Add(*(c * x**n for n, c in enumerate(reversed(p)))) for p in (whole, factor)
    )
    return identity(
        f"The eigenvalues are −d_p and the roots of a polynomial of degree {len(factor) - 1}.",
        factor_value * (x + d_p) ** (len(whole) - len(factor)),
        whole_value,
    )


def routh_hurwitz(
    paper: Paper, conclusion: str, state: State, factor: Sequence[sp.Expr], *parts: Domain
) -> Evidence:
    """Show that every eigenvalue at ``state`` has a negative real part, on each of ``parts``."""
    proofs = [proof for part in parts for proof in hurwitz_certificates(factor, part)]
    longest = max(proof.term_count if proof else 0 for proof in proofs)
    return theorem(
        "Routh-Hurwitz criterion",
        conclusion,
        shorthand_is_sound(paper),
        spectrum_splits(paper, state, factor),
        exact(
            "With β_I written in terms of R₀, each condition has terms of one sign only, and they "
            f"cannot all vanish, even on the boundary. The longest has {longest} terms.",
            all(proofs),
        ),
    )
