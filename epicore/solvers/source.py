"""Write SymPy expressions as straight-line Python for numba.

Only array indices, numbers and the templates below reach the text, never a name from a model.
Each distinct subexpression is computed once. Outside its domain a function gives ``nan``.
"""

from collections.abc import Sequence

import sympy
from sympy.logic.boolalg import BooleanAtom

from epicore.errors import InputError

_DIRECT = ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "sign"]
_TEMPLATES = {
    **{name: f"np.{name}({{0}})" for name in _DIRECT},
    **{f"a{name}": f"np.arc{name}({{0}})" for name in _DIRECT[2:8]},
    "sec": "1.0 / np.cos({0})",
    "csc": "1.0 / np.sin({0})",
    "cot": "1.0 / np.tan({0})",
    "sech": "1.0 / np.cosh({0})",
    "csch": "1.0 / np.sinh({0})",
    "coth": "1.0 / np.tanh({0})",
    "asec": "np.arccos(1.0 / {0})",
    "acsc": "np.arcsin(1.0 / {0})",
    "acot": "np.arctan(1.0 / {0})",
    "asech": "np.arccosh(1.0 / {0})",
    "acsch": "np.arcsinh(1.0 / {0})",
    "acoth": "np.arctanh(1.0 / {0})",
    "atan2": "np.arctan2({0}, {1})",
    "Abs": "np.abs({0})",
    "ceiling": "np.ceil({0})",
    "Mod": "{0} % {1}",
    "erf": "math.erf({0})",
    "erfc": "math.erfc({0})",
    "gamma": "math.gamma({0})",
    "factorial": "math.gamma({0} + 1.0)",
    "Heaviside": "{1} if {0} == 0.0 else 0.5 + 0.5 * np.sign({0})",
    "Equality": "{0} == {1}",
    "Unequality": "{0} != {1}",
    "LessThan": "{0} <= {1}",
    "StrictLessThan": "{0} < {1}",
    "GreaterThan": "{0} >= {1}",
    "StrictGreaterThan": "{0} > {1}",
    "Not": "not {0}",
    "Implies": "(not {0}) | {1}",
    "ITE": "{1} if {0} else {2}",
}
_FOLDS = {
    "And": "{0} & {1}",
    "Or": "{0} | {1}",
    "Xor": "{0} ^ {1}",
    "Min": "np.minimum({0}, {1})",
    "Max": "np.maximum({0}, {1})",
}
_TERMS_PER_LINE = 64  # Python's compiler recurses once for each term


def function_source(
    expressions: Sequence[sympy.Basic],
    time: sympy.Symbol,
    variables: Sequence[sympy.Basic],
    parameters: Sequence[sympy.Basic],
    lanes: int,
) -> str:
    """Return the text of ``function(t, y, p, out)``; entry i of lane l is at ``i * lanes + l``."""

    def entry(array: str, index: int) -> str:
        return f"{array}[{index}]" if lanes == 1 else f"{array}[{index * lanes} + lane]"

    inputs = {time: "t"}
    inputs |= {symbol: entry("y", i) for i, symbol in enumerate(variables)}
    inputs |= {symbol: entry("p", i) for i, symbol in enumerate(parameters)}
    writer = _Writer(inputs)
    results = {i: writer.value(e) for i, e in enumerate(expressions) if e != 0}
    body = writer.lines + [f"{entry('out', i)} = {value}" for i, value in results.items()]
    if lanes > 1 and body:
        body = [f"for lane in range({lanes}):", *(f"    {line}" for line in body)]
    if len(results) < len(expressions):  # one loop compiles faster than a sparse matrix's zeros
        body = [f"for i in range({len(expressions) * lanes}):", "    out[i] = 0.0", *body]
    return "\n    ".join(["def function(t, y, p, out):", *body, "return"])


class _Writer:
    """Collects one assignment for each distinct subexpression."""

    def __init__(self, inputs: dict[sympy.Basic, str]) -> None:
        self.lines: list[str] = []
        self._inputs = inputs
        self._known: dict[sympy.Basic, str] = {}

    def value(self, node: sympy.Basic) -> str:
        """Return a literal or a local variable that holds the node."""
        if node not in self._known:
            is_literal = node.is_Atom and node not in self._inputs
            self._known[node] = _literal(node) if is_literal else self._assign(self._text(node))
        return self._known[node]

    def _assign(self, text: str) -> str:
        name = f"v{len(self.lines)}"
        self.lines.append(f"{name} = {text}")
        return name

    def _text(self, node: sympy.Basic) -> str:
        kind = type(node).__name__
        if node in self._inputs:
            return self._inputs[node]
        if node.is_Add:
            return self._sum(node.args)
        if node.is_Mul:
            return self._product(node)
        if node.is_Pow:
            return self._power(*node.args)
        if kind == "Piecewise":
            result = "np.nan"
            for piece, condition in reversed(node.args):
                choice = f"{self.value(piece)} if {self.value(condition)} else {result}"
                result = self._assign(choice)
            return result
        if kind in _FOLDS:
            result, *others = map(self.value, node.args)
            for other in others:
                result = self._assign(_FOLDS[kind].format(result, other))
            return result
        if kind in _TEMPLATES:
            return _TEMPLATES[kind].format(*map(self.value, node.args))
        raise InputError(f"The solvers cannot evaluate the function {kind}, in {node}.")

    def _sum(self, terms: Sequence[sympy.Expr]) -> str:
        text = ""
        for count, term in enumerate(terms, 1):
            negative = term.as_coeff_Mul()[0].is_negative
            text += f" - {self.value(-term)}" if negative else f" + {self.value(term)}"
            if count % _TERMS_PER_LINE == 0:
                text = self._assign(text.removeprefix(" + "))
        return text.removeprefix(" + ")

    def _product(self, node: sympy.Expr) -> str:
        coefficient, rest = node.as_coeff_Mul()
        if coefficient.is_Rational and coefficient.p == 1 and 1 < coefficient.q < 2**53:
            return f"{self.value(rest)} / {coefficient.q}.0"  # 49 * (1 / 49) is just below 1
        if coefficient != 1:  # so that a flow and its multiples share one product
            return f"{_literal(coefficient)} * {self.value(rest)}"
        below = [f for f in node.args if f.is_Pow and f.exp.is_Number and f.exp.is_negative]
        text = " * ".join(self.value(f) for f in node.args if f not in below) or "1.0"
        return " / ".join([text, *(self.value(f.base**-f.exp) for f in below)])

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> str:
        if exponent.is_Number and exponent.is_negative:
            return f"1.0 / {self.value(base**-exponent)}"
        if exponent == sympy.S.Half:
            return f"np.sqrt({self.value(base)})"
        if exponent.is_Integer and exponent <= 16:
            return " * ".join([self.value(base)] * int(exponent))
        return f"{self.value(base)} ** {self.value(exponent)}"


def _literal(atom: sympy.Basic) -> str:
    if isinstance(atom, BooleanAtom):
        return str(bool(atom))
    if isinstance(atom, sympy.Symbol):
        raise InputError(f"The name {atom} has no value here.")
    try:
        number = float(atom)
    except TypeError:  # not a real number
        return "np.nan"
    text = repr(number).replace("inf", "np.inf").replace("nan", "np.nan")
    return f"({text})" if number < 0 else text
