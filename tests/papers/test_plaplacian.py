import numpy as np
import pytest

from epicore.papers.plaplacian import chapter
from epicore.papers.plaplacian.experiments import (
    arrival,
    figure_run,
    front,
    ripple,
    time_to_fall,
    with_set,
)
from epicore.solvers.simulate import simulate

PAPER = chapter.paper


@pytest.mark.parametrize(("number", "values"), [(3, "low"), (5, "high")])
def test_the_printed_start_follows_the_ordinary_equations(number, values):
    run = figure_run(PAPER, number, False)
    assert np.ptp(run.y, axis=(2, 3)).max() == 0
    assert run.y[:, :, 0, 0] == pytest.approx(simulate(with_set(PAPER, values), run.t).y, abs=1e-3)


def test_a_small_ripple_decays_as_the_linearisation_says():
    t, away = ripple(PAPER, 2, 0.1, 48)
    assert time_to_fall(t, away, 0.01) == pytest.approx(np.log(10) / (0.1 * np.pi**2), rel=0.02)


def test_the_settling_time_agrees_with_finite_elements_where_the_distance_lingers():
    assert time_to_fall(*ripple(PAPER, 10, 1, 96), 0.01) == pytest.approx(50.16, rel=0.005)


@pytest.mark.parametrize("height", [5, 0.05])
@pytest.mark.parametrize("p", [2, 5, 10])
def test_arrival_times_do_not_depend_on_the_grid(p, height):
    finer = PAPER.altered(assumed={"front.cells": 160})
    expected = arrival(finer, front(finer, p, height))
    assert arrival(PAPER, front(PAPER, p, height)) == pytest.approx(expected, rel=0.01)


def test_time_to_fall_takes_the_last_crossing():
    t = np.arange(5.0)
    assert time_to_fall(t, np.array([2, 0, 2, 0, 0]), 1) == 2.5
    assert time_to_fall(t, np.array([0, 0, 0, 0, 2]), 1) == np.inf
    assert time_to_fall(t, np.zeros(5), 1) == 0
