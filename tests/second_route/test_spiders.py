"""The objections to Chapter 3 of the thesis, from its period map and no closed form."""

from math import log
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

USUAL = {"r": 1, "W": 10, "c": 0.2, "a": 0.5, "k": 0.5, "b": 1, "H": 1, "e": 0.5}
SPRAY = {"h": 0.5, "q": 0.8, "K": 0.5, "alpha": 1}


def values(**changes):
    return SimpleNamespace(**USUAL | SPRAY | changes)


def field(x, v):
    x1, x2, x3 = x
    return [
        v.r * x1 * (1 - x1 / v.W) - v.c * x2 * x1,
        x2 * (-v.a + v.k * v.b * x3 / (v.H + x3) + v.k * v.c * x1),
        x3 * (v.e - v.b * x2 / (v.H + x3)),
    ]


def period_map(x, v, tau):
    run = solve_ivp(lambda _, y: field(y, v), (0, tau), x, "DOP853", rtol=1e-12, atol=1e-14)
    return run.y[:, -1] * (1 - v.h / v.alpha * np.array([1 - v.q, v.K * v.q, v.q]))


def orbit(x, v, tau, sprays):
    states = [np.array(x, float)]
    for _ in range(sprays):
        states.append(period_map(states[-1], v, tau))
    return np.array(states)


def fixed_point(guess, v, tau):
    *_, before, last = orbit(guess, v, tau, 100)
    assert last == pytest.approx(before, abs=1e-10)
    return last


def multipliers(x, v, tau):
    columns = [period_map(x + d, v, tau) - period_map(x - d, v, tau) for d in 1e-5 * np.eye(3)]
    return np.sort(np.abs(np.linalg.eigvals(np.array(columns) / 2e-5)))


def printed_bounds(v):
    power, wood = v.k * v.c * v.W / v.r, v.alpha - v.h * (1 - v.q)
    spiders = v.alpha ** (power + 1) / ((v.alpha - v.h * v.K * v.q) * wood**power)
    return (
        log(v.alpha / wood) / v.r,
        log(spiders) / (v.k * v.c * v.W - v.a),
        log(v.alpha / (v.alpha - v.h * v.q)) / v.e,
    )


def wood_insects_are_stable(v, tau):
    return multipliers(fixed_point([5, 0, 0], v, tau), v, tau)[-1] < 1


@pytest.mark.claim("spiders/thm-3.3")
def test_the_window_is_empty_for_short_lived_spiders_yet_the_solution_is_stable():
    v = values(a=2)
    lower, spiders, pests = printed_bounds(v)
    assert spiders < 0 < lower < 0.5 < pests
    assert wood_insects_are_stable(v, 0.5)
    nearby = orbit([7, 0.1, 0.1], v, 0.5, 100)[-1]
    assert nearby == pytest.approx(fixed_point([5, 0, 0], v, 0.5), abs=1e-9)


@pytest.mark.claim("spiders/thm-3.3")
@pytest.mark.parametrize(("a", "edge"), [(0.5, 1), (0.9, 2), (1, 2), (2, 2)])
def test_the_mended_window_ends_where_stability_does(a, edge):
    end = printed_bounds(values(a=0.5 if edge == 1 else 2))[edge]
    assert wood_insects_are_stable(values(a=a), 0.999 * end)
    assert not wood_insects_are_stable(values(a=a), 1.001 * end)


@pytest.mark.claim("spiders/thm-3.6", "spiders/thm-3.7")
@pytest.mark.parametrize(("changes", "guess"), [({"r": 0.05}, [0, 0, 1]), ({"a": 2}, [5, 0, 1])])
def test_neighbours_of_an_unconditionally_unstable_solution_stay_near(changes, guess):
    v = values(**changes)
    lower, _, tau = printed_bounds(v)
    assert guess[0] == 0 or lower < tau  # (3.18)
    point = fixed_point(guess, v, tau)
    *others, largest = multipliers(point, v, tau)
    assert largest == pytest.approx(1, abs=1e-6)
    assert max(others) < 0.95
    for size in (1e-2, 1e-4):
        away = orbit(point + size, v, tau, 250) - point
        assert np.abs(away).max() < 2 * size
        assert np.abs(away[-1] - away[-2]).max() < 1e-6 * size
    assert period_map(point * [1, 1, 1.01], v, tau) == pytest.approx(point * [1, 1, 1.01])


@pytest.mark.claim("spiders/jacobian")
def test_only_entry_3_2_differs_and_only_in_sign():
    x = x1, x2, x3 = sp.symbols("x1:4")
    r, W, c, a, k, b, H, e = symbols = sp.symbols(list(USUAL))
    v = SimpleNamespace(**dict(zip(USUAL, symbols, strict=True)))
    printed = sp.Matrix(
        [
            [r * (1 - 2 * x1 / W) - c * x2, -c * x1, 0],
            [k * c * x2, -a + k * b * x3 / (H + x3) + k * c * x1, k * b * H * x2 / (H + x3) ** 2],
            [0, b * x3 / (H + x3), e - b * H * x2 / (H + x3) ** 2],
        ]
    )
    difference = (printed - sp.Matrix(field(x, v)).jacobian(x)).applyfunc(sp.factor)
    assert difference.todok() == {(2, 1): 2 * printed[2, 1]}
