"""Matignon's test, the algebraic tail and raised rates, against simulations and exact values."""

import numpy as np
import pytest
from scipy.special import gamma

from epicore import Model, simulate
from epicore.analysis.fractional.stability import algebraic_tail, matignon, raise_rates, sector_test
from epicore.errors import InputError

SPIRAL = Model(equations={"x": "x - v", "v": "x + v"}, initial={"x": 1, "v": 0})  # 1 ± i
LOGISTIC = Model(
    equations={"y": "growth*y"},
    definitions={"growth": "r - c*y"},
    parameters={"r": 4, "c": 0.25, "q": 0.5},
    initial={"y": 1},
)


def test_the_critical_order_parts_decay_from_growth():
    test = matignon(SPIRAL, {"x": 0, "v": 0})
    assert test.critical_order == pytest.approx(0.5)
    assert [test.stable(q) for q in (0.45, 0.5, 0.55)] == [True, None, False]
    below, above = (np.hypot(*simulate(SPIRAL, [100], order=q).y[0]) for q in (0.45, 0.55))
    assert below < 0.1 < 100 < above


@pytest.mark.parametrize(
    ("diagonal", "critical", "stable"),
    [
        ([-1, -2], 2, True),
        ([-1, 2], 0, False),
        ([0, -1], 2, None),
        ([0, 1], 0, False),
        ([0], 2, None),
    ],
)
def test_real_eigenvalues(diagonal, critical, stable):
    test = sector_test(np.diag(diagonal))
    assert test.critical_order == critical
    assert test.stable(0.05) is test.stable(1) is stable


@pytest.mark.parametrize("q", [0.3, 0.5, 0.9])
def test_the_tail_is_the_leading_term(q):
    tail, t = algebraic_tail(LOGISTIC, {"y": 16}, q), np.array([1e3, 1e5]) ** (1 / q)
    assert tail.coefficient == pytest.approx([-15 / 4 / gamma(1 - q)])
    y = simulate(LOGISTIC, t, order=q, rtol=1e-12).y
    unexplained = np.abs((y - tail(t)) / (y - 16))[:, 0]
    assert unexplained[1] < unexplained[0] / 50 < 1e-4


def test_the_ordinary_equation_has_no_tail():
    assert not algebraic_tail(LOGISTIC, {"y": 16}, 1).coefficient.any()


@pytest.mark.parametrize("order", [0.5, "q"])
def test_raising_the_rates_moves_the_equilibrium(order):
    raised = raise_rates(LOGISTIC, order, ["r", "c"])
    assert simulate(raised, [1e14], order=0.5)["y"][0] == pytest.approx(2 / 0.5, rel=1e-6)


def test_raised_rates_make_the_unit_of_time_immaterial():
    days = raise_rates(LOGISTIC, 0.6, ["r", "c"])
    weeks = days.with_values(r=28, c=1.75)
    np.testing.assert_allclose(simulate(days, [7], order=0.6).y, simulate(weeks, [1], order=0.6).y)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sector_test([[1, 2]]), "square"),
        (lambda: sector_test([[np.nan]]), "finite"),
        (lambda: sector_test([[-1]]).stable(1.5), "order"),
        (lambda: matignon(LOGISTIC, {"y": 15}), "no equilibrium"),
        (lambda: matignon(LOGISTIC, {"z": 16}), "each of y"),
        (lambda: matignon(LOGISTIC.replace(equations={"y": "-t*y"}), {"y": 0}), "without time"),
        (lambda: algebraic_tail(LOGISTIC, {"y": 0}, 0.5), "Matignon"),
        (lambda: raise_rates(LOGISTIC, 0.5, ["y"]), "not a parameter"),
        (lambda: raise_rates(LOGISTIC.with_values(r=-1), 0.5, ["r"]), "negative"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
