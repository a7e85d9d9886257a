import json

import numpy as np
import pytest
import sympy as sp

from epicore.claims import (
    Result,
    Results,
    correction,
    counterexample,
    cross_check,
    exact,
    identity,
    measured,
    missing,
    number,
    refutation,
    remark,
    sampled,
    slip,
    theorem,
)
from epicore.claims.comparison import same_digits, same_formula
from epicore.claims.paper import Table

x, y = sp.symbols("x y")
PROOF, NO_PROOF = exact("a", True), exact("a", False)


def case(hypothesis=True, conclusion=False):
    return counterexample(
        "a", {x: 1}, hypotheses={"x > 0": hypothesis}, conclusion_holds=conclusion
    )


def result(*evidence):
    return Result("paper/claim", "Theorem 1", "It holds.", evidence)


@pytest.mark.parametrize(
    ("evidence", "verdict"),
    [
        ([], "undetermined"),
        ([remark("a"), cross_check("a", True)], "undetermined"),
        ([PROOF, cross_check("a", True), missing("a", [])], "proved"),
        ([PROOF, cross_check("a", False)], "undetermined"),
        ([PROOF, NO_PROOF], "undetermined"),
        ([PROOF, sampled("a", True)], "supported"),
        ([sampled("a", False)], "undetermined"),
        ([PROOF, missing("a", [x])], "undetermined"),
        ([identity("a", x, y)], "refuted"),
        ([theorem("T", "a", PROOF)], "proved"),
        ([theorem("T", "a")], "undetermined"),
        ([theorem("T", "a", sampled("a", True))], "supported"),
        ([theorem("T", "a", identity("a", x, y))], "undetermined"),
        ([number("a", "3.14", 3.1449)], "reproduced"),
        ([number("a", "3.140", 3.1449)], "refuted"),
        ([measured("a", False, assuming="x = 1")], "undetermined"),
        ([case()], "refuted"),
        ([case(hypothesis=False)], "undetermined"),
        ([case(conclusion=True)], "undetermined"),
        ([slip("a", x, y, y)], "corrected"),
        ([slip("a", y, y, y)], "proved"),
        ([slip("a", x, y, 2 * y)], "refuted"),
        ([correction("a", case(), PROOF, printed="p", right="r")], "corrected"),
        ([correction("a", case(), NO_PROOF, printed="p", right="r")], "undetermined"),
        ([refutation("a", case(), PROOF, instead="b")], "refuted"),
        ([refutation("a", case(), instead="b")], "undetermined"),
        ([refutation("a", identity("a", x, x), PROOF, instead="b")], "proved"),
    ],
)
def test_the_verdict_follows_from_the_evidence(evidence, verdict):
    assert result(*evidence).verdict == verdict


@pytest.mark.parametrize("outcome", [[False], x > 0, "no", None])
def test_only_a_truth_value_is_an_outcome(outcome):
    with pytest.raises(TypeError):
        exact("a", outcome)


@pytest.mark.parametrize(
    ("left", "right", "same"),
    [
        ((x**2 - y**2) / (x - y), x + y, True),
        (sp.log(x * y), sp.log(x) + sp.log(y), True),
        (sp.exp(x + y) - sp.exp(x), sp.exp(x) * (sp.exp(y) - 1), True),
        (x, x + sp.Rational(1, 10**50), False),
        (sp.exp(x), 1 + x, False),
        (sp.Matrix([[x, y]]), [x, x], False),
        (sp.Matrix([[x, y]]), [x], False),
        (sp.ones(2, 3), sp.ones(3, 2), False),
        ([], [], None),
        (x * (sp.sin(1) ** 2 + sp.cos(1) ** 2), x, True),
        (x * sp.sqrt(2), x, False),
    ],
)
def test_formulas_are_compared_exactly(left, right, same):
    assert same_formula(left, right) is same


def test_printed_digits_set_the_tolerance():
    assert same_digits("5.4e-4", 5.44e-4)
    assert not same_digits("5.4e-4", 5.46e-4)
    assert same_digits("0.3", np.float64(0.3))
    assert not same_digits("1", float("nan"))


def test_a_record_is_json_and_a_card_escapes_its_text():
    found = result(
        measured("<script>", False, values={"a": 1, "b": float("inf")}),
        number("n", "2", 2, name="a"),
    )
    record = json.loads(json.dumps(found.record(), allow_nan=False))
    assert record["values"] == {"a": 1, "a_printed": 2, "a_2": 2}
    assert record["summary"] == "Not reproduced: <script>."
    assert "<script>" not in found._repr_html_()


@pytest.mark.parametrize("rows", ["paper/claim,refuted", "paper/claim,proved\npaper/gone,proved"])
def test_a_changed_or_missing_verdict_is_noticed(tmp_path, rows):
    (tmp_path / "table.csv").write_text(f"id,verdict\n{rows}\n")
    with pytest.raises(AssertionError, match="paper/"):
        Results([result(PROOF)]).require(tmp_path / "table.csv")


def test_altering_a_table_leaves_the_original():
    table = Table({"fig-4.2": {"peak": "10", "day": "3"}})
    assert table.merged({"fig-4.2.peak": "11"})["fig-4.2"] == {"peak": "11", "day": "3"}
    assert table["fig-4.2.peak"] == "10"
