"""The equilibrium equations, reduced to one polynomial in B.

The power B^L is treated as a second variable X, so that one derivation serves every L.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from epicore.analysis.algebra.descartes import IsolatedRoot, positive_roots
from epicore.analysis.algebra.rational import factored
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.monomials import collect, linear_parts
from epicore.errors import InputError
from epicore.model import Model
from epicore.model.system import System

B, N, T, T_H, L, X = sp.symbols("B N T T_H L X")


@dataclass(frozen=True)
class Reduction:
    """N, T and T_H in terms of B and X, and the polynomial P(B, X) that must then vanish.

    Attributes
    ----------
    coefficients
        The coefficient of each power of B, such as L + 2, from the highest down.
    """

    levels: dict[sp.Symbol, sp.Expr]
    coefficients: dict[sp.Expr, sp.Expr]

    @property
    def polynomial(self) -> sp.Expr:
        return with_x(sp.Add(*(c * B**power for power, c in self.coefficients.items())))


def with_x(formula: Any) -> Any:
    """Write B^(jL + i) as X^j B^i."""

    def split(power: sp.Pow) -> sp.Expr:
        multiple = power.exp.coeff(L)
        return X**multiple * B ** (power.exp - multiple * L)

    return formula.replace(lambda node: node.is_Pow and node.base == B and node.has(L), split)


def surplus(relation: sp.Rel) -> sp.Expr:
    """The greater side of an inequality less the smaller, with X for B^L."""
    return with_x(relation.gts - relation.lts)


def solved_for(symbol: sp.Symbol, expression: sp.Expr) -> sp.Expr:
    """The one value of `symbol` at which an expression that is linear in it vanishes."""
    if (parts := linear_parts(expression, symbol)) is None:
        raise InputError(f"{expression} is not linear in {symbol}")
    return factored(-parts[1] / parts[0])


def positive_values(model: Model) -> Domain:
    """Every parameter, every population and X = B^L positive."""
    return Domain.of(positive=[*model.parameter_symbols, *model.state_symbols, X])


@lru_cache
def eliminate(system: System) -> Reduction:
    """Solve the equations for N, T_H and T in turn, and clear the denominators of the first."""
    rates = {state: with_x(rate) for state, rate in zip(system.states, system.rhs, strict=True)}
    levels: dict[sp.Symbol, sp.Expr] = {}
    for state in (N, T_H, T):
        levels[state] = solved_for(state, rates[state].xreplace(levels))
    terms, divisor = collect(rates[B].xreplace(levels), [X, B])
    # As in (2.7), P has the sign of dB/dt for small B.
    sign = sp.sign(divisor.xreplace(dict.fromkeys(system.parameters, 1) | {B: 0, X: 0}))
    return Reduction(levels, {j * L + i: sign * terms[j, i] for j, i in sorted(terms)[::-1]})


def in_b_alone(formula: Any, model: Model) -> Any:
    """A formula along the levels of N, T and T_H, at the model's parameter values."""
    general = with_x(formula).xreplace(eliminate(model.system).levels)
    return general.xreplace({X: B**L}).xreplace(model.exact_parameters)


def equilibrium_roots(model: Model) -> tuple[IsolatedRoot, ...]:
    """The positive roots of the equilibrium polynomial, for a whole number L."""
    return positive_roots(sp.Poly(in_b_alone(eliminate(model.system).polynomial, model), B))


def is_feasible(root: IsolatedRoot, model: Model) -> bool:
    """Whether N, T and T_H are positive at this value of B, exactly."""
    return all(root.sign_of(in_b_alone(state, model), B) > 0 for state in (N, T, T_H))
