"""The Caputo derivative along a solution, against the power rule and the equation itself."""

import numpy as np
import pytest
from scipy.special import gamma

from epicore import Model, simulate
from epicore.analysis.fractional.derivative import caputo_derivative
from epicore.errors import ComputationError, InputError

LOGISTIC = Model(equations={"y": "y*(1 - y)"}, initial={"y": 0.01})
T = np.geomspace(0.01, 1000, 11)


@pytest.mark.parametrize("q", [0.05, 0.5, 0.95])
def test_the_power_rule_holds_in_place_of_the_chain_rule(q):
    model = Model(equations={"y": "1"}, initial={"y": 0})  # y = t^q/Γ(1 + q)
    exact = gamma(1 + 2 * q) / gamma(1 + q) ** 3 * T**q
    np.testing.assert_allclose(caputo_derivative(model, "y^2", T, q), exact, rtol=1e-7)


@pytest.mark.parametrize("q", [0.05, 0.5, 0.95])
def test_the_solution_obeys_its_equation(q):
    y = simulate(LOGISTIC, T, order=q, rtol=1e-12)["y"]
    np.testing.assert_allclose(caputo_derivative(LOGISTIC, "y", T, q), y * (1 - y), rtol=1e-6)


def test_what_cannot_be_computed_is_refused():
    with pytest.raises(InputError, match="times above 0"):
        caputo_derivative(LOGISTIC, "y", [0, 1], 0.5)
    with pytest.raises(ComputationError, match="not finite"):
        caputo_derivative(LOGISTIC, "log(y - 0.5)", [1], 0.5)
    with pytest.raises(ComputationError, match="too fast"):
        caputo_derivative(LOGISTIC, "sin(t)", [1e5], 0.5)
