"""When does a larger p carry an outbreak faster?"""

from collections.abc import Sequence

import numpy as np

from epicore.claims import Paper
from epicore.display import Explorer, Panel, Slider, View
from epicore.papers.plaplacian.experiments import arrival, front, with_set
from epicore.papers.plaplacian.figures import TIME_AXIS

_SETS = {"Figures 2, 3": "low", "Figures 4, 5": "high"}


def explorer(paper: Paper, exponents: Sequence[float], moment: float) -> Explorer:
    """An outbreak at one end of an interval, beside the same outbreak with ordinary diffusion."""

    def view(p: float, height: float, parameters: str) -> View:
        values = _SETS[parameters]
        runs = {
            "chosen p": front(paper, p, height, values),
            "p = 2": front(paper, 2, height, values),
        }
        chosen = runs["chosen p"]
        (x,), row = chosen.grid.centres, np.abs(chosen.t - moment).argmin()
        r0 = paper.formula("threshold.r0").xreplace(with_set(paper, values).exact_parameters)
        times = {name: arrival(paper, run) for name, run in runs.items()}
        profiles = {name: run["I"][row] for name, run in runs.items()}
        means = {name: run["I"].mean(axis=1) for name, run in runs.items()}
        return View(
            [
                Panel(
                    x, profiles, "position x", f"infected at t = {chosen.t[row]:g}", ylim=(0, 12)
                ),
                Panel(chosen.t, means, TIME_AXIS, "mean density of infected", ylim=(0, 12)),
            ],
            {"R₀": f"{float(r0):.2f}"}
            | {
                f"time to cross ({name})": f"{time:.0f}" if np.isfinite(time) else "not seen"
                for name, time in times.items()
            },
        )

    return Explorer(
        "When does a larger p carry an outbreak faster?",
        [
            Slider("p", "exponent p", exponents, 10),
            Slider("height", "height of the outbreak", (0.05, 0.5, 5, 20), 5),
            Slider("parameters", "parameters of", tuple(_SETS), "Figures 4, 5"),
        ],
        view,
    )
