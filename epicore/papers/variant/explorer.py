"""Can people with an earlier infection sustain the variant?"""

from __future__ import annotations

import numpy as np

from epicore.claims import Paper
from epicore.display import Explorer, Panel, Slider, View
from epicore.papers.variant.derivation import I
from epicore.papers.variant.figures import attractor, height, with_r0
from epicore.solvers.simulate import simulate


def explorer(paper: Paper, horizon: float) -> Explorer:
    """R0 against β, which R0 does not hold."""
    times = np.linspace(0, 1, 301) ** 2 * horizon

    def compute(r0: float, beta: float) -> View:
        model = with_r0(paper, r0).with_values(beta=beta)
        key, point = attractor(paper, model)
        solution = simulate(model, times)
        curves = {state: solution[state] for state in ("S_N", "S_C", "I")}
        lyapunov = np.maximum(height(paper, model)(*solution.y.T), 1e-12)
        limit = {"limit of I": point[I]}
        return View(
            [
                Panel(times, curves, "time", "population units", ylim=(0, 0.7), levels=limit),
                Panel(times, {"V": lyapunov}, "time", "V above its minimum", True, (1e-6, 1)),
            ],
            {
                "R₀": r0,
                "attractor": key.replace("_", "-"),
                "largest I": round(float(solution["I"].max()), 3),
            },
        )

    return Explorer(
        "Can people with an earlier infection keep the variant going?",
        [
            Slider("r0", "R₀, set through γ", (0.4, 0.7, 1, 1.3, 1.7, 2.2, 3, 4), 0.7),
            Slider("beta", "β, infection rate of S_C", (0.07, 0.5, 1, 2, 4, 8), 4),
        ],
        compute,
    )
