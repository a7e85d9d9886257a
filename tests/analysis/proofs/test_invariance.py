"""Positivity and bounds."""

import pytest
import sympy as sp

from epicore.analysis.proofs.boundedness import (
    bound_population,
    populations,
    prove_bounded,
    stays_positive,
)
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.invariance import check_positivity
from epicore.model import Model

DOMAIN = Domain.of("L b g m", unit="p")


def build(**equations):
    return Model(equations, dict.fromkeys("Lbgmp", 1), dict.fromkeys(equations, 1))


@pytest.mark.parametrize(
    ("equations", "failing"),
    [
        ({"S": "(1 - p)*L - b*S*I/(S + I)", "I": "b*S*I/(S + I) - g*I"}, []),
        ({"S": "L - b*S*I(t - 1)", "I": "b*S*I(t - 1) - g*I"}, []),
        ({"S": "L - b*S(t - 1)*I", "I": "b*S*I"}, ["S"]),
        ({"S": "L*(1 + cos(t)) - S", "I": "S - g"}, ["I"]),
        ({"S": "(1 - g)*L - S"}, ["S"]),
        ({"S": "1/S"}, ["S"]),
    ],
)
def test_faces(equations, failing):
    found = check_positivity(build(**equations), DOMAIN)
    assert [face.state.name for face in found.faces if not face.proof] == failing
    assert ("no proof found" in found._repr_latex_()) == bool(failing) == (not found)


def test_the_smallest_loss_rate_gives_the_region():
    model = build(I="b*S*I - (g + m)*I", S="L - b*S*I - m*S")
    region = bound_population(model, DOMAIN)
    assert region.bound == model.expr("L/m")
    assert not region.exact
    assert r"\le" in region._repr_latex_()
    assert bound_population(model, DOMAIN.including(nonnegative="m")) is None


def test_hosts_and_vectors_are_bounded_separately():
    model = build(S="L - b*S*W - m*S", I="b*S*W - m*I", U="1 - U*I - g*U", W="U*I - g*W")
    assert {tuple(map(str, group)) for group in populations(model)} == {("S", "I"), ("U", "W")}
    assert bound_population(model, DOMAIN, ["U", "W"]).bound == model.expr("1/g")
    assert bound_population(model, DOMAIN, ["W"]) is None


@pytest.mark.parametrize(
    ("equations", "bounded"),
    [
        ({"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}, True),
        ({"x": "b*x*(1 - x/L) - x*y", "y": "x*y - m*y"}, True),
        ({"T": "L - T*V - m*T", "I": "T*V - g*I", "V": "b*I - m*V"}, True),
        ({"x": "L - p*x"}, False),
        ({"x": "t - x"}, False),
        ({"x": "2*x(t - 1) - x"}, False),
        ({"x": "2*y - x", "y": "2*x - y"}, False),
        ({"x": "x*(3*y - x)", "y": "y*(3*x - y)"}, False),
        ({"x": "1 - x", "y": "x"}, False),
        ({"x": "1 - x", "y": "y*(2*x - 1)"}, False),
    ],
)
def test_boundedness(equations, bounded):
    assert (prove_bounded(build(**equations), DOMAIN) is not None) == bounded


def test_a_total_keeps_away_from_zero_only_with_births():
    total = sp.Symbol("S") + sp.Symbol("I")
    assert stays_positive(build(S="L - S*I - S", I="S*I - I"), total, DOMAIN)
    assert not stays_positive(build(S="-S*I - S", I="S*I - I"), total, DOMAIN)
