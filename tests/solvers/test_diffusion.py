import _thread
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from epicore.errors import ComputationError, InputError
from epicore.model import Impulse, Model
from epicore.solvers.diffusion import solve as diffusion
from epicore.solvers.diffusion.grid import Grid
from epicore.solvers.diffusion.solve import simulate_diffusion
from epicore.solvers.diffusion.steps import Steps
from epicore.solvers.diffusion.system import ReactionDiffusion, nonnegative_states
from epicore.solvers.simulate import simulate

INERT = Model({"u": "0"}, initial={"u": 0})
SIR = Model(
    {"S": "3 - beta*S*I - S/10", "I": "beta*S*I - I/5", "R": "(I - R)/10"},
    {"beta": 0.01},
    {"S": 30, "I": 5, "R": 0},
)
METHODS = ["auto", "explicit", "stabilised", "implicit"]


def spread(grid, start, p, t, **options):
    return simulate_diffusion(INERT, t, grid, diffusion=1, p=p, initial={"u": start}, **options)


def barenblatt(grid, p, t):
    """The self-similar solution centred on the origin, where the walls act as mirrors."""
    d, radius = len(grid.shape), np.sqrt(sum(x**2 for x in grid.centres))
    k = 1 / (p - 2 + p / d)
    q = (p - 2) / p * (k / d) ** (1 / (p - 1))
    core = np.maximum(q - q * (radius * t ** (-k / d)) ** (p / (p - 1)), 0)
    return t**-k * core ** ((p - 1) / (p - 2))


def measured_order(sizes, errors):
    return -np.polyfit(np.log(sizes), np.log(errors), 1)[0]


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("p", [3, 3.5, 5, 10])
def test_barenblatt_solution_is_met_at_second_order(p, dimensions):
    sizes, errors = [16, 32, 64], []
    for n in sizes:
        grid = Grid((n,) * dimensions, (2,) * dimensions)
        exact = barenblatt(grid, p, 4)
        computed = spread(grid, barenblatt(grid, p, 1), p, [3], rtol=1e-7)["u"][0]
        errors.append(np.abs(computed - exact).sum() / exact.sum())
    assert measured_order(sizes, errors) > 1.7
    assert errors[-1] < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_cosine_mode_decays_at_second_order(method):
    sizes, errors = [8, 16, 32], []
    for n in sizes:
        grid = Grid((n, n // 2), (2, 3))
        x, y = grid.centres
        mode = np.cos(np.pi * x) * np.cos(np.pi * y / 3)
        computed = spread(grid, 1 + mode, 2, [0.1], rtol=1e-8, method=method)["u"][0]
        exact = mode * np.exp(-0.1 * np.pi**2 * (1 + 1 / 9))
        errors.append(np.abs(computed - 1 - exact).max() / exact.max())
    assert measured_order(sizes, errors) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("stages", "order"), [(None, 5), (2, 2), (9, 2), (250, 2)])
def test_each_step_has_its_order_in_time(stages, order):
    model = Model({"u": "cos(t)*u"}, initial={"u": 1})
    system = ReactionDiffusion(model, Grid((1,), (1,)), np.zeros(1), 2.0, np.ones((1, 1)))
    steps, counts, errors = Steps(system, 1), [16, 32, 64], []
    for count in counts:
        u, f = np.ones(1), np.ones(1)
        for t in np.arange(count) * 2 / count:
            start = (t, 2 / count, u, f)
            new = steps.chebyshev(*start, stages) if stages else steps.dormand_prince(*start)
            u, f = new[0].copy(), new[1].copy()
        errors.append(abs(u[0] - np.exp(np.sin(2))))
    assert measured_order(counts, errors) == pytest.approx(order, abs=0.3)


def test_each_state_has_its_own_coefficient():
    model = Model({"a": "0", "b": "-b", "c": "0"}, initial=dict.fromkeys("abc", 0))
    grid = Grid((200,), (np.pi,))
    start = dict.fromkeys("abc", np.cos)
    result = simulate_diffusion(model, [1], grid, diffusion={"a": 0.5, "b": 2}, initial=start)
    for name, rate in {"a": 0.5, "b": 3, "c": 0}.items():
        assert result[name][0] == pytest.approx(np.exp(-rate) * np.cos(*grid.centres), abs=1e-4)


def test_uniform_fields_follow_the_ordinary_equations():
    t = np.linspace(0, 50, 6)
    result = simulate_diffusion(SIR, t, Grid((5, 4), (2, 3)), diffusion=1, p=5, rtol=1e-9)
    assert result.totals().y == pytest.approx(6 * simulate(SIR, t).y, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_an_outbreak_agrees_with_an_independent_solver(method):
    grid, kappa = Grid((30,), (15,)), np.array([[0.1], [0.3], [0.05]])
    bump = 5 * np.exp(-(grid.centres[0] ** 2) / 4)

    def rates(_, flat):
        S, I, R = fields = flat.reshape(3, -1)
        slopes = np.diff(fields) / 0.5
        flux = np.pad(kappa * np.abs(slopes) ** 3 * slopes, ((0, 0), (1, 1)))
        reaction = [3 - 0.01 * S * I - S / 10, 0.01 * S * I - I / 5, (I - R) / 10]
        return (np.diff(flux) / 0.5 + reaction).ravel()

    start = np.r_[np.full(30, 30), bump, np.zeros(30)]
    expected = solve_ivp(rates, (0, 10), start, "LSODA", rtol=1e-10, atol=1e-12).y[:, -1]
    options = {"p": 5, "initial": {"I": bump}, "rtol": 1e-8, "method": method}
    result = simulate_diffusion(SIR, [10], grid, diffusion=kappa.ravel(), **options)
    assert result.y.ravel() == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("shape", [(7,), (1, 5), (4, 6)])
@pytest.mark.parametrize("p", [2.0, 2.5, 3.0, 10.0])
def test_jacobian_is_the_derivative_and_its_bound_holds(shape, p):
    grid = Grid(shape, (3, 5)[: len(shape)])
    start = np.random.default_rng(0).random((3, *shape))
    system, u = ReactionDiffusion(SIR, grid, np.array([1, 0.3, 0]), p, start), start.ravel()

    def rates(point):
        out = np.empty_like(point)
        system.rates(0.0, point, out)
        return out

    differences = np.array([(rates(u + e) - rates(u - e)) / 2e-6 for e in 1e-6 * np.eye(len(u))]).T
    jacobian = system.jacobian(0.0, u).toarray()
    assert jacobian == pytest.approx(differences, abs=1e-6 * np.abs(jacobian).max())
    rates(u)
    assert np.abs(np.linalg.eigvals(jacobian)).max() <= system.fastest_rate(0.0, u)


@settings(max_examples=20)
@given(st.integers(0, 1000), st.sampled_from([2, 2.5, 4, 10]), st.sampled_from([(12,), (6, 5)]))
def test_rough_data_keep_their_mass_and_bounds(seed, p, shape):
    draw = np.random.default_rng(seed)
    start = 10 * draw.random(shape) * (draw.random(shape) < 0.4)
    result = spread(Grid(shape, (3,) * len(shape)), start, p, [0, 1e-6, 1e-3, 1])
    mass = result.totals()["u"]
    assert mass == pytest.approx(mass[0], rel=1e-12)
    assert 0 <= result.y.min() <= result.y.max() <= start.max() * (1 + 1e-4)


@pytest.mark.parametrize("method", ["auto", "implicit"])
def test_a_cliff_at_p_ten_becomes_the_barenblatt_solution(method):
    grid = Grid((100,), (2,))
    exact = barenblatt(grid, 10, 1000)
    start = np.r_[exact.sum(), np.zeros(99)]
    result = spread(grid, start, 10, [1e-12, 1000], method=method, rtol=1e-4)
    assert result.y.min() >= 0
    assert result.y.sum(axis=(1, 2)) == pytest.approx(start.sum(), rel=1e-10)
    assert np.abs(result["u"][-1] - exact).sum() < 0.01 * exact.sum()


def test_a_steep_outbreak_in_the_plane_takes_few_steps():
    grid, initial = Grid((32, 32), (10, 10)), {"I": lambda x, y: 5 * (np.hypot(x, y) < 2)}
    run = {
        method: simulate_diffusion(
            SIR, [1, 50], grid, diffusion=0.1, p=10, initial=initial, method=method
        )
        for method in ("auto", "explicit")
    }
    assert run["auto"].y.min() >= 0
    assert run["auto"].y == pytest.approx(run["explicit"].y, abs=0.01)
    assert sum(run["auto"].steps.values()) < run["explicit"].steps["explicit"] / 2


def test_a_stiff_reaction_turns_to_the_implicit_method():
    robertson = Model(
        {"a": "1e4*b*c - 0.04*a", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"},
        initial={"a": 1, "b": 0, "c": 0},
    )
    result = simulate_diffusion(robertson, [1e5], Grid((4,), (1,)), diffusion=1, atol=1e-11)
    assert "implicit" in result.steps
    assert result.totals().y == pytest.approx(simulate(robertson, [1e5]).y, rel=1e-3)


def test_a_state_may_turn_negative_if_its_equation_says_so():
    spring = Model({"x": "v", "v": "-x"}, initial={"x": 1, "v": 0})
    result = simulate_diffusion(spring, [np.pi], Grid((3,), (1,)), diffusion=1)
    assert result["x"] == pytest.approx(-1, abs=1e-3)
    assert not nonnegative_states(spring, np.ones((2, 1))).any()
    assert nonnegative_states(SIR, np.array([[1], [-1], [1]])).tolist() == [True, False, False]


def test_memory_grows_linearly_with_the_grid():
    def peak(n):
        grid, initial = Grid((n, n), (n, n)), {"I": lambda x, y: 5 * (np.hypot(x, y) < 8)}
        tracemalloc.start()
        result = simulate_diffusion(SIR, [0.1], grid, diffusion=0.1, p=10, initial=initial)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used / result.y.nbytes

    peak(16)
    assert peak(256) < 1.1 * peak(64) < 30


def test_a_long_run_shows_progress_and_a_short_one_does_not(capsys, monkeypatch):
    grid = Grid((8,), (1,))
    monkeypatch.setattr(diffusion, "_QUIET_SECONDS", 1e6)
    spread(grid, np.cos, 2, [1])
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(diffusion, "_QUIET_SECONDS", 0)
    spread(grid, np.cos, 2, [1], progress=False)
    assert capsys.readouterr().err == ""
    spread(grid, np.cos, 2, [1])
    assert "100%" in capsys.readouterr().err


def test_an_interrupt_stops_an_endless_run():
    grid = Grid((64, 64), (1, 1))
    spread(grid, 1, 2, [1e-6])
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        spread(grid, np.hypot, 2, [1e9], method="explicit", progress=False)


@pytest.mark.parametrize("method", METHODS)
def test_blow_up_is_an_error(method):
    model = Model({"u": "u^2"}, initial={"u": 1})
    with pytest.raises(ComputationError, match=r"t = (1|0\.99)"):
        simulate_diffusion(model, [2], Grid((3,), (1,)), diffusion=1, method=method)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": 1.5}, "p must be at least 2"),
        ({"p": np.nan}, "finite"),
        ({"diffusion": -1}, "of S is negative"),
        ({"diffusion": {"X": 1}}, "X"),
        ({"diffusion": [1, 2]}, "2 values for 3 states"),
        ({"initial": {"X": 1}}, "not a state"),
        ({"initial": {"I": np.ones(3)}}, "shape"),
        ({"initial": {"I": np.inf}}, "finite"),
        ({"initial": {"I": "x"}}, "finite"),
        ({"initial": np.ones((4, 4))}, "by name"),
        ({"method": "rk4"}, "one of auto"),
        ({"grid": (4, 4)}, "Grid"),
        ({"model": INERT.replace(equations={"u": "-u(t - 1)"})}, "delays"),
        ({"model": INERT.replace(impulses=[Impulse(1, {"u": "u/2"})])}, "impulses"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"model": SIR, "t": [1], "grid": Grid((4, 4), (1, 1)), "diffusion": 1} | change
    with pytest.raises(InputError, match=message):
        simulate_diffusion(**arguments)


@pytest.mark.parametrize(
    ("shape", "lengths"), [((2, 2, 2), (1, 1, 1)), ((2,), (1, 1)), ((0,), (1,)), ((2,), (-1,))]
)
def test_a_bad_grid_is_refused(shape, lengths):
    with pytest.raises(InputError, match="grid"):
        Grid(shape, lengths)
