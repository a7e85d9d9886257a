"""Section 7: the value of R0, and Figures 1 to 4."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.proofs.monomials import is_zero
from epicore.claims import (
    Evidence,
    Paper,
    cross_check,
    exact,
    gap,
    identity,
    measured,
    missing,
    remark,
)
from epicore.claims.comparison import same_digits
from epicore.papers.variant.derivation import S_C, S_N, I
from epicore.papers.variant_caputo.derivation import BIRTH, GAMMA, derive
from epicore.papers.variant_caputo.scenarios import (
    completed,
    from_captions,
    late_level,
    literal,
    printed_rates,
    value,
)
from epicore.papers.variant_caputo.source import chapter

_NEAR = 1e-3


def _not_given(paper: Paper, formula: sp.Expr) -> list[str]:
    names = {symbol.name.removesuffix("_hat") for symbol in formula.free_symbols}
    letters = {"gamma": "γ", "Lambda_N": "Λ_N"}
    return [letters.get(name, name) for name in names - {*paper.printed["simulation.parameters"]}]


def _listed(numbers: list[float]) -> str:
    return ", ".join(f"{number:.3g}" for number in numbers)


@chapter.claim(
    "r0-2.2", where="Section 7", statement="R₀ = 2.2 with μ = 0.05, β = 0.07 and λ = 0.06."
)
def printed_r0(paper: Paper) -> Iterator[Evidence]:
    r0, printed = derive(paper).r0, paper.printed["simulation.R0"]
    orders = paper.printed["fig-1.orders"]
    absent = _not_given(paper, r0)
    yield missing(
        f"The value R₀ = {printed} cannot be checked. R₀ depends on γ and Λ_N, which Section 7 "
        "does not give, and not on β or N, which it does.",
        absent,
        values={"r0_printed": float(printed)},
    )
    if not absent:
        values = [value(r0, printed_rates(paper, order)) for order in orders]
        yield measured("R₀ has the printed value.", all(same_digits(printed, v) for v in values))
        return
    per_unit = [value(r0 / (GAMMA * BIRTH), printed_rates(paper, order)) for order in orders]
    products = [(float(printed) / x) ** (1 / q) for x, q in zip(per_unit, orders, strict=True)]
    yield remark(
        f"At the orders {_listed(orders)}, R₀ = {printed} needs γ Λ_N = {_listed(products)}, so "
        "these rates would have to change with the order.",
        values={f"gamma_Lambda_at_{q}": x for q, x in zip(orders, products, strict=True)},
    )


@chapter.claim(
    "fig-1",
    where="Figure 1",
    statement="From S_N(0) = 0, S_N tends to (λ^α + μ^α)/γ^α = 0.3 at the orders 0.5, 0.7 and 0.9.",
)
def susceptibles_settle(paper: Paper) -> Iterator[Evidence]:
    found, figure = derive(paper), paper.printed["fig-1"]
    orders, limit = figure["orders"], figure["limit"]
    yield identity(
        "The caption's formula is the endemic level of S_N.",
        found.printed("fig-1.formula"),
        found.endemic[S_N],
    )
    absent = _not_given(paper, found.endemic[S_N])
    if not absent:
        levels = [value(found.endemic[S_N], printed_rates(paper, order)) for order in orders]
        yield measured("It has the printed value.", all(same_digits(limit, x) for x in levels))
        return
    gammas = [completed(paper, order).parameters["gamma"] for order in orders]
    bare = late_level(paper, literal(paper, orders[0]), "S_N")
    yield missing(
        f"Figure 1 cannot be redrawn from the printed inputs. Its level {limit} needs a different "
        f"γ at each order ({_listed(gammas)}), and needs I(0) > 0. With the I(0) = 0 of Figures 3 "
        f"and 4, S_N tends instead to Λ_N^α/μ^α, which is R₀ times that level: {bare:.2f}.",
        _not_given(paper, found.r0),
        values={"limit_printed": float(limit), "limit_without_infection": bare}
        | {f"gamma_at_{q}": gamma for q, gamma in zip(orders, gammas, strict=True)},
    )
    seeded = [late_level(paper, completed(paper, order), "S_N") for order in orders]
    yield cross_check(
        f"With I(0) = {paper.model.initial['I']:g}, and γ and Λ_N solved from the printed R₀ and "
        "level, S_N does converge. The level is an input of this run, so it confirms nothing.",
        all(abs(level - float(limit)) < _NEAR for level in seeded),
        values={f"limit_at_{q}": level for q, level in zip(orders, seeded, strict=True)},
    )


@chapter.claim(
    "fig-2",
    where="Figure 2",
    statement="From S_C(0) = 0, S_C tends to 0 at the orders 0.2, 0.4 and 0.6.",
)
def earlier_cases_vanish(paper: Paper) -> Iterator[Evidence]:
    yield from _stays_at_zero(paper, "fig-2", S_C)
    orders = paper.printed["fig-2.orders"]
    levels = [late_level(paper, printed_rates(paper, order), "S_C") for order in orders]
    yield cross_check(
        f"From S_C(0) = {paper.model.initial['S_C']:g} it tends to 0 as well.",
        max(levels) < _NEAR,
    )


@chapter.claim(
    "fig-3",
    where="Figure 3",
    statement="From I(0) = 0, I tends to 0 at the orders 0.5, 0.7 and 0.9.",
)
def infection_stays_absent(paper: Paper) -> Iterator[Evidence]:
    yield from _stays_at_zero(paper, "fig-3", I)
    yield gap(
        "Figure 3 starts from I(0) = 0, which Section 2 excludes. I then stays at 0 whatever the "
        "rates are, so the figure says nothing about stability. At the printed "
        f"R₀ = {paper.printed['simulation.R0']}, any I(0) > 0 leads to the endemic equilibrium."
    )


@chapter.claim(
    "fig-4",
    where="Figure 4",
    statement="From I(0) = 0, R converges at the orders 0.5, 0.7 and 0.9.",
)
def removed_converge(paper: Paper) -> Iterator[Evidence]:
    orders, levels = paper.printed["fig-4.orders"], _limits(paper, "fig-4")
    yield measured(
        "R converges, to 0.",
        max(map(abs, levels)) < _NEAR,
        assuming=f"R(0) = {paper.model.initial['R']:g}; with I = 0, γ and Λ_N do not affect R",
        values={f"limit_at_{q}": level for q, level in zip(orders, levels, strict=True)},
    )
    yield remark(
        "The caption speaks of the infected and names no level; we take the curve to be R."
    )


def _limits(paper: Paper, name: str) -> list[float]:
    """Where a figure's curves end. No rate here is solved from a printed result."""
    figure = paper.printed[name]
    models = (from_captions(paper, printed_rates(paper, order)) for order in figure["orders"])
    return [late_level(paper, model, figure["state"]) for model in models]


def _stays_at_zero(paper: Paper, name: str, state: sp.Symbol) -> Iterator[Evidence]:
    figure, model = paper.printed[name], derive(paper).model
    rate = model.rhs[model.states.index(state.name)]
    start = {sp.Symbol(key): sp.nsimplify(level) for key, level in figure["start"].items()}
    yield exact(
        f"The rate of {state} vanishes at the printed start, whatever the other states and the "
        f"missing rates are. So {state} never moves.",
        is_zero(rate.xreplace(start)),
    )
    levels = _limits(paper, name)
    yield measured(
        f"The computed {state} is at the printed level at each order, because it starts there. "
        "The missing rates γ and Λ_N play no part.",
        all(abs(level - float(figure["limit"])) < _NEAR for level in levels),
        values={"limit": max(levels)},
    )
