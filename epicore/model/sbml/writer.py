"""From a model to SBML Level 3 Version 2: a species and a rate rule for each state."""

import re
from typing import Any

import libsbml
import sympy as sp

from epicore.errors import InputError
from epicore.model.expression import TIME
from epicore.model.model import Model
from epicore.model.names import spelled_out
from epicore.model.sbml.mathml import to_tree


def to_sbml(model: Model) -> str:
    """The document for an ODE model, with its timed events."""
    for construct, present in (("delays", model.delayed), ("impulses", model.impulses)):
        if present:
            raise InputError(f"SBML export covers ordinary equations; this model has {construct}")
    ids = _identifiers([*model.states, *model.parameters, *model.definitions, "(compartment)"])
    document = libsbml.SBMLDocument(3, 2)
    target = _filled(document.createModel(), Name=model.name)
    box = ids["(compartment)"]
    _filled(target.createCompartment(), Id=box, Size=1, SpatialDimensions=3, Constant=True)
    assigned = {name for event in model.events for name in event.assignments}
    values = {**model.initial, **model.parameters}
    reported = [*model.outputs, *(state for state in model.states if state not in model.outputs)]
    for name in dict.fromkeys([*reported, *model.parameters, *model.definitions]):
        constant = name in model.parameters and name not in assigned
        shared = {"Id": ids[name], "Name": model.descriptions.get(name, name), "Constant": constant}
        if name in reported:
            _filled(
                target.createSpecies(),
                Compartment=box,
                HasOnlySubstanceUnits=True,
                BoundaryCondition=name not in model.states,
                InitialAmount=values.get(name),
                **shared,
            )
        else:
            _filled(target.createParameter(), Value=values.get(name), **shared)
    for name, start in model.initial_formulas.items():
        if start.free_symbols:
            _filled(target.createInitialAssignment(), Symbol=ids[name], Math=to_tree(start, ids))
    for name, value in model.definitions.items():
        _filled(target.createAssignmentRule(), Variable=ids[name], Math=to_tree(value, ids))
    for name, rate in model.equations.items():
        _filled(target.createRateRule(), Variable=ids[name], Math=to_tree(rate, ids))
    for event in model.events:
        entry = _filled(target.createEvent(), UseValuesFromTriggerTime=False)
        due = to_tree(sp.Ge(TIME, event.time), ids)
        _filled(entry.createTrigger(), InitialValue=False, Persistent=True, Math=due)
        for name, value in event.assignments.items():
            _filled(entry.createEventAssignment(), Variable=ids[name], Math=to_tree(value, ids))
    return str(libsbml.writeSBMLToString(document))


def _filled(element: Any, **attributes: Any) -> Any:
    for attribute, value in attributes.items():
        if value is not None:
            getattr(element, f"set{attribute}")(value)
    return element


def _identifiers(names: list[str]) -> dict[str, str]:
    """SBML ids are ASCII. Names that are valid ids keep them, and β becomes beta."""
    ids = {name: name for name in names if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII)}
    for name in names:
        if name not in ids:
            identifier = re.sub(r"\W", "", spelled_out(name), flags=re.ASCII)
            while not identifier[:1].isalpha() or identifier in ids.values():
                identifier = f"{identifier}_" if identifier[:1].isalpha() else f"x{identifier}"
            ids[name] = identifier
    return ids
