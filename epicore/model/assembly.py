"""From the tables that a user writes to a checked symbolic system."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from epicore.errors import InputError, located
from epicore.model import limits
from epicore.model.expression import exact, substitute
from epicore.model.names import checked_name, did_you_mean
from epicore.model.parser import parse
from epicore.model.scope import Scope, dependency_order, place, uses_angles
from epicore.model.system import Event, Impulse, System

_CONSTANT = ("state", "time")


@dataclass(frozen=True)
class Assembly:
    """What a model shares with its copies that differ only in their numbers."""

    scope: Scope
    system: System
    equations: dict[str, sp.Expr]
    new_infections: dict[str, sp.Expr]
    exponents: tuple[sp.Expr, ...]


def named(table: object, section: str) -> dict[str, Any]:
    """A table with its keys checked as names."""
    if not isinstance(table, Mapping):
        raise InputError(f"[{section}] must be a table of name = value")
    checked: dict[str, Any] = {}
    for key, value in table.items():
        with located(f"in [{section}]"):
            name = checked_name(key)
            if name in checked:
                raise InputError(f"duplicate name {name!r}")
        checked[name] = value
    return checked


def require_among(names: Iterable[str], known: Iterable[str], where: str, role: str) -> None:
    """Refuse the first of ``names`` that is not ``known``."""
    allowed = dict.fromkeys(known)
    for name in names:
        if name not in allowed:
            raise InputError(f"{where}: {name!r} is not {role}{did_you_mean(name, allowed)}")


def require_distinct(**sections: Iterable[str]) -> None:
    """Refuse a name that two sections declare."""
    homes: dict[str, str] = {}
    for section, names in sections.items():
        for name in names:
            if homes.setdefault(name, section) != section:
                raise InputError(f"duplicate name {name!r}: in [{homes[name]}] and in [{section}]")


def constant(source: object) -> sp.Basic:
    """A number as an exact rational; text with names in it stays an expression."""
    value = parse(source) if isinstance(source, str) else source
    if not isinstance(value, sp.Basic):
        return exact(value)
    return exact(float(value)) if value.is_number and not value.is_Rational else value


def split_parameters(table: Mapping[str, Any]) -> tuple[dict[str, sp.Rational], dict[str, Any]]:
    """Numbers, and the entries such as ``beta = "R0*gamma"`` that are definitions at heart."""
    numbers, derived = {}, {}
    for name, source in table.items():
        with located(place(f"in the parameter {name}", source)):
            value = constant(source)
        if value.is_Rational:
            numbers[name] = value
        else:
            derived[name] = source
    return numbers, derived


def assemble(
    equations: Mapping[str, Any],
    parameters: Iterable[str],
    definitions: Mapping[str, Any],
    *,
    new_infections: Mapping[str, Any],
    impulses: Iterable[Impulse],
    events: Iterable[Event],
    outputs: Iterable[str],
) -> Assembly:
    """Parse, check and expand everything symbolic."""
    if not equations:
        raise InputError("a model needs at least one equation under [equations]")
    for what, count, limit in (
        ("states", len(equations), limits.STATES),
        ("definitions", len(definitions), limits.DEFINITIONS),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} are past the limit of {limit:,}")
    names = tuple(parameters)
    angles = uses_angles([*equations.values(), *definitions.values()])
    scope = Scope(equations, names, definitions, angles=angles)
    written, rhs = {}, []
    for state, source in equations.items():
        with located(place(f"in the equation for {state}", source)):
            written[state] = scope.read(source)
            rhs.append(scope.restricted(scope.expand(written[state])))
    require_among(new_infections, equations, "in [new_infections]", "a state")
    require_among(outputs, [*equations, *names, *definitions], "in outputs", "a name of the model")
    system = System(
        states=tuple(map(sp.Symbol, equations)),
        parameters=tuple(map(sp.Symbol, names)),
        rhs=tuple(rhs),
        impulses=tuple(_impulse(scope, i, n, equations) for n, i in enumerate(impulses, 1)),
        events=tuple(_event(scope, e, n, [*equations, *names]) for n, e in enumerate(events, 1)),
        observables={
            name: scope.number(name, "in outputs", without=["delay"])
            for name in outputs
            if name not in equations
        },
    )
    infections = {
        state: scope.number(source, f"in the new infections of {state}")
        for state, source in new_infections.items()
    }
    exponents = {power.exp for rate in rhs for power in rate.atoms(sp.Pow)}
    free = tuple(e for e in exponents if e.free_symbols and e.free_symbols <= {*system.parameters})
    return Assembly(scope, system, written, infections, free)


def _assignments(
    scope: Scope, table: object, where: str, known: Iterable[str], role: str
) -> dict[str, sp.Expr]:
    with located(where):
        sources = named(table, "assignments")
    require_among(sources, known, where, role)
    return {
        name: scope.number(source, f"{where}, for {name}", without=["delay"])
        for name, source in sources.items()
    }


def _impulse(scope: Scope, impulse: Impulse, number: int, states: Iterable[str]) -> Impulse:
    period = scope.number(impulse.period, f"in the period of impulse {number}", without=_CONSTANT)
    start = period
    if impulse.start is not None:
        start = scope.number(impulse.start, f"in the start of impulse {number}", without=_CONSTANT)
    jumps = _assignments(scope, impulse.jumps, f"in impulse {number}", states, "a state")
    return Impulse(period, jumps, start)


def _event(scope: Scope, event: Event, number: int, targets: Iterable[str]) -> Event:
    time = scope.number(event.time, f"in the time of event {number}", without=_CONSTANT)
    role = "a state or parameter"
    return Event(time, _assignments(scope, event.assignments, f"in event {number}", targets, role))


def initial_expressions(
    scope: Scope, table: Mapping[str, Any], states: Iterable[str]
) -> dict[str, sp.Expr]:
    """Each initial value, in terms of parameters and of the other initial values."""
    names = tuple(states)
    require_among(table, names, "in [initial]", "a state")
    if absent := [state for state in names if state not in table]:
        raise InputError(
            f"missing initial value for {', '.join(absent[:10])}; "
            f"add a line such as {absent[0]} = 0 under [initial]"
        )
    return {
        state: scope.number(table[state], f"in the initial value of {state}", without=["delay"])
        for state in names
    }


def initial_values(
    expressions: Mapping[str, sp.Expr], parameters: Mapping[sp.Symbol, sp.Rational]
) -> dict[sp.Symbol, sp.Rational]:
    """The initial state for these parameter values."""
    known = {**parameters, sp.Symbol("t"): sp.S.Zero}
    for state in dependency_order(expressions, "initial values"):
        with located(f"in the initial value of {state}"):
            known[sp.Symbol(state)] = constant(substitute(expressions[state], known))
    return {symbol: known[symbol] for symbol in map(sp.Symbol, expressions)}


def check_values(assembly: Assembly, parameters: Mapping[sp.Symbol, sp.Rational]) -> None:
    """Refuse parameter values that make a delay, a period or a power meaningless."""
    for past in assembly.system.delayed:
        with located(f"in {past}"):
            if (lag := float(substitute(past.lag, parameters))) < 0:
                raise InputError(f"the delay is {lag:g}; a delay cannot be negative")
    for number, impulse in enumerate(assembly.system.impulses, 1):
        with located(f"in impulse {number}"):
            if (period := float(substitute(impulse.period, parameters))) <= 0:
                raise InputError(f"the period is {period:g}; a period must be positive")
            if (start := float(substitute(impulse.start, parameters))) < 0:
                raise InputError(f"the start is {start:g}; it cannot be negative")
    for exponent in assembly.exponents:
        with located(f"in the exponent {exponent}"):
            if abs(substitute(exponent, parameters)) > limits.EXPONENT:
                raise InputError(f"its value is past the limit of {limits.EXPONENT}")
