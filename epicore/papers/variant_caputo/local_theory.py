"""Sections 2 to 5: solutions, equilibria, R0 and local stability."""

from __future__ import annotations

from collections.abc import Iterator

from epicore.analysis.proofs.boundedness import bound_population
from epicore.analysis.proofs.invariance import check_positivity
from epicore.claims import Evidence, Paper, exact, gap, identity, theorem
from epicore.claims.certificates import positive
from epicore.papers.variant import common
from epicore.papers.variant.derivation import Derivation
from epicore.papers.variant_caputo.derivation import derive
from epicore.papers.variant_caputo.source import chapter


def solutions_stay_bounded(found: Derivation) -> Iterator[Evidence]:
    """Non-negativity and the bound on N, by arguments that hold for Caputo derivatives."""
    yield theorem(
        "The extremum principle for Caputo derivatives",
        "A state that first reaches zero has a negative derivative there. So a field that points "
        "inwards keeps states positive, and by continuous dependence one that never points "
        "outwards keeps them non-negative.",
        common.is_polynomial(found),
        exact(
            "No rate is negative where its own state is zero.",
            check_positivity(found.model, found.domain).holds,
        ),
    )
    region = bound_population(found.model, found.domain)
    yield theorem(
        "The Mittag-Leffler solution of a linear equation",
        "N moves from N(0) towards its bound by the factor E_α(−μ^α t^α), which lies in (0, 1].",
        exact(
            "The total N obeys a linear equation with a constant inflow and a positive loss rate.",
            region is not None and region.exact,
            formulas={"bound": region.bound} if region else {},
        ),
    )


@chapter.claim(
    "fig-flow",
    where="Section 2",
    statement="System (2.2) follows the flow diagram, with each rate raised to the order.",
)
def flow_diagram_matches(paper: Paper) -> Iterator[Evidence]:
    yield from common.check_flows(paper, paper.model)


@chapter.claim(
    "thm-3.1",
    where="Theorem 3.1",
    statement="For 0 < α ≤ 1, system (2.2) has a unique solution, which stays non-negative, and "
    "the region N ≤ Λ_N^α/μ^α is positively invariant.",
)
def solutions_exist(paper: Paper) -> Iterator[Evidence]:
    found = derive(paper)
    yield theorem(
        "Existence and continuation for Caputo equations",
        "There is a unique solution, and it lasts as long as it stays bounded.",
        common.is_polynomial(found),
    )
    yield common.faces_agree(found)
    yield from solutions_stay_bounded(found)
    if region := bound_population(found.model, found.domain):
        yield identity(
            "That bound is the printed one.", found.printed("region.bound"), region.bound
        )
    yield gap(
        "Theorem 3.1 is true, but its proof rests on Lemma 2.1 and on a global linear growth "
        "bound, and neither holds. It follows instead from local existence, the extremum principle "
        "for Caputo derivatives and the linear equation for N. In the formula for N(t), E₀ should "
        "be E_α, which may be a fault of our transcription."
    )


@chapter.claim(
    "dfe", where="Section 4.1", statement="The disease-free equilibrium is (Λ_N^α/μ^α, 0, 0, 0)."
)
def disease_free_state(paper: Paper) -> Iterator[Evidence]:
    yield from common.check_disease_free(derive(paper))


@chapter.claim(
    "r0",
    where="Section 4.2",
    statement="The next-generation method gives R₀ = γ^α Λ_N^α/(μ^α(λ^α + μ^α)).",
)
def reproduction_number(paper: Paper) -> Iterator[Evidence]:
    yield from common.check_r0(derive(paper))


@chapter.claim(
    "endemic",
    where="Section 4.2 (second)",
    statement="The endemic equilibrium is that of the ordinary model, with each rate raised to "
    "the order.",
)
def endemic_state(paper: Paper) -> Iterator[Evidence]:
    yield from common.check_endemic(derive(paper))


@chapter.claim(
    "thm-5.1",
    where="Theorem 5.1",
    statement="For 0 < α ≤ 1, the disease-free equilibrium is locally asymptotically stable if "
    "R₀ < 1, and unstable if R₀ > 1.",
)
def locally_stable(paper: Paper) -> Iterator[Evidence]:
    found = derive(paper)
    yield from common.check_spectrum(found)
    yield theorem(
        "Linearisation and Matignon's test",
        "An equilibrium is asymptotically stable if every eigenvalue has |arg| > απ/2, and "
        "unstable if one has |arg| < απ/2. Here each argument is π or 0, "
        "so the order plays no part.",
        common.eigenvalues_are_negative(found),
        positive(
            "The second eigenvalue is positive when R₀ > 1.",
            found.printed("local.spectrum")[1],
            found.where(found.r0 > 1),
        ),
    )
