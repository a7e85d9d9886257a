"""System (1) by age: as printed, and with ageing and births at age 0."""

from functools import lru_cache
from typing import Any

import numpy as np

from epicore.claims import Paper
from epicore.solvers.age.solution import AgeSolution
from epicore.solvers.age.solve import simulate_ages
from epicore.solvers.simulate import simulate

_BIRTHS = {"S": "A_0", "E": "B_0", "I": "F_0"}


@lru_cache(maxsize=16)
def run_ages(
    paper: Paper,
    *,
    ageing: bool,
    maturity: bool = False,
    assortative: bool = False,
    classes: int = 80,
    max_age: float | None = None,
) -> AgeSolution:
    """Solve from a young population whose totals are the model's initial state.

    With ``maturity`` nobody is fertile below the age a_1. With ``assortative`` contacts fall off
    with the difference in age; otherwise the kernel is the constant β_0.
    """
    model, chosen = paper.model, paper.assumed["ages"]
    max_age, span = max_age or chosen["max_age"], chosen["youngest_span"]
    ages = (np.arange(classes) + 0.5) * max_age / classes
    profile = np.sin(np.pi * np.minimum(ages / span, 1)) ** 2
    profile /= profile.mean() * max_age

    def kernel(age: float, other: float) -> float:
        return float(2 * np.exp(-(((age - other) / chosen["contact_reach"]) ** 2)))

    integrals: dict[str, Any] = {"phi": kernel if assortative else 1}
    fertility = [name for name in model.parameters if name.startswith("theta_") and maturity]
    return simulate_ages(
        model,
        np.linspace(0, chosen["days"], 241),
        max_age=max_age,
        classes=classes,
        ageing=ageing,
        rates={name: model.parameters[name] * (ages > chosen["maturity"]) for name in fertility},
        integrals=integrals | (dict.fromkeys(_BIRTHS.values(), 1) if ageing else {}),
        rtol=1e-4 if ageing else 1e-6,  # with ageing, the error in age is far the larger
        births=_BIRTHS if ageing else None,
        initial={name: total * profile for name, total in model.initial.items()},
    )


def gap_to_reduced_system(paper: Paper, solution: AgeSolution) -> float:
    """Return the largest gap between a total and its reduced curve, as a share of that peak."""
    reduced = simulate(paper.model, solution.t).y
    return float((np.abs(solution.totals.y - reduced).max(axis=0) / reduced.max(axis=0)).max())
