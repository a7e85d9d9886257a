from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epicore.analysis.algebra.polynomial import characteristic_polynomial, rational_coefficients
from epicore.errors import InputError


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(1, 6).flatmap(lambda n: arrays(int, (n, n), elements=st.integers(-5, 5))))
def test_coefficients_are_those_of_the_computed_eigenvalues(matrix):
    exact = np.array(characteristic_polynomial(matrix), dtype=float)
    assert exact == pytest.approx(np.poly(matrix).real, abs=1e-6)


def test_symbolic_entries_may_be_any_expression():
    a, b, lam = sp.symbols("a b lam")
    matrix = sp.Matrix([[a / (1 + b), sp.exp(a), 0], [b**a, -a, sp.Rational(1, 3)], [b, b, a * b]])
    polynomial = sum(c * lam**i for i, c in enumerate(characteristic_polynomial(matrix)[::-1]))
    assert sp.simplify(polynomial - (lam * sp.eye(3) - matrix).det()) == 0


def test_numbers_of_every_kind_are_read_exactly():
    mixed = [0, Fraction(1, 3), 0.5, np.int64(2), sp.Float(0.25)]
    assert rational_coefficients(mixed) == (sp.S(1) / 3, sp.S.Half, 2, sp.S(1) / 4)


@pytest.mark.parametrize("matrix", [[], [[1, 2]], [[1, 2], [3]], np.ones(3)])
def test_a_matrix_must_be_square(matrix):
    with pytest.raises(InputError, match="square"):
        characteristic_polynomial(matrix)


@pytest.mark.parametrize("entry", ["x + 1", float("nan"), float("inf"), 1j])
def test_text_and_numbers_that_are_not_real_are_refused(entry):
    with pytest.raises(InputError, match="finite real number"):
        characteristic_polynomial([[entry]])


@pytest.mark.parametrize(
    ("coefficients", "message"),
    [([0, 0], "is zero"), ([1, sp.Symbol("a")], "not a rational")],
)
def test_polynomials_without_countable_roots_are_refused(coefficients, message):
    with pytest.raises(InputError, match=message):
        rational_coefficients(coefficients)
