from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epicore.analysis.algebra.compound import additive_compound
from epicore.errors import InputError

quick = settings(derandomize=True, deadline=None, max_examples=50)
matrices = st.integers(2, 5).flatmap(lambda n: arrays(int, (n, n), elements=st.integers(-3, 3)))


@quick
@given(matrices, st.data())
def test_eigenvalues_are_sums_of_computed_eigenvalues(matrix, data):
    k = data.draw(st.integers(1, len(matrix)))
    sums = [sum(chosen) for chosen in combinations(np.linalg.eigvals(matrix), k)]
    compound = np.array(additive_compound(matrix, k), dtype=float)
    # Repeated eigenvalues are ill-conditioned; the product of their distances to a point is not.
    for z in (100, -100, 100j):
        determinant = np.linalg.det(z * np.eye(len(sums)) - compound)
        assert determinant == pytest.approx(np.prod([z - value for value in sums]), rel=1e-9)


@quick
@given(matrices)
def test_second_compound_moves_areas(matrix):
    u, v = np.random.default_rng(0).integers(-5, 5, (2, len(matrix)))

    def wedge(a, b):
        return np.array([a[i] * b[j] - a[j] * b[i] for i, j in combinations(range(len(a)), 2)])

    moved = np.array(additive_compound(matrix), dtype=int) @ wedge(u, v)
    assert np.array_equal(moved, wedge(matrix @ u, v) + wedge(u, matrix @ v))


@pytest.mark.parametrize("k", [0, 3, 1.5])
def test_order_must_fit_the_matrix(k):
    with pytest.raises(InputError, match="from 1 to 2"):
        additive_compound([[1, 2], [3, 4]], k)
