"""The functions that an equation may call."""

from collections.abc import Callable

import sympy as sp
from sympy.logic.boolalg import Boolean

from epicore.errors import InputError
from epicore.model import limits
from epicore.model.expression import build


def is_condition(expression: sp.Basic) -> bool:
    """Whether ``expression`` is true or false rather than a number."""
    return isinstance(expression, Boolean) and not isinstance(expression, sp.Symbol)


def _piecewise(*arguments: sp.Basic) -> sp.Expr:
    values, conditions = arguments[::2], arguments[1::2]
    if len(arguments) % 2 == 0 or not all(map(is_condition, conditions)):
        raise TypeError
    return sp.Piecewise(*zip(values, (*conditions, sp.true), strict=True))


_OF_ONE_NUMBER: dict[str, Callable[..., sp.Expr]] = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "log10": lambda x: sp.log(x) / sp.log(10),
    "sqrt": sp.sqrt,
    # SymPy's Abs treats plain symbols as complex, which ruins derivatives.
    "abs": lambda x: build(sp.Max, x, -x),
    "floor": sp.floor,
    "ceil": sp.ceiling,
    **{
        name: getattr(sp, name)
        for circular in ("sin", "cos", "tan")
        for name in (circular, f"a{circular}", f"{circular}h", f"a{circular}h")
    },
}

# name: (function, fewest arguments, most arguments)
FUNCTIONS: dict[str, tuple[Callable[..., sp.Expr], int, int]] = {
    **{name: (function, 1, 1) for name, function in _OF_ONE_NUMBER.items()},
    "min": (sp.Min, 2, 20),
    "max": (sp.Max, 2, 20),
    "piecewise": (_piecewise, 3, limits.ARGUMENTS),
    "pi": (lambda: sp.pi, 0, 0),
}


def call(name: str, arguments: list[sp.Basic]) -> sp.Expr:
    """The function ``name`` of ``arguments``."""
    function, fewest, most = FUNCTIONS[name]
    if not fewest <= len(arguments) <= most:
        count = f"{fewest} argument{'s' * (most != 1)}"
        if fewest != most:
            count = f"{fewest} to {most} arguments"
        hint = "; a decimal comma must be a point, as in 0.5" if len(arguments) > most == 1 else ""
        raise InputError(f"{name} takes {count}, not {len(arguments)}{hint}")
    if name == "piecewise" and len(arguments) % 2 == 0:
        raise InputError("piecewise needs a last value for when no condition holds")
    if name != "piecewise" and any(map(is_condition, arguments)):
        raise InputError(f"{name} takes numbers, not comparisons")
    return build(function, *arguments)
