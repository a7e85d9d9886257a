import pytest
import sympy as sp

from epicore import InputError
from epicore.analysis.steady.equilibria import find_equilibria
from epicore.analysis.threshold.bifurcation import bifurcation, centre_manifold
from epicore.analysis.threshold.next_generation import next_generation
from epicore.claims.comparison import same_formula
from tests.zoo import ZOO


@pytest.mark.parametrize("name", [name for name, specimen in ZOO.items() if specimen.direction])
def test_direction(name):
    assert bifurcation(ZOO[name].model).direction == ZOO[name].direction


@pytest.mark.parametrize("name", ["closed SIR", "closed SIRS with deaths", "target cells"])
def test_an_outbreak_that_burns_out_has_no_branch(name):
    with pytest.raises(InputError, match="no endemic state"):
        bifurcation(ZOO[name].model)


@pytest.mark.parametrize(
    ("name", "parameter"),
    [
        ("SEIR with births", None),
        ("closed SIRS", "gamma"),
        ("relapse", "A"),
        ("vector and host, lethal", None),
        ("leaky vaccine, backward", None),
    ],
)
def test_the_coefficients_predict_the_small_endemic_state(name, parameter):
    model = ZOO[name].model
    found = bifurcation(model, parameter)
    at_threshold = model.with_values(**{found.parameter: found.critical})
    assert next_generation(at_threshold, symbolic=False).value == pytest.approx(1)
    shift = 1e-7 * found.critical * (1 if found.a * found.b < 0 else -1)
    near = find_equilibria(model.with_values(**{found.parameter: found.critical + shift}), None)
    small = min(sum(p.state[x] for x in p.infected) for p in near.points if p.infected)
    assert small == pytest.approx(-2 * found.b * shift / found.a, rel=1e-3)


def test_the_formula_gives_the_known_condition_for_saturated_treatment():
    model = ZOO["saturated treatment"].model
    found = centre_manifold(model)
    assert same_formula(found.critical, model.expr("mu*(mu+g+r)/A"))
    assert same_formula(found.a, model.expr("2*(a*r - (mu+g+r)^2/A)"))
    assert same_formula(found.b, model.expr("A/mu"))
    assert found.w[sp.Symbol("I")] == 1


def test_on_the_boundary_between_the_directions_none_is_claimed():
    model = ZOO["saturated treatment"].model
    directions = [bifurcation(model.with_values(a=a)).direction for a in (0.1439, 0.144, 0.1441)]
    assert directions == ["forward", None, "backward"]


def test_an_unknown_parameter_is_refused():
    with pytest.raises(InputError, match="not a parameter"):
        bifurcation(ZOO["relapse"].model, "x")
