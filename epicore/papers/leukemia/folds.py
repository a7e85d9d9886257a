"""The curve of equilibria as r varies: exactly, and by numerical continuation."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from epicore.analysis.algebra.descartes import IsolatedRoot, positive_roots
from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.rational import factored
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions
from epicore.analysis.continuation.branches import Diagram
from epicore.analysis.continuation.follow import continue_equilibria
from epicore.model import Model
from epicore.papers.leukemia.reduction import (
    B,
    eliminate,
    equilibrium_roots,
    in_b_alone,
    is_feasible,
    solved_for,
)

R = sp.Symbol("r")


@dataclass(frozen=True)
class Fold:
    """A turning point of the curve. It is a saddle-node if it is `quadratic` and `simple`."""

    r: float
    root: IsolatedRoot
    quadratic: bool
    simple: bool


def division_rate(model: Model) -> sp.Expr:
    """The one value of r for which a given B is an equilibrium."""
    return factored(in_b_alone(solved_for(R, eliminate(model.system).polynomial), model))


def characteristic_along_curve(model: Model) -> list[sp.Expr]:
    """The coefficients 1, b3, b2, b1, b0 as functions of B, with r following the curve."""
    rate = solved_for(R, model.rhs[0])
    jacobian = in_b_alone(model.jacobian.xreplace({R: rate}), model)
    return [factored(c) for c in characteristic_polynomial(jacobian)]


def is_stable_root(root: IsolatedRoot, model: Model) -> bool:
    """Whether the equilibrium with this B meets the Routh-Hurwitz conditions, exactly."""
    conditions = hurwitz_conditions(characteristic_along_curve(model))
    return all(root.sign_of(factored(condition), B) > 0 for condition in conditions)


def exact_folds(model: Model) -> list[Fold]:
    """The feasible points where dr/dB = 0, in increasing order of r."""
    rate = division_rate(model)
    slope = factored(rate.diff(B))
    *_, b1, b0 = characteristic_along_curve(model)
    folds = [
        Fold(
            float(rate.xreplace({B: root.lower})),
            root,
            quadratic=root.multiplicity == 1,
            simple=root.sign_of(b0, B) == 0 and root.sign_of(b1, B) != 0,
        )
        for root in positive_roots(sp.Poly(sp.numer(slope), B))
        if is_feasible(root, model)
    ]
    return sorted(folds, key=lambda fold: fold.r)


@lru_cache
def followed_in_r(model: Model, low: float, high: float) -> Diagram:
    """The curve by numerical continuation from the lowest equilibrium."""
    lowest = {B: equilibrium_roots(model)[0].lower}
    start = {x.name: float(in_b_alone(x, model).xreplace(lowest)) for x in model.state_symbols}
    return continue_equilibria(model, "r", (low, high), starts=[start])
