import numpy as np
import pytest
from scipy import stats

from epicore import InputError
from epicore.analysis.sampling import latin_hypercube, partial_rank_correlations

RANGES = {"a": (1, 3), "b": (1e-3, 10), "c": (0, 1)}
SAMPLE = latin_hypercube(RANGES, 200, logarithmic=["b"])


def test_each_slice_of_each_range_holds_one_value_and_the_seed_decides():
    for share in (SAMPLE["a"] - 1) / 2, (np.log10(SAMPLE["b"]) + 3) / 4:
        assert sorted(np.floor(200 * share)) == list(range(200))
    assert (latin_hypercube(RANGES, 200)["a"] == SAMPLE["a"]).all()
    assert (latin_hypercube(RANGES, 200, seed=1)["a"] != SAMPLE["a"]).any()


def test_correlations_agree_with_the_inverse_of_spearmans_matrix():
    outcome = SAMPLE["a"] ** 5 / SAMPLE["b"]
    precision = np.linalg.inv(stats.spearmanr(np.column_stack([*SAMPLE.values(), outcome]))[0])
    expected = -precision[-1, :-1] / np.sqrt(precision[-1, -1] * precision.diagonal()[:-1])
    found = partial_rank_correlations(SAMPLE, outcome)
    np.testing.assert_allclose([c.value for c in found.values()], expected, atol=1e-12)
    assert found["a"].low > 0.9
    assert found["b"].high < -0.9


def test_the_interval_covers_an_idle_input_nineteen_times_in_twenty():
    noise = np.random.default_rng(0).normal(size=(400, 200))
    found = [partial_rank_correlations(SAMPLE, SAMPLE["a"] + row)["c"] for row in noise]
    assert 0.92 < np.mean([c.low < 0 < c.high for c in found]) < 0.98


def test_failed_runs_are_left_out_and_one_input_may_explain_everything():
    found = partial_rank_correlations(SAMPLE, np.r_[np.nan, np.exp(-SAMPLE["a"][1:])])
    assert [c.value for c in found.values()] == pytest.approx([-1, 0, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: latin_hypercube({"a": (2, 1)}, 5), "must increase"),
        (lambda: latin_hypercube({"a": 1}, 5), "must be a pair"),
        (lambda: latin_hypercube(RANGES, 2.5), "whole, positive"),
        (lambda: latin_hypercube(RANGES, 5, logarithmic=["c"]), "must be positive"),
        (lambda: latin_hypercube(RANGES, 5, logarithmic=["d"]), "no range"),
        (lambda: partial_rank_correlations(SAMPLE, [1, 2]), "for every run"),
        (lambda: partial_rank_correlations(SAMPLE, np.ones(200)), "same in every run"),
        (lambda: partial_rank_correlations(SAMPLE, np.full(200, np.nan)), "too few"),
        (lambda: partial_rank_correlations({"a": np.ones(9)}, range(9)), "a is constant"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
