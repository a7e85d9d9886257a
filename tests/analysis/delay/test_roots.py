import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import lambertw

from epicore.analysis.delay.linearisation import quasi_polynomial
from epicore.analysis.delay.roots import rightmost_roots
from epicore.errors import InputError
from epicore.model import Model

SCALAR = Model({"x": "a*x + b*x(t - tau)"}, {"a": 0, "b": -1, "tau": 1}, {"x": 1})
ROOT = sp.Symbol("z")


def lambert_roots(a, b, tau):
    roots = a + lambertw(b * tau * np.exp(-a * tau), np.arange(-30, 31)) / tau
    return roots[np.argsort(-roots.real)]


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(-2, 2), st.floats(0.1, 3), st.sampled_from([-1, 1]), st.floats(0.01, 8))
def test_roots_are_the_branches_of_lamberts_function(a, size, sign, tau):
    roots = rightmost_roots(SCALAR.with_values(a=a, b=sign * size, tau=tau), {"x": 0}, 7)
    exact = lambert_roots(a, sign * size, tau)
    assert roots.real == pytest.approx(exact[:7].real, rel=1e-7, abs=1e-7)
    assert np.abs(roots[:, None] - exact).min(axis=1).max() < 1e-6


def test_a_fast_oscillator_behind_a_long_delay_is_resolved():
    model = Model(
        {"x": "20*y - 0.1*x + 0.5*x(t - 10)", "y": "-20*x - 0.1*y + 0.5*y(t - 10)"},
        initial={"x": 1, "y": 0},
    )
    exact = lambert_roots(-0.1 + 20j, 0.5, 10)[0]
    assert rightmost_roots(model, {"x": 0, "y": 0}, 1)[0] == pytest.approx(exact, abs=1e-10)


def test_two_delays_give_the_roots_of_both_factors():
    model = Model({"x": "-x(t - 1)", "y": "x - 0.4*y(t - 2.7)"}, initial={"x": 1, "y": 0})
    exact = np.r_[lambert_roots(0, -1, 1), lambert_roots(0, -0.4, 2.7)]
    roots = rightmost_roots(model, {"x": 0, "y": 0}, 8)
    assert roots.real == pytest.approx(np.sort(exact.real)[::-1][:8], abs=1e-10)


@pytest.mark.parametrize("tau", [0, 1e-12, 1e-6])
def test_a_vanishing_delay_gives_the_eigenvalue(tau):
    assert rightmost_roots(SCALAR.with_values(tau=tau), {"x": 0})[0] == pytest.approx(-1, abs=1e-5)


def test_a_stiff_state_does_not_hide_the_roots():
    model = Model({"x": "-y(t - 1)", "y": "1e6*(x - y)"}, initial={"x": 1, "y": 1})
    root = rightmost_roots(model, {"x": 0, "y": 0}, 1)[0]
    assert root == pytest.approx(lambertw(-1), abs=1e-5)


def test_a_delay_that_does_not_feed_back_leaves_a_polynomial():
    model = Model({"x": "-x", "y": "x(t - 3) - 2*y"}, initial={"x": 1, "y": 0})
    assert rightmost_roots(model, {"x": 0, "y": 0}) == pytest.approx([-1, -2])


def test_the_quasi_polynomial_of_two_delays():
    model = Model(
        {"x": "x*(1 - y(t - u))", "y": "x(t - v) - y"}, {"u": 1, "v": 2}, {"x": 1, "y": 0}
    )
    u, v = model.parameter_symbols
    found = quasi_polynomial(model, ROOT, {"x": 1, "y": 1})
    assert sp.expand(found - ROOT * (ROOT + 1) - sp.exp(-ROOT * (u + v))) == 0
    for root in rightmost_roots(model, {"x": 1, "y": 1}):
        assert abs(complex(found.subs({ROOT: root, u: 1, v: 2}))) < 1e-10


@pytest.mark.parametrize(
    ("model", "state", "message"),
    [
        (SCALAR, {"x": 1}, "no equilibrium: x"),
        (SCALAR, {"y": 0}, "one value for each of x"),
        (SCALAR.replace(equations={"x": "sin(t)*x(t - 1)"}), {"x": 0}, "depend on t"),
    ],
)
def test_bad_input_is_named(model, state, message):
    with pytest.raises(InputError, match=message):
        rightmost_roots(model, state)
