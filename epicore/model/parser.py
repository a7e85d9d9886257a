"""From text to an expression, by a grammar. Nothing that a user writes is ever executed."""

import re
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Any

import lark
import sympy as sp

from epicore.errors import InputError
from epicore.model import limits
from epicore.model.expression import TIME, Delayed, Extent, build, exact, extent
from epicore.model.functions import FUNCTIONS, call, is_condition
from epicore.model.names import NAME, SUPERSCRIPTS, did_you_mean, fold

_GRAMMAR = rf"""
?start: either
?either: both ("or" both)*
?both: denial ("and" denial)*
?denial: "not" denial -> deny | comparison
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: SIGN signed -> sign | power
?power: atom ("^" signed)?
?atom: NUMBER -> number
     | NAME -> name
     | NAME "(" (either ("," either)*)? ")" -> apply
     | "(" either ")" | "[" either "]"
RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
SIGN: "+" | "-"
TIMES: "*" | "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /{NAME}/
%ignore /\s+/
"""
_PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("·⋅∙•×∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | {"≤": "<=", "≥": ">=", "≠": "!=", "ˆ": "^"}
)
_LOWERED = str.maketrans(SUPERSCRIPTS, "0123456789-+")
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}


def parse(text: str) -> sp.Basic:
    """The expression or condition in ``text``. Every name becomes a plain symbol."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(f"it is past the limit of {limits.EXPRESSION_CHARACTERS:,} characters")
    plain = _plain(text)
    if not plain:
        raise InputError("the value is missing")
    depths = accumulate(1 if mark in "([" else -1 for mark in re.findall(r"[][()]", plain))
    if max(depths, default=0) > limits.BRACKET_DEPTH:
        raise InputError(f"brackets nest past the limit of {limits.BRACKET_DEPTH} levels")
    try:
        return _Builder().transform(_parser().parse(plain))
    except lark.exceptions.UnexpectedInput as error:
        raise InputError(_explain(plain, error)) from None
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None


def _plain(text: str) -> str:
    text = fold(text).translate(_PASTED).replace("**", "^").strip()
    if fraction := re.search("[¼-¾⅐-⅞]", text):
        raise InputError(f"write {fraction[0]} with a slash, as in 1/2")
    return re.sub(f"[{SUPERSCRIPTS}]+", lambda run: f"^({run[0].translate(_LOWERED)})", text)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic")


def _numbers(items: list[Any]) -> list[sp.Expr]:
    if any(map(is_condition, items)):
        raise InputError("a comparison is not a number; write piecewise(1, condition, 0)")
    return items


def _conditions(items: list[Any]) -> list[sp.Basic]:
    if not all(map(is_condition, items)):
        raise InputError("'and', 'or' and 'not' join comparisons, such as x > 0")
    return items


class _Builder(lark.visitors.Transformer_NonRecursive):
    def __init__(self) -> None:
        super().__init__()
        self._extents: dict[sp.Basic, Extent] = {}

    def _measured(self, expression: sp.Basic) -> sp.Basic:
        extent(expression, self._extents)
        return expression

    def number(self, items: list[str]) -> sp.Rational:
        digits, _, exponent = items[0].lower().partition("e")
        if len(digits) > 400 or len(exponent) > 5 or abs(int(exponent or 0)) > 330:
            raise InputError(f"the number {items[0][:20]} is past the limits of 1e-330 and 1e308")
        return build(exact, Fraction(items[0]))

    def name(self, items: list[str]) -> sp.Symbol:
        return sp.Symbol(str(items[0]))

    def apply(self, items: list[Any]) -> sp.Basic:
        name, *arguments = items
        if name in FUNCTIONS:
            return self._measured(call(str(name), arguments))
        if len(arguments) == 1 and not is_condition(arguments[0]):
            lag = sp.expand_mul(TIME - arguments[0], deep=False)
            if not lag.has(TIME):
                return Delayed(sp.Symbol(str(name)), lag)
        raise InputError(
            f"{name}(...) is neither a function nor a constant delay such as I(t - tau); "
            f"to multiply, write {name}*(...){did_you_mean(name, FUNCTIONS)}"
        )

    def power(self, items: list[Any]) -> sp.Basic:
        return self._measured(build(sp.Pow, *items))

    def sign(self, items: list[Any]) -> sp.Expr:
        (value,) = _numbers(items[1:])
        return -value if items[0] == "-" else value

    def product(self, items: list[Any]) -> sp.Basic:
        factors = [
            build(sp.Pow, factor, sp.S.NegativeOne) if mark == "/" else factor
            for mark, factor in zip(["*", *items[1::2]], _numbers(items[::2]), strict=True)
        ]
        return self._measured(build(sp.Mul, *factors))

    def sum(self, items: list[Any]) -> sp.Basic:
        pairs = zip(["+", *items[1::2]], items[::2], strict=True)
        return self._measured(build(sp.Add, *(self.sign(list(pair)) for pair in pairs)))

    def comparison(self, items: list[Any]) -> sp.Basic:
        sides = _numbers(items[::2])
        links = zip(items[1::2], sides, sides[1:], strict=False)
        return sp.And(*(build(_RELATIONS[mark], left, right) for mark, left, right in links))

    def deny(self, items: list[Any]) -> sp.Basic:
        return sp.Not(*_conditions(items))

    def both(self, items: list[Any]) -> sp.Basic:
        return self._measured(sp.And(*_conditions(items)))

    def either(self, items: list[Any]) -> sp.Basic:
        return self._measured(sp.Or(*_conditions(items)))


def _explain(text: str, error: lark.exceptions.UnexpectedInput) -> str:
    """Name what is wrong, and show the fix where the intent is plain."""
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        unclosed = text.count("(") + text.count("[") > text.count(")") + text.count("]")
        return "a bracket is not closed" if unclosed else f"nothing follows the last {text[-1]!r}"
    at = error.pos_in_stream or 0
    before, after = text[:at], text[at:]
    left, right = re.search(r"[0-9.]{0,40}$", before[-40:]), re.match(r"[0-9,.]+", after)
    if left and left[0] and right and re.match(r",[0-9]", after):
        typed = left[0] + right[0]
        readings = [typed.replace(".", "").replace(",", ".")] if typed.count(",") == 1 else []
        if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", typed):
            readings = [typed.replace(",", ""), *(readings if "." not in typed else [])]
        return f"the comma in {typed} is ambiguous; write {' or '.join(readings) or 'a point'}"
    if re.search(r"[0-9] $", before) and re.match(r"[0-9]{3}\b", after):
        joined = re.sub(r"(?<=[0-9]) (?=[0-9]{3}\b)", "", text)
        return f"a space inside a number is ambiguous; write {excerpt(joined)}"
    if re.match(r"[\w(\[]", after) and re.search(r"[\w.)\]]\s*$", before[-40:]):
        return f"a multiplication sign is missing; write {excerpt(_with_stars(text))}"
    hint = {"%": "; write 5% as 0.05", "=": "; give the right-hand side alone, and compare with =="}
    return f"unexpected {after[0]!r} at character {at + 1}{hint.get(after[0], '')}"


def _with_stars(text: str) -> str:
    pieces: list[str] = []
    ends_factor = False
    tokens = re.findall(rf"(\s*)([0-9.]+(?:[eE][-+]?[0-9]+)?|{NAME}|\S)", text)
    for space, token in tokens:
        word = re.match(r"[\w.]", token) is not None and token not in ("and", "or", "not")
        calls = token == "(" and not space and pieces and re.fullmatch(NAME, pieces[-1])
        pieces += ["*" if ends_factor and (word or token in "([") and not calls else space, token]
        ends_factor = (word and token not in FUNCTIONS) or token in ")]"
    return "".join(pieces)


def excerpt(text: object) -> str:
    """``text`` in quotes, on one line and short enough for a message."""
    line = "".join(c if c.isprintable() else " " for c in " ".join(str(text)[:400].split()))
    return f'"{line}"' if len(line) <= 120 else f'"{line[:117]}..."'
