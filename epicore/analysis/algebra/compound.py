"""Additive compound matrices, whose eigenvalues are sums of a matrix's eigenvalues."""

from itertools import combinations

import sympy as sp

from epicore.analysis.algebra.polynomial import MatrixLike, square_matrix
from epicore.errors import InputError


def additive_compound(matrix: MatrixLike, k: int = 2) -> sp.Matrix:
    """Return the k-th additive compound of a square matrix A.

    It is the derivative at h = 0 of the matrix of k-by-k minors of I + hA. Its eigenvalues are
    the sums of k eigenvalues of A with distinct indices. Rows and columns stand for the
    k-element sets of indices, in lexicographic order.

    Examples
    --------
    >>> additive_compound([[1, 2], [3, 4]])
    Matrix([[5]])
    """
    a = square_matrix(matrix)
    if not isinstance(k, int) or not 1 <= k <= a.rows:
        raise InputError(f"k must be a whole number from 1 to {a.rows}, not {k!r}")

    def entry(rows: tuple[int, ...], columns: tuple[int, ...]) -> sp.Expr:
        if rows == columns:
            return sp.Add(*(a[i, i] for i in rows))
        if len(set(rows) - set(columns)) > 1:
            return sp.S.Zero
        (i,), (j,) = set(rows) - set(columns), set(columns) - set(rows)
        return (-1) ** (rows.index(i) + columns.index(j)) * a[i, j]

    subsets = list(combinations(range(a.rows), k))
    return sp.Matrix([[entry(rows, columns) for columns in subsets] for rows in subsets])
