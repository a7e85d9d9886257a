"""Every check can fail: a wrong model, formula or number changes its verdict."""

import csv
import tomllib
from pathlib import Path

import pytest

from epicore.papers import chapter

HERE = Path(__file__).parent
with (HERE.parents[1] / "book/expected_verdicts.csv").open(encoding="utf-8") as table:
    EXPECTED = {row["id"]: row["verdict"] for row in csv.DictReader(table)}
ALTERATIONS = {
    claim: changes
    for path in sorted(HERE.glob("alterations/*.toml"))
    for claim, changes in tomllib.loads(path.read_text("utf-8")).items()
}


def test_every_claim_has_an_alteration():
    assert ALTERATIONS.keys() == EXPECTED.keys()


@pytest.mark.parametrize(
    ("claim", "changes"),
    [
        pytest.param(claim, changes, id=f"{claim}#{number}")
        for claim, alterations in ALTERATIONS.items()
        for number, changes in enumerate(alterations, 1)
    ],
)
def test_alteration_changes_the_verdict(claim, changes):
    home = chapter(claim.partition("/")[0])
    assert home[claim].check(home.paper.altered(**changes)).verdict != EXPECTED[claim]
