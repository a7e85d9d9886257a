from math import acos, inf, pi, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from epicore.analysis.delay.margin import critical_delay
from epicore.analysis.delay.roots import rightmost_roots
from epicore.errors import InputError
from epicore.model import Model


def margin(equations, state, parameter=None, **parameters):
    return critical_delay(Model(equations, parameters, state), state, parameter)


def hayes(a, b):
    """The critical delay of x' = -a x - b x(t - tau), for b > |a|."""
    return acos(-a / b) / sqrt(b * b - a * a)


@pytest.mark.parametrize("tau", [0, 0.3, 50])
def test_hutchinsons_equation_loses_stability_at_a_quarter_period(tau):
    found = margin({"x": "r*x*(1 - x(t - tau)/K)"}, {"x": 1e6}, r=0.5, K=1e6, tau=tau)
    assert (found.parameter, found.stable_without_delay, found.searched_to) == ("tau", True, inf)
    crossing = found.crossing
    assert (crossing.delay, crossing.frequency, crossing.direction) == pytest.approx((pi, 0.5, 1))


def test_a_weak_delayed_term_is_stable_for_every_delay():
    found = margin({"x": "-2*x - x(t - tau)"}, {"x": 0}, tau=1)
    assert (found.crossing, found.searched_to) == (None, inf)


def test_a_delay_can_stabilise():
    equations = {"x": "v", "v": "0.1*v - 2*x + x(t - tau)"}
    found = margin(equations, {"x": 0, "v": 0}, tau=1)
    frequency = sqrt(min(np.roots([1, -3.99, 3])))
    assert not found.stable_without_delay
    assert found.crossing.direction == -1
    assert found.crossing.delay == pytest.approx(acos(2 - frequency**2) / frequency)


@pytest.mark.parametrize("lag", ["2*tau", "sqrt(2)*tau"])
def test_commensurate_and_incommensurate_lags(lag):
    found = margin({"x": f"-x(t - tau) - x(t - {lag})"}, {"x": 0}, tau=0.1)
    ratio = 2 if lag == "2*tau" else sqrt(2)
    phase = pi / (1 + ratio)
    assert found.crossing.delay == pytest.approx(phase / (2 * np.sin(phase)))


def test_one_of_two_delays_or_both_together():
    equations, state = {"x": "-x(t - u)", "y": "x - 0.25*y(t - v)"}, {"x": 0, "y": 0}
    assert margin(equations, state, "v", u=1, v=2).crossing.delay == pytest.approx(2 * pi)
    together = margin(equations, state, u=1, v=2)
    assert together.parameter is None
    assert together.crossing.delay == pytest.approx(pi)


def test_a_lag_written_as_a_number():
    assert margin({"x": "-x(t - 5)"}, {"x": 0}).crossing.delay == pytest.approx(pi / 2)


def test_an_equilibrium_that_moves_with_the_delay_is_followed():
    def excess(tau):
        return hayes(1, np.log(60) - 0.1 * tau - 1) - tau

    equations = {"x": "60*exp(-0.1*tau)*x(t - tau)*exp(-x(t - tau)) - x"}
    found = margin(equations, {"x": np.log(60) - 0.5}, tau=5)
    assert found.crossing.delay == pytest.approx(brentq(excess, 0, 2))
    assert found.crossing.direction == 1


def test_the_scan_stops_where_the_endemic_state_ends():
    equations = {"I": "2*exp(-tau)*I(t - tau)*(1 - I) - I"}
    found = margin(equations, {"I": 1 - np.exp(0.1) / 2}, tau=0.1)
    assert found.crossing is None
    assert found.searched_to == pytest.approx(np.log(2), rel=1e-3)


def test_conserved_totals_are_not_mistaken_for_crossings():
    """With immunity of fixed length, both S + I + R and R - ∫ γ I are conserved."""
    equations = {"S": "g*I(t - tau) - b*S*I", "I": "b*S*I - g*I", "R": "g*I - g*I(t - tau)"}
    found = margin(equations, {"S": 250, "I": 50, "R": 700}, b=0.004, g=1, tau=1).crossing
    root = 1j * found.frequency
    assert found.frequency > 0.1
    assert abs(root**2 + 0.2 * root + 0.2 * (1 - np.exp(-root * found.delay))) < 1e-10


def test_a_real_root_can_cross_through_a_conserved_total():
    found = margin({"x": "2*(x - x(t - tau))"}, {"x": 1}, tau=0.1).crossing
    assert (found.delay, found.frequency) == pytest.approx((0.5, 0))


def test_identical_groups_cross_together():
    names = [f"x{index}" for index in range(6)]
    equations = {name: f"-{name} - 2*{name}(t - tau)" for name in names}
    found = margin(equations, dict.fromkeys(names, 0), tau=1)
    assert found.crossing.delay == pytest.approx(hayes(1, 2))


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 10_000))
def test_the_roots_change_side_at_the_critical_delay_and_not_before(seed):
    instant, delayed = np.random.default_rng(seed).integers(-9, 10, (2, 3, 3)) - 7 * np.eye(3)
    equations = {
        f"x{i}": " + ".join(
            f"({instant[i, j] + 0.1})*x{j} + ({delayed[i, j]})*x{j}(t - tau)" for j in range(3)
        )
        for i in range(3)
    }
    state = dict.fromkeys(equations, 0)
    model = Model(equations, {"tau": 1}, state)
    found = critical_delay(model, state)

    def stable(tau):
        return rightmost_roots(model.with_values(tau=tau), state, 1)[0].real < 0

    end = found.crossing.delay if found.crossing else 2
    assert {stable(tau) for tau in np.linspace(0, 0.999 * end, 6)} == {found.stable_without_delay}
    assert (stable(1.001 * end) != found.stable_without_delay) == bool(found.crossing)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="no delay"):
        margin({"x": "-x"}, {"x": 0})
    with pytest.raises(InputError, match="depend on tau"):
        margin({"x": "-a*x(t - tau)"}, {"x": 0}, "a", a=1, tau=1)
