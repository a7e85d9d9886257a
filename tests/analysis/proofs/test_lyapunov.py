"""Each step of a Lyapunov proof, with a case where it must fail."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore.analysis.proofs.am_gm import MeanGap
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.lasalle import largest_invariant_set, zero_set
from epicore.analysis.proofs.lyapunov import analyse_lyapunov, volterra
from epicore.analysis.proofs.lyapunov_search import find_lyapunov
from epicore.analysis.proofs.squares import decompose
from epicore.errors import InputError
from epicore.model import Model

x, y, z, S, I, R, c = sp.symbols("x y z S I R c")
ONES = dict.fromkeys((x, y, z), sp.S.One)
POSITIVE = Domain.of("x y z c")


def build(**equations):
    return Model(equations, dict.fromkeys("Lbgmw", 1), dict.fromkeys(equations, 1))


SIR = build(S="L - b*S*I - m*S", I="b*S*I - (g + m)*I")
RATES, R0 = Domain.of(SIR.parameters), SIR.expr("b*L/(m*(g + m))")
FREE = [SIR.expr("L/m"), 0]
ENDEMIC = [SIR.expr("(g + m)/b"), SIR.expr("L/(g + m) - m/b")]
GOH = volterra(S, ENDEMIC[0]) + volterra(I, ENDEMIC[1])


def test_cycles_are_found_and_shown():
    expr = c * (1 / x + x / y + y - 3) + (1 / x + x / z + z / y + y - 4)
    proof = decompose(sp.expand(expr), ONES, POSITIVE)
    assert sorted(len(term.powers) for term in proof.terms) == [3, 4]
    assert zero_set(proof.zeros, (x, y, z), POSITIVE) == ONES
    assert "{x^{*}}" in proof._repr_latex_()
    assert not replace(proof, terms=proof.terms[1:]).verify()


def test_unequal_weights():
    proof = decompose(x**2 * y + 2 / x + 1 / y - 4, ONES, POSITIVE)
    assert proof.verify()
    assert not MeanGap((x,), ((2,), (-1,)), (sp.S.One, sp.S.One)).verify(POSITIVE)


def test_completing_squares_needs_a_definite_form():
    origin = dict.fromkeys((x, y), sp.S.Zero)
    assert decompose(x**2 + x * y + y**2, origin, Domain())
    assert decompose(x**2 + 3 * x * y + y**2, origin, Domain()) is None


powers = st.tuples(*[st.integers(-2, 2)] * 2)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-1, 3), powers), min_size=1, max_size=3), st.integers(-1, 1))
def test_a_decomposed_sum_is_never_negative(terms, imbalance):
    closing = [-sum(w * k[i] for w, k in terms) for i in range(2)]
    terms = [*terms, (1, (closing[0] + imbalance, closing[1]))]
    expr = sp.Add(*(w * (x**i * y**j - 1) for w, (i, j) in terms))
    proof = decompose(expr, ONES, POSITIVE)
    if imbalance:
        assert proof is None  # the slope at the centre is not zero
    elif proof:
        u, v = np.meshgrid(*[np.geomspace(0.01, 100, 41)] * 2)
        assert np.min(sum(w * (u**i * v**j - 1) for w, (i, j) in terms)) > -1e-9
    else:
        assert any(w < 0 for w, _ in terms)


def test_the_classical_functions():
    endemic = analyse_lyapunov(SIR, GOH, ENDEMIC, assume(RATES, R0 > 1))
    assert endemic.holds
    assert endemic.positive == (S, I)
    assert "largest invariant set" in endemic._repr_latex_()
    quadratic = (S - FREE[0]) ** 2 / (2 * FREE[0]) + I
    assert analyse_lyapunov(SIR, quadratic, {"S": FREE[0], "I": 0}, assume(RATES, R0 <= 1))


@pytest.mark.parametrize(
    ("function", "point", "relation", "failure"),
    [
        (GOH, ENDEMIC, R0 < 1, "equilibrium of a positive"),
        (GOH, [ENDEMIC[0], 2 * ENDEMIC[1]], R0 > 1, "equilibrium of a positive"),
        (-GOH, ENDEMIC, R0 > 1, "least"),
        (-I, FREE, R0 > 1, "least"),
        (GOH + S, ENDEMIC, R0 > 1, "least"),
        (GOH + volterra(I, ENDEMIC[1]), ENDEMIC, R0 > 1, "does not increase"),
        (volterra(S, FREE[0]) + I, FREE, R0 > 1, "does not increase"),
        (sp.S.Zero, FREE, R0 > 1, "only the equilibrium"),
    ],
)
def test_the_failing_step_is_named(function, point, relation, failure):
    analysis = analyse_lyapunov(SIR, function, point, assume(RATES, relation))
    assert not analysis
    assert failure in analysis.failure


def test_a_state_that_the_function_ignores_must_be_bounded():
    analysis = analyse_lyapunov(build(x="-x", y="y*(x*y - 1)"), x, [0, 0], RATES)
    assert analysis.failure == "solutions are bounded"


def test_a_parameter_that_may_vanish_stops_lasalles_step():
    model = build(x="-x", y="-w*y")
    assert largest_invariant_set(model, [x], RATES.including(nonnegative="x y")).is_point
    loose = RATES.including(nonnegative="x y w")
    assert largest_invariant_set(model, [x], loose).values == {x: 0}


def test_a_linear_centre_is_not_taken_for_a_point():
    model = build(x="y - 1", y="1 - x")
    assert not largest_invariant_set(model, [], Domain.of("x y")).steps


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(-2, 1), min_size=4, max_size=4))
def test_a_certified_lotka_volterra_system_is_stable(entries):
    rows = [f"({a}*(x - 1) + {b}*(y - 1))" for a, b in (entries[:2], entries[2:])]
    if find_lyapunov(build(x=f"x*{rows[0]}", y=f"y*{rows[1]}"), [1, 1], RATES):
        assert np.linalg.eigvals(np.reshape(entries, (2, 2))).real.max() < -1e-9


def test_bad_input():
    with pytest.raises(InputError, match="each of S, I"):
        analyse_lyapunov(SIR, GOH, {"S": 1}, RATES)
    with pytest.raises(InputError, match="may not restrict the states"):
        analyse_lyapunov(SIR, I, FREE, assume(RATES.including("S"), S < 1))


def test_a_state_hidden_behind_logarithms_is_not_dropped():
    function = x - sp.log(x) + y * (sp.log(x) - sp.log(2 * x))  # falls without end as y grows
    assert not analyse_lyapunov(build(x="1 - x", y="-y"), function, [1, 0], Domain()).minimal
