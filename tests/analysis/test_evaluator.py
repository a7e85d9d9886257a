import numpy as np
import pytest
import sympy as sp

from epicore.analysis.evaluator import Evaluator
from tests.zoo import build

MODEL = build("x=1; y=1", "a=2")


@pytest.mark.parametrize(
    "text",
    [
        "a*x*y/(1 + x^2)",
        "x^a*exp(-y) + log(x) + sqrt(y)",
        "atan(x)*tanh(y) + asinh(x)",
        "min(x, y) + abs(x - 2*y) + max(x, a, y)",
        "piecewise(x^2, x < y and not y > 5, x*y)",
    ],
)
def test_values_and_derivatives_agree_with_sympy(text):
    expression, states = MODEL.expr(text), MODEL.state_symbols
    evaluate = Evaluator([expression], states, MODEL.exact_parameters)
    for point in ([0.3, 1.7], [2.5, 0.4]):
        values = MODEL.exact_parameters | dict(zip(states, map(sp.Float, point), strict=True))
        slopes = [float(expression.diff(x).xreplace(values)) for x in states]
        assert evaluate(point)[0] == pytest.approx(float(expression.xreplace(values)), rel=1e-13)
        assert evaluate.jacobian(point)[0] == pytest.approx(np.array(slopes), rel=1e-12)


def test_a_kink_at_zero_has_its_slope_from_the_right():
    assert Evaluator([MODEL.expr("max(0, 3*x)")], MODEL.state_symbols).jacobian([0, 0])[
        0, 0
    ] == pytest.approx(3)
