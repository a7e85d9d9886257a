"""Whether two formulas, or a printed number and a computed one, agree."""

import math
import random
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

import sympy as sp

from epicore.analysis.algebra.rational import vanishes
from epicore.errors import InputError
from epicore.model.expression import exact


def entries(value: Any) -> list[sp.Expr]:
    """The expressions in a formula, a matrix or a nested list, row by row."""
    if isinstance(value, sp.MatrixBase | list | tuple | sp.Tuple):
        return [entry for part in value for entry in entries(part)]
    return [value if isinstance(value, sp.Basic) else exact(value)]


def same_formula(left: Any, right: Any) -> bool | None:
    """True if equal as an identity, False if they differ at some point, None if unknown.

    Symbols count as positive, which matters for roots, logarithms, absolute values and the like.
    Comparing nothing with nothing settles nothing.
    """
    lefts, rights = entries(left), entries(right)
    shapes = {m.shape for m in (left, right) if isinstance(m, sp.MatrixBase) and 1 not in m.shape}
    if len(lefts) != len(rights) or len(shapes) > 1:
        return False
    if not lefts:
        return None
    answers = [_vanishes(a - b) for a, b in zip(lefts, rights, strict=True)]
    return False if False in answers else None if None in answers else True


def _vanishes(difference: sp.Expr) -> bool | None:
    if difference == 0:
        return True
    if _nonzero_somewhere(difference):
        return False
    if difference.is_rational_function():
        with suppress(ZeroDivisionError):  # FLINT confirms a long identity far sooner than SymPy
            if vanishes(difference):
                return True
        numerator = sp.numer(sp.together(difference))
        symbols = sorted(numerator.free_symbols, key=str)
        with suppress(ValueError):  # irrational coefficients may hide a zero, so they go on
            if symbols:
                return not sp.ring(symbols, sp.QQ)[0](numerator)
    positive = {
        s: sp.Dummy(s.name, positive=True) for s in difference.free_symbols if not s.is_nonpositive
    }
    difference = difference.xreplace(positive)
    if sp.expand(sp.numer(sp.together(difference))) == 0 or sp.simplify(difference) == 0:
        return True
    return None


def _nonzero_somewhere(difference: sp.Expr) -> bool:
    """One point where it is not zero disproves an identity, and is far cheaper than algebra."""
    if difference.has(sp.Derivative, sp.Integral, sp.Sum, sp.core.function.AppliedUndef):
        return False
    draw = random.Random(0)
    for _ in range(3):
        symbols = sorted(difference.free_symbols, key=str)
        point = {symbol: _sample(symbol, draw) for symbol in symbols}
        if difference.is_rational_function():
            value = difference.xreplace(point)
            if value.is_Rational:
                if value != 0:
                    return True
                continue
        coarse, fine = (
            difference.xreplace({s: v.evalf(digits) for s, v in point.items()}).evalf(digits)
            for digits in (40, 80)
        )
        # Rounding noise shrinks with the precision; a true difference does not.
        settled = coarse.is_Float and fine.is_Float and abs(fine) > 1e-60
        if settled and abs(coarse - fine) < abs(fine) * 1e-20:
            return True
    return False


def _sample(symbol: sp.Symbol, draw: random.Random) -> sp.Rational:
    size = draw.randint(2, 9) if symbol.is_integer else sp.Rational(draw.randint(11, 96), 97)
    return sp.Rational(-size if symbol.is_nonpositive else size)


def same_digits(printed: str, computed: float) -> bool:
    """Whether ``computed`` rounds to the ``printed`` digits."""
    try:
        digits = Decimal(printed)
        half_unit = Decimal(5).scaleb(int(digits.as_tuple().exponent) - 1)
    except (InvalidOperation, ValueError):
        raise InputError(f"{printed!r} is not a decimal number") from None
    return math.isfinite(computed) and abs(Decimal(repr(float(computed))) - digits) <= half_unit
