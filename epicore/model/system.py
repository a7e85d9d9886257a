"""The symbolic part of a model: all that stays the same when its numbers change."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from epicore.model.expression import Delayed


@dataclass(frozen=True)
class Impulse:
    """Jumps of the states at ``start``, ``start + period``, and so on.

    Give each field as text or a number; a model holds them as expressions.

    Parameters
    ----------
    period
        Time between jumps, positive.
    jumps
        The value of a state just after the jump, in terms of the values just before.
    start
        Time of the first jump; one period by default.
    """

    period: Any
    jumps: Mapping[str, Any]
    start: Any = None

    def __hash__(self) -> int:
        return hash((self.period, self.start, frozenset(self.jumps.items())))


@dataclass(frozen=True)
class Event:
    """Assignments to states or parameters, made together at one time.

    Parameters
    ----------
    time
        A number, or an expression in the parameters.
    assignments
        Each new value, in terms of the values just before.
    """

    time: Any
    assignments: Mapping[str, Any]

    def __hash__(self) -> int:
        return hash((self.time, frozenset(self.assignments.items())))


@dataclass(frozen=True)
class System:
    """Equations with their definitions expanded. Equal systems share compiled code."""

    states: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    rhs: tuple[sp.Expr, ...]
    impulses: tuple[Impulse, ...] = ()
    events: tuple[Event, ...] = ()
    observables: Mapping[str, sp.Expr] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.states, self.parameters, self.rhs))

    @cached_property
    def delayed(self) -> tuple[Delayed, ...]:
        """Each past value that the equations read, in a fixed order."""
        found = set().union(*(rate.atoms(Delayed) for rate in self.rhs))
        return tuple(sorted(found, key=lambda past: (self.states.index(past.state), str(past.lag))))

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """Derivatives of the rates by the present states; past values count as constants."""
        hidden = {past: sp.Dummy() for past in self.delayed}
        restored = {dummy: past for past, dummy in hidden.items()}
        rows = [gradient(rate.xreplace(hidden), self.states) for rate in self.rhs]
        return sp.ImmutableMatrix(rows).xreplace(restored)


def gradient(expression: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    """Partial derivatives, with zero for the slope of a staircase."""
    stairs = {stair: sp.Dummy() for stair in expression.atoms(sp.floor, sp.ceiling)}
    restored = {dummy: stair for stair, dummy in stairs.items()}
    terms = [(term, term.free_symbols) for term in sp.Add.make_args(expression.xreplace(stairs))]
    return [
        sp.Add(*(term.diff(symbol) for term, free in terms if symbol in free)).xreplace(restored)
        for symbol in symbols
    ]
