import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from epicore.papers.seiar import chapter
from epicore.papers.seiar.balances import weights
from epicore.papers.seiar.explorer import lock_down_explorer
from epicore.papers.seiar.scenarios import figure_run

PAPER = chapter.paper


def advance(state, span, beta):
    """The model without demography, typed afresh and solved by SciPy."""

    def rates(_, y):
        S, E, I, A, _, _ = y
        new = beta * S * (I + 0.1 * A)
        return [
            -new,
            new - 0.1 * E,
            0.085 * E - 1.765 * I + 0.1 * A,
            0.015 * E - 0.7024 * A,
            1.764 * I + 0.6024 * A,
            0.001 * I,
        ]

    return solve_ivp(rates, span, state, "DOP853", rtol=1e-10, atol=1e-14).y[:, -1]


def test_a_lock_down_agrees_with_scipy():
    state = [60461826, 0, 1, 0, 0, 0]
    for span, beta in [((0, 10), 1e-7), ((10, 90), 0), ((90, 365), 1e-7)]:
        state = advance(state, span, beta)
    assert figure_run(PAPER, "4.11").solution.y[-1] == pytest.approx(state, rel=1e-5)


def test_weekly_checks_agree_with_scipy():
    state = [60461826, 0, 1, 0, 0, 0]
    for day in range(0, 210, 7):
        state = advance(state, (day, day + 7), 1e-10 if state[2] > 10 else 1e-7)
    assert figure_run(PAPER, "4.16", days=210).solution.y[-1] == pytest.approx(state, rel=1e-5)


def test_a_brief_closure_ends_before_the_next_check():
    closures = figure_run(PAPER, "4.23", closure=7).closures
    assert len(closures) > 3
    assert all(first % 30 == 0 and last - first == 7 for first, last in closures)


def test_final_size_solves_the_classical_equation():
    found = weights(PAPER.model, "SEIA", "-(I + k*A)")
    r0 = 1e-7 * 60461826 * float(found["S"].xreplace(PAPER.model.exact_parameters))
    share = brentq(lambda z: 1 - z - np.exp(-r0 * z), 0.5, 1)
    assert figure_run(PAPER, "4.19").depletion == pytest.approx(share, abs=1e-5)


def test_deaths_follow_recoveries_under_a_policy():
    run = figure_run(PAPER, "4.21")
    found = weights(PAPER.model, "IAR", "mu*I + nu*A")
    total = sum(float(w.xreplace(PAPER.model.exact_parameters)) * run[x] for x, w in found.items())
    assert run["D"] == pytest.approx(total - total[0], abs=1e-7)


def test_no_balance_is_found_where_there_is_none():
    assert weights(PAPER.model, "IA", "mu*I") is None


def test_explorer_shows_the_deaths_of_its_setting():
    explorer = lock_down_explorer(PAPER.model, 1e-10)
    early, timely = (explorer.compute(start=day, length=90).readout for day in (1, 95))
    deaths = [float(view["deaths by day 600"].replace(",", "")) for view in (early, timely)]
    assert deaths[1] < 0.8 * deaths[0]
