"""The Routh-Hurwitz criterion: where the roots of a polynomial lie, without finding them."""

from dataclasses import dataclass
from itertools import zip_longest

import sympy as sp

from epicore.analysis.algebra.descartes import sign_variations
from epicore.analysis.algebra.polynomial import (
    MatrixLike,
    PolynomialLike,
    characteristic_polynomial,
    coefficients_of,
    rational_coefficients,
)

Row = tuple[sp.Rational, ...]


@dataclass(frozen=True)
class RouthTable:
    """Routh's table of a polynomial, and the count of its roots on each side of the axis.

    All counts are exact and include multiplicity.

    Attributes
    ----------
    rows
        One row for each power, from the degree down to 0, after any repair.
    zero_rows
        Powers whose row vanished and was replaced by the derivative of the row above.
    zero_pivots
        Powers whose row only began with zero and was repaired by adding a shifted copy of it.
    """

    rows: tuple[Row, ...]
    zero_rows: tuple[int, ...]
    zero_pivots: tuple[int, ...]

    @property
    def degree(self) -> int:
        """The degree of the polynomial."""
        return len(self.rows) - 1

    @property
    def first_column(self) -> Row:
        """The leading entry of each row."""
        return tuple(row[0] for row in self.rows)

    @property
    def right(self) -> int:
        """The number of roots with positive real part."""
        return sign_variations(self.first_column)

    @property
    def imaginary(self) -> int:
        """The number of roots on the imaginary axis, zero included."""
        if not self.zero_rows:
            return 0
        # The row above the first zero row holds roots that come in pairs λ, -λ.
        paired = self.zero_rows[0] + 1
        return paired - 2 * sign_variations(self.first_column[self.degree - paired :])

    @property
    def left(self) -> int:
        """The number of roots with negative real part."""
        return self.degree - self.right - self.imaginary

    @property
    def stable(self) -> bool:
        """Whether every root has a negative real part."""
        return self.left == self.degree

    def _repr_latex_(self) -> str:
        width = len(self.rows[0])
        notes = dict.fromkeys(self.zero_rows, r"\text{was a zero row}")
        notes |= dict.fromkeys(self.zero_pivots, r"\text{began with zero}")
        lines = []
        for power, row in zip(range(self.degree, -1, -1), self.rows, strict=True):
            cells = [str(entry) for entry in row] + [""] * (width - len(row))
            lines.append(" & ".join([rf"\lambda^{{{power}}}", *cells, notes.get(power, "")]))
        body = r" \\ ".join(lines)
        return rf"$$\begin{{array}}{{c|{'r' * width}l}} {body} \end{{array}}$$"


def routh_table(polynomial: PolynomialLike) -> RouthTable:
    """Build Routh's table in rational arithmetic, with both kinds of degenerate row.

    A row of zeros is replaced by the derivative of the row above. A row that begins with k
    zeros is multiplied by 1 + (-λ²)^k, which is positive on the imaginary axis and so moves no
    root across it. The common alternative, a small ε in place of the zero, miscounts when there
    are imaginary roots as well.

    Parameters
    ----------
    polynomial
        Rational coefficients, highest power first, or a `sympy.Poly`.

    Examples
    --------
    >>> table = routh_table([1, 2, -1, -2])
    >>> table.left, table.imaginary, table.right
    (2, 0, 1)
    """
    coefficients = rational_coefficients(polynomial)
    rows, row = [coefficients[0::2]], coefficients[1::2]
    zero_rows, zero_pivots = [], []
    for power in range(len(coefficients) - 2, -1, -1):
        above = rows[-1]
        if not any(row):
            zero_rows.append(power)
            row = tuple(above[i] * (power + 1 - 2 * i) for i in range(len(row)))
        elif row[0] == 0:
            zero_pivots.append(power)
            k = next(i for i, entry in enumerate(row) if entry)
            row = tuple(a + (-1) ** k * b for a, b in zip_longest(row, row[k:], fillvalue=0))
        rows.append(row)
        ratio = above[0] / row[0]
        row = tuple(a - ratio * b for a, b in zip_longest(above[1:], row[1:], fillvalue=0))
    return RouthTable(tuple(rows), tuple(zero_rows), tuple(zero_pivots))


def is_stable(matrix: MatrixLike) -> bool:
    """Decide exactly whether every eigenvalue of a rational matrix has a negative real part."""
    return routh_table(characteristic_polynomial(matrix)).stable


def hurwitz_determinants(polynomial: PolynomialLike) -> tuple[sp.Expr, ...]:
    """Return the leading minors Δ1, ..., Δn of the Hurwitz matrix.

    With a positive leading coefficient, every root has a negative real part exactly when all
    of them are positive. Symbolic coefficients are not expanded.
    """
    coefficients = coefficients_of(polynomial)
    return tuple(_hurwitz_minor(coefficients, k) for k in range(1, len(coefficients)))


def hurwitz_conditions(polynomial: PolynomialLike) -> tuple[sp.Expr, ...]:
    """Return expressions that are all positive exactly when every root has Re λ < 0.

    This is the Liénard-Chipart form, which needs half of the determinants: the coefficients
    after the first, then Δ(n-1), Δ(n-3), ... down to Δ2 or Δ3, all of the polynomial divided by
    its leading coefficient. Symbolic coefficients are not expanded.

    Examples
    --------
    >>> hurwitz_conditions([1, *sp.symbols("a b c")])
    (a, b, c, a*b - c)
    """
    coefficients = coefficients_of(polynomial)
    monic = tuple(c / coefficients[0] for c in coefficients)
    return monic[1:] + tuple(_hurwitz_minor(monic, k) for k in range(len(monic) - 2, 1, -2))


def _hurwitz_minor(coefficients: tuple[sp.Expr, ...], size: int) -> sp.Expr:
    by_index = dict(enumerate(coefficients))
    block = sp.Matrix(size, size, lambda i, j: by_index.get(2 * j - i + 1, 0))
    return (-1) ** size * characteristic_polynomial(block)[-1]
