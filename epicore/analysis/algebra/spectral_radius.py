"""The spectral radius of a non-negative symbolic matrix, in closed form where it has one."""

from itertools import product
from math import gcd

import numpy as np
import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.rational import Values, factored, shortest, vanishes
from epicore.analysis.evaluator import Evaluator


def irreducible_blocks(pattern: np.ndarray) -> list[list[int]]:
    """Return the groups of indices that lie on a common cycle of nonzero entries."""
    edges = [(int(i), int(j)) for i, j in zip(*np.nonzero(pattern), strict=True)]
    groups = strongly_connected_components((range(len(pattern)), edges))
    return sorted(sorted(g) for g in groups if len(g) > 1 or pattern[g[0], g[0]])


def spectral_radii(matrix: sp.Matrix, values: Values) -> list[sp.Expr | None]:
    """Return the radius of each irreducible block, or None where it needs more than a square root.

    The Perron root of a block is simple for all positive parameters. It therefore stays in the
    factor of the characteristic polynomial that holds it at ``values``.
    """
    pattern = np.array([[entry != 0 for entry in row] for row in matrix.tolist()])
    return [_perron_root(matrix[block, block], values) for block in irreducible_blocks(pattern)]


def _perron_root(block: sp.Matrix, values: Values) -> sp.Expr | None:
    size = block.rows
    minors = (
        block[0, 0] * block[i, j] - block[0, j] * block[i, 0]
        for i, j in product(range(1, size), repeat=2)
    )
    if block[0, 0] != 0 and all(map(vanishes, minors)):  # rank one
        return shortest(block.trace(), values)
    if size == 2 and block.trace() != 0:
        root = _from_factors(characteristic_polynomial(block), block, values, degree=1)
        shared = sp.Mul(*set.intersection(*(set(sp.Mul.make_args(entry)) for entry in block)))
        a, b, c, d = block / shared
        return root or sp.Mul(sp.S.Half, shared, a + d + sp.sqrt((a - d) ** 2 + 4 * b * c))
    coefficients = characteristic_polynomial(block)
    present = [k for k, c in enumerate(coefficients) if k and not vanishes(c)]
    # Infection that alternates between hosts and vectors gives a polynomial in λ².
    period = gcd(*present)
    reduced = coefficients[: present[-1] + 1 : period]
    if len(reduced) == 2:
        root = shortest(-reduced[1], values)
    else:
        root = _from_factors(reduced, block**period, values, degree=2)
    return root and root ** sp.Rational(1, period)


def _from_factors(
    coefficients: tuple[sp.Expr, ...], block: sp.Matrix, values: Values, degree: int
) -> sp.Expr | None:
    """Return the largest root of the factor that holds the radius, if its degree is low enough."""
    numbers = Evaluator(list(block), [], values)([]).reshape(block.shape)
    radius = np.abs(np.linalg.eigvals(numbers)).max()
    x = sp.Dummy()
    polynomial = sp.Add(*(c * x**k for k, c in enumerate(reversed(coefficients))))
    for factor in sp.Mul.make_args(factored(polynomial)):
        base = factor.as_base_exp()[0]
        if not base.has(x) or (order := sp.degree(base, x)) > degree:
            continue
        parts = [base.coeff(x, k) for k in range(order + 1)]
        root = factored(-parts[-2] / parts[-1], values)
        if order == 2:
            root = (root + sp.sqrt(root**2 - 4 * factored(parts[0] / parts[2], values))) / 2
        if np.isclose(Evaluator([root], [], values)([])[0], radius, 1e-7, 0):
            return root
    return None
