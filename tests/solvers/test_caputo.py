"""The Caputo solver against exact solutions and an independent reference."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymittagleffler import mittag_leffler
from scipy.special import gamma

import epicore
from epicore import Model, load, simulate
from epicore.errors import ComputationError, InputError
from epicore.solvers.caputo import march as caputo_march
from epicore.solvers.caputo import solve as caputo
from epicore.solvers.caputo.kernel import exponential_sum

DECAY = Model(equations={"y": "-a*y"}, parameters={"a": 1}, initial={"y": 1})
DECADES = np.geomspace(1e-3, 1e4, 200)
EVEN = np.linspace(0, 20, 201)
ORDERS = [0.05, 0.3, 0.5, 0.8, 0.999]

# The caption of Figure 4.26 of the thesis, and its state at t = 10,000 by full-history collocation.
ENDEMIC = load(Path(epicore.__file__).parent / "papers/seiar/model.toml").with_values(
    Lambda=500, beta_I=0.01, k=0.1, d_p=0.082, alpha=0.15, omega_p=0.1, omega_p_prime=0.1, xi=0.1,
    mu=0.001, gamma_p=1.764, gamma_p_prime=0.6024, nu=0.0005, S=6000, E=10, I=5, A=5, R=0,
)  # fmt: skip
FINAL = {
    0.3: [480.3421866521, 3188.904286858, 146.2541305621, 57.73570454811, 2192.747770941],
    0.5: [383.9907068673, 2668.905846829, 125.2124835943, 50.68546987779, 2861.755081125],
    0.8: [371.9908446445, 2581.973168199, 121.4863868912, 49.33562818166, 2970.864327063],
}


def relaxation(t, q, rate=1.0):
    return mittag_leffler(-rate * np.maximum(t, 0) ** q, q, 1.0).real


def scalar(equation, start, **parameters):
    return Model(equations={"y": equation}, parameters=parameters, initial={"y": start})


@pytest.mark.parametrize("q", [*ORDERS, 1.0])
@pytest.mark.parametrize("accuracy", [1e-5, 1e-12])
def test_the_exponential_sum_is_the_kernel(q, accuracy):
    rates, weights = exponential_sum(np.array([q]), 1e-9, 1e4, accuracy)
    t = np.geomspace(5e-8, 1e4, 500)
    kernel = np.exp(-np.outer(t, rates)) @ weights[0]
    np.testing.assert_allclose(kernel, t ** (q - 1) / gamma(q), rtol=10 * accuracy)


@pytest.mark.parametrize("q", FINAL)
def test_the_epidemic_model_ends_at_the_reference(q):
    np.testing.assert_allclose(simulate(ENDEMIC, [1e4], order=q, rtol=1e-10).y[0], FINAL[q], 1e-10)


def test_the_whole_reference_is_matched(shared):
    reference = json.loads((shared / "data" / "caputo_reference.json").read_text())
    for q, states in reference["state_by_order_and_time"].items():
        solution = simulate(ENDEMIC, [float(t) for t in states], order=float(q), rtol=1e-10)
        np.testing.assert_allclose(solution.y, list(states.values()), rtol=1e-10)


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("rate", [1.0, 1e6])
def test_the_error_follows_the_tolerance_at_every_output(q, rate):
    exact, errors = relaxation(DECADES, q, rate), []
    for rtol in (1e-4, 1e-6, 1e-8, 1e-10):
        y = simulate(DECAY.with_values(a=rate), DECADES, order=q, rtol=rtol)["y"]
        errors.append(np.abs(y / exact - 1).max())
        assert errors[-1] < rtol
    assert errors[-1] < 1e-3 * errors[0]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(q=st.floats(0.05, 0.999), rate=st.floats(-3, 6), horizon=st.floats(-4, 8))
def test_any_relaxation_is_a_mittag_leffler_function(q, rate, horizon):
    t = np.linspace(0, 10**horizon, 7)
    y = simulate(DECAY.with_values(a=10**rate), t, order=q)["y"]
    np.testing.assert_allclose(y, relaxation(t, q, 10**rate), rtol=1e-8)


@pytest.mark.parametrize("q", ORDERS)
def test_growth_is_followed(q):
    y = simulate(DECAY.with_values(a=-1), EVEN, order=q)["y"]
    np.testing.assert_allclose(y, relaxation(EVEN, q, -1.0), rtol=1e-8)


@pytest.mark.parametrize("q", [0.3, 0.9])
def test_an_oscillator_is_a_complex_mittag_leffler_function(q):
    model = Model(equations={"x": "-v", "v": "x"}, initial={"x": 1, "v": 0})
    solution, exact = simulate(model, EVEN, order=q), mittag_leffler(1j * EVEN**q, q, 1.0)
    np.testing.assert_allclose(solution["x"] + 1j * solution["v"], exact, rtol=1e-8)


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("stiffness", [1.0, 1e6])
def test_a_nonlinear_equation_with_explicit_time(q, stiffness):
    equation = "c*t^(2 - q) + k*((1 + t^2)^2 - y^2)"
    model = scalar(equation, 1, c=2 / gamma(3 - q), q=q, k=stiffness)
    np.testing.assert_allclose(simulate(model, EVEN, order=q)["y"], 1 + EVEN**2, rtol=1e-8)


def test_each_state_has_its_own_order():
    model = Model(equations={"x": "1", "y": "x", "z": "y"}, initial={"x": 0, "y": 0, "z": 0})
    orders = [0.2, 1.0, 0.65]
    powers = np.cumsum(orders)
    exact = EVEN[:, None] ** powers / gamma(1 + powers)
    np.testing.assert_allclose(simulate(model, EVEN, order=orders).y, exact, rtol=1e-8)


def test_two_half_derivatives_in_a_loop_make_an_ordinary_one():
    equations = {"x": "v", "v": "-x", "ordinary": "-ordinary"}
    model = Model(equations=equations, initial={"x": 1, "v": 0, "ordinary": 1})
    solution = simulate(model, EVEN / 4, order=[0.5, 0.5, 1], rtol=1e-10)
    np.testing.assert_allclose(solution["x"], np.exp(-EVEN / 4), rtol=1e-8)
    np.testing.assert_allclose(solution["ordinary"], np.exp(-EVEN / 4), rtol=1e-10)


def test_orders_near_one_approach_the_ordinary_equation():
    near, ordinary = (simulate(ENDEMIC, EVEN, order=q, rtol=1e-10).y for q in (1 - 1e-10, 1))
    np.testing.assert_allclose(near, ordinary, rtol=1e-7)


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("when", [10, 20])
def test_a_jump_at_an_output_time(q, when):
    model = scalar("-y + piecewise(0, t < when, 1)", 1, when=when)
    exact = relaxation(EVEN, q) + 1 - relaxation(EVEN - when, q)
    np.testing.assert_allclose(simulate(model, EVEN, order=q)["y"], exact, rtol=1e-7)


@pytest.mark.parametrize("q", ORDERS)
def test_a_short_pulse_between_outputs_is_not_missed(q):
    model = scalar("piecewise(0, t < 10, 1, t < 10.001, 0)", 0)
    exact = (10**q - 9.999**q) / gamma(1 + q)
    assert simulate(model, [20], order=q)["y"][0] == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("q", ORDERS)
def test_a_jump_that_the_state_sets_off(q):
    crossing = (0.5 * gamma(1 + q)) ** (1 / q)
    exact = (EVEN**q + np.maximum(EVEN - crossing, 0) ** q) / gamma(1 + q)
    y = simulate(scalar("piecewise(1, y < 0, 2)", -0.5), EVEN, order=q, rtol=1e-10)["y"]
    np.testing.assert_allclose(y + 0.5, exact, rtol=1e-8)


@pytest.mark.parametrize("q", ORDERS)
def test_robertsons_stiff_reaction_keeps_its_mass(q):
    equations = {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}
    model, t = Model(equations=equations, initial={"a": 1, "b": 0, "c": 0}), DECADES**2
    y = simulate(model, t, order=q, rtol=1e-6).y
    np.testing.assert_allclose(y.sum(axis=1), 1, rtol=1e-9)
    np.testing.assert_allclose(y, simulate(model, t, order=q, rtol=1e-10).y, rtol=1e-6)


@pytest.mark.parametrize("q", ORDERS)
def test_rounding_seeds_no_epidemic(q):
    solution = simulate(ENDEMIC.with_values(E=0, I=0, A=0, R=50), DECADES, order=q)
    assert not solution.y[:, 1:4].any()


@pytest.mark.parametrize("q", FINAL)
def test_work_and_memory_grow_with_the_logarithm_of_the_horizon(q, monkeypatch):
    march, seen = caputo_march.march, []

    def counted(field, memory, control, run, *limits):
        status = march(field, memory, control, run, *limits)
        seen.append((run.clock[caputo_march.ATTEMPTS], len(memory.rates)))
        return status

    monkeypatch.setattr(caputo_march, "march", counted)
    for horizon in (1e2, 1e4, 1e6):
        simulate(ENDEMIC, np.linspace(0, horizon, 101), order=q)
    assert len(seen) == 3
    assert (np.diff(seen, axis=0) < 25).all()


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("equation", ["y^2", "y", "1/(t - 3)^2"])
def test_a_blow_up_is_reported(q, equation):
    with pytest.raises(ComputationError, match="blows up near t = "):
        simulate(scalar(equation, 1), [0, 1e4], order=q)


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("1/t", "no finite value at t = 0"),
        ("-1 - sqrt(y)", "cannot be continued"),
        ("piecewise(-1, y > 0, 1)", "cannot be continued"),
    ],
)
def test_an_equation_without_a_solution_is_reported(equation, message):
    with pytest.raises(ComputationError, match=message):
        simulate(scalar(equation, 1), EVEN, order=0.7)


def test_a_hopeless_run_is_given_up(monkeypatch):
    monkeypatch.setattr(caputo, "MOST_STEPS", 1000)
    with pytest.raises(ComputationError, match="1,000 steps"):
        simulate(scalar("sin(t) - y", 0), [1e9], order=0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(({"order": q}, "order") for q in (0, 0.04, -1, 1.01, np.nan, [0.5, 0.5])),
        ({"order": 0.5, "rtol": 2e-14}, "rtol"),
        ({"order": 0.5, "t": [1e-200, 1]}, "output times"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(DECAY, **{"t": EVEN, **arguments})


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_an_interrupt_stops_a_long_run():
    model = scalar("sin(t) - y", 0)
    simulate(model, [1], order=0.5)
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt) as interrupt:
            simulate(model, [1e9], order=0.5)
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    run = next(entry.locals["run"] for entry in interrupt.traceback if "run" in entry.locals)
    assert run.clock[caputo_march.ATTEMPTS] < caputo.MOST_STEPS / 4
