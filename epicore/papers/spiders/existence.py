"""Global solutions, and the three periodic ones."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.signs import is_defined, prove_nonnegative, prove_positive
from epicore.claims import Evidence, Paper, cross_check, exact, gap, identity, remark, theorem
from epicore.model import TIME
from epicore.papers.spiders.orbits import (
    LOSSES,
    PESTS,
    TAU,
    WOOD,
    admissible,
    case,
    in_losses,
    period,
    periodic,
    point,
    shoot,
    survivals,
)
from epicore.papers.spiders.source import chapter

X1, X2, X3, R, E, K, W = sp.symbols("x1 x2 x3 r e k W")


@chapter.claim(
    "thm-3.1",
    where="Theorem 3.1",
    statement="If every spray leaves survivors, a positive start has one solution, which is "
    "positive and exists for all time.",
)
def global_solution(paper: Paper) -> Iterator[Evidence]:
    model = paper.model
    domain = Domain.of(model.parameters, model.states)
    growth = [sp.cancel(f / x) for f, x in zip(model.rhs, model.state_symbols, strict=True)]
    biomass = K * X1 + X2 + K * X3
    yield theorem(
        "Picard–Lindelöf and Grönwall",
        "between sprays there is one solution, which neither reaches 0 nor blows up.",
        exact(
            "Each equation is x_i times a rational function with no pole at non-negative "
            "populations.",
            all(rate.is_rational_function() and is_defined(rate, domain) for rate in growth),
        ),
        exact(
            "Predation cancels in V = k x₁ + x₂ + k x₃, and V′ ≤ (r + e)V.",
            prove_nonnegative((R + E) * biomass - model.derivative(biomass), domain) is not None,
        ),
    )
    yield exact(
        "A spray multiplies each population by a constant. Section 3.2.1 assumes that the spray's "
        "map Θ is positive, which means hq < α and h(1 − q) < α.",
        not any(share.has(*model.state_symbols) for share in survivals(model)),
    )
    yield gap(
        "The proof of Theorem 3.1 calls solutions bounded, without an argument. They need not be "
        "bounded for all time: if spiders are scarce and sprays rare, the pests grow without "
        "limit. A bound on each finite interval is enough, and follows from V′ ≤ (r + e)V for "
        "V = kx₁ + x₂ + kx₃. The theorem stands."
    )
    yield _unbounded(paper, growth)


def _unbounded(paper: Paper, growth: list[sp.Expr]) -> Evidence:
    model = case(paper, "unbounded")
    values, few = model.exact_parameters, model.exact_initial[X2]
    wood, spiders, pests = (rate.xreplace(values) for rate in growth)
    box = Domain.of(nonnegative=[X3]).within(
        {X1: sp.Interval(0, values[W]), X2: sp.Interval(0, few)}
    )
    least = pests.xreplace({X2: few, X3: 0})
    factor = (survivals(model)[2] * sp.exp(least * TAU)).xreplace(values)
    slacks = [-wood.xreplace({X1: values[W]}), -spiders, pests - least]
    return cross_check(
        "Solutions can be unbounded: with "
        f"a = {model.parameters['a']:g}, τ = {values[TAU]}, x₁(0) ≤ W and x₂(0) ≤ {few}, the "
        f"pests grow at least {float(factor):.2f}-fold in every period.",
        all(prove_nonnegative(slack, box) for slack in slacks) and factor > 1,
        values={"least_growth_factor": factor},
    )


def is_periodic(paper: Paper, name: str) -> Iterator[Evidence]:
    """The printed curve solves the equations, and a spray returns it to its start."""
    model, curve = paper.model, paper.formula(f"{name}.orbit")
    along = dict(zip(model.state_symbols, curve, strict=True))
    yield identity(
        "The printed curve solves the differential equations.",
        curve.diff(TIME),
        sp.Matrix(model.rhs).xreplace(along),
    )
    after = sp.diag(*survivals(model)) * curve.xreplace({TIME: TAU})
    free = ", whatever x̂₃ is" if curve.has(PESTS) else ""
    yield identity(
        f"After one period and a spray it is back at its start{free}.",
        periodic(paper, name, after),
        periodic(paper, name, curve.xreplace({TIME: 0})),
    )


def _found_by_shooting(paper: Paper, name: str) -> Evidence:
    orbit = shoot(paper, name, paper.model)[1]
    start = periodic(paper, name, paper.formula(f"{name}.orbit").xreplace({TIME: 0}))
    printed = np.array(start.xreplace(point(paper, paper.model)), float).ravel()
    return cross_check(
        "At our values, shooting finds the same start to eight decimals.",
        np.abs(printed - [*orbit.state.values()]).max() < 1e-8,
        values={"period": orbit.period, **orbit.state},
    )


def _wood_is_positive(paper: Paper, name: str) -> Evidence:
    """Each exponential of a positive or non-negative number is written as 1 plus another."""
    model, (excess, loss, elapsed) = paper.model, sp.symbols("u v w")
    least = in_losses(model, paper.formula("wood_only.shortest_period"))
    start = in_losses(model, paper.formula(f"{name}.start"))
    start = start.subs(sp.exp(R * TAU), sp.exp(R * least) * (1 + excess))
    start = start.subs(sp.exp(LOSSES[0]), 1 + loss)
    curve = paper.formula(f"{name}.orbit")[0].subs(sp.exp(R * TIME), 1 + elapsed)
    domain = admissible(model).including([excess, WOOD], [loss, elapsed])
    return exact(
        "Under (3.9) the start x̂₁ is positive, and the curve stays finite and positive.",
        all(prove_positive(part, domain) for part in (start, curve)),
    )


@chapter.claim(
    "thm-3.2",
    where="Theorem 3.2",
    statement="Under (3.9) the wood insects alone have the periodic solution (3.7), (3.8).",
)
def wood_insects_alone(paper: Paper) -> Iterator[Evidence]:
    yield from is_periodic(paper, "wood_only")
    yield _wood_is_positive(paper, "wood_only")
    yield _found_by_shooting(paper, "wood_only")


@chapter.claim(
    "thm-3.4",
    where="Theorem 3.4",
    statement="At the one period (3.15) the pests alone have a periodic solution through every "
    "level, which is stable while the other two populations are absent.",
)
def pests_alone(paper: Paper) -> Iterator[Evidence]:
    yield from is_periodic(paper, "pest_only")
    tau = in_losses(paper.model, period(paper, "pest_only"))
    yield exact(
        "That period is positive. Over it every level returns to itself, so neighbouring "
        "solutions keep their distance: each is stable in Lyapunov's sense.",
        prove_positive(tau, admissible(paper.model)) is not None,
    )
    yield _found_by_shooting(paper, "pest_only")
    yield remark(
        "None attracts its neighbours, so none is exponentially stable as in Definition 3.5. At "
        "any other period the pests alone die out or grow without bound."
    )


@chapter.claim(
    "thm-3.5",
    where="Theorem 3.5",
    statement="Under (3.18) wood insects and pests have the periodic solution (3.16), (3.17), "
    "without spiders.",
)
def without_spiders(paper: Paper) -> Iterator[Evidence]:
    yield from is_periodic(paper, "spider_free")
    condition = paper.formula("spider_free.condition")
    excess = period(paper, "spider_free") - paper.formula("wood_only.shortest_period")
    yield identity(
        "The inequality in (3.18) says that the pests' period meets (3.9).",
        in_losses(paper.model, condition.gts - condition.lts),
        in_losses(paper.model, excess),
    )
    yield _wood_is_positive(paper, "spider_free")
    yield _found_by_shooting(paper, "spider_free")
