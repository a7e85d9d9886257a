"""The three periodic solutions: their printed closed forms, and the same found by shooting."""

from functools import lru_cache

import numpy as np
import sympy as sp

from epicore.analysis.periodic.orbit import PeriodicOrbit, periodic_orbit
from epicore.analysis.proofs.domain import Domain
from epicore.claims import Paper
from epicore.model import TIME, Model
from epicore.solvers.simulate import simulate
from epicore.solvers.solution import Solution

ORBITS = {"wood_only": "wood-insect", "pest_only": "pest-only", "spider_free": "spider-free"}
TAU, WOOD, PESTS = sp.symbols("tau x1_hat x3_hat")
#: Each population survives a spray in the proportion exp(-L_i).
LOSSES = sp.symbols("L_1:4")
_SHARES = sp.symbols("s_1:4")


def survivals(model: Model) -> list[sp.Expr]:
    """The share of each population that survives a spray."""
    return [sp.cancel(model.impulses[0].jumps[x.name] / x) for x in model.state_symbols]


def admissible(model: Model) -> Domain:
    """Positive parameters, and sprays that leave survivors. For q = 1 the woods lose nothing."""
    return Domain.of([*model.parameters, *LOSSES, PESTS], nonnegative=LOSSES[:1])


def in_losses(model: Model, expression: sp.Expr) -> sp.Expr:
    """Write the spray's h, q and K in terms of the L_i, and open every logarithm."""
    rewritten = expression.xreplace(_spray(model))
    positive = {x: sp.Dummy(positive=True) for x in rewritten.free_symbols}
    factored = rewritten.xreplace(positive).replace(
        lambda part: part.is_Add and not part.has(sp.log), sp.factor
    )
    opened = sp.expand_log(factored).xreplace({dummy: x for x, dummy in positive.items()})
    logs = {sp.log(s): -loss for s, loss in zip(_SHARES, LOSSES, strict=True)}
    return opened.xreplace(logs).xreplace({s.args[0]: sp.exp(loss) for s, loss in logs.items()})


@lru_cache(maxsize=4)
def _spray(model: Model) -> dict[sp.Symbol, sp.Expr]:
    equations = [s - share for s, share in zip(survivals(model), _SHARES, strict=True)]
    solution: dict[sp.Symbol, sp.Expr] = sp.solve(equations, sp.symbols("h q K"), dict=True)[0]
    return solution


def period(paper: Paper, name: str) -> sp.Expr:
    """The one period at which a solution exists, or the symbol τ if it is free."""
    return paper.formula(f"{name}.period") if "period" in paper.printed[name] else TAU


def periodic(paper: Paper, name: str, expression: sp.Expr) -> sp.Expr:
    """Insert a solution's printed start and period."""
    if "start" in paper.printed[name]:
        expression = expression.xreplace({WOOD: paper.formula(f"{name}.start")})
    return expression.xreplace({TAU: period(paper, name)})


def multipliers(paper: Paper, name: str) -> sp.Matrix:
    """The survival shares times the printed derivatives of the flow, after one period."""
    flow = paper.formula(f"{name}.flow").xreplace({TIME: TAU})
    return periodic(paper, name, sp.diag(*survivals(paper.model)) * flow)


def point(paper: Paper, model: Model) -> dict[sp.Symbol, sp.Expr]:
    """Exact values for the parameters and for the free level of the pests."""
    return model.exact_parameters | {PESTS: sp.Rational(str(paper.assumed["pests"]))}


def case(paper: Paper, name: str) -> Model:
    """The model with the values of one of our cases."""
    return paper.model.with_values(**paper.assumed[f"cases.{name}"])


def shoot(paper: Paper, name: str, model: Model) -> tuple[Model, PeriodicOrbit]:
    """Find a solution from its period and who is absent, and start the model on it."""
    model = model.with_values(tau=float(period(paper, name).xreplace(model.exact_parameters)))
    levels = (model.parameters["W"], 0, paper.assumed["pests"])
    present = [entry != 0 for entry in paper.formula(f"{name}.orbit")]
    guess = {x: level * here for x, level, here in zip(model.states, levels, present, strict=True)}
    orbit = periodic_orbit(model, guess)
    return model.with_values(**orbit.state), orbit


def nudged(paper: Paper, name: str, model: Model) -> Solution:
    """The distance from a periodic solution, after each spray, of one that starts beside it."""
    model, orbit = shoot(paper, name, model)
    size, periods = paper.assumed["nudge.size"], paper.assumed["nudge.periods"]
    moved = model.with_values(**{x: level + size for x, level in orbit.state.items()})
    run = simulate(moved, orbit.period * np.arange(periods + 1), rtol=1e-10)
    return Solution(run.t, np.abs(run.y - [*orbit.state.values()]), run.states)
