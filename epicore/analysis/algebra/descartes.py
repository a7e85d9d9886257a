"""Positive roots of a polynomial: Descartes' bound on their number, and their exact isolation."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from epicore.analysis.algebra.polynomial import PolynomialLike, Scalar, rational_coefficients
from epicore.errors import InputError

_X = sp.Dummy("x")
_RELATIVE_WIDTH = sp.Rational(1, 2**60)


@dataclass(frozen=True)
class IsolatedRoot:
    """A real algebraic number: the only root of `polynomial` in [lower, upper].

    Attributes
    ----------
    polynomial
        Its minimal polynomial over the rationals.
    lower, upper
        Rational bounds that agree to double precision. They are equal for a rational root.
    multiplicity
        Its multiplicity in the polynomial that was solved.
    """

    polynomial: sp.Poly
    lower: sp.Rational
    upper: sp.Rational
    multiplicity: int

    def __float__(self) -> float:
        """Return the root to double precision."""
        return float((self.lower + self.upper) / 2)

    def sign_of(self, function: sp.Expr, variable: sp.Symbol) -> int:
        """Return the exact sign (-1, 0 or 1) of a rational function of `variable` here."""
        numerator, denominator = (
            self._polynomial_sign(sp.Poly(part, variable))
            for part in sp.fraction(sp.together(function))
        )
        if denominator == 0:
            raise InputError(f"{function} has a pole at the root {float(self):.6g}")
        return numerator * denominator

    def _polynomial_sign(self, polynomial: sp.Poly) -> int:
        if polynomial.is_zero:
            return 0
        remainder = sp.Poly(rational_coefficients(polynomial), _X).rem(self.polynomial)
        if remainder.is_zero:
            return 0
        lower, upper = self.lower, self.upper
        while lower < upper and remainder.count_roots(lower, upper):
            lower, upper = self.polynomial.refine_root(lower, upper, eps=(upper - lower) / 2**20)
        return int(sp.sign(remainder.eval(lower)))


def sign_variations(numbers: Iterable[Scalar]) -> int:
    """Count the changes of sign along a sequence of numbers, skipping zeros."""
    positive = [bool(number > 0) for number in numbers if number != 0]
    return sum(a != b for a, b in pairwise(positive))


def possible_root_counts(polynomial: PolynomialLike, *, negative: bool = False) -> tuple[int, ...]:
    """Return the numbers of positive roots that Descartes' rule allows, in increasing order.

    Roots count with multiplicity. Only the signs of the coefficients matter.

    Parameters
    ----------
    polynomial
        Rational coefficients, highest power first, or a `sympy.Poly`.
    negative
        Count the negative roots instead.

    Examples
    --------
    >>> possible_root_counts([1, 0, -1, 7, -2, -3])
    (1, 3)
    """
    mirror = -1 if negative else 1
    coefficients = rational_coefficients(polynomial)
    variations = sign_variations(c * mirror**i for i, c in enumerate(coefficients))
    return tuple(range(variations % 2, variations + 1, 2))


def positive_roots(polynomial: PolynomialLike) -> tuple[IsolatedRoot, ...]:
    """Isolate the distinct positive roots exactly, in increasing order.

    No root is missed or invented, however close two of them lie.

    Parameters
    ----------
    polynomial
        Rational coefficients, highest power first, or a `sympy.Poly`.

    Examples
    --------
    >>> [float(root) for root in positive_roots([1, -1, -2, 2])]
    [1.0, 1.4142135623730951]
    """
    _, factors = sp.Poly(rational_coefficients(polynomial), _X).factor_list()
    roots = [
        IsolatedRoot(factor, lower, upper, multiplicity)
        for factor, multiplicity in factors
        for lower, upper in _positive_intervals(factor)
    ]
    return tuple(sorted(roots, key=lambda root: root.lower))


def _positive_intervals(
    irreducible: sp.Poly,
) -> Iterable[tuple[sp.Rational, sp.Rational]]:
    if irreducible.degree() == 1:
        root = -irreducible.TC() / irreducible.LC()
        if root > 0:
            yield root, root
        return
    for (lower, upper), _ in irreducible.intervals(inf=0):
        while upper - lower > _RELATIVE_WIDTH * lower:
            lower, upper = irreducible.refine_root(lower, upper, eps=_RELATIVE_WIDTH * upper / 4)
        yield lower, upper
