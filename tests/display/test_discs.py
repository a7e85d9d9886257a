import pytest

from epicore.display.discs import plot_discs


def test_discs_and_eigenvalues_are_drawn_where_they_lie():
    (axes,) = plot_discs([[-3, 1], [0, 2]]).axes
    assert [(disc.center[0], disc.radius) for disc in axes.patches] == [(-3, 1), (2, 0)]
    assert sorted(axes.lines[-1].get_xdata()) == pytest.approx([-3, 2])
