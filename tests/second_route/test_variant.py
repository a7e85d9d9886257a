"""The objection to the variant paper, and its two gaps, typed afresh and derived with SymPy."""

from fractions import Fraction
from itertools import product

import pytest
import sympy as sp

STATES = S, C, I = sp.symbols("S C I", positive=True)
birth, gamma, beta, recovery, mu = sp.symbols("Lambda gamma beta lambda mu", positive=True)
FIELD = (
    birth - gamma * S * I - mu * S,
    -beta * C * I - mu * C,
    gamma * S * I + beta * C * I - recovery * I - mu * I,
)
FREE = birth / mu
THRESHOLD = {gamma: mu * (recovery + mu) / birth}


def along_solutions(function):
    return sum(function.diff(state) * rate for state, rate in zip(STATES, FIELD, strict=True))


SECTION_6 = along_solutions(S - FREE * sp.log(S / FREE) + I + C).subs(THRESHOLD)


@pytest.mark.claim("variant/lyapunov-dfe")
def test_the_last_line_of_section_6_has_a_slip():
    assert sp.simplify(SECTION_6 + mu / S * (S - FREE) ** 2 + mu * C) == 0
    # The equilibrium value of S_C is 0. Restoring the minus sign alone is not enough.
    as_printed = -mu / S * (S - 0) ** 2 * mu * (C - 0)
    with_the_sign = -mu / S * (S - 0) ** 2 - mu * (C - 0)
    case = {birth: 4, mu: 1, recovery: 1, beta: 1, S: 1, C: 1, I: sp.Rational(1, 2)}
    assert SECTION_6.subs(case) not in (as_printed.subs(case), with_the_sign.subs(case))


def test_that_derivative_vanishes_off_the_equilibrium_only_outside_the_region():
    slope = sp.lambdify(STATES, SECTION_6.subs({birth: 2, mu: 1, recovery: 1, beta: 3}))
    levels = [Fraction(k, 2) for k in range(7)]
    zeros = [point for point in product(levels[1:], levels, levels) if slope(*point) == 0]
    assert zeros == [(2, 0, infected) for infected in levels]
    assert [point for point in zeros if sum(point) <= 2] == [(2, 0, 0)]


def test_the_derivative_of_section_7_is_right_but_vanishes_on_a_line():
    r0 = gamma * birth / (mu * (recovery + mu))
    level, infected = (recovery + mu) / gamma, mu / gamma * (r0 - 1)
    slope = along_solutions(S - level * sp.log(S / level) + I - infected * sp.log(I / infected) + C)
    printed = -mu * r0 / S * (S - level) ** 2 - beta * infected * C - mu * C
    assert sp.simplify(slope - printed) == 0
    line = {S: level, C: 0}
    assert sp.simplify(slope.subs(line)) == 0
    (resting,) = sp.solve(FIELD[0].subs(line), I)
    assert sp.simplify(resting - infected) == 0
