"""Theorems 4.12 to 4.14 and Remark 4.2: where solutions go from any start."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.domain import Domain
from epicore.analysis.hypotheses import assume
from epicore.analysis.lyapunov import volterra
from epicore.analysis.rational import factored
from epicore.analysis.signs import prove_positive
from epicore.claims import Evidence, Paper, exact, identity, remark, theorem
from epicore.claims.certificates import decomposed
from epicore.claims.comparison import same_formula
from epicore.papers.seiar.derivation import (
    ADMISSIBLE,
    EXITS,
    SYMPTOMATIC,
    SYMPTOMLESS,
    WITHOUT_SPREAD,
    A,
    E,
    I,
    R,
    S,
    State,
    alpha,
    beta_I,
    d_p,
    derive,
    k,
    xi,
)
from epicore.papers.seiar.notation import printed, threshold_is_r0
from epicore.papers.seiar_caputo.lyapunov import (
    attracts,
    inequality_along_solutions,
    is_convex_and_least,
    surplus,
)
from epicore.papers.seiar_caputo.source import chapter

ZERO = sp.S.Zero
_SURPLUS = "The bound is −d_p (S − {})²/S, less terms that cannot be negative."
_LASALLE = (
    "The thesis ends with an invariance principle from the literature. A Caputo system has no "
    "flow to be invariant under, so we use the strict inequality instead."
)


def _printed_function(paper: Paper, name: str, centre: State, domain: Domain) -> Iterator[Evidence]:
    function = printed(paper, f"{name}.V")
    yield exact(
        "V is convex and least at the equilibrium. Convexity gives D^q V ≤ ∇V·f.",
        is_convex_and_least(function, centre, domain),
    )
    yield identity(
        "∇V·f is exactly the last bound of the printed proof.",
        printed(paper, f"{name}.bound", domain),
        domain.reduce(derive(paper.model).model.derivative(function)),
    )


def _serves(paper: Paper, function: sp.Expr, centre: State, domain: Domain) -> bool:
    """Say whether a function of ours has both properties, where the printed one is undefined."""
    level = {x: factored(domain.reduce(value)) for x, value in centre.items()}
    bound = domain.reduce(derive(paper.model).model.derivative(function))
    return is_convex_and_least(function, level, domain) and bool(surplus(bound, level, domain))


def _means(paper: Paper, name: str, centre: State) -> Evidence:
    """Split the printed bound with the equilibrium's levels as free positive symbols."""
    levels = ADMISSIBLE.including(positive=[level for level in centre.values() if level != 0])
    proof = surplus(paper.formula(f"{name}.bound"), centre, levels)
    return decomposed(_SURPLUS.format(str(centre[S]).replace("_star", "*")), proof)


def _any_seed_spreads(paper: Paper, domain: Domain) -> Evidence:
    by_exposed, by_symptomatic, by_asymptomatic = derive(paper.model).generations.K[0, :]
    seeds = (by_exposed, by_symptomatic, by_asymptomatic / paper.formula("definitions.D_T"))
    return exact(
        "A case in E or I causes new infections, and so does one in A if D_T > 0. Every state "
        "under a logarithm is then positive for t > 0, even if it starts at zero.",
        all(prove_positive(factored(infections), domain) for infections in seeds),
    )


@chapter.claim(
    "thm-4.12",
    where="Theorem 4.12",
    statement="At every order, P₀ is globally asymptotically stable if R₀ < 1.",
)
def disease_free_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    free, below = model.disease_free, model.where("<")
    spare = volterra(S, free[S]) + beta_I * free[S] / EXITS[I] * I
    bound = printed(paper, "thm-4.12.bound")
    yield threshold_is_r0(paper, "C_star")
    yield attracts(
        paper,
        "for R₀ < 1 and any order, P₀ is stable and attracts every non-negative start.",
        *_printed_function(paper, "thm-4.12", free, below),
        decomposed(_SURPLUS.format("S₀"), surplus(bound, free, below)),
        exact(
            "The printed condition divides by zero where R₀ = 0. There a simpler V serves.",
            all(_serves(paper, spare, free, part) for part in WITHOUT_SPREAD),
            formulas={"for R₀ = 0": spare},
        ),
    )
    yield exact(
        "The proof says that the bound is zero only at P₀, but it is zero for every E when S = S₀ "
        "and I = A = 0. The added quadratic closes that gap.",
        bool(same_formula(bound.xreplace({x: free[x] for x in (S, I, A)}), 0)),
    )
    yield inequality_along_solutions(paper, "thm-4.12")
    yield remark(_LASALLE)


@chapter.claim(
    "thm-4.13",
    where="Theorem 4.13",
    statement="With α = 1 and ξ = 0, P_I is globally asymptotically stable if R₀ > 1, among starts "
    "with some infection.",
)
def symptomless_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    above = model.where(">", SYMPTOMLESS)
    centre = {x: sp.Symbol(f"{x}_I") for x in (S, E, A)} | {I: ZERO}
    yield threshold_is_r0(paper, "C_I")
    yield attracts(
        paper,
        "for R₀ > 1 and any order, P_I is stable and attracts every start with E + I + A > 0.",
        *_printed_function(paper, "thm-4.13", {x: model.endemic[x] for x in centre}, above),
        _means(paper, "thm-4.13", centre),
        _any_seed_spreads(paper, above),
    )
    yield inequality_along_solutions(paper, "thm-4.13")
    yield remark(_LASALLE)


@chapter.claim(
    "thm-4.14",
    where="Theorem 4.14",
    statement="With α < 1 or ξ > 0, P* is globally asymptotically stable if R₀ > 1, among starts "
    "with some infection. (If k = ξ = 0, people in A never pass it on and do not count.)",
)
def endemic_state_attracts_all(paper: Paper) -> Iterator[Evidence]:
    model = derive(paper.model)
    centre = {x: sp.Symbol(f"{x}_star") for x in (S, E, I, A)}
    levels = {x: model.endemic[x] for x in centre}
    above = model.where(">", SYMPTOMATIC.within({alpha: sp.Interval.Lopen(0, 1)}))
    function = paper.formula("thm-4.14.V").xreplace({sp.log(A / centre[A]): ZERO})
    linear_in_a = function.xreplace({centre[x]: level for x, level in levels.items()})
    rates = dict(zip(model.model.state_symbols, model.model.rhs, strict=True))
    inert = dict.fromkeys((k, xi, E, I), ZERO)
    yield threshold_is_r0(paper, "C_star")
    yield attracts(
        paper,
        "for R₀ > 1 and any order, P* is stable and attracts every start with E + I + D_T A > 0.",
        *_printed_function(paper, "thm-4.14", levels, above),
        _means(paper, "thm-4.14", centre),
        exact(
            "At α = 0, A* = 0 and its logarithm is undefined. There V serves without it.",
            _serves(
                paper, linear_in_a, levels, model.where(">", assume(ADMISSIBLE, sp.Eq(alpha, 0)))
            ),
        ),
        _any_seed_spreads(paper, model.where(">", SYMPTOMATIC)),
    )
    yield exact(
        "The thesis does not name the exception. With k = ξ = 0, A is outside V and outside the "
        "equations of E and I, so a start with cases only in A keeps E = I = 0 and misses P*.",
        all(rates[x].xreplace(inert) == 0 for x in (E, I)),
    )
    yield inequality_along_solutions(paper, "thm-4.14")
    yield remark(f"{_LASALLE} In our copy the proof calls the function V₁ after defining it as V₂.")


@chapter.claim(
    "remark-4.2",
    where="Remark 4.2",
    statement="A start with E = I = A = 0 tends to P₀, whatever R₀ is.",
)
def starts_without_infection_stay_so(paper: Paper) -> Iterator[Evidence]:
    model, free = paper.model, paper.formula("equilibria.P_0")
    without = dict.fromkeys((E, I, A), ZERO)
    rates = {x: model.derivative(x).xreplace(without) for x in model.state_symbols}
    yield theorem(
        "Decay of the Mittag-Leffler function",
        "S − S₀ and R are multiples of E_q(−d_p t^q), which tends to 0.",
        identity(
            "E = I = A = 0 solves its three equations, and solutions are unique.",
            [0, 0, 0],
            [rates[x] for x in without],
        ),
        identity(
            "What remains is D^q S = −d_p (S − S₀) and D^q R = −d_p R.",
            [-d_p * (S - free[0]), -d_p * (R - free[-1])],
            [rates[S], rates[R]],
        ),
    )
