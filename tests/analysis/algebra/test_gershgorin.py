import numpy as np
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epicore.analysis.algebra.gershgorin import gershgorin_discs


@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.integers(1, 6).flatmap(lambda n: arrays(int, (n, n), elements=st.integers(-9, 9))))
def test_every_computed_eigenvalue_lies_in_a_disc(matrix):
    discs = gershgorin_discs(matrix)
    for z in np.linalg.eigvals(matrix):
        assert min(abs(z - float(d.centre)) - float(d.radius) for d in discs) < 1e-6


def test_discs_belong_to_rows_and_may_be_symbolic():
    a = sp.Symbol("a")
    discs = gershgorin_discs([[-3, a, -1], [0, 2, 0], [5, -5, a]])
    assert [disc.rightmost for disc in discs] == [abs(a) - 2, 2, a + 10]
