"""The non-negative equilibria of a model, and their stability."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from epicore.analysis.algebra.elimination import Branch, triangular_systems
from epicore.analysis.budget import OutOfTimeError, within
from epicore.analysis.evaluator import Array, Evaluator
from epicore.analysis.steady.dynamics import Dynamics, as_array, dynamics_of, rationalised
from epicore.analysis.steady.search import search
from epicore.analysis.steady.settling import at_rest, signs, spectrum
from epicore.analysis.terms import conservation_laws
from epicore.analysis.threshold.next_generation import Invasion, invasion_of
from epicore.errors import InputError
from epicore.model import Model

_FAMILY_TRIALS = 60


@dataclass(frozen=True)
class Equilibrium:
    """A steady state, with its stability when there is no delay.

    Attributes
    ----------
    state
        The value of each state, without those that grow for ever, such as a count of deaths.
    stable
        Whether small departures die away, apart from those that change a conserved total or
        move along a family. None if an eigenvalue on the imaginary axis leaves that open.
    eigenvalues
        Rightmost first, without the zeros that conserved totals cause.
    infected
        The infected states that are not zero. None if the model has no infection.
    free
        The states that can be varied to give other equilibria. It is empty for an isolated one.
    """

    state: Mapping[str, float]
    stable: bool | None
    eigenvalues: tuple[complex, ...]
    infected: tuple[str, ...] | None
    free: tuple[str, ...] = ()


@dataclass(frozen=True)
class Equilibria:
    """The equilibria that were found, one member standing for each family.

    Attributes
    ----------
    complete
        Whether exact elimination showed that there is no other with the same conserved totals.
    method
        How they were found, and why the list may be incomplete.
    """

    points: tuple[Equilibrium, ...]
    complete: bool
    method: str


@dataclass(frozen=True)
class SymbolicEquilibrium:
    """An equilibrium in terms of the parameters. It need not be non-negative at their values.

    A state that stands for itself is a root of one of the ``conditions``, or else arbitrary.
    """

    state: Mapping[sp.Symbol, sp.Expr]
    conditions: tuple[sp.Expr, ...]


def symbolic_equilibria(model: Model) -> tuple[SymbolicEquilibrium, ...]:
    """Return every equilibrium that can be non-negative for positive parameters in general.

    Conserved totals keep their initial values, and states that only accumulate are left out.
    The equations must be rational in the states. The work can be long: see `budget.within`.
    """
    dynamics, invasion = dynamics_of(model), _invasion(model)
    core, rates = dynamics.core, [dynamics.rates[x] for x in dynamics.core]
    fixed = dynamics.conserved(conservation_laws(rates, core), core)
    last = invasion.infection.infected if invasion else ()
    found = [b.formulas(dynamics.values) for b in triangular_systems(rates + fixed, core, last)]
    found.sort(key=lambda pair: sum(value != 0 for value in pair[0].values()))
    return tuple(SymbolicEquilibrium({x: s[x] for x in core}, tuple(c)) for s, c in found)


def find_equilibria(model: Model, seconds: float | None = 3.0) -> Equilibria:
    """Return the non-negative equilibria at the parameter values and the initial totals.

    Exact elimination is tried for ``seconds``. If it does not finish, or the equations are not
    rational, a seeded numerical search takes over, and the list is not known to be complete.
    """
    dynamics, invasion = dynamics_of(model), _invasion(model)
    healthy = None if invasion is None else dynamics.vector(invasion.summary.levels)
    try:
        found, complete = within(seconds, lambda: _exact(dynamics, healthy))
        method = "exact elimination"
        if not complete:
            method += ", but a family of solutions may have non-negative members that were missed"
    except (InputError, OutOfTimeError) as reason:
        infected = () if invasion is None else invasion.infection.infected
        found, complete = search(dynamics, healthy, infected), False
        method = f"numerical search; exact elimination was given up because {reason}"
    points = [_classify(dynamics, invasion, state, free) for state, free in found]
    points = [point for point in points if point.state]
    points.sort(key=lambda p: (len(p.infected or ()), [p.state[x] for x in p.infected or p.state]))
    return Equilibria(tuple(points), complete, method)


def _invasion(model: Model) -> Invasion | None:
    try:
        return invasion_of(model)
    except InputError:
        return None


def _exact(
    dynamics: Dynamics, healthy: Array | None
) -> tuple[list[tuple[Array, tuple[sp.Symbol, ...]]], bool]:
    core, found, complete = dynamics.core, [], True
    equations = [dynamics.exact_rates[x] for x in core]
    fixed = dynamics.conserved(dynamics.laws, core)
    equations += [rationalised(total.xreplace(dynamics.values)) for total in fixed]
    families: list[Branch] = []
    for branch in sorted(triangular_systems(equations, core), key=lambda b: -len(b.free)):
        for chosen in _choices(dynamics, branch, healthy):
            # Cancelling a common factor can admit a point where the equations are 0/0.
            points = [
                (point, state)
                for point in branch.points(chosen)
                for state in [np.array([point[x] for x in core], float)]
                if np.isfinite(dynamics.field(state)).all()
            ]
            if points:
                break
        complete = complete and bool(points or not branch.free)
        for point, state in points:
            if not any(
                family.reaches(point) and set(branch.free) < set(family.free) for family in families
            ):
                found.append((state, branch.free))
        families += [branch] * bool(points)
    distinct = {state.tobytes(): (state, free) for state, free in reversed(found)}
    return list(distinct.values()), complete


def _choices(
    dynamics: Dynamics, branch: Branch, healthy: Array | None
) -> Iterator[dict[sp.Symbol, float]]:
    """Yield values for the free states of a family, the most telling first."""
    initial = dynamics.vector(dynamics.model.initial)
    draw = np.random.default_rng(0)
    scale = np.abs(initial).sum() or 1.0
    trials = [initial] if healthy is None else [healthy, initial]
    trials += list(scale * 10 ** draw.uniform(-4, 0.5, (_FAMILY_TRIALS, len(initial))))
    for trial in trials if branch.free else trials[:1]:
        yield {x: abs(float(trial[dynamics.core.index(x)])) for x in branch.free}


def _classify(
    dynamics: Dynamics, invasion: Invasion | None, point: Array, free: tuple[sp.Symbol, ...]
) -> Equilibrium:
    levels = dict(dynamics.model.initial if invasion is None else invasion.summary.levels)
    levels |= dict(zip(map(str, dynamics.core), point.tolist(), strict=True))
    for counter in set(dynamics.states) - set(dynamics.core):
        if not at_rest(Evaluator([dynamics.rates[counter]], dynamics.core, dynamics.values), point):
            del levels[counter.name]
    if invasion is None or any(levels[x] != invasion.summary.levels[x] for x in levels):
        levels |= _counted(dynamics, levels)
    infected = None
    if invasion is not None:
        infected = tuple(x for x in invasion.summary.infected if levels[x] > 0)
    jacobian, stable, eigenvalues = dynamics.field.jacobian(point), None, np.zeros(0)
    if (np.abs(jacobian) < 1e40).all():
        eigenvalues = spectrum(jacobian, as_array(dynamics.laws))
        sides = signs(eigenvalues)
        if (sides > 0).any() or (sides == 0).sum() <= len(free):
            stable = not (sides > 0).any()
    return Equilibrium(levels, stable, tuple(eigenvalues.tolist()), infected, tuple(map(str, free)))


def _counted(dynamics: Dynamics, levels: Mapping[str, float]) -> dict[str, float]:
    """Return the counters that a conserved total fixes, such as R in ``S + I + R``."""
    states = [x for x in dynamics.states if x.name in levels]
    places = [k for k, x in enumerate(states) if x not in dynamics.core]
    if not places:
        return {}
    laws = conservation_laws([dynamics.exact_rates[x] for x in states], states)
    excess = Evaluator(dynamics.conserved(laws, states), states, dynamics.values)
    point = np.array([levels[x.name] for x in states])
    shift = np.linalg.lstsq(as_array(laws)[:, places], -excess(point), rcond=None)[0]
    values = point[places] + np.where(np.abs(shift) > 1e-12 * point.max(), shift, 0)
    return {states[k].name: max(x, 0.0) for k, x in zip(places, values.tolist(), strict=True)}
