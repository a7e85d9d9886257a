"""The Jacobian at an equilibrium, as four decay rates and three feedback loops."""

from functools import lru_cache

import sympy as sp

from epicore.analysis.algebra.rational import factored
from epicore.model.system import System
from epicore.papers.leukemia.reduction import solved_for, with_x

a, n, tau, h, u, c, z = sp.symbols("a n tau h u c z")

# Rescaling N, T and T_H brings the Jacobian to this form.
LOOP_MATRIX = sp.ImmutableMatrix([[-a, 1, 1, 0], [u, -n, 0, 0], [c, 0, -tau, 1], [-z, 0, 0, -h]])


@lru_cache
def jacobian_at_rest(system: System) -> sp.ImmutableMatrix:
    """The Jacobian, with r, d_N and d_TH eliminated by the equilibrium equations, as in (2.15)."""
    rates = dict(zip(map(str, system.states), map(with_x, system.rhs), strict=True))
    eliminated = {sp.Symbol("r"): "B", sp.Symbol("d_N"): "N", sp.Symbol("d_TH"): "T_H"}
    values = {symbol: solved_for(symbol, rates[state]) for symbol, state in eliminated.items()}
    return with_x(system.jacobian).xreplace(values).applyfunc(factored)


def loops(jacobian: sp.MatrixBase) -> dict[sp.Symbol, sp.Expr]:
    """The decay rates of B, N, T and T_H, and the gains round B-N-B, B-T-B and B-T_H-T-B."""
    j = jacobian
    rates = dict(zip((a, n, tau, h), -j.diagonal(), strict=True))
    return rates | {u: j[0, 1] * j[1, 0], c: j[0, 2] * j[2, 0], z: -j[0, 2] * j[2, 3] * j[3, 0]}
