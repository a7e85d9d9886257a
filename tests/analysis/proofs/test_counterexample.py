"""The seeded search for counterexamples."""

import pytest
import sympy as sp

from epicore.analysis.proofs.counterexample import decide, find_counterexample
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.errors import InputError

a, b, c = sp.symbols("a b c")
DOMAIN = Domain.of("a b c")


def test_positive_coefficients_do_not_make_a_cubic_stable():
    found = find_counterexample([a > 1, b > 1], a * b > c, DOMAIN)
    values = found.values
    assert values[a] > 1 and values[b] > 1 and values[a] * values[b] <= values[c]
    assert max(value.p * value.q for value in values.values()) <= 10
    assert found == find_counterexample([a > 1, b > 1], a * b > c, DOMAIN)
    assert found._repr_latex_().startswith("$a = ")


def test_a_true_statement_survives_rounding_errors():
    conclusion = sp.expand((a / 3 - b / 3) ** 2) >= 0
    assert find_counterexample([], conclusion, DOMAIN, trials=2000) is None


def test_boundaries_are_tried_only_where_they_belong_to_the_domain():
    assert find_counterexample([], a < 1, Domain.of(unit="a")).values == {a: 1}
    assert find_counterexample([], a > 0, Domain.of(nonnegative="a")).values == {a: 0}
    assert find_counterexample([], a > 0, DOMAIN, trials=1000) is None


def test_the_domains_hypotheses_and_ranges_are_met():
    domain = assume(DOMAIN, sp.Eq(a + b, 7 * c / 3), solve_for=a)
    values = find_counterexample([], a > b, domain).values
    assert values[a] + values[b] == 7 * values[c] / 3
    assert 0 < values[a] <= values[b]


def test_the_conclusion_may_be_an_exact_test():
    values = find_counterexample([a > b], lambda case: case[c] < case[a], DOMAIN).values
    assert values[c] >= values[a] > values[b]


def test_an_undefined_point_is_no_counterexample():
    assert decide(1 / a > 0, {a: sp.S.Zero}) is None
    assert decide(sp.sqrt(a) > 1, {a: sp.S(-4)}) is None
    assert find_counterexample([], 1 / a > 0, Domain.of(nonnegative="a"), trials=1000) is None


def test_every_symbol_needs_a_range():
    with pytest.raises(InputError, match="no range for b"):
        find_counterexample([], a > b, Domain.of("a"))


def test_a_case_where_part_of_a_formula_is_undefined_is_no_counterexample():
    assert decide(1 / (1 + 1 / a) > 0, {a: sp.S.Zero}) is None
    assert decide(sp.sqrt(a) * sp.sqrt(b) > 0, {a: -sp.S.One, b: -sp.S.One}) is None
    assert find_counterexample([], 1 / (1 + 1 / a) > 0, Domain.of(unit="a"), trials=500) is None


def test_a_conclusion_that_cannot_be_decided_is_not_broken():
    assert find_counterexample([], lambda case: None, DOMAIN, trials=10) is None
