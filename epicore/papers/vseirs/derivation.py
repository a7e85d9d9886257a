"""What follows from the equations of the totals, with σ = 0 as in Section 4."""

from dataclasses import dataclass

import sympy as sp

from epicore.analysis.algebra.rational import factored, solve_linear
from epicore.analysis.delay.linearisation import quasi_polynomial
from epicore.analysis.proofs.domain import Domain
from epicore.model import Model
from epicore.solvers.native.codegen import per_system

STATES = S, E, I, R, V = sp.symbols("S E I R V")
ROOT, S_0, C_0, DELTA, TAU = sp.symbols("lambda S_0 C_0 delta tau")
HUMAN = {sp.Symbol("sigma"): sp.S.Zero}

ADMISSIBLE = Domain.of(
    positive="alpha beta_0 gamma_2 gamma_3 rho theta_1 theta_2 theta_3 theta_4 theta_5",
    nonnegative="alpha_ad gamma_1 delta tau mu_1 mu_2 mu_3 mu_4 mu_5",
    unit="p q nu sigma",
)


@dataclass(frozen=True)
class Derivation:
    """The equilibria and the characteristic equation, as formulas.

    Attributes
    ----------
    rates
        The right-hand side without delay.
    followers
        E, R and V at any equilibrium, in terms of S and I.
    growth, loss
        With those in place, ``S' + E' = growth*S - loss*I``. The chapter calls them G and D.
    endemic
        The only equilibrium with I ≠ 0.
    present, delayed
        The characteristic function is ``P(λ) + Q(λ) exp(-λτ)``. These are the coefficients of
        P and Q, highest power first, at an equilibrium (S, I).
    """

    rates: sp.Matrix
    jacobian: sp.Matrix
    followers: dict[sp.Symbol, sp.Expr]
    growth: sp.Expr
    loss: sp.Expr
    endemic: dict[sp.Symbol, sp.Expr]
    present: list[sp.Expr]
    delayed: list[sp.Expr]


@per_system
def derive(model: Model) -> Derivation:
    """Solve the linear equations for E, R and V; two equations in S and I remain."""
    rates = sp.Matrix(model.rhs).xreplace({past: past.state for past in model.delayed} | HUMAN)
    linear, unknowns = rates[2:, :], [E, R, V]
    solved = solve_linear(linear.jacobian(unknowns), -linear.xreplace(dict.fromkeys(unknowns, 0)))
    followers = dict(zip(unknowns, solved or (), strict=True))
    balance = (rates[0] + rates[1]).xreplace(followers)
    growth, loss = factored(balance.diff(S)), factored(-balance.diff(I))
    per_infective = factored(rates[1].xreplace(followers) / I)
    level = factored(-per_infective.xreplace({S: 0}) / per_infective.diff(S))
    endemic = {S: level, I: level * growth / loss}
    endemic |= {state: value.xreplace(endemic) for state, value in followers.items()}

    shift = sp.Dummy()
    function = quasi_polynomial(model, ROOT).xreplace({sp.exp(-ROOT * TAU): shift} | HUMAN)
    present, delayed = (
        [function.coeff(shift, order).coeff(ROOT, power) for power in range(5, -1, -1)]
        for order in (0, 1)
    )
    jacobian = rates.jacobian(STATES)
    return Derivation(rates, jacobian, followers, growth, loss, endemic, present, delayed)


def endemic_state(model: Model) -> dict[sp.Symbol, sp.Rational]:
    """Return the equilibrium with I ≠ 0 at the model's values, exactly. It may be negative."""
    values, formulas = model.exact_parameters, derive(model).endemic
    return {state: formulas[state].xreplace(values) for state in STATES}


def endemic_levels(model: Model) -> dict[str, float] | None:
    """Return the endemic equilibrium as numbers, or None if there is none with S, E, I > 0."""
    state = endemic_state(model)
    if not all(state[x].is_positive for x in (S, E, I)):
        return None
    return {x.name: float(value) for x, value in state.items()}


def polynomial(coefficients: list[sp.Expr], variable: sp.Expr = ROOT) -> sp.Expr:
    """Return the polynomial with these coefficients, highest power first."""
    return sp.Add(*(value * variable**power for power, value in enumerate(coefficients[::-1])))
