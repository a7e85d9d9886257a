"""Each equilibrium as the report shows it: named, with its delay and its order."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from epicore.analysis.delay.linearisation import linearise
from epicore.analysis.delay.margin import DelayMargin, critical_delay
from epicore.analysis.delay.roots import dominant_root
from epicore.analysis.evaluator import Evaluator
from epicore.analysis.fractional.stability import sector_test
from epicore.analysis.steady.dynamics import dynamics_of
from epicore.analysis.steady.equilibria import Equilibrium, SymbolicEquilibrium, find_equilibria
from epicore.model import Model
from epicore.referee.clock import Outcome, attempt


@dataclass(frozen=True)
class Steady:
    """An equilibrium, and its stability at the model's own delays.

    Attributes
    ----------
    critical_order
        The order of a Caputo derivative below which this unstable equilibrium would be stable.
    """

    name: str
    point: Equilibrium
    stable: bool | None
    critical_order: float | None = None
    margin: Outcome[DelayMargin] | None = None
    formulas: SymbolicEquilibrium | None = None

    @property
    def critical_delay(self) -> float | None:
        """The delay at which it turns from stable to oscillating."""
        margin = self.margin.value if self.margin else None
        if margin and margin.stable_without_delay and margin.crossing and margin.crossing.frequency:
            return margin.crossing.delay
        return None


def describe(model: Model, points: Sequence[Equilibrium], seconds: float) -> list[Steady]:
    """Name the equilibria, and work out what a delay or a fractional order does to each."""
    kinds = [
        "equilibrium" if p.infected is None else "endemic" if p.infected else "disease-free"
        for p in points
    ]
    found, seen = [], Counter[str]()
    for kind, point in zip(kinds, points, strict=True):
        seen[kind] += 1
        steady = Steady(
            f"{kind} {seen[kind]}" if kinds.count(kind) > 1 else kind, point, point.stable
        )
        if model.delayed:
            stable = attempt(partial(stable_with_delay, model, point.state), seconds).value
            margin = attempt(partial(_margin, model, point), 2 * seconds)
            steady = replace(steady, stable=stable, margin=margin)
        elif point.stable is False:
            dynamics = dynamics_of(model)
            order = sector_test(
                dynamics.field.jacobian(dynamics.vector(point.state))
            ).critical_order
            steady = replace(steady, critical_order=order if 1e-6 < order < 1 else None)
        found.append(steady)
    return found


def _core(model: Model, state: Mapping[str, float]) -> tuple[Model, dict[str, float]]:
    names, rates = (
        [x.name for x in dynamics_of(model).core],
        dict(zip(model.states, model.rhs, strict=True)),
    )
    levels = {name: state[name] for name in names}
    # A delayed term that is switched off must not count among the delays.
    lags = sp.Tuple(*model.delayed).free_symbols
    off = {p: v for p, v in model.exact_parameters.items() if v == 0 and p not in lags}
    if sp.Tuple(*model.rhs).xreplace(off).has(*model.delayed):
        rates = {name: rate.xreplace(off) for name, rate in rates.items()}
    return Model({name: rates[name] for name in names}, model.parameters, levels), levels


def _margin(model: Model, point: Equilibrium) -> DelayMargin:
    margin, dynamics = critical_delay(*_core(model, point.state)), dynamics_of(model)
    totals = sp.Tuple(*dynamics.conserved(dynamics.laws, dynamics.core))
    name = margin.parameter
    if name and totals.has(sp.Symbol(name)) and margin.stable_without_delay and not point.free:
        return _moving_margin(model, point, name)
    return margin


def _moving_margin(model: Model, point: Equilibrium, name: str) -> DelayMargin:
    """Find the delay that is critical for its own equilibrium, which a conserved total moves."""
    support = [level > 0 for level in point.state.values()]

    def margin(delay: float) -> DelayMargin:
        moved = model.with_values(**{name: delay})
        for other in find_equilibria(moved, None).points:
            if [level > 0 for level in other.state.values()] == support:
                return critical_delay(*_core(moved, other.state))
        return DelayMargin(name, True, None, delay)

    def excess(delay: float) -> float:
        crossing = margin(delay).crossing
        return delay / crossing.delay - 1 if crossing else -1.0

    delays = (model.parameters[name] or 1.0) * np.geomspace(1e-2, 1e2, 25)
    for shorter, longer in pairwise([delays[0] * 1e-6, *delays]):
        if excess(longer) > 0:
            return margin(brentq(excess, shorter, longer, rtol=1e-12))
    return DelayMargin(name, True, None, float(delays[-1]))


def stable_with_delay(model: Model, state: Mapping[str, float]) -> bool | None:
    """Say on which side of the imaginary axis the rightmost characteristic root lies."""
    root = deciding_root(model, state)
    return None if root is None else root.real < 0


def deciding_root(model: Model, state: Mapping[str, float]) -> complex | None:
    """Return the rightmost characteristic root, or None if it lies on the axis to rounding."""
    linear = linearise(*_core(model, state))
    root = dominant_root(linear)
    return root if abs(root.real) > 1e-10 * linear.speed else None


def with_formulas(model: Model, steady: Steady, options: Sequence[SymbolicEquilibrium]) -> Steady:
    """Attach the symbolic equilibrium that gives this one at the parameter values."""
    dynamics = dynamics_of(model)
    point = dynamics.vector(steady.point.state)
    for option in options:
        option = replace(option, state={x: option.state.get(x, x) for x in dynamics.core})
        levels = Evaluator(list(option.state.values()), dynamics.core, dynamics.values)(point)
        conditions = Evaluator(option.conditions, dynamics.core, dynamics.values)
        solved = np.abs(conditions(point)) <= 1e-6 * np.abs(conditions.jacobian(point)) @ point
        if np.allclose(levels, point, 1e-6, 0) and solved.all():
            return replace(steady, formulas=option)
    return steady


def closed_form(steady: Steady) -> dict[sp.Symbol, sp.Expr] | None:
    """Return the formulas of an equilibrium if they hold nothing but parameters."""
    if steady.formulas is None:
        return None
    state = dict(steady.formulas.state)
    return None if sp.Tuple(*state.values()).has(*state) else state
