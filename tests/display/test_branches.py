import pytest

from epicore import Model
from epicore.analysis.continuation.follow import continue_equilibria
from epicore.display.branches import plot_branches
from epicore.errors import InputError


def diagram_of(rate):
    return continue_equilibria(Model({"I": rate}, {"p": 0.5}, {"I": 1}), "p", (0.1, 2))


def test_line_styles_change_at_the_marked_points():
    (axes,) = plot_branches(diagram_of("p*I*(1 + 4*I)*(1 - I) - I"), "I").axes
    dashed = [line.get_xdata() for line in axes.lines if line.get_linestyle() == "--"]
    spans = sorted((x.min(), x.max()) for x in dashed)
    assert spans == [pytest.approx((0.64, 1)), pytest.approx((1, 2))]
    names = [text.get_text() for text in axes.get_legend().get_texts()]
    assert names == ["stable", "unstable", "fold", "transcritical point"]


def test_a_branch_that_runs_off_does_not_flatten_the_rest():
    (axes,) = plot_branches(diagram_of("1 - (1 - p)*I"), "I").axes
    assert 10 < axes.get_ylim()[1] < 100


def test_an_unknown_state_is_named():
    with pytest.raises(InputError, match="'J' is not a state"):
        plot_branches(diagram_of("p - I"), "J")
