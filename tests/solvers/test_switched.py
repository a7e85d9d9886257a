import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore import Event, Impulse, InputError, Model, simulate
from epicore.solvers.ode.switches import Policy

GROWTH = Model({"x": "r*x"}, {"r": 1, "h": 0.5, "T": 1}, {"x": 1})
PULSE = Model({"x": "piecewise(1/w, t > a and t < a + w, 0)"}, {"a": 1, "w": 1}, {"x": 0})


def test_changes_act_at_their_times_whatever_the_outputs():
    solution = simulate(GROWTH, [0, 1, 2, 3], changes=[(2.5, {"r": 0}), (0.3, {"r": -1})])
    np.testing.assert_allclose(np.log(solution["x"]), [0, -0.4, -1.4, -1.9], atol=1e-7)
    assert [(s.time, s.cause, s.values) for s in solution.switches] == [
        (0.3, "change", {"r": -1}),
        (2.5, "change", {"r": 0}),
    ]
    assert GROWTH.parameters["r"] == 1


def test_changes_at_the_ends_count_and_later_ones_do_not():
    changes = {0: {"r": 0, "x": 2}, 1: {"x": 3}, 1.5: {"x": 4}}
    assert list(simulate(GROWTH, [0, 0.5, 1], changes=changes)["x"]) == [2, 2, 3]


def test_a_policy_looks_at_regular_times_and_only_its_decisions_are_recorded():
    looks = []

    def decide(t, now):
        looks.append((t, np.log(now["x"])))
        return {"r": -1 if now["x"] > np.exp(1.2) else 1}

    solution = simulate(GROWTH, [0, 2.9], policy=Policy(0.5, decide, start=0.5))
    np.testing.assert_allclose(looks, [(0.5, 0.5), (1, 1), (1.5, 1.5), (2, 1), (2.5, 1.5)], 1e-7)
    assert [(s.time, s.values["r"]) for s in solution.switches] == [(1.5, -1), (2, 1), (2.5, -1)]


def test_impulses_keep_both_sides_of_each_jump():
    model = GROWTH.replace(impulses=[Impulse("T", {"x": "x*(1 - h)"})]).with_values(T=0.1)
    solution = simulate(model, np.arange(4) / 10)  # 3 * 0.1 is not 0.3 in floating point
    after = (np.exp(0.1) / 2) ** np.arange(4)
    np.testing.assert_allclose(solution["x"], after, rtol=1e-8)
    both = solution.with_jumps()
    np.testing.assert_allclose(both.t, [0, 0.1, 0.1, 0.2, 0.2, 0.3, 0.3])
    np.testing.assert_allclose(both["x"], np.repeat(after, 2)[1:] * [1, 2, 1, 2, 1, 2, 1], 1e-8)


def test_impulses_follow_their_start_and_a_changed_period():
    model = GROWTH.replace(impulses=[Impulse("T", {"x": "x + 1"}, start=0)])
    solution = simulate(model, [0, 6], changes={1.5: {"T": 2}})
    assert [s.time for s in solution.switches if s.cause == "impulse"] == [0, 1, 2, 4, 6]


def test_an_impulse_may_not_make_a_population_negative():
    model = GROWTH.replace(impulses=[Impulse("T", {"x": "x*(1 - h)"})])
    with pytest.raises(InputError, match=r"impulse at t = 1 would take x from 2.71828 to -1.359"):
        simulate(model.with_values(h=1.5), [0, 2])
    with pytest.raises(InputError, match="period"):
        simulate(model, [0, 2], changes={0.5: {"T": -1}})
    with pytest.raises(InputError, match="more than 1,000,000 times"):
        simulate(model.with_values(T=1e-9), [0, 2])
    assert simulate(model.with_values(h=1), [0, 2])["x"][-1] == 0


def test_an_event_assigns_from_the_values_before_it():
    event = Event("2*T", {"x": "z", "z": "x", "r": "r + x"})
    model = Model({"x": "0", "z": "r"}, {"r": 1, "T": 1}, {"x": 5, "z": 0}, events=[event])
    np.testing.assert_allclose(simulate(model, [1, 2, 3]).y, [[5, 1], [2, 5], [2, 11]])


def test_events_at_one_time_act_in_order_and_may_move_later_ones():
    events = [Event("T", {"x": 0}), Event(0.5, {"x": "x + 1", "T": 3}), Event(0.5, {"x": "10*x"})]
    solution = simulate(GROWTH.replace(events=events).with_values(r=0), [0, 2, 3])
    assert list(solution["x"]) == [1, 20, 0]


def test_an_event_that_moves_its_own_time_repeats():
    model = GROWTH.replace(events=[Event("T", {"x": "x + 1", "T": "2*T"})]).with_values(r=0)
    assert [switch.time for switch in simulate(model, [0, 10]).switches] == [1, 2, 4, 8]


def test_observables_use_the_parameters_in_force():
    model = GROWTH.replace(definitions={"flow": "r*x"}, outputs=["flow"])
    solution = simulate(model, [0, 1, 2], changes={1: {"r": -1}})
    np.testing.assert_allclose(solution["flow"], [1, -np.e, -1], rtol=1e-7)
    assert solution.switches[0].before["flow"] == pytest.approx(np.e)
    np.testing.assert_allclose(simulate(model, [0, 1])["flow"], [1, np.e], rtol=1e-7)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0, 900), st.integers(-5, 1))
def test_no_pulse_is_missed(start, width):
    model = PULSE.with_values(a=start, w=10.0**width)
    assert simulate(model, [0, 1000])["x"][-1] == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("piecewise(1000, t - 7*floor(t/7) < 0.001, 0)", 15),
        ("piecewise(1000, abs(t - 33.3) <= 0.0005, 0)", 1),
        ("piecewise(1000, (t - 33.3)^2 < 2.5e-7, 0)", 1),
        ("piecewise(1, sin(t) > cos(0.001), 0)", 0.032),
        ("max(0, 1 - 1000*abs(t - 60))", 0.001),
        ("exp(-1e4*(t - 41)^2)", np.sqrt(np.pi) / 100),
        ("ceil(t/10)", 550),
    ],
)
def test_pulses_of_other_shapes(rate, total):
    solution = simulate(Model({"x": rate}, initial={"x": 0}), [0, 100])
    assert solution["x"][-1] == pytest.approx(total, rel=1e-6)
    assert not solution.switches


def test_a_pulse_moves_with_a_changed_parameter():
    solution = simulate(PULSE.with_values(w=1e-4), [0, 3, 100], changes={2: {"a": 50}})
    np.testing.assert_allclose(solution["x"], [0, 1, 2], rtol=1e-7)
