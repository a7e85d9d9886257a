"""How often must the vineyard be sprayed?"""

from collections.abc import Sequence

import numpy as np

from epicore.claims import Paper
from epicore.display import Explorer, Panel, Slider, View
from epicore.papers.spiders.figures import TIME_AXIS, window
from epicore.solvers.simulate import simulate


def explorer(paper: Paper, periods: Sequence[float], horizon: float) -> Explorer:
    """All three populations, beside the stability of the wood-insect solution."""
    formulas = paper.formula("wood_only.multipliers")

    def view(tau: float, a: float) -> View:
        model = paper.model.with_values(tau=tau, a=a)
        run = simulate(model, np.linspace(0, horizon, 201), rtol=1e-6).with_jumps()
        wood, spiders, pests = map(float, formulas.xreplace(model.exact_parameters))
        lower, *upper = window(paper, model)
        invaders = [name for name, factor in (("spiders", spiders), ("pests", pests)) if factor > 1]
        fate = f"unstable, {' and '.join(invaders)} invade" if invaders else "stable"
        curves = {state: run[state] for state in run.states}
        return View(
            [Panel(run.t, curves, TIME_AXIS, "population", log=True, ylim=(1e-3, 1e3))],
            {
                "wood insects alone": fate if wood < 1 else "they die out",
                "multipliers": f"{wood:.2f}, {spiders:.2f}, {pests:.2f}" if wood < 1 else "none",
                "inside the printed window": "yes" if lower < tau < np.min(upper) else "no",
            },
        )

    return Explorer(
        "How often must the vineyard be sprayed?",
        [
            Slider("tau", "time between sprays, τ", periods, paper.model.parameters["tau"]),
            Slider("a", "spiders' death rate, a", (0.25, 0.5, 0.75, 1.25, 2), 0.5),
        ],
        view,
    )
