import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore import Model
from epicore.analysis.continuation.follow import continue_equilibria
from epicore.errors import ComputationError, InputError
from epicore.model import Impulse


def model_of(equations, **parameters):
    return Model(equations, parameters, dict.fromkeys(equations, 1))


def located(diagram):
    return [
        (point.kind, pytest.approx(point.value, rel=1e-8, abs=1e-9)) for point in diagram.points
    ]


def stabilities(branch):
    return [stable for _, stable in branch.pieces()]


def sir(**values):
    equations = {
        "S": "mu*N - beta*S*I - mu*S",
        "I": "beta*S*I - (gamma + mu)*I",
        "R": "gamma*I - mu*R",
    }
    return model_of(equations, **{"N": 1000, "beta": 1e-3, "gamma": 0.5, "mu": 0.1} | values)


def test_an_s_shaped_curve_is_followed_through_both_folds():
    model = model_of({"x": "p + 3*(x - 3) - (x - 3)^3"}, p=0)
    diagram = continue_equilibria(model, "p", (-5, 5))
    (branch,) = diagram.branches
    assert located(diagram) == [("fold", -2), ("fold", 2)]
    assert [point.state["x"] for point in diagram.points] == pytest.approx([4, 2], rel=1e-8)
    assert stabilities(branch) == [True, False, True]
    assert branch.values == pytest.approx((branch["x"] - 3) ** 3 - 3 * (branch["x"] - 3), abs=1e-8)
    assert branch.values[[0, -1]] == pytest.approx([-5, 5])


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(0, 9), st.floats(0.05, 2), st.floats(1e-5, 0.1))
def test_the_threshold_is_found_at_any_scale(digits, gamma, mu):
    size, threshold = 10**digits, (gamma + mu) / 10**digits
    model = sir(N=size, beta=threshold / 2, gamma=gamma, mu=mu)
    start = {"S": size, "I": 0, "R": 0}
    diagram = continue_equilibria(model, "beta", (0, 4 * threshold), starts=[start])
    (point,) = diagram.points
    assert (point.kind, point.value / threshold) == ("transcritical", pytest.approx(1, rel=1e-8))
    free, endemic = diagram.branches
    assert (stabilities(free), stabilities(endemic)) == ([True, False], [True])
    assert endemic["S"] == pytest.approx((gamma + mu) / endemic.values, rel=1e-8)
    assert endemic.y.min() >= 0


def test_a_branch_found_twice_is_drawn_once():
    diagram = continue_equilibria(sir(beta=6e-4), "beta", (0, 1.2e-3))
    assert len(diagram.branches) == 2
    assert located(diagram) == [("transcritical", 6e-4)]


def test_a_backward_bifurcation_has_a_fold_below_its_threshold():
    model = model_of({"I": "beta*I*(1 + 4*I)*(1 - I) - I"}, beta=0.5)
    diagram = continue_equilibria(model, "beta", (0.1, 2))
    assert located(diagram) == [("fold", 0.64), ("transcritical", 1)]


def test_branches_that_cross_away_from_the_axes():
    model = model_of({"x": "(x - p^2 - 1)*(3 - p - x)", "y": "x*x - y"}, p=0)
    diagram = continue_equilibria(model, "p", (0, 2), starts=[{"x": 1.1, "y": 1}])
    assert located(diagram) == [("transcritical", 1)]
    assert len(diagram.branches) == 2


@pytest.mark.parametrize(("p", "x"), [(-1, 0), (1, 1)])
def test_a_pitchfork_is_recognised_from_either_branch(p, x):
    model = model_of({"x": "p*x - x^3"}, p=p)
    diagram = continue_equilibria(model, "p", (-2, 2), starts=[{"x": x}], nonnegative=False)
    assert located(diagram) == [("pitchfork", 0)]
    assert len(diagram.branches) == 2


@pytest.mark.parametrize("step", [0.3, 0.05, 0.01])
def test_the_brusselator_has_its_hopf_point_whatever_the_step(step):
    model = model_of({"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"}, a=2, b=1)
    diagram = continue_equilibria(model, "b", (0.5, 8), step=step)
    assert located(diagram) == [("hopf", 5)]
    assert diagram.points[0].frequency == pytest.approx(2, rel=1e-8)
    assert stabilities(diagram.branches[0]) == [True, False]


def test_the_curve_between_points_converges_at_second_order():
    model = model_of({"x": "p - x^2"}, p=1)
    errors = []
    for step in (0.04, 0.02):
        (branch,) = continue_equilibria(model, "p", (1, 4), step=step).branches
        p = np.linspace(1, 4, 5000)
        errors.append(np.abs(np.interp(p, branch.values, branch["x"]) - np.sqrt(p)).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(
    "equations",
    [
        {"x": "p*(x - 1)", "y": "1 - y"},  # the eigenvalues sum to zero at p = 1
        {"x": "x*(p - y)", "y": "y*(x - 1)"},  # a centre for every p
    ],
)
def test_no_hopf_point_without_a_crossing(equations):
    diagram = continue_equilibria(
        model_of(equations, p=1.5), "p", (0.5, 2), starts=[{"x": 1, "y": 1.4}]
    )
    assert diagram.points == ()
    assert not diagram.branches[0].stable.any()


def test_a_closed_branch_is_followed_once_round():
    model = model_of({"x": "1 - (x - 2)^2 - p^2"}, p=0)
    diagram = continue_equilibria(model, "p", (-2, 2))
    (branch,) = diagram.branches
    assert located(diagram) == [("fold", -1), ("fold", 1)]
    assert np.hypot(np.diff(branch.values), np.diff(branch["x"])).sum() == pytest.approx(
        2 * np.pi, rel=1e-2
    )


def test_a_start_exactly_at_a_fold_gives_both_halves():
    model = model_of({"x": "p - (x - 2)^2"}, p=0)
    diagram = continue_equilibria(model, "p", (-1, 1), starts=[{"x": 2}])
    assert located(diagram) == [("fold", 0)]
    assert sorted(diagram.branches[0]["x"][[0, -1]]) == pytest.approx([1, 3])


def test_a_conserved_total_keeps_its_initial_value_and_counters_are_left_out():
    model = Model(
        {"S": "gamma*I - beta*S*I", "I": "beta*S*I - gamma*I", "C": "beta*S*I"},
        {"beta": 0.01, "gamma": 0.5, "N": 100},
        {"S": "N - 1", "I": 1, "C": 0},
    )
    diagram = continue_equilibria(model, "N", (10, 200))
    assert located(diagram) == [("transcritical", 50)]
    for branch in diagram.branches:
        assert branch.states == ("S", "I")
        assert branch.y.sum(axis=1) == pytest.approx(branch.values)


def test_a_branch_that_runs_off_says_where():
    diagram = continue_equilibria(model_of({"x": "1 - (1 - p)*x"}, p=0), "p", (0, 2))
    assert diagram.branches[0].escapes == pytest.approx([1], abs=1e-4)


@pytest.mark.parametrize(
    ("rate", "kinds"), [("p - max(x, 5*x - 4)", []), ("p - 1 + abs(x - 2)", ["fold"])]
)
def test_a_kink_is_stepped_over(rate, kinds):
    diagram = continue_equilibria(model_of({"x": rate}, p=0.5), "p", (0, 3), starts=[{"x": 0.6}])
    assert [point.kind for point in diagram.points] == kinds
    assert diagram.branches[0]["x"].max() == pytest.approx(3 if kinds else 1.4)


def test_two_eigenvalues_crossing_together_are_reported():
    model = model_of({"x": "x*(p - 1 - x)", "y": "y*(p - 1 - y)"}, p=0)
    diagram = continue_equilibria(model, "p", (0, 2), starts=[{"x": 0, "y": 0}])
    assert located(diagram) == [("degenerate", 1)]


def test_a_jump_in_the_equations_is_an_error():
    model = model_of({"x": "p - piecewise(x, x < 1, x + 1)"}, p=0.5)
    with pytest.raises(ComputationError, match="past the parameter value 1"):
        continue_equilibria(model, "p", (0, 3), starts=[{"x": 0.5}])


def test_equilibria_that_are_not_isolated_are_an_error():
    model = model_of({"S": "-beta*S*I", "I": "beta*S*I - I"}, beta=1)
    with pytest.raises(ComputationError, match="no isolated equilibrium"):
        continue_equilibria(model, "beta", (0.5, 2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameter": "bta"}, "not a parameter"),
        ({"interval": (1, 0)}, "increasing"),
        ({"interval": (0, np.inf)}, "finite"),
        ({"interval": 3}, "two numbers"),
        ({"step": 0}, "step"),
        ({"starts": [{"S": 1}]}, "a number for S, I, R"),
        ({"starts": [{"S": 1, "I": 1, "R": 1}], "interval": (1, 2)}, "outside the interval"),
        ({"model": model_of({"x": "beta - x(t - 1)"}, beta=1)}, "without_delays"),
        ({"model": model_of({"x": "beta*sin(t) - x"}, beta=1)}, "depend on t"),
        ({"model": sir().replace(impulses=[Impulse(1, {"S": "S/2"})])}, "impulses"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        continue_equilibria(**{"model": sir(), "parameter": "beta", "interval": (0, 1)} | change)


def test_a_cap_on_treatment_turns_the_branch_at_a_sharp_corner():
    equations = {"S": "A - 0.01*S*I - 0.1*S", "I": "0.01*S*I - 0.2*I - min(I, 1)"}
    diagram = continue_equilibria(model_of(equations, A=10), "A", (0.3, 20))
    assert [point.kind for point in diagram.points] == ["fold", "transcritical", "fold"]
    values = [point.value for point in diagram.points]
    assert values == pytest.approx([3 + 8**0.5, 12, 13.2], rel=1e-5)


def test_an_empty_population_is_no_equilibrium_where_incidence_is_zero_over_zero():
    equations = {
        "S": "b*(S + I)*exp(-(S + I)/100) - 0.2*S - S*I/(S + I) + 0.1*I",
        "I": "S*I/(S + I) - 0.3*I",
    }
    diagram = continue_equilibria(model_of(equations, b=1), "b", (0.03, 2))
    assert [stabilities(branch) for branch in diagram.branches] == [[False], [True]]
    assert [branch.values.min() for branch in diagram.branches] == pytest.approx([0.2] * 2, 1e-4)


def test_a_line_of_equilibria_at_one_parameter_value_is_never_called_stable():
    equations = {"x": "b*(x + y) - 0.03*x", "y": "0.01*x - 0.02*y"}
    diagram = continue_equilibria(model_of(equations, b=0.01), "b", (0.001, 0.04))
    origin, line = diagram.branches
    assert (stabilities(origin), stabilities(line)) == ([True, False], [False])
    assert line.values == pytest.approx(0.02)
