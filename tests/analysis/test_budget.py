import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from epicore import ComputationError, InputError
from epicore.analysis.budget import OutOfTimeError, interrupted_after, within

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def stubborn():
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def fails():
    raise InputError("as it was")


@pytest.mark.parametrize("run", [within, interrupted_after])
def test_results_and_errors_come_back_and_loops_do_not(run):
    assert run(30, lambda: list(range(100_000)))[-1] == 99_999
    with pytest.raises(InputError, match="as it was"):
        run(30, fails)
    with pytest.raises(OutOfTimeError):
        run(0.05, stubborn)
    with ThreadPoolExecutor(1) as pool, pytest.raises(OutOfTimeError):
        pool.submit(run, 0.05, stubborn).result()


@needs_fork
def test_compiled_code_is_interrupted():
    with pytest.raises(OutOfTimeError):
        within(0.05, lambda: sum(range(10**15)))


@needs_fork
def test_a_step_that_dies_does_not_take_the_caller_with_it():
    with pytest.raises(ComputationError, match="status 3"):
        within(30, lambda: os._exit(3))
