import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, simpson
from scipy.optimize import brentq

from epicore.errors import ComputationError, InputError
from epicore.model import Model
from epicore.solvers.age.solve import simulate_ages
from epicore.solvers.simulate import simulate

RENEWAL = Model({"u": "born - mu*u"}, {"mu": 0.1, "f": 0.5}, {"u": 1}, {"born": "f*u"})
SIR = Model(
    {"S": "mu*N - force*S - mu*S", "I": "force*S - (gamma + mu)*I", "R": "gamma*I - mu*R"},
    {"beta": 2, "gamma": 0.5, "mu": 0.05, "tau": 0.8},
    {"S": 990, "I": 10, "R": 0},
    {"force": "beta*I(t - tau)/N", "N": "S + I + R"},
)
MIXED = {"force": 1, "N": 1}


def order(errors):
    return np.log2(errors[-2] / errors[-1])


def test_second_order_on_the_stable_age_distribution():
    def shape(age, growth):
        return np.exp(-growth * age - 0.1 * age**2)

    growth = brentq(lambda r: quad(lambda a: 0.5 * a * shape(a, r), 0, 4)[0] - 1, -1, 1)
    errors = []
    for classes in (20, 40, 80):
        found = simulate_ages(
            RENEWAL,
            [0, 5],
            max_age=4,
            classes=classes,
            rates={"mu": "2*mu*age", "f": lambda age: 0.5 * age},
            integrals={"born": 1},
            births={"u": "born"},
            initial={"u": lambda age: shape(age, growth)},
        )
        errors.append(
            np.abs(found["u"][-1] - np.exp(5 * growth) * shape(found.ages, growth)).mean()
        )
    assert order(errors) == pytest.approx(2, abs=0.25)
    assert errors[-1] < 2e-3


def test_second_order_with_a_kernel_a_delay_and_a_history():
    """u = a cos t solves u' = -∫ 3ab u(b, t - π/2) db on [0, 1]."""
    model = Model({"u": "-felt"}, {"tau": np.pi / 2}, {"u": 0}, {"felt": "u(t - tau)"})
    errors = []
    for classes in (10, 20):
        found = simulate_ages(
            model,
            [0, 6],
            max_age=1,
            classes=classes,
            ageing=False,
            integrals={"felt": lambda a, b: 3 * a * b},
            initial={"u": lambda age: age},
            history={"u": lambda age, time: age * np.cos(time)},
            rtol=1e-9,
        )
        errors.append(np.abs(found["u"][-1] - found.ages * np.cos(6)).max())
    assert order(errors) == pytest.approx(2, abs=0.1)
    assert errors[-1] < 5e-3


@pytest.mark.parametrize("stiff", [False, True])
def test_with_constant_rates_the_totals_follow_the_model(stiff):
    t = np.linspace(0, 30, 16)
    found = simulate_ages(
        SIR,
        t,
        max_age=10,
        classes=8,
        ageing=False,
        integrals=MIXED,
        rates={"mu": 0},
        initial={"I": [8, 0, 0, 0, 0, 0, 0, 0]},
        rtol=1e-9,
        stiff=stiff,
    )
    assert found.totals.y == pytest.approx(simulate(SIR.with_values(mu=0), t).y, abs=1e-4)


def test_with_ageing_they_do_so_until_someone_reaches_the_greatest_age():
    t = np.linspace(0, 20, 11)
    young = {name: np.r_[[total / 10] * 10, [0] * 40] for name, total in SIR.initial.items()}
    found = simulate_ages(
        SIR, t, max_age=50, classes=50, integrals=MIXED, births={"S": "mu*N"}, initial=young
    )
    assert found.totals.y == pytest.approx(simulate(SIR, t).y, abs=2e-3)


def test_a_contact_matrix_gives_the_model_of_two_groups():
    model = Model({"I": "(1 - I)*force - I"}, initial={"I": 0.2}, definitions={"force": "I"})
    groups = Model(
        {"x": "(1 - x)*(2*x + 3*y) - x", "y": "(1 - y)*0.5*x - y"}, initial={"x": 0.1, "y": 0.1}
    )
    t, kernel = np.linspace(0, 5, 6), [[2, 3], [0.5, 0]]
    found = simulate_ages(model, t, max_age=2, classes=2, ageing=False, integrals={"force": kernel})
    assert found["I"] == pytest.approx(simulate(groups, t).y, abs=1e-5)


@settings(derandomize=True, max_examples=5, deadline=None)
@given(st.floats(0.5, 4), st.floats(0.3, 3), st.integers(5, 30))
def test_the_population_balances_and_stays_non_negative(beta, reach, classes):
    t = np.linspace(0, 12, 241)
    found = simulate_ages(
        SIR.with_values(beta=beta),
        t,
        max_age=10,
        classes=classes,
        integrals={"force": lambda a, b: np.exp(-abs(a - b) / reach), "N": 1},
        births={"S": "mu*N"},
        initial={"I": lambda age: 5 if 2 < age < 5 else 0},
    )
    total = found.totals.y.sum(axis=1)
    turnover = 0.05 * simpson(total, x=t)
    assert found.born["S"][-1] == pytest.approx(turnover, rel=1e-5)
    assert total[0] - total[-1] == pytest.approx(found.aged_out.y[-1].sum(), rel=1e-9)
    assert found.y.min() > -1e-6 * found.y.max()


def test_a_cohort_ages_at_unit_speed_without_overshoot():
    model = Model({"u": 0}, initial={"u": 0})
    found = simulate_ages(model, [0, 5], max_age=10, initial={"u": lambda age: 1 < age < 3})
    density = found["u"][-1]
    assert np.average(found.ages, weights=density) == pytest.approx(7, abs=0.01)
    assert -1e-6 < density.min() <= density.max() < 1 + 1e-6


def test_blow_up_is_an_error():
    with pytest.raises(ComputationError, match="blows up"):
        simulate_ages(Model({"u": "u^2"}, initial={"u": 1}), [0, 2], max_age=1, ageing=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_age": -1}, "must be positive"),
        ({"classes": 2.5}, "whole number"),
        ({"rates": {"gama": 1}}, "gamma"),
        ({"rates": {"tau": "age"}}, "cannot depend on age"),
        ({"rates": {"mu": [1, 2, 3]}}, "rate mu must be"),
        ({"rates": {"mu": "gamma", "gamma": "mu"}}, "circle"),
        ({"integrals": {"S": 1}}, "a definition"),
        ({"integrals": {"force": [1, 2]}}, "kernel of force must be"),
        ({"births": {"S": "mu*N"}}, "list it in integrals"),
        ({"births": {"S": "2*N"}, "integrals": MIXED}, "not a term"),
        ({"births": {"S": "mu*N"}, "ageing": False}, "need ageing"),
        ({"initial": {"I": lambda age: np.nan}}, "initial density of I is not finite"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        simulate_ages(SIR, [0, 1], **{"max_age": 10, **options})


def test_a_delayed_integral_is_refused_rather_than_misread():
    model = SIR.replace(equations={"I": "force(t - 1)*S - gamma*I"})
    with pytest.raises(InputError, match="delay inside the definition"):
        simulate_ages(model, [0, 1], max_age=10, integrals=MIXED)
