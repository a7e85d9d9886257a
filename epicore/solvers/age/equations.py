"""Read a model as the equations at one age, coupled to the other ages by integrals."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import sympy as sp

from epicore.errors import InputError, located
from epicore.model import Delayed, Model
from epicore.model.assembly import require_among
from epicore.model.expression import substitute
from epicore.model.scope import Scope

AGE = sp.Symbol("age")


@dataclass(frozen=True)
class AgeEquations:
    """Expressions in the states, their past, the parameters, the age and the integrals.

    Attributes
    ----------
    integrands
        What each integral adds up. An integrand may hold other integrals, ``depth`` deep.
    local
        Each state's rate of change at one age, without the births that enter at age 0.
    births
        Each state's density at age 0.
    """

    integrands: tuple[sp.Expr, ...]
    depth: int
    local: tuple[sp.Expr, ...]
    births: tuple[sp.Expr, ...]
    delayed: tuple[Delayed, ...]


def age_equations(
    model: Model, formulas: Mapping[str, str], integrals: Collection[str], births: Mapping[str, str]
) -> AgeEquations:
    """Expand all definitions but the ``integrals``, with ``formulas`` in place of parameters."""
    if model.impulses or model.events:
        raise InputError("age structure cannot be combined with impulses or events")
    if AGE.name in (*model.states, *model.definitions):
        raise InputError("the name 'age' is reserved in an age-structured model")
    require_among(integrals, model.definitions, "in integrals", "a definition")
    require_among(births, model.states, "in births", "a state")
    reader = Scope(model.states, {*model.parameters, *model.definitions, AGE.name}, {})
    symbols = [sp.Symbol(name) for name in integrals]
    table = {sp.Symbol(k): v for k, v in model.definitions.items() if k not in integrals}
    for name, text in formulas.items():
        with located(f"in the rate {name}"):
            formula = reader.read(text)
        # Within its own formula, a parameter stands for its value in the model.
        own = {sp.Symbol(name): model.exact_parameters[sp.Symbol(name)]}
        table[sp.Symbol(name)] = formula.xreplace(own)

    def expanded(expression: sp.Expr) -> sp.Expr:
        for _ in range(len(table) + 1):
            expression = substitute(expression, table) if expression.has(*table) else expression
        if expression.has(*table):
            raise InputError("the rates are defined in terms of one another, in a circle")
        constants = {
            x: x.state for x in expression.atoms(Delayed) if x.state.name not in model.states
        }
        for past in constants:
            if past.state in symbols:
                raise InputError(f"in {past}: put the delay inside the definition of an integral")
        return expression.xreplace(constants)

    integrands = [expanded(model.definitions[name]) for name in integrals]
    local, inflows = [], []
    for name, equation in model.equations.items():
        with located(f"in the births of {name}"):
            inflow = expanded(reader.read(births.get(name, 0)))
        with located(f"in the equation of {name}"):
            equation = expanded(equation)
        local.append(_without_births(model, name, equation, inflow) if inflow != 0 else equation)
        inflows.append(inflow)
    delayed = sorted(sp.Tuple(*integrands, *local).atoms(Delayed), key=sp.default_sort_key)
    depth = _depth(dict(zip(symbols, integrands, strict=True)))
    return AgeEquations(tuple(integrands), depth, tuple(local), tuple(inflows), tuple(delayed))


def _without_births(model: Model, state: str, equation: sp.Expr, inflow: sp.Expr) -> sp.Expr:
    for parent in sorted(inflow.free_symbols & set(model.state_symbols), key=str):
        raise InputError(
            f"in the births of {state}: {parent} is a density at one age. Name the term in a "
            "definition and list it in integrals, to count the parents of every age"
        )
    terms, born = (set(sp.Add.make_args(sp.expand_mul(part))) for part in (equation, inflow))
    if not born <= terms:
        raise InputError(f"in the births of {state}: {inflow} is not a term of its equation")
    return sp.Add(*(terms - born))


def _depth(integrands: Mapping[sp.Symbol, sp.Expr]) -> int:
    pending, depth = set(integrands), 0
    while pending:
        waiting = {name for name in pending if integrands[name].free_symbols & pending}
        if waiting == pending:
            raise InputError("a rate depends on an integral that depends on that rate")
        pending, depth = waiting, depth + 1
    return depth
