"""The fractional model, in the powers of its rates.

For a fixed order α, p ↦ p^α maps the positive numbers onto themselves. So a statement proved for
all positive values of the hatted symbols, which stand for those powers, holds at every order.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp

from epicore.claims import Paper
from epicore.model import Model
from epicore.papers.variant.derivation import Derivation

ALPHA = sp.Symbol("alpha")
BIRTH, GAMMA, BETA, LAMBDA, MU = sp.symbols("Lambda_N_hat gamma_hat beta_hat lambda_hat mu_hat")


def hatted(formula: Any) -> Any:
    """Write each power p^α as one symbol."""
    return formula.xreplace(
        {
            power: sp.Symbol(f"{power.base}_hat") ** (power.exp / ALPHA)
            for power in formula.atoms(sp.Pow)
            if power.base.is_Symbol and (power.exp / ALPHA).is_Integer
        }
    )


def powers(model: Model) -> dict[sp.Symbol, float]:
    """The values of the hatted symbols."""
    order = model.parameters["alpha"]
    return {sp.Symbol(f"{name}_hat"): value**order for name, value in model.parameters.items()}


@lru_cache(maxsize=8)
def derive(paper: Paper) -> Derivation:
    """The derivation for the right-hand sides, in hatted symbols."""
    model = paper.model
    equations = {state: hatted(rate) for state, rate in zip(model.states, model.rhs, strict=True)}
    used = set().union(*(rate.free_symbols for rate in equations.values()))
    values = {**powers(model), **model.exact_parameters}
    parameters = {symbol.name: value for symbol, value in values.items() if symbol in used}
    plain = Model(equations, parameters, model.initial, infected=model.infected)
    return Derivation(plain, lambda key: hatted(paper.formula(key)))
