"""The runs behind Figures 1 to 4, whose inputs the paper gives only in part."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from epicore.claims import Paper
from epicore.model import Model
from epicore.papers.variant.derivation import S_N
from epicore.papers.variant_caputo.derivation import BIRTH, GAMMA, derive, powers
from epicore.solvers.simulate import simulate

FIGURES = ("fig-1", "fig-2", "fig-3", "fig-4")


def printed_rates(paper: Paper, order: float) -> Model:
    """The model at this order with the rates of Section 7."""
    return paper.model.with_values(alpha=order, **paper.printed["simulation.parameters"])


def value(formula: sp.Expr, model: Model) -> float:
    """A formula in hatted symbols, at a model's values."""
    return float(formula.xreplace(powers(model)))


def completed(paper: Paper, order: float) -> Model:
    """The model with γ and Λ_N solved from the printed R0 and endemic level, and I(0) > 0."""
    found, model = derive(paper), printed_rates(paper, order)
    gamma = value(found.endemic[S_N] * GAMMA, model) / float(paper.printed["fig-1.limit"])
    model = model.with_values(gamma=gamma ** (1 / order))
    birth = float(paper.printed["simulation.R0"]) / value(found.r0 / BIRTH, model)
    return model.with_values(Lambda_N=birth ** (1 / order))


def literal(paper: Paper, order: float) -> Model:
    """The same rates, with every initial value that a caption prints."""
    starts = [paper.printed[f"{figure}.start"] for figure in FIGURES]
    return completed(paper, order).with_values(**{k: v for s in starts for k, v in s.items()})


@lru_cache(maxsize=64)
def late_state(paper: Paper, order: float, *, as_printed: bool) -> Mapping[str, float]:
    """The state once the algebraic tail has all but gone."""
    model = (literal if as_printed else completed)(paper, order)
    horizon = paper.assumed["remaining_tail"] ** (-1 / order) / model.parameters["mu"]
    solution = simulate(model, [0, horizon], order=order, rtol=1e-6)
    return {state: float(solution[state][-1]) for state in model.states}
