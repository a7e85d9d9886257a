from collections import Counter

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore.analysis.algebra.descartes import (
    positive_roots,
    possible_root_counts,
    sign_variations,
)
from epicore.errors import InputError

x = sp.Symbol("x")
quick = settings(derandomize=True, deadline=None, max_examples=60)
polynomials = st.lists(st.integers(-9, 9), min_size=2, max_size=8).filter(any)


def test_zeros_are_skipped_when_signs_are_counted():
    assert sign_variations([1, 0, 0, -2.5, 0, -1, 3]) == 2


@quick
@given(polynomials)
def test_the_rule_allows_the_true_numbers_of_roots(coefficients):
    roots = sp.Poly(coefficients, x).real_roots()
    assert sum(1 for root in roots if root > 0) in possible_root_counts(coefficients)
    assert sum(1 for root in roots if root < 0) in possible_root_counts(coefficients, negative=True)


@quick
@given(polynomials)
def test_isolated_roots_are_the_computed_positive_roots(coefficients):
    computed = [z.real for z in np.roots(coefficients) if abs(z.imag) < 1e-4 and z.real > 1e-4]
    isolated = [float(r) for r in positive_roots(coefficients) for _ in range(r.multiplicity)]
    assert isolated == pytest.approx(sorted(computed), abs=1e-4)


@quick
@given(st.lists(st.fractions(-3, 3, max_denominator=3), min_size=1, max_size=6))
def test_rational_roots_are_exact_and_keep_their_multiplicity(roots):
    found = positive_roots(sp.Poly(sp.prod(x - sp.Rational(root) for root in roots), x))
    assert all(root.lower == root.upper for root in found)
    expected = sorted(Counter(sp.Rational(root) for root in roots if root > 0).items())
    assert [(root.lower, root.multiplicity) for root in found] == expected


@pytest.mark.parametrize(("gap", "count"), [(2, 2), (-2, 0)])
def test_roots_closer_than_rounding_error_are_told_apart(gap, count):
    assert len(positive_roots(sp.Poly((x - 1) ** 2 - sp.Rational(gap, 10**60), x))) == count


def test_a_tiny_root_keeps_its_relative_accuracy():
    (root,) = positive_roots([10**80, 0, -2])
    assert float(root) == pytest.approx(2**0.5 * 1e-40, rel=1e-15, abs=0)


def test_signs_at_a_root_are_exact():
    (root,) = positive_roots([1, 0, -2])
    just_below = sp.Rational(sp.integer_nthroot(2 * 10**100, 2)[0], 10**50)
    assert root.sign_of(x - just_below, x) == 1
    assert root.sign_of(1 / (just_below - x), x) == -1
    assert root.sign_of(x**4 - 4, x) == 0
    with pytest.raises(InputError, match="pole"):
        root.sign_of(1 / (x**2 - 2), x)
