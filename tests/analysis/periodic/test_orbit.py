import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from epicore.analysis.periodic.orbit import periodic_orbit
from epicore.analysis.periodic.period_map import PeriodMap
from epicore.errors import ComputationError, InputError
from epicore.model import Impulse, Model
from epicore.solvers.simulate import simulate

HARVEST = Model(
    {"x": "r*x*(1 - x)"},
    {"r": 1, "keep": 0.5, "tau": 1},
    {"x": 1},
    impulses=[Impulse("tau", {"x": "keep*x"})],
)
PULSES = Model(
    {"S": "mu*(1 - S) - beta*S*I", "I": "beta*S*I - I"},
    {"mu": 0.1, "beta": 4, "v": 0.2},
    {"S": 0.25, "I": 0.05},
    impulses=[Impulse(2, {"S": "S*(1 - v/(1 + I))"})],
)


@given(st.floats(0.3, 0.95), st.floats(1.5, 6))
def test_harvested_logistic_growth_has_its_closed_form(keep, tau):
    orbit = periodic_orbit(HARVEST.with_values(keep=keep, tau=tau))
    growth = np.exp(tau)
    assert orbit.state["x"] == pytest.approx((keep * growth - 1) / (growth - 1), rel=1e-9)
    assert orbit.multipliers == pytest.approx([1 / (keep * growth)], rel=1e-9)
    assert orbit.stability == "stable"


def test_the_error_falls_with_the_tolerance():
    errors = [
        abs(periodic_orbit(HARVEST, rtol=rtol).multipliers[0] - 2 / np.e)
        for rtol in (1e-5, 1e-8, 1e-11)
    ]
    assert errors[0] > 30 * errors[1] > 900 * errors[2]


def test_an_orbit_that_has_died_out_is_found():
    orbit = periodic_orbit(HARVEST.with_values(keep=0.2))
    assert orbit.state["x"] == pytest.approx(0, abs=1e-12)
    assert orbit.multipliers == pytest.approx([0.2 * np.e])


def test_an_unstable_orbit_on_the_boundary_stays_on_it():
    orbit = periodic_orbit(PULSES, {"I": 0})
    decay = np.exp(-0.2)
    after = 0.8 * (1 - decay) / (1 - 0.8 * decay)
    integral = 2 - (1 - after) * (1 - decay) / 0.1
    assert orbit.state == {"S": pytest.approx(after, rel=1e-10), "I": 0}
    assert orbit.multipliers == pytest.approx([np.exp(4 * integral - 2), 0.8 * decay], rel=1e-10)
    assert orbit.stability == "unstable"


def test_an_inner_orbit_agrees_with_simulation_and_differences():
    orbit = periodic_orbit(PULSES)
    start = np.array([*orbit.state.values()])
    assert simulate(PULSES, [600], rtol=1e-11).y[0] == pytest.approx(start, rel=1e-8)

    def image(point):
        return simulate(PULSES.with_values(S=point[0], I=point[1]), [2], rtol=1e-13).y[0]

    columns = [(image(start + e) - image(start - e)) / 2e-6 for e in 1e-6 * np.eye(2)]
    assert orbit.monodromy == pytest.approx(np.transpose(columns), abs=1e-7)
    assert np.iscomplexobj(orbit.multipliers)
    assert orbit.solution.t[-2:].tolist() == [2, 2]
    assert orbit.solution["S"][-2] > orbit.solution["S"][-1] == pytest.approx(start[0])


def test_several_impulses_share_a_period_and_keep_their_order():
    impulses = [Impulse(0.2, {"x": "x + y/2 + 1"}), Impulse(0.3, {"y": "x/4"}, start=0.4)]
    model = Model({"x": "y - 3*x", "y": "-2*y"}, initial={"x": 1, "y": 1}, impulses=impulses)
    orbit = periodic_orbit(model)
    assert (orbit.period, orbit.solution.t[0]) == pytest.approx((0.6, 0.1))
    flow = expm(0.1 * np.array([[-3, 1], [0, -2]]))
    first, second = np.array([[1, 0.5], [0, 1]]), np.array([[1, 0], [0.25, 0]])
    expected = second @ flow @ first @ flow @ flow @ second @ first @ flow @ flow @ first @ flow
    assert orbit.monodromy == pytest.approx(expected, abs=1e-11)
    assert simulate(model, [120.1]).y[0] == pytest.approx([*orbit.state.values()], rel=1e-6)


def test_forcing_needs_no_impulse():
    model = Model({"x": "cos(t) - x"}, initial={"x": 0})
    orbit = periodic_orbit(model, period=2 * np.pi)
    t = orbit.solution.t
    assert orbit.solution["x"] == pytest.approx((np.cos(t) + np.sin(t)) / 2, abs=1e-9)
    assert orbit.multipliers == pytest.approx([np.exp(-2 * np.pi)])


def test_a_multiple_of_the_period_finds_a_subharmonic():
    ricker = Model({"x": "0"}, initial={"x": 0.5}, impulses=[Impulse(1, {"x": "x*exp(2.2*(1-x))"})])
    assert periodic_orbit(ricker, {"x": 0.9}).multipliers == pytest.approx([-1.2])
    doubled = periodic_orbit(ricker, period=2)
    low = doubled.state["x"]
    assert doubled.multipliers == pytest.approx([(1 - 2.2 * low) * (1 - 2.2 * (2 - low))])
    assert doubled.stability == "stable"


def test_a_family_of_orbits_is_neutral_and_the_guess_picks_one():
    model = Model(
        {"x": "log(2)*x", "y": "1 - y"}, {}, {"x": 3, "y": 5}, impulses=[Impulse(1, {"x": "x/2"})]
    )
    orbit = periodic_orbit(model)
    assert orbit.state == pytest.approx({"x": 3, "y": 1})
    assert orbit.stability == "neutral"


def test_no_orbit_is_an_error():
    model = Model({"x": "1"}, initial={"x": 1}, impulses=[Impulse(1, {"x": "x + 1"})])
    with pytest.raises(ComputationError, match="No periodic solution"):
        periodic_orbit(model)


def test_an_impulse_may_not_make_a_population_negative():
    model = Model({"x": "1 - x"}, initial={"x": 1}, impulses=[Impulse(3, {"x": "x - 2"})])
    with pytest.raises(InputError, match="cannot be negative"):
        periodic_orbit(model)


@pytest.mark.parametrize(
    ("change", "period", "message"),
    [
        ({"impulses": []}, None, "has no impulses"),
        ({"equations": {"x": "sin(t) - x"}}, None, "depends on time"),
        ({"equations": {"x": "-x(t - 1)"}}, None, "delays"),
        ({}, 0, "must be positive"),
        ({}, 1.5, "not the period 1.5"),
        ({"impulses": [Impulse(1, {"x": "x"}), Impulse("sqrt(2)", {"x": "x"})]}, None, "common"),
    ],
)
def test_a_model_without_a_period_is_refused(change, period, message):
    with pytest.raises(InputError, match=message):
        PeriodMap(HARVEST.replace(**change), period, 1e-10)
