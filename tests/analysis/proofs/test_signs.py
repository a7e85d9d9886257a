"""Sign proofs: what they reach, and above all what they must refuse."""

import itertools
import random
from dataclasses import replace

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.monomials import collect, monomial
from epicore.analysis.proofs.products import as_product
from epicore.analysis.proofs.signs import find_sign, prove_nonnegative, prove_positive
from epicore.errors import InputError

p, q, x, y, a, z = sp.symbols("p q x y a z")
DOMAIN = Domain.of(positive="p q", nonnegative="x y", unit="a")  # z is any real number
HALF = sp.Rational(1, 2)
GRID = {p: (HALF / 4, 1, 5), x: (0, HALF, 1, 6), a: (0, HALF, 1), z: (-2, 0, 1)}
POINTS = [dict(zip(GRID, map(sp.S, row), strict=True)) for row in itertools.product(*GRID.values())]

atoms = st.sampled_from([p, x, a, 1 - a, z, z**2, x - 1, p - x, sp.S.One, HALF, -sp.S.One])
polynomials = st.recursive(
    atoms,
    lambda inner: st.builds(sp.Add, inner, inner) | st.builds(sp.Mul, inner, inner),
    max_leaves=5,
)
divisors = polynomials.filter(lambda d: sp.expand(d) != 0)
fractions = polynomials | st.builds(lambda n, d: n / d, polynomials, divisors)


@pytest.mark.parametrize(
    ("expr", "sign", "strict"),
    [
        (p + x, 1, True),
        (x + y, 1, False),
        (a, 1, False),
        (a - 1, -1, False),
        (a * p + (1 - a) * q, 1, True),
        (a * x + 1 - a, 1, False),
        (a * (1 - a), 1, False),
        (x**2 - x + 1, 1, True),
        (p**3 + q**3, 1, True),
        (-p * (x - y) ** 2 / (1 + x), -1, False),
        (z**2 + p, 1, True),
        (z**2, 1, False),
        (1 - sp.exp(-p), 1, True),
        (1 - sp.exp(-x), 1, False),
        (p**z, 1, True),
        (sp.sqrt(x), 1, False),
        (1 + sp.cos(z), 1, False),
        (0.25 * p, 1, True),
        ((p + 1) ** 2 - p**2 - 2 * p - 1, 0, False),
    ],
)
def test_sign_and_strictness(expr, sign, strict):
    proof = find_sign(expr, DOMAIN)
    assert (proof.sign, proof.strict) == (sign, strict)
    assert proof.verify()
    assert sp.simplify(proof.form - sp.nsimplify(expr)) == 0


@pytest.mark.parametrize(
    "expr",
    [
        z,
        z**3,
        p - q,
        1 / x,
        1 / (1 - a),
        (x**2 + x) / x,
        1 / (p - q) ** 2,
        1 / (1 + 1 / x),
        sp.sqrt(z),
        x**z,
        sp.log(x) ** 2,
        sp.exp(1 / x),
        sp.Function("f")(p) ** 2,
        sp.I**2 * sp.I,
        sp.oo,
        (x - 1) ** 2 - sp.Rational(1, 10**30),
    ],
)
def test_what_changes_sign_or_may_be_undefined_has_no_certificate(expr):
    assert find_sign(expr, DOMAIN) is None


def assert_sound(expr, proof, points):
    assert proof.verify()
    for point in points:
        value = expr.xreplace(point)
        assert value.is_Rational, point
        assert sp.sign(value) in ({proof.sign} if proof.strict else {proof.sign, 0}), point


@settings(max_examples=100, derandomize=True, deadline=None)
@given(fractions)
def test_a_certified_sign_holds_on_a_grid_with_every_corner(expr):
    if proof := find_sign(expr, DOMAIN):
        assert_sound(expr, proof, POINTS)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(polynomials, polynomials, st.sampled_from(["<", "<=", ">", ">=", "==", "!="]), polynomials)
def test_a_hypothesis_loses_no_admissible_point(left, right, operator, other):
    relation = sp.Rel(left, right, operator)
    try:
        domain = assume(DOMAIN, relation)
    except InputError:
        return
    admissible = [point for point in POINTS if relation.xreplace(point)]
    for expr in (other, left, left - right, left - right + other, x, a):
        if proof := find_sign(expr, domain):
            assert_sound(expr, proof, admissible)


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_zero_or_dip_is_never_missed(seed):
    draw = random.Random(seed)
    point = draw.choice(POINTS)
    bowl = sum(draw.randint(1, 5) * (s - v) ** 2 for s, v in point.items())
    assert prove_positive(bowl, DOMAIN) is None
    assert prove_nonnegative(bowl - sp.Rational(1, 10**9), DOMAIN) is None


@settings(max_examples=60, derandomize=True, deadline=None)
@given(fractions, fractions)
def test_factored_arithmetic_agrees_with_sympy(first, second):
    expr = first + second
    coefficients, divisor = collect(expr, [x, a])
    rebuilt = sum(c * monomial([x, a], powers) for powers, c in coefficients.items()) / divisor
    assert sp.cancel(sp.together(rebuilt - expr)) == 0
    assert sp.cancel(sp.together(as_product(expr) - expr)) == 0


def test_thresholds_are_strict_only_where_the_hypothesis_is():
    r0 = p * q / (1 + x)
    assert prove_positive(p * q - x, assume(DOMAIN, r0 >= 1))
    assert prove_positive(1 + x - p * q, assume(DOMAIN, r0 < 1))
    at_most = find_sign(1 + x - p * q, assume(DOMAIN, r0 <= 1))
    assert (at_most.sign, at_most.strict) == (1, False)
    assert find_sign(p * q - x - 1, assume(DOMAIN, sp.Eq(r0, 1))).sign == 0
    assert find_sign(1 / (r0 - 1), assume(DOMAIN, r0 >= 1)) is None


def test_a_hypothesis_can_remove_a_face():
    assert prove_positive(p * (1 - a) + q * x, DOMAIN) is None
    assert prove_positive(p * (1 - a) + q * x, assume(DOMAIN, 1 - a + x > 0))
    assert prove_positive(x, assume(DOMAIN, 1 - a + x > 0)) is None
    assert prove_positive(x, assume(DOMAIN, p * x > 1, solve_for=p))


@pytest.mark.parametrize("relation", [sp.Le(x, p), sp.Ge(p, x)])
def test_a_bound_may_be_written_either_way_round(relation):
    domain = assume(DOMAIN, relation, solve_for=x)
    assert prove_nonnegative(x * (p - x), domain)


@pytest.mark.parametrize(
    ("relation", "solve_for", "message"),
    [
        (p * x < 1, p, "not linear in p"),  # x = 0 would be lost
        (p**2 > 2, None, "not linear"),
        (p < 0, None, "holds nowhere"),
        (sp.false, None, "not an equation"),
    ],
)
def test_hypotheses_that_cannot_be_used_are_refused(relation, solve_for, message):
    with pytest.raises(InputError, match=message):
        assume(DOMAIN, relation, solve_for)


def test_a_range_cannot_be_widened_under_a_hypothesis():
    with pytest.raises(InputError, match="before the hypotheses"):
        assume(DOMAIN, p * q < 1).including(nonnegative="q")
    with pytest.raises(InputError, match="rational ends"):
        DOMAIN.within({"x": sp.Interval(0, sp.pi)})


def test_other_intervals():
    domain = Domain().within({"x": sp.Interval(2, 3), "y": sp.Interval.open(-sp.oo, -1)})
    assert prove_positive(-x * y - 2, domain)
    assert prove_positive(x**2 - 4, domain) is None
    assert prove_nonnegative(9 - x**2, domain)


def test_a_certificate_for_something_else_fails_verification():
    proof = prove_positive(p + x, DOMAIN)
    assert not replace(proof, expression=p - x).verify()
    assert not replace(proof, sign=-1).verify()
    assert proof._repr_latex_().endswith("p + x > 0$")
