"""Between libSBML's syntax trees and SymPy."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import libsbml
import sympy as sp

from epicore.errors import InputError
from epicore.model import limits
from epicore.model.expression import TIME, Delayed, Extent, build, exact, extent
from epicore.model.functions import call, is_condition
from epicore.model.names import RESERVED
from epicore.model.sbml.document import unsupported


def _kind(name: str) -> int:
    return int(getattr(libsbml, f"AST_{name.upper()}"))


_TRIGONOMETRIC = [f"{name}{h}" for name in ("sin", "cos", "tan") for h in ("", "h")]
_CALLS = {
    **{_kind(f"function_{name}"): name for name in ("exp", "abs", "floor", "min", "max")},
    **{_kind(f"function_{name}"): name for name in _TRIGONOMETRIC},
    **{_kind(f"function_arc{name}"): f"a{name}" for name in _TRIGONOMETRIC},
    libsbml.AST_FUNCTION_LN: "log",
    libsbml.AST_FUNCTION_CEILING: "ceil",
}
_RECIPROCALS = {
    _kind(f"function_{name}{h}"): f"{of}{h}"
    for name, of in (("sec", "cos"), ("csc", "sin"), ("cot", "tan"))
    for h in ("", "h")
}
_INVERSE_RECIPROCALS = {
    _kind(f"function_arc{name}{h}"): f"a{of}{h}"
    for name, of in (("sec", "cos"), ("csc", "sin"), ("cot", "tan"))
    for h in ("", "h")
}
_RELATIONS = {
    _kind(f"relational_{name}"): head
    for name, head in zip(
        ("lt", "leq", "gt", "geq", "eq", "neq"),
        (sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne),
        strict=True,
    )
}
_LOGIC = {
    libsbml.AST_LOGICAL_AND: sp.And,
    libsbml.AST_LOGICAL_OR: sp.Or,
    libsbml.AST_LOGICAL_NOT: sp.Not,
    libsbml.AST_LOGICAL_XOR: lambda *parts: sp.Xor(*parts).to_nnf(),
    libsbml.AST_LOGICAL_IMPLIES: lambda premise, result: ~premise | result,
}
_CONSTANTS = {
    libsbml.AST_NAME_TIME: TIME,
    libsbml.AST_CONSTANT_E: sp.E,
    libsbml.AST_CONSTANT_PI: sp.pi,
    libsbml.AST_CONSTANT_TRUE: sp.true,
    libsbml.AST_CONSTANT_FALSE: sp.false,
}


def _quotient(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return sp.Piecewise((sp.floor(a / b), a / b >= 0), (sp.ceiling(a / b), True))


_ARITHMETIC: dict[int, Callable[..., sp.Basic]] = {
    libsbml.AST_PLUS: sp.Add,
    libsbml.AST_TIMES: sp.Mul,
    libsbml.AST_MINUS: lambda a, b=None: -a if b is None else a - b,
    libsbml.AST_DIVIDE: lambda a, b: a * build(sp.Pow, b, sp.S.NegativeOne),
    libsbml.AST_POWER: sp.Pow,
    libsbml.AST_FUNCTION_POWER: sp.Pow,
    libsbml.AST_FUNCTION_ROOT: lambda degree, x: build(sp.Pow, x, 1 / degree),
    libsbml.AST_FUNCTION_LOG: lambda base, x: sp.log(x) / sp.log(base),
    libsbml.AST_FUNCTION_QUOTIENT: _quotient,
    libsbml.AST_FUNCTION_REM: lambda a, b: a - b * _quotient(a, b),
    libsbml.AST_FUNCTION_DELAY: Delayed,
}


def symbol(identifier: str) -> sp.Symbol:
    """The symbol for an SBML id; ``t`` is time here, so a quantity of that name becomes ``t_``."""
    return sp.Symbol(f"{identifier}_" if identifier in RESERVED else identifier)


def as_number(value: sp.Basic) -> sp.Expr:
    return sp.Piecewise((1, value), (0, True)) if is_condition(value) else value


def as_condition(value: sp.Basic) -> sp.Basic:
    return value if is_condition(value) else sp.Ne(value, 0)


class MathReader:
    """Turns the mathematics of one model into expressions, with its functions written out."""

    def __init__(self, model: Any) -> None:
        self._functions = {f.getId(): f for f in model.getListOfFunctionDefinitions()}
        self._calling: list[str] = []
        self._calls = 0
        self._extents: dict[sp.Basic, Extent] = {}

    def read(self, node: Any, local: Mapping[str, sp.Basic] | None = None) -> sp.Basic:
        """The expression or condition in ``node``; ``local`` names hide the model's."""
        if node is None:
            raise InputError("its mathematics is missing")
        self._calls = 0
        try:
            return self._visit(node, local or {})
        except RecursionError:
            raise InputError(f"it nests past the limit of {limits.TREE_DEPTH} levels") from None

    def _visit(self, node: Any, local: Mapping[str, sp.Basic]) -> sp.Basic:
        kind = node.getType()
        if kind == libsbml.AST_NAME:
            return local.get(node.getName(), symbol(node.getName()))
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if kind == libsbml.AST_RATIONAL:
            return build(sp.Rational, node.getNumerator(), node.getDenominator())
        if kind == libsbml.AST_REAL_E:
            return exact(float(f"{node.getMantissa():.15f}e{node.getExponent()}"))
        if node.isNaN() or node.isInfinity() or node.isNegInfinity():
            raise unsupported("notanumber or infinity (as in COPASI's rateOf and random functions)")
        if node.isNumber() or kind == libsbml.AST_NAME_AVOGADRO:
            return exact(node.getValue())
        result = self._apply(node, [self._visit(child, local) for child in _operands(node)])
        extent(result, self._extents)
        return result

    def _apply(self, node: Any, parts: list[sp.Basic]) -> sp.Basic:
        kind = node.getType()
        if kind == libsbml.AST_FUNCTION:
            return self._expand(node.getName(), parts)
        if kind in _LOGIC:
            return build(_LOGIC[kind], *map(as_condition, parts))
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            pieces = [as_condition(p) if n % 2 else as_number(p) for n, p in enumerate(parts)]
            pieces += [sp.S.Zero] * (len(pieces) % 2 == 0)
            return call("piecewise", pieces) if len(pieces) > 1 else pieces[0]
        numbers = [as_number(part) for part in parts]
        if kind in _RELATIONS:
            return sp.And(*(build(_RELATIONS[kind], a, b) for a, b in pairwise(numbers)))
        if _CALLS.get(kind) in ("min", "max") and len(numbers) == 1:
            return numbers[0]
        if kind in _INVERSE_RECIPROCALS:
            inverses = [build(sp.Pow, number, sp.S.NegativeOne) for number in numbers]
            return call(_INVERSE_RECIPROCALS[kind], inverses)
        if kind in _CALLS:
            return call(_CALLS[kind], numbers)
        if kind in _RECIPROCALS:
            return build(sp.Pow, call(_RECIPROCALS[kind], numbers), sp.S.NegativeOne)
        if kind in _ARITHMETIC:
            return build(_ARITHMETIC[kind], *numbers)
        raise unsupported(f"the function {node.getName()}")

    def _expand(self, name: str, arguments: list[sp.Basic]) -> sp.Basic:
        function = self._functions.get(name)
        if function is None or function.getBody() is None:
            raise InputError(f"the function {name} is not defined")
        if name in self._calling:
            raise InputError(f"circular definition: {' -> '.join([*self._calling, name])}")
        if function.getNumArguments() != len(arguments):
            raise InputError(f"{name} takes {function.getNumArguments()} arguments")
        self._calls += 1
        if self._calls > limits.FUNCTION_CALLS:
            raise InputError(f"it is past the limit of {limits.FUNCTION_CALLS:,} function calls")
        names = [function.getArgument(n).getName() for n in range(len(arguments))]
        self._calling.append(name)
        result = self._visit(function.getBody(), dict(zip(names, arguments, strict=True)))
        self._calling.pop()
        return result


def _operands(node: Any) -> list[Any]:
    """Children, with the chains that libSBML makes of long sums and products flattened."""
    chained = node.getType() in (libsbml.AST_PLUS, libsbml.AST_TIMES)
    found, pending = [], [node]
    while pending:
        current = pending.pop()
        if current is node or (chained and current.getType() == node.getType()):
            pending += [current.getChild(n) for n in reversed(range(current.getNumChildren()))]
        else:
            found.append(current)
    return found


_HEADS = {
    **{
        getattr(sp, name): kind
        for kind, name in _CALLS.items()
        if name not in ("abs", "min", "max", "ceil")
    },
    **{head: kind for kind, head in (_RELATIONS | _LOGIC).items()},
    sp.Add: libsbml.AST_PLUS,
    sp.Mul: libsbml.AST_TIMES,
    sp.Pow: libsbml.AST_FUNCTION_POWER,
    sp.Abs: libsbml.AST_FUNCTION_ABS,
    sp.Min: libsbml.AST_FUNCTION_MIN,
    sp.Max: libsbml.AST_FUNCTION_MAX,
    sp.ceiling: libsbml.AST_FUNCTION_CEILING,
    sp.Piecewise: libsbml.AST_FUNCTION_PIECEWISE,
}


def to_tree(expression: sp.Basic, ids: Mapping[str, str]) -> Any:
    """The syntax tree of ``expression``, with each name replaced by its id."""
    constant = next((kind for kind, value in _CONSTANTS.items() if value == expression), None)
    if constant is not None:
        node = libsbml.ASTNode(constant)
        if expression == TIME:
            node.setName("time")
    elif expression.is_Symbol:
        node = libsbml.ASTNode(libsbml.AST_NAME)
        node.setName(ids[expression.name])
    elif expression.is_Rational:
        node = libsbml.ASTNode(libsbml.AST_REAL)
        node.setValue(float(expression))
    elif isinstance(expression, sp.Heaviside):
        return to_tree(expression.rewrite(sp.Piecewise, deep=False), ids)
    elif isinstance(expression, sp.ITE):
        return to_tree(expression.to_nnf(), ids)
    elif expression.func in _HEADS:
        node, parts = libsbml.ASTNode(_HEADS[expression.func]), expression.args
        if expression.is_Piecewise:
            parts = [part for piece in parts for part in piece if part != sp.true]
        for part in parts:
            node.addChild(to_tree(part, ids))
    else:
        raise InputError(f"SBML export does not cover {expression.func.__name__}")
    return node
