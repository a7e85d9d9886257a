"""The search on models whose global dynamics are known."""

import pytest
import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.lyapunov_search import assume_equilibrium, find_lyapunov
from epicore.model import Model

HEALTHY = "L/m"
# name: (equations, R0 or its square, disease-free state)
MODELS = {
    "SIR": (
        {"S": "L - b*S*I - m*S", "I": "b*S*I - (g + m)*I", "R": "g*I - m*R"},
        "b*L/(m*(g + m))",
        [HEALTHY, 0, 0],
    ),
    "SEIR": (
        {"S": "L - b*S*I - m*S", "E": "b*S*I - (s + m)*E", "I": "s*E - (g + m)*I"},
        "b*L*s/(m*(g + m)*(s + m))",
        [HEALTHY, 0, 0],
    ),
    "saturating": (
        {
            "S": "L - b*S*I/(1 + a*I) - m*S",
            "E": "b*S*I/(1 + a*I) - (s + m)*E",
            "I": "s*E - (g + m)*I",
        },
        "b*L*s/(m*(g + m)*(s + m))",
        [HEALTHY, 0, 0],
    ),
    "relapse": (
        {"S": "L - b*S*I - m*S", "I": "b*S*I + a*R - (g + m)*I", "R": "g*I - (a + m)*R"},
        "b*L*(a + m)/(m**2*(a + g + m))",
        [HEALTHY, 0, 0],
    ),
    "vaccination": (
        {
            "S": "L - b*S*I - (a + m)*S",
            "V": "a*S - s*b*V*I - m*V",
            "I": "b*(S + s*V)*I - (g + m)*I",
        },
        "b*L*(1 + s*a/m)/((a + m)*(g + m))",
        ["L/(a + m)", "a*L/(m*(a + m))", 0],
    ),
    "vector": (
        {
            "S": "L - b*S*W - m*S",
            "I": "b*S*W - (g + m)*I",
            "U": "K - a*U*I - s*U",
            "W": "a*U*I - s*W",
        },
        "a*b*L*K/(m*s**2*(g + m))",
        [HEALTHY, 0, "K/s", 0],
    ),
    "virus": (
        {"S": "L - b*S*V - m*S", "I": "b*S*V - g*I", "V": "a*I - s*V"},
        "a*b*L/(m*g*s)",
        [HEALTHY, 0, 0],
    ),
    "SIRS": (
        {"S": "L - b*S*I - m*S + a*R", "I": "b*S*I - (g + m)*I", "R": "g*I - (a + m)*R"},
        "b*L/(m*(g + m))",
        [HEALTHY, 0, 0],
    ),
    "SIS": (
        {"S": "L - b*S*I - m*S + g*I", "I": "b*S*I - (g + a + m)*I"},
        "b*L/(m*(g + a + m))",
        [HEALTHY, 0],
    ),
    "standard incidence": (
        {
            "S": "L - b*S*I/(S + I + R) - m*S",
            "I": "b*S*I/(S + I + R) - (g + a + m)*I",
            "R": "g*I - m*R",
        },
        "b/(g + a + m)",
        [HEALTHY, 0, 0],
    ),
}
ENDEMIC = ["SIR", "SEIR", "saturating", "relapse", "vaccination", "vector", "virus", "SIRS", "SIS"]


def build(equations):
    model = Model(equations, dict.fromkeys("LKabgms", 1), dict.fromkeys(equations, 1))
    return model, Domain.of(model.parameters)


@pytest.mark.parametrize("name", MODELS)
def test_disease_free_state_is_certified_up_to_the_threshold_and_not_beyond(name):
    equations, r0, state = MODELS[name]
    model, domain = build(equations)
    r0, state = model.expr(r0), [model.expr(value) for value in state]
    proof = find_lyapunov(model, state, assume(domain, r0 <= 1))
    assert proof.decrease.verify()
    assert find_lyapunov(model, state, assume(domain, r0 < sp.Rational(101, 100))) is None


@pytest.mark.parametrize("name", ENDEMIC)
def test_endemic_state_is_certified_wherever_it_exists(name):
    model, domain = build(MODELS[name][0])
    proof = find_lyapunov(model, *assume_equilibrium(model, domain))
    assert proof.decrease.verify()
    assert sp.Symbol("I") in proof.positive


def test_the_stronger_strain_excludes_the_weaker():
    model, domain = build({"S": "L - a*S*I - b*S*J - m*S", "I": "a*S*I - g*I", "J": "b*S*J - s*J"})
    first, second = model.expr("a*L/(m*g)"), model.expr("b*L/(m*s)")
    state = [model.expr("g/a"), model.expr("L/g - m/a"), 0]
    domain = assume(domain, first > 1)
    assert find_lyapunov(model, state, assume(domain, second < first))
    assert find_lyapunov(model, state, assume(domain, second <= first)) is None


@pytest.mark.parametrize(
    ("equations", "state"),
    [
        ({"x": "x*(1 - y)", "y": "y*(x - 1)"}, [1, 1]),  # closed orbits
        ({"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}, [1, 0, 0]),  # a line of equilibria
        ({"x": "-x", "y": "y"}, [0, 0]),  # a saddle
        ({"x": "-x*(x - 1)*(x - 2)"}, [0]),  # two attractors
        ({"x": "-x", "y": "y*(x*y - 1)"}, [0, 0]),  # blow-up from far away
        ({"x": "1 - x(t - 2)"}, [1]),  # unstable through its delay
    ],
)
def test_no_certificate_where_stability_is_not_global(equations, state):
    model, domain = build(equations)
    assert find_lyapunov(model, state, domain) is None
