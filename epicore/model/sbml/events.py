"""SBML events whose triggers depend on time and constants, as assignments at known times."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from epicore.errors import located
from epicore.model.expression import TIME
from epicore.model.sbml.document import unsupported
from epicore.model.sbml.mathml import MathReader, as_condition, as_number, symbol
from epicore.model.system import Event

# Under "time > T" the value at T itself is still the old one, so such an event comes just after.
_JUST_AFTER = sp.Rational(1, 10**11)


@dataclass(frozen=True)
class Trigger:
    """One SBML event, read but not yet placed in time."""

    name: str
    condition: sp.Basic
    delay: sp.Expr
    assignments: dict[str, sp.Expr]
    true_before_start: bool
    persistent: bool
    values_from_trigger_time: bool


def read_triggers(model: Any, math: MathReader) -> list[Trigger]:
    """The model's events that can change its course."""
    triggers, unread = [], _unread_parameters(model) if model.getNumEvents() else set()
    for number, event in enumerate(model.getListOfEvents(), 1):
        name = f"event {event.getId() or number}"
        trigger, delay = event.getTrigger(), event.getDelay()
        targets = {entry.getVariable() for entry in event.getListOfEventAssignments()}
        if targets and targets <= unread:
            only = ", ".join(sorted(targets))
            warnings.warn(
                f"{name} is left out: it only sets {only}, which nothing reads", stacklevel=2
            )
            continue
        if event.isSetPriority() and model.getNumEvents() > 1:
            raise unsupported(f"an event priority ({name})")
        if trigger is None or not event.getNumEventAssignments():
            continue
        with located(f"in {name}"):
            assignments = {
                symbol(entry.getVariable()).name: as_number(math.read(entry.getMath()))
                for entry in event.getListOfEventAssignments()
            }
            triggers.append(
                Trigger(
                    name,
                    as_condition(math.read(trigger.getMath())),
                    as_number(math.read(delay.getMath())) if delay else sp.S.Zero,
                    assignments,
                    trigger.getInitialValue(),
                    trigger.getPersistent(),
                    event.getUseValuesFromTriggerTime(),
                )
            )
    return triggers


def _unread_parameters(model: Any) -> set[str]:
    """Parameters that merely record something, such as the time of a peak."""
    read = set(re.findall(r'(?:<ci\b[^>]*>|conversionFactor=")\s*(\w+)', model.toSBML()))
    ruled = {rule.getVariable() for rule in model.getListOfRules()}
    return {parameter.getId() for parameter in model.getListOfParameters()} - read - ruled


def timed_events(
    triggers: list[Trigger],
    expand: Callable[[sp.Basic], sp.Basic],
    states: set[str],
    reported: set[str],
) -> tuple[list[Event], list[str]]:
    """The events, and the extra parameters that hold values between trigger and execution."""
    saves: list[Event] = []
    events: list[Event] = []
    holders: list[str] = []
    for number, trigger in enumerate(triggers, 1):
        condition, delay = expand(trigger.condition), expand(trigger.delay)
        others = {name for other in triggers if other is not trigger for name in other.assignments}
        _check(trigger, condition, delay, states, others)
        reads = {
            s.name for value in trigger.assignments.values() for s in expand(value).free_symbols
        }
        moving = others | states | {TIME.name} if delay != 0 else others
        for time, fires in _firings(trigger, condition, bool(reported & {*trigger.assignments})):
            values = trigger.assignments
            if trigger.values_from_trigger_time and reads & moving:
                held = {name: f"{name}_event{number}_{len(saves)}" for name in values}
                saves.append(Event(time, {held[name]: values[name] for name in values}))
                holders += held.values()
                values = {name: sp.Symbol(held[name]) for name in values}
            if delay != 0 and not trigger.persistent:
                fires &= _beside(condition, time + delay, -1)
            guarded = {
                name: sp.Piecewise((value, fires), (sp.Symbol(name), True))
                for name, value in values.items()
            }
            events.append(Event(time + delay, guarded))
    return saves + events, holders


def _check(
    trigger: Trigger, condition: sp.Basic, delay: sp.Expr, states: set[str], others: set[str]
) -> None:
    watched = {s.name for s in condition.free_symbols | delay.free_symbols}
    if found := sorted(watched & states):
        raise unsupported(f"an event that a state triggers ({trigger.name} watches {found[0]})")
    repeats = condition.is_Relational and delay == 0
    if found := sorted(watched & (others if repeats else others | {*trigger.assignments})):
        raise unsupported(f"an event that events trigger ({trigger.name} watches {found[0]})")
    if delay.has(TIME):
        raise unsupported(f"an event delay that varies in time ({trigger.name})")
    for comparison in _comparisons(condition):
        gap = comparison.lhs - comparison.rhs
        if not gap.is_polynomial(TIME) or gap.diff(TIME).has(TIME):
            raise unsupported(f"an event trigger that is not linear in time ({trigger.name})")


def _comparisons(condition: sp.Basic) -> list[sp.Basic]:
    found = (atom for atom in condition.atoms(sp.Rel) if atom.has(TIME))
    return sorted(found, key=sp.default_sort_key)


def _beside(condition: sp.Basic, time: sp.Expr, side: int) -> sp.Basic:
    """The condition just before (``side`` -1), at (0) or just after (1) ``time``."""
    values = {}
    for comparison in _comparisons(condition):
        gap = comparison.lhs - comparison.rhs
        there, drift = sp.cancel(gap.xreplace({TIME: time})), side * gap.diff(TIME)
        holds = comparison.func
        values[comparison] = (sp.Ne(there, 0) & holds(there, 0)) | (
            sp.Eq(there, 0) & holds(drift, 0)
        )
    return condition.xreplace(values)


def _firings(
    trigger: Trigger, condition: sp.Basic, reported: bool
) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    """Each time at which the trigger may turn true, with the condition under which it does."""
    gaps = [comparison.lhs - comparison.rhs for comparison in _comparisons(condition)]
    roots = list(dict.fromkeys(sp.cancel(-g.xreplace({TIME: 0}) / g.diff(TIME)) for g in gaps))
    found = [] if trigger.true_before_start else [(sp.S.Zero, _beside(condition, sp.S.Zero, 0))]
    for index, root in enumerate(roots):
        before, at, after = (_beside(condition, root, side) for side in (-1, 0, 1))
        new = sp.And(*(sp.Ne(root, earlier) for earlier in roots[:index]))
        late = root + _JUST_AFTER * (1 + root) if reported else root
        found.append((root, new & (root > 0) & ~before & at))
        found.append((late, new & (root >= 0) & ~at & after))
    return ((time, fires) for time, fires in found if fires != sp.false)
