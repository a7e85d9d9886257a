from itertools import product

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epicore.analysis.algebra.routh_hurwitz import (
    hurwitz_conditions,
    hurwitz_determinants,
    is_stable,
    routh_table,
)

quick = settings(derandomize=True, deadline=None, max_examples=150)
# (a, 0) is the real root a, and (a, b) the pair a ± bi. A small range makes rows degenerate.
root_lists = st.lists(st.tuples(st.integers(-2, 2), st.integers(0, 2)), min_size=1, max_size=5)


def with_roots(roots, scale):
    coefficients = [scale]
    for a, b in roots:
        coefficients = np.convolve(coefficients, [1, -2 * a, a * a + b * b] if b else [1, -a])
    return coefficients


def counts(real_parts):
    signs = np.sign(real_parts)
    return tuple(int(np.sum(signs == side)) for side in (-1, 0, 1))


@quick
@given(root_lists, st.sampled_from([1, -3]))
def test_table_counts_the_roots_on_each_side(roots, scale):
    table = routh_table(with_roots(roots, scale))
    real_parts = [a for a, b in roots for _ in range(2 if b else 1)]
    assert (table.left, table.imaginary, table.right) == counts(real_parts)


def test_every_small_sextic_agrees_with_its_computed_roots():
    # Among these are zero pivots followed by zero rows, where the ε method fails.
    both = 0
    for tail in product((-1, 0, 1), repeat=6):
        table = routh_table([1, *tail])
        real_parts = np.roots([1, *tail]).real.round(4)
        assert (table.left, table.imaginary, table.right) == counts(real_parts), tail
        both += bool(table.zero_pivots and table.zero_rows)
    assert both > 50


@quick
@given(root_lists, st.sampled_from([1, -3]))
def test_hurwitz_conditions_hold_exactly_for_roots_on_the_left(roots, scale):
    conditions = hurwitz_conditions(with_roots(roots[:3], scale))
    assert all(c > 0 for c in conditions) == all(a < 0 for a, _ in roots[:3])


@quick
@given(st.integers(1, 5).flatmap(lambda n: arrays(int, (n, n), elements=st.integers(-3, 3))))
def test_stability_agrees_with_computed_eigenvalues(matrix):
    matrix = matrix - 2 * np.eye(len(matrix), dtype=int)
    rightmost = np.linalg.eigvals(matrix).real.max()
    assume(abs(rightmost) > 1e-2)
    assert is_stable(matrix) == (rightmost < 0)


@pytest.mark.parametrize(("damping", "stable"), [(1, True), (0, False), (-1, False)])
def test_stability_is_decided_below_rounding_error(damping, stable):
    assert is_stable([[0, 1], [-1, -sp.Rational(damping, 10**40)]]) == stable


def test_quartic_conditions_are_the_textbook_ones():
    a, b, c, d = sp.symbols("a b c d")
    assert hurwitz_conditions([1, a, b, c, d]) == (
        a,
        b,
        c,
        d,
        a * b * c - c**2 - a**2 * d,
    )


def test_first_column_holds_the_ratios_of_the_determinants():
    coefficients = [2, 3, 7, 5, 4, 1]
    minors = (1, *hurwitz_determinants(coefficients))
    ratios = tuple(minors[k + 1] / minors[k] for k in range(5))
    assert routh_table(coefficients).first_column[1:] == ratios


def test_repairs_are_recorded_and_shown():
    assert routh_table([1, 1, 2, 2, 3]).zero_pivots == (2,)
    table = routh_table([1, 2, -1, -2])
    assert table.zero_rows == (1,)
    assert r"\lambda^{1} & 4 &  & \text{was a zero row}" in table._repr_latex_()


def test_a_constant_has_no_root_to_make_it_unstable():
    assert routh_table([5]).stable
    assert hurwitz_conditions([5]) == ()
