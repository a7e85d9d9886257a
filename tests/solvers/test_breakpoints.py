"""Pulses, windows and poles that a long step would stride over."""

from math import comb, gamma, log

import pytest
from scipy.integrate import quad
from scipy.special import expit

from epicore import ComputationError, InputError, Model, simulate, sweep

WINDOW = "1/(1 + exp(-5*(t - 330)))/(1 + exp(5*(t - 340)))"
WITH_AND_WITHOUT_DELAY = pytest.mark.parametrize("past", ["", " + 1e-30*x(t - 400)"])


@WITH_AND_WITHOUT_DELAY
@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        (WINDOW, 10),
        ("sin(pi*t/100)^200", 1000 * comb(200, 100) / 2**200),
        ("1/cosh(4*(t - 333))^2", 0.5),
        ("piecewise(1, y > 0.5 and y < 0.51, 0)", 100 * log(0.51 / 0.5)),
    ],
)
def test_no_pulse_is_missed(pulse, area, past):
    model = Model({"x": pulse + past, "y": "-y/100"}, initial={"x": 1, "y": 1})
    assert simulate(model, [0, 1000])["x"][-1] == pytest.approx(1 + area, rel=1e-5)


def test_a_fractional_model_remembers_a_logistic_window():
    def weighted(s):
        return expit(5 * (s - 330)) * expit(5 * (340 - s)) / (1000 - s) ** 0.5 / gamma(0.5)

    x = simulate(Model({"x": WINDOW}, initial={"x": 1}), [0, 1000], order=0.5)["x"]
    assert x[-1] == pytest.approx(1 + quad(weighted, 320, 350)[0], rel=1e-7)


def test_a_sweep_sees_a_window_in_a_state():
    model = Model({"x": "piecewise(1, 330 < y < b, 0)", "y": "1"}, {"b": 0}, {"x": 1, "y": 0})
    result = sweep(model, [0, 1000], grid={"b": [331, 340]})
    assert result["x"][:, -1] == pytest.approx([2, 11], rel=1e-5)


@WITH_AND_WITHOUT_DELAY
@pytest.mark.parametrize("slope", ["1/(t - 1.03)", "1/(t - 1.03)^2", "1/y"])
def test_no_curve_is_carried_through_a_pole(slope, past):
    model = Model({"x": slope + past, "y": "-1"}, initial={"x": 0, "y": 1.03})
    with pytest.raises(ComputationError, match=r"t = 1\.03"):
        simulate(model, [0, 2])


@WITH_AND_WITHOUT_DELAY
def test_an_integrable_singularity_is_no_pole(past):
    model = Model({"x": "abs(t - 1)^(-0.3)" + past}, initial={"x": 0})
    assert simulate(model, [0, 2])["x"][-1] == pytest.approx(2 / 0.7, rel=1e-5)


def test_a_horizon_too_short_for_any_step_is_refused():
    with pytest.raises(InputError, match="beyond 0"):
        simulate(Model({"x": "-x"}, initial={"x": 1}), [0, 1e-320])
