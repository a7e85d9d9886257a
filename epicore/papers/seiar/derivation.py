"""What follows from the equations alone, in the thesis's shorthand.

The rates B_T, C_T and H_T at which people leave E, I and A become parameters in their own right.
That keeps formulas short, and a proof for all their positive values covers the model's own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.rational import factored, solve_linear
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.signs import SignCertificate, prove_positive
from epicore.analysis.threshold.next_generation import NextGeneration, next_generation
from epicore.errors import ComputationError
from epicore.model import Model

State = Mapping[sp.Symbol, sp.Expr]

S, E, I, A, R = sp.symbols("S E I A R")
alpha, beta_I, d_p, k, xi = sp.symbols("alpha beta_I d_p k xi")
EXITS = {E: sp.Symbol("B_T"), I: sp.Symbol("C_T"), A: sp.Symbol("H_T")}

# The thesis asks for non-negative parameters, and divides by d_p and by both incubation rates.
ADMISSIBLE = Domain.of(
    positive="Lambda d_p omega_p omega_p_prime B_T C_T H_T",
    nonnegative="beta_I k xi mu nu gamma_p gamma_p_prime",
    unit="alpha",
)
# Where the infected reach I, as at C*, and where they never do, as at C_I.
SYMPTOMATIC = assume(ADMISSIBLE, 1 - alpha + xi > 0)
SYMPTOMLESS = assume(assume(ADMISSIBLE, sp.Eq(alpha, 1)), sp.Eq(xi, 0))
# R0 is zero on these two parts, and positive elsewhere.
WITHOUT_SPREAD = (assume(ADMISSIBLE, sp.Eq(beta_I, 0)), assume(SYMPTOMLESS, sp.Eq(k, 0)))


@dataclass(frozen=True, eq=False)
class Derivation:
    """The model in shorthand, with its reproduction number and its equilibria.

    Attributes
    ----------
    exits
        B_T, C_T and H_T in the original parameters.
    ray
        The state in terms of E once every equation but that of E is at rest.
    growth
        E'/E on the ray. An equilibrium has E = 0 or ``growth = 0``.
    """

    model: Model
    exits: State
    generations: NextGeneration
    r0: sp.Expr
    ray: State
    growth: sp.Expr
    disease_free: State
    endemic: State

    def in_full(self, expression: sp.Expr) -> sp.Expr:
        """Return ``expression`` without the shorthand."""
        return expression.xreplace(self.exits)

    def jacobian(self, state: State) -> sp.ImmutableMatrix:
        """Return the Jacobian at ``state``."""
        return self.model.jacobian.xreplace(state)

    def polynomial(self, state: State, block: str) -> tuple[sp.Expr, ...]:
        """Return the characteristic coefficients of a block of the Jacobian, such as "EIA"."""
        rows = [self.model.states.index(name) for name in block]
        coefficients = characteristic_polynomial(self.jacobian(state).extract(rows, rows))
        return tuple(map(factored, coefficients))

    @cached_property
    def cubic(self) -> tuple[sp.Expr, ...]:
        """(1, a2, a1, a0): the eigenvalues at C0 are its roots and -d_p, twice."""
        return self.polynomial(self.disease_free, "EIA")

    @cached_property
    def quartic(self) -> tuple[sp.Expr, ...]:
        """(1, c3, c2, c1, c0): the eigenvalues at the endemic state are its roots and -d_p."""
        return self.polynomial(self.endemic, "SEIA")

    def spreading(self, domain: Domain = ADMISSIBLE) -> Domain:
        """Return the part of ``domain`` where R0 > 0; the rest is `WITHOUT_SPREAD`."""
        return assume(domain.including(positive="beta_I"), sp.numer(self.r0) > 0)

    def where(self, relation: str, domain: Domain = ADMISSIBLE) -> Domain:
        """Return the part of ``domain`` where R0 > 0 stands in ``relation``, such as "<", to 1."""
        hypothesis = sp.Rel(self.r0, 1, relation)
        return assume(self.spreading(domain), hypothesis, solve_for=beta_I, name="R_0")


def hurwitz_certificates(
    coefficients: Sequence[sp.Expr], domain: Domain
) -> list[SignCertificate | None]:
    """Return a proof, or None, of each Routh-Hurwitz condition throughout ``domain``."""
    return [prove_positive(condition, domain) for condition in hurwitz_conditions(coefficients)]


@lru_cache(maxsize=8)
def derive(model: Model) -> Derivation:
    """Derive R0 and the equilibria of a SEIAR model, for all parameter values."""
    rates = dict(zip(model.state_symbols, model.rhs, strict=True))
    exits = {symbol: -rates[state].diff(state) for state, symbol in EXITS.items()}
    short = model.replace(
        equations={x.name: rates[x].xreplace({x: sp.S.Zero}) - EXITS[x] * x for x in EXITS},
        parameters={s.name: rate.xreplace(model.exact_parameters) for s, rate in exits.items()},
        new_infections={"E": rates[E] - rates[E].xreplace({S: sp.S.Zero})},
    )
    field = dict(zip(short.state_symbols, short.rhs, strict=True))
    # Infection cancels from S' + E', so these four equations are linear.
    linear = sp.Matrix([sp.expand(field[S] + field[E]), field[I], field[A], field[R]])
    others = [S, I, A, R]
    sources = linear.xreplace(dict.fromkeys(others, sp.S.Zero))
    levels = solve_linear(linear.jacobian(others), -sources)
    if levels is None:
        raise ComputationError("The equilibria of this model cannot be written in terms of E.")
    ray = dict.fromkeys(field, E) | dict(zip(others, levels, strict=True))
    growth = factored(field[E].xreplace(ray) / E)
    level = factored(-growth.xreplace({E: sp.S.Zero}) / growth.diff(E))
    disease_free, endemic = (
        {x: factored(value.xreplace({E: exposed})) for x, value in ray.items()}
        for exposed in (sp.S.Zero, level)
    )
    generations = next_generation(short)
    if generations.r0 is None:
        raise ComputationError("R0 has no closed form for this model.")
    return Derivation(
        short, exits, generations, factored(generations.r0), ray, growth, disease_free, endemic
    )
