import numpy as np
import pytest

from epicore.papers.seiar import chapter, studies
from epicore.papers.seiar.scenarios import figure_run
from epicore.solvers.sweeps.reductions import final
from epicore.solvers.sweeps.run import sweep

PAPER = chapter.paper


@pytest.mark.parametrize(("number", "cut"), [("4.14", 1e-3), ("4.6", 0)])
def test_the_map_passes_through_the_figures(number, cut):
    run = figure_run(PAPER, number)
    first, last = run.scenario.lock_down
    found = sweep(
        studies.with_lock_down(PAPER.model, cut),
        [0, 365],
        grid={"start": [first], "length": [last - first]},
        reduce={"deaths": final("D")},
        progress=False,
    )
    assert found["deaths"].item() == pytest.approx(run.deaths, rel=1e-6)


def test_the_sample_keeps_to_the_ranges_and_gives_the_chapters_conclusions():
    study = studies.robustness(PAPER, 40, 1e-3)
    for name, (low, high) in studies.ranges(PAPER).items():
        assert low <= study.sample[name].min() < study.sample[name].max() <= high
    assert np.isfinite([*study.outcomes.values()]).all()
    always = [holds.all() for holds in study.conclusions.values()]
    assert always == [True, False, True, False, True]


def test_checks_that_close_nothing_contain_nothing():
    *_, contained = studies.robustness(PAPER, 12, 1).conclusions.values()
    assert not contained.any()
