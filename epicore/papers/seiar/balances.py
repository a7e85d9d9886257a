"""Exact balances of the model without births and natural deaths, valid under any lock-down."""

from functools import lru_cache

import sympy as sp

from epicore.analysis.algebra.rational import solve_linear
from epicore.analysis.proofs.monomials import collect
from epicore.model import Model


@lru_cache(maxsize=8)
def closed(model: Model) -> Model:
    """Return the model with Λ = d_p = 0."""
    return model.substitute(Lambda=0, d_p=0)


def weights(model: Model, states: str, rate: str) -> dict[str, sp.Expr] | None:
    """Return weights, free of β_I, with which the sum of ``states`` changes at exactly ``rate``.

    Since neither they nor the rate hold β_I, the balance survives every change of transmission.
    """
    model = closed(model)
    columns = [
        collect(expression, model.state_symbols)[0]
        for expression in (*map(model.derivative, states), model.expr(rate))
    ]
    terms = sorted(set().union(*columns))
    system = sp.Matrix([[column.get(term, 0) for column in columns] for term in terms])
    found = solve_linear(system[:, :-1], system[:, -1])
    if found is None or found.has(sp.Symbol("beta_I")):
        return None
    return dict(zip(states, found, strict=True))
