"""Does the order change the outcome, or only the pace?"""

from __future__ import annotations

import numpy as np

from epicore.claims import Paper
from epicore.display import Explorer, Panel, Slider, View
from epicore.papers.variant.derivation import I
from epicore.papers.variant_caputo.derivation import derive
from epicore.papers.variant_caputo.scenarios import value
from epicore.solvers.simulate import simulate


def explorer(paper: Paper, horizon: float) -> Explorer:
    """The order against γ, with the other rates fixed before they are raised to the order."""
    found = derive(paper)
    decades = np.linspace(-1, np.log10(horizon), 200)
    times = np.concatenate([[0], 10**decades])

    def compute(order: float, gamma: float) -> View:
        model = paper.model.with_values(alpha=order, gamma=gamma)
        solution, r0 = simulate(model, times, order=order, rtol=1e-5), value(found.r0, model)
        limit = value((found.endemic if r0 > 1 else found.disease_free)[I], model)
        curves = {state: solution[state][1:] for state in model.states}
        infected = {"I": np.maximum(curves["I"], 1e-9)}
        levels = {"endemic level": limit} if r0 > 1 else {}
        return View(
            [
                Panel(decades, curves, "log₁₀ of time", "population units", ylim=(0, 1)),
                Panel(decades, infected, "log₁₀ of time", "infected", True, (1e-6, 1), levels),
            ],
            {"R₀": round(r0, 3), "attractor": "endemic" if r0 > 1 else "disease-free"},
        )

    return Explorer(
        "Can the order alone end the epidemic?",
        [
            Slider("order", "order α", (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1), 0.9),
            Slider("gamma", "γ, infection rate of S_N", (0.1, 0.2, 0.3, 0.37, 0.5, 0.8, 1.5), 0.37),
        ],
        compute,
    )
