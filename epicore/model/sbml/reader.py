"""From SBML to a model.

A species is held as SBML's formulas see it: as a concentration, or as an amount if it has only
substance units.
"""

import math
from collections import defaultdict
from typing import Any

import sympy as sp

from epicore.errors import InputError, located
from epicore.model.expression import TIME, Delayed, Extent, exact, extent, substitute
from epicore.model.model import Model
from epicore.model.sbml.document import read_document, unsupported
from epicore.model.sbml.events import read_triggers, timed_events
from epicore.model.sbml.mathml import MathReader, as_number, symbol
from epicore.model.scope import dependency_order


def from_sbml(text: str) -> Model:
    """The model that an SBML document describes."""
    document = read_document(text)
    return _Reader(document.getModel()).model()


def _name(identifier: str) -> str:
    return str(symbol(identifier).name)


def _resolved(table: dict[str, sp.Expr], kind: str) -> dict[sp.Symbol, sp.Expr]:
    """Each entry with the other entries written out in it."""
    order = dependency_order(table, kind)
    sizes: dict[sp.Basic, Extent] = {}
    done: dict[sp.Symbol, sp.Expr] = {}
    for name in order:
        with located(f"in {name}"):
            sizes[sp.Symbol(name)] = extent(table[name], sizes)
    for name in order:
        with located(f"in {name}"):
            done[sp.Symbol(name)] = substitute(table[name], done)
    return done


class _Reader:
    def __init__(self, source: Any) -> None:
        self.source, self.math = source, MathReader(source)
        self.starts: dict[str, sp.Expr | None] = {}
        self.rules: dict[str, sp.Expr] = {}
        self.rates: dict[str, sp.Expr] = {}
        self.descriptions: dict[str, str] = {}
        self.infinite: set[str] = set()
        self.species = {_name(s.getId()): s for s in source.getListOfSpecies()}
        self.triggers = read_triggers(source, self.math)
        self.targets = {name for trigger in self.triggers for name in trigger.assignments}
        self._read_quantities()
        self._read_rules()
        self._read_reactions()

    def _number(self, holder: Any, where: str, local: dict[str, sp.Basic] | None = None) -> sp.Expr:
        with located(f"in {where}"):
            return as_number(self.math.read(holder and holder.getMath(), local))

    def _declare(self, name: str, element: Any, value: float | None, scale: Any = 1) -> None:
        if name in self.starts:
            raise InputError(f"line {element.getLine()}: duplicate id {name!r}")
        self.starts[name] = None
        if value is not None and math.isfinite(value):
            self.starts[name] = exact(value) * scale
        elif value is not None and math.isinf(value):
            self.infinite.add(name)
        if element.getName() and element.getName() != name:
            self.descriptions[name] = element.getName()

    def _unused(self, name: str) -> str:
        while name in self.starts:
            name += "_"
        return name

    def _read_quantities(self) -> None:
        for box in self.source.getListOfCompartments():
            self._declare(_name(box.getId()), box, box.getSize() if box.isSetSize() else 1)
        for name, one in ((_name(p.getId()), p) for p in self.source.getListOfParameters()):
            self._declare(name, one, one.getValue() if one.isSetValue() else None)
        for species in self.source.getListOfSpecies():
            name, size = _name(species.getId()), symbol(species.getCompartment())
            if species.isSetInitialAmount():
                self._declare(name, species, species.getInitialAmount(), 1 / self._volume(species))
            else:
                given = species.isSetInitialConcentration()
                value = species.getInitialConcentration() if given else None
                self._declare(name, species, value, size / self._volume(species))

    def _volume(self, species: Any) -> sp.Expr:
        """What divides the species' amount to give the value that formulas see."""
        box = self.source.getCompartment(species.getCompartment())
        if box is None:
            raise InputError(f"the compartment of species {species.getId()} is not defined")
        counted = species.getHasOnlySubstanceUnits() or box.getSpatialDimensionsAsDouble() == 0
        return sp.S.One if counted else symbol(box.getId())

    def _read_rules(self) -> None:
        for rule in self.source.getListOfRules():
            name = _name(rule.getVariable())
            if name in self.rules or name in self.rates:
                raise InputError(f"line {rule.getLine()}: duplicate rule for {name}")
            table = self.rates if rule.isRate() else self.rules
            table[name] = self._number(rule, f"the rule for {name}")
        for entry in self.source.getListOfInitialAssignments():
            name = _name(entry.getSymbol())
            self.starts[name] = self._number(entry, f"the initial assignment of {name}")

    def _read_reactions(self) -> None:
        changes: dict[str, list[sp.Expr]] = defaultdict(list)
        self.laws: dict[str, sp.Expr] = {}
        for reaction in self.source.getListOfReactions():
            law, label, local = reaction.getKineticLaw(), reaction.getId(), {}
            for parameter in law.getListOfParameters() if law else ():
                name = self._unused(f"{label}_{parameter.getId()}")
                self._declare(
                    name, parameter, parameter.getValue() if parameter.isSetValue() else None
                )
                local[parameter.getId()] = sp.Symbol(name)
            rate = self.laws[_name(label)] = self._number(law, f"the kinetic law of {label}", local)
            for sign, side in (
                (-1, reaction.getListOfReactants()),
                (1, reaction.getListOfProducts()),
            ):
                for reference in side:
                    if (name := _name(reference.getSpecies())) not in self.species:
                        raise InputError(f"in reaction {label}: unknown species {name!r}")
                    changes[name].append(sign * self._stoichiometry(reference, label) * rate)
        self.diluted: dict[str, sp.Expr] = {}
        for name, species in self.species.items():
            if name in self.rules or name in self.rates:
                continue
            volume = self.diluted[name] = self._volume(species)
            fixed = species.getBoundaryCondition() or species.getConstant()
            factor = species.getConversionFactor() or self.source.getConversionFactor()
            scale = (symbol(factor) if factor else 1) / volume
            terms = [] if fixed else [scale * change for change in changes[name]]
            if terms or not fixed:
                self.rates[name] = sp.Add(*terms)

    def _stoichiometry(self, reference: Any, reaction: str) -> sp.Expr:
        where = f"a stoichiometry of {reaction}"
        if reference.isSetStoichiometryMath():
            return self._number(reference.getStoichiometryMath(), where)
        value = reference.getStoichiometry() / reference.getDenominator()
        if reference.isSetId() and reference.getLevel() >= 3:
            if (name := _name(reference.getId())) not in self.starts:
                self._declare(name, reference, value)
            return sp.Symbol(name)
        with located(f"in {where}"):
            return exact(value)

    def _used(self) -> set[str]:
        expressions = [*self.rates.values(), *self.rules.values(), *self.starts.values()]
        for trigger in self.triggers:
            expressions += [trigger.condition, trigger.delay, *trigger.assignments.values()]
        return {s.name for e in expressions if e is not None for s in e.free_symbols}

    def model(self) -> Model:
        while named := (self._used() & self.laws.keys()) - self.rules.keys():
            self.rules |= {name: self.laws[name] for name in sorted(named)}
        rules = _resolved(self.rules, "definition")
        self._dilute(rules)
        needed = (self._used() | {*self.rates, *self.species, *self.targets}) - {*self.rules, "t"}
        for name in sorted(needed):
            if name in self.starts and self.starts[name] is None:
                if name in self.infinite:
                    raise unsupported(f"an infinite value ({name}); give a large number instead")
                raise InputError(f"missing value for {name}")
            if name not in self.starts:
                raise InputError(f"unknown name {name!r}")
        starts = {name: value for name, value in self.starts.items() if name in needed}
        parameters, initial = self._initial_values(starts, rules)
        outputs = list(self.species)
        if not self.rates:
            outputs = outputs or list(self.rules)
            if not outputs:
                raise InputError("this model has no species and no rules")
            clock = self._unused("clock")
            self.rates[clock], initial[clock] = sp.S.One, 0  # the solvers need one state
        states = [
            name for name in dict.fromkeys([*self.species, *self.rates]) if name in self.rates
        ]
        shown = [rules.get(sp.Symbol(name), sp.Symbol(name)) for name in self.species]
        reported = {s.name for value in shown for s in value.free_symbols}
        events, holders = timed_events(
            self.triggers, lambda value: substitute(value, rules), {*states}, reported
        )
        known = {*states, *parameters, *self.rules}
        return Model(
            {name: self.rates[name] for name in states},
            parameters | dict.fromkeys(holders, 0),
            initial,
            self.rules,
            name=self.source.getName() or self.source.getId(),
            descriptions={k: text for k, text in self.descriptions.items() if k in known},
            events=events,
            outputs=outputs,
        )

    def _dilute(self, rules: dict[sp.Symbol, sp.Expr]) -> None:
        """A concentration falls as its compartment grows."""
        speeds = {TIME: sp.S.One} | {sp.Symbol(n): rate for n, rate in self.rates.items()}
        concentrations = {name for name, volume in self.diluted.items() if volume != 1}
        for name, volume in self.diluted.items():
            size, where = rules.get(volume, volume), f"({volume} holds {name})"
            reads = {s.name for s in size.free_symbols}
            if reads & self.targets:
                raise unsupported(f"a compartment that an event resizes {where}")
            if reads & concentrations:
                raise unsupported(f"a compartment whose size follows a concentration {where}")
            moving = size.free_symbols & speeds.keys()
            if moving and size.has(sp.Piecewise, sp.floor, sp.ceiling, sp.Min, sp.Max, Delayed):
                raise unsupported(f"a compartment whose size may jump {where}")
            if moving:
                growth = sp.Add(*(size.diff(x) * speeds[x] for x in moving))
                self.rates[name] = self.rates.get(name, 0) - sp.Symbol(name) * growth / volume

    def _initial_values(
        self, starts: dict[str, Any], rules: dict[sp.Symbol, sp.Expr]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """Initial assignments stay formulas in the constants, so that --set carries through them.

        What an event changes cannot: its initial value is worked out here.
        """
        free = {
            name: value
            for name, value in starts.items()
            if value.is_number and name not in self.rates and name not in self.targets
        }
        tied = {name: value for name, value in starts.items() if name not in free}
        # Only the rules that are needed: another may well be 0/0 at the start.
        at_zero = {
            name: substitute(substitute(value, rules), {TIME: sp.S.Zero})
            for name, value in tied.items()
        }
        formulas = _resolved(at_zero, "initial assignment")
        numbers = {sp.Symbol(name): value for name, value in free.items()}
        values = free | {name: formulas[sp.Symbol(name)] for name in tied}
        for name in self.targets & tied.keys() - self.rates.keys():
            with located(f"in the initial assignment of {name}"):
                values[name] = substitute(values[name], numbers)
        parameters = {name: values[name] for name in starts if name not in self.rates}
        return parameters, {name: values[name] for name in self.rates}
