import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from epicore.analysis.algebra.routh_hurwitz import is_stable
from epicore.analysis.continuation.follow import continue_equilibria
from epicore.papers.leukemia import chapter, figures
from epicore.papers.leukemia.cases import case, model_with
from epicore.papers.leukemia.explorer import explorer
from epicore.papers.leukemia.folds import is_stable_root
from epicore.papers.leukemia.loops import LOOP_MATRIX, a, c, h, n, tau, u, z
from epicore.papers.leukemia.reduction import B, equilibrium_roots, in_b_alone, is_feasible

paper = chapter.paper


def test_roots_and_folds_keep_their_values():
    values = chapter["saddle-node"].check(paper).values
    expected = {"B_1": 1.0563, "B_2": 10, "B_3": 17.1318, "fold_1": 1.81959, "fold_2": 2.33279}
    assert dict(values) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("exponent", [1, 2, 3, 4, 7])
def test_strong_activation_always_leaves_a_feasible_equilibrium(exponent):
    draw = np.random.default_rng(exponent)
    for _ in range(3):
        values = {name: int(draw.integers(1, 9)) for name in paper.model.parameters}
        model = model_with(paper, values | {"L": exponent, "a_TH": values["d_TH"] + 1})
        root = next(root for root in equilibrium_roots(model) if is_feasible(root, model))
        rates = [in_b_alone(rate, model).xreplace({B: root.lower}) for rate in model.rhs]
        assert np.array(rates, dtype=float) == pytest.approx(0, abs=1e-9)


def test_our_bound_on_the_helper_loop_agrees_with_exact_stability():
    draw = np.random.default_rng(0)
    unstable_beyond = 0
    for _ in range(100):
        sizes = [sp.Integer(k) for k in draw.integers(1, 10, 5)]
        v = dict(zip((n, tau, h, u, a), sizes, strict=True)) | {c: sp.Integer(draw.integers(-9, 9))}
        bound = v[a] * (v[tau] + v[h]) ** 2
        v[a] += v[u] / v[n] + max(v[c], 0) / v[tau]
        assert is_stable(LOOP_MATRIX.xreplace(v | {z: bound * sp.Rational(99, 100)}))
        unstable_beyond += not is_stable(LOOP_MATRIX.xreplace(v | {z: 20 * bound}))
    assert unstable_beyond > 50


def test_both_runs_reach_the_cycle_that_an_independent_solver_finds():
    inner, outer = map(figures.last_cycle, figures.spiral_runs(paper))
    assert inner == pytest.approx(outer, rel=1e-4)
    model = case(paper, "spiral")
    rates = sp.lambdify(
        [model.state_symbols], sp.Tuple(*model.rhs).xreplace(model.exact_parameters)
    )
    run = solve_ivp(
        lambda t, y: rates(y),
        (0, 40),
        [2, 1, 300, 100],
        "LSODA",
        events=lambda t, y: y[0] - 1,
        rtol=1e-9,
    )
    assert run.t_events[0][-1] - run.t_events[0][-3] == pytest.approx(inner[0], rel=1e-4)


def test_fast_t_cells_give_two_stable_states_until_the_hopf_point():
    fast = figures.with_faster_t_cells(paper.model, paper.assumed["folds.faster"])
    assert [is_stable_root(root, fast) for root in equilibrium_roots(fast)] == [True, False, True]
    (hopf,) = (p.value for p in continue_equilibria(fast, "r", (1.2, 3)).points if p.kind == "hopf")
    for shift, stable in ((-1e-6, True), (1e-6, False)):
        model = fast.with_values(r=round(hopf + shift, 8))
        (root,) = (root for root in equilibrium_roots(model) if is_feasible(root, model))
        assert is_stable_root(root, model) == stable


@pytest.mark.parametrize(
    ("turnover", "word", "certified"), [(1, "unstable", False), (16, "stable", True)]
)
def test_the_explorer_spans_both_regimes_within_the_printed_conditions(turnover, word, certified):
    readout = explorer(paper).compute(turnover=turnover, steepness=3).readout
    assert (readout["Conditions (2.16)"], readout["Equilibrium"]) == ("hold", word)
    assert (readout["Gain z"] < readout["Our bound on z"]) == certified
