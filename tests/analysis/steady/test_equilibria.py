import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore import Model, simulate
from epicore.analysis.algebra.rational import vanishes
from epicore.analysis.steady.equilibria import find_equilibria, symbolic_equilibria
from tests.zoo import ZOO, build

LETTERS = {True: "s", False: "u", None: "?"}


@pytest.mark.parametrize("name", ZOO)
def test_count_and_stability(name):
    specimen = ZOO[name]
    model, found = specimen.model.without_delays(), find_equilibria(specimen.model, None)
    assert "".join(LETTERS[point.stable] for point in found.points) == specimen.stability
    assert found.complete == specimen.complete
    for point in found.points:
        values = model.exact_parameters | {sp.Symbol(x): v for x, v in point.state.items()}
        rates = [f for x, f in zip(model.states, model.rhs, strict=True) if x in point.state]
        assert max(abs(float(f.xreplace(values))) for f in rates) <= 1e-12 * max(
            1, *point.state.values()
        )


@pytest.mark.parametrize(
    "name",
    [
        "closed SIR",
        "closed SIRS",
        "vector and host, lethal",
        "leaky vaccine, backward",
        "tuberculosis, reinfection and failed treatment",
        "two strains",
        "infected prey",
        "competition",
    ],
)
def test_without_time_the_search_finds_the_same_and_says_it_may_not_have(name):
    exact, searched = (find_equilibria(ZOO[name].model, seconds) for seconds in (None, 0))
    assert not searched.complete
    assert "numerical search" in searched.method
    assert [p.stable for p in searched.points] == [p.stable for p in exact.points]
    for ours, theirs in zip(searched.points, exact.points, strict=True):
        assert ours.state == pytest.approx(theirs.state, rel=1e-7)
        assert len(ours.free) == len(theirs.free)


@settings(max_examples=15)
@given(st.sets(st.integers(-4, 9), min_size=1, max_size=4))
def test_every_non_negative_root_is_found(roots):
    product = "*".join(f"(x*y + x - ({root}))" for root in roots)
    found = find_equilibria(Model({"x": product, "y": "x^2 - y"}, initial={"x": 1, "y": 1}), None)
    totals = sorted(p.state["x"] ** 3 + p.state["x"] for p in found.points)
    assert totals == pytest.approx(sorted(root for root in roots if root >= 0))


def test_two_equilibria_a_hair_apart_are_told_from_none():
    model = Model({"x": "c - (x - 1)^2"}, {"c": 1e-24}, {"x": 0})
    assert len(find_equilibria(model).points) == 2
    assert find_equilibria(model.with_values(c=-1e-24)).points == ()


def test_counters():
    counted = find_equilibria(ZOO["births and counted deaths"].model, None).points
    assert all("D" not in point.state for point in counted)
    assert find_equilibria(ZOO["decay chain"].model, None).points[0].state == pytest.approx(
        {"A": 0, "B": 0, "C": 1}
    )
    assert find_equilibria(build("x=1"), None).points == ()


def test_a_total_that_includes_a_delay_is_the_one_that_solutions_keep():
    model = build(
        "S=-b*S*I+g*I(t-tau); I=b*S*I-g*I; R=g*I-g*I(t-tau)", "b=0.5; g=0.1; tau=5", "S=0.9; I=0.1"
    )
    end = simulate(model, np.linspace(0, 400, 3)).y[-1]
    assert list(find_equilibria(model, None).points[-1].state.values()) == pytest.approx(
        end, rel=1e-6
    )


@pytest.mark.parametrize("name", ["SEIR with births", "closed SIRS", "two strains", "water"])
def test_symbolic_equilibria_solve_the_equations(name):
    model, found = ZOO[name].model, symbolic_equilibria(ZOO[name].model)
    assert len(found) == len(ZOO[name].stability)
    for option in found:
        rates = [rate.xreplace(option.state) for rate in model.rhs]
        if option.conditions:
            (condition,) = option.conditions
            (unknown,) = condition.free_symbols & set(model.state_symbols)
            rates = [sp.prem(sp.numer(sp.together(rate)), condition, unknown) for rate in rates]
        assert all(map(vanishes, rates))
