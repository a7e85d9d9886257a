import multiprocessing
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erfcx, lambertw

from epicore import Event, InputError, Model, simulate
from epicore.solvers.ode.switches import Policy
from epicore.solvers.sweeps.reductions import curve, final, peak, peak_time
from epicore.solvers.sweeps.run import sweep

SIR = Model(
    {"S": "-beta*S*I", "I": "beta*S*I - gamma*I"},
    {"beta": 2, "gamma": 1, "seed": 1e-4},
    {"S": "1 - I", "I": "seed"},
)
DECAY = Model({"x": "-r*x"}, {"r": 1}, {"x": 1})
T = np.linspace(0, 2, 5)
SUMMARY = {"peak": peak("I"), "left": final("S"), "when": peak_time("I")}


def test_a_grid_gives_the_exact_peak_and_final_size():
    beta, seed = np.linspace(1.5, 4, 37), np.array([1e-6, 1e-3, 0.1])
    t = np.linspace(0, 100, 10001)
    result = sweep(SIR, t, grid={"beta": beta, "seed": seed}, reduce=SUMMARY)
    r0, start = beta[:, None], 1 - seed
    assert result.dims == ("beta", "seed")
    np.testing.assert_allclose(result["peak"], 1 - (1 + np.log(r0 * start)) / r0, rtol=1e-4)
    np.testing.assert_allclose(result["left"], -lambertw(-r0 * start * np.exp(-r0)) / r0, 1e-7)
    alone = simulate(SIR.with_values(beta=4, seed=0.1), t)
    assert result["when"][-1, -1] == t[alone["I"].argmax()]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(-3, 9), st.integers(-20, 20)), min_size=1, max_size=40))
def test_each_run_of_a_sample_meets_the_tolerance_beside_any_others(cases):
    rate, decades = np.transpose(cases)
    result = sweep(DECAY, T, sample={"r": rate, "x": 10**decades})
    np.testing.assert_allclose(
        result["x"], 10 ** decades[:, None] * np.exp(-np.outer(rate, T)), 1e-7
    )


def test_a_swept_initial_value_carries_over_to_those_that_depend_on_it():
    np.testing.assert_allclose(sweep(SIR, T, grid={"I": [0.1, 0.3]})["S"][:, 0], [0.9, 0.7])


def test_a_failed_run_is_marked_and_loses_no_other():
    model = Model({"x": "r*x^2"}, {"r": 1}, {"x": 1})
    rates = np.r_[np.linspace(-1, 0.4, 20), 3, -2]
    result = sweep(model, T, grid={"r": rates}, reduce={"x": curve("x"), "top": peak("x")})
    assert list(result.failures) == [(20,)]
    assert "blows up near t = 0.333" in result.failures[20,]
    assert np.isnan(result["x"][20]).all()
    assert (np.isnan(result["top"]) == result.failed).all()
    good = ~result.failed
    np.testing.assert_allclose(result["x"][good], 1 / (1 - np.outer(rates[good], T)), 1e-6)
    assert np.isnan(sweep(model, T, grid={"r": [3]})["x"]).all()


def test_a_policy_that_raises_fails_its_own_run_only():
    policy = Policy(1, lambda t, now: {"r": 1 / now["r"]})
    result = sweep(DECAY, T, grid={"r": [0, 1]}, policy=policy)
    assert result.failures == {(0,): "ZeroDivisionError: float division by zero"}
    assert result["x"][1, -1] == pytest.approx(np.exp(-2))


def test_a_stiff_run_among_mild_ones():
    model = Model({"x": "-r*(x - cos(t)) - sin(t)"}, {"r": 1}, {"x": 1})
    result = sweep(model, T, grid={"r": [1, 1e9, 2]})
    np.testing.assert_allclose(result["x"], np.tile(np.cos(T), (3, 1)), atol=1e-7)


def test_the_times_of_events_can_be_swept():
    events = [Event("start", {"r": 0}), Event("start + length", {"r": 1})]
    model = DECAY.replace(parameters={"start": 0, "length": 0}, events=events)
    start, length = np.array([0, 0.7, 1.9]), np.array([0, 0.25])
    result = sweep(model, T, grid={"start": start, "length": length}, reduce={"x": final("x")})
    np.testing.assert_allclose(
        np.log(result["x"]), np.minimum(length, 2 - start[:, None]) - 2, 1e-7
    )


def test_orders_and_delays_can_be_swept():
    result = sweep(DECAY, T, grid={"order": [0.5, 1]})
    np.testing.assert_allclose(result["x"], [erfcx(np.sqrt(T)), np.exp(-T)], rtol=1e-6)
    delayed = Model({"x": "-x(t - lag)"}, {"lag": 1}, {"x": 1})
    result = sweep(delayed, T, grid={"lag": [1, 2, -1]}, reduce={"x": final("x")})
    np.testing.assert_allclose(result["x"], [-0.5, -1, np.nan], rtol=1e-7)
    assert "negative" in result.failures[2,]


def test_a_grid_and_a_sample_convert_to_xarray_with_observables():
    model = DECAY.replace(definitions={"flow": "r*x"}, outputs=["flow"])
    result = sweep(model, T, grid={"x": [1, 2]}, sample={"r": [1, 2, 3]})
    assert repr(result) == "<Sweep of x, flow over x (2) × run (3); failed: 0>"
    data = result.to_xarray()
    assert data["flow"].dims == ("x_initial", "run", "t")
    np.testing.assert_allclose(
        data["flow"] / (data.r * data.x_initial * np.exp(-data.r * data.t)), 1
    )
    assert (data["failure"] == "").all()


def test_a_reduction_keeps_no_curves():
    def most_memory(runs):
        tracemalloc.start()
        with ThreadPoolExecutor(1) as pool:
            grid, t = {"r": np.linspace(0, 1, runs)}, np.linspace(0, 1, 2000)
            sweep(DECAY, t, grid=grid, reduce={"x": final("x")}, executor=pool)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    sweep(DECAY, T, grid={"r": [1]})
    assert most_memory(50_000) < 1.5 * most_memory(5_000)


def same_as_on_threads(executor):
    call = {"grid": {"beta": np.linspace(1, 3, 40), "gamma": [1, 2]}, "reduce": SUMMARY}
    there, here = sweep(SIR, T, executor=executor, **call), sweep(SIR, T, **call)
    return all(np.array_equal(there[name], here[name]) for name in SUMMARY)


def test_on_another_process():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert same_as_on_threads(pool)


def test_on_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        assert same_as_on_threads(client.get_executor())


@pytest.mark.parametrize("progress", [True, False])
def test_a_slow_sweep_shows_its_progress(progress, capsys):
    def slow(runs):
        time.sleep(0.6)
        return runs["x"][:, 0]

    sweep(DECAY, T, grid={"r": [1, 2]}, reduce={"x": slow}, progress=progress)
    assert ("2/2" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": None}, "Say what to sweep"),
        ({"grid": [1, 2]}, "must map names"),
        ({"grid": {"rr": [1]}}, "rr"),
        ({"grid": {"r": 1}}, "r must be a list"),
        ({"grid": {"r": [1, np.nan]}}, "finite"),
        ({"grid": {"r": range(10**5), "x": range(10**5)}}, "every combination"),
        ({"sample": {"r": [1]}}, "in both"),
        ({"grid": None, "sample": {"r": [1], "x": [1, 2]}}, "r has 1, x has 2"),
        ({"reduce": peak("x")}, "Give reduce as"),
        ({"reduce": {"top": peak("I")}}, "no curve 'I'"),
        ({"reduce": {"top": lambda runs: runs["x"].max()}}, "'top' gave shape"),
        ({"rtl": 1e-3}, "rtol"),
        ({"changes": {1: {"q": 1}}}, "sets 'q'"),
    ],
)
def test_bad_input_stops_the_whole_sweep(options, message):
    with pytest.raises(InputError, match=message):
        sweep(DECAY, T, **{"grid": {"r": [1, 2]}, **options})


def test_a_process_pool_explains_that_it_cannot_take_a_lambda():
    reduce = {"first": lambda runs: runs["x"][:, 0]}
    with ProcessPoolExecutor(1) as pool, pytest.raises(InputError, match="top of a module"):
        sweep(DECAY, T, grid={"r": [1]}, reduce=reduce, executor=pool)
