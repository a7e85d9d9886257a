"""Figures 1 to 4, as printed and as completed, and pictures of the two failed steps."""

from __future__ import annotations

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

from epicore.claims import Paper
from epicore.display import PALETTE, colour, subplots
from epicore.model import TIME
from epicore.papers.variant_caputo.derivation import derive
from epicore.papers.variant_caputo.lemmas import caputo_of_polynomial
from epicore.papers.variant_caputo.scenarios import completed, literal, value
from epicore.solvers.simulate import simulate

_DASHES = (":", "--", "-")


def redrawn(paper: Paper, name: str, horizon: float) -> Figure:
    """One of the paper's figures, from the captions' starts and from ours."""
    described, found = paper.printed[name], derive(paper)
    state = described["state"]
    times = np.concatenate([[0], np.geomspace(0.01, horizon, 300)])
    figure, panels = subplots(1, 2, sharey=True)
    runs = {
        "Printed start: $S_C(0) = I(0) = 0$": (literal, found.disease_free),
        "Our start: $S_C(0), I(0) > 0$": (completed, found.endemic),
    }
    for axes, (title, (scenario, point)) in zip(panels, runs.items(), strict=True):
        for order, dashes in zip(described["orders"], _DASHES, strict=True):
            model = scenario(paper, order)
            curve = simulate(model, times, order=order, rtol=1e-6)[state]
            axes.semilogx(
                times[1:], curve[1:], dashes, color=colour(state), label=rf"$\alpha = {order}$"
            )
            level = value(point[sp.Symbol(state)], model)
            axes.plot(horizon, level, "k<", markersize=5, clip_on=False, zorder=5)
        axes.set(title=title, xlabel="time (the paper gives no unit)", xlim=(times[1], horizon))
    panels[0].set_ylabel(f"${state}$ (population units)")
    panels[0].legend()
    return figure


def falling_function(paper: Paper) -> Figure:
    """The counterexample to Lemma 2.1."""
    case = paper.assumed["monotonicity"]
    function, order = (paper.model.expr(case[key]) for key in ("function", "order"))
    curves = {
        "$f$": function,
        f"Caputo derivative of order {order}": caputo_of_polynomial(function, order),
    }
    times = np.linspace(0, 1, 400)
    figure, axes = subplots()
    for (name, curve), shade, dashes in zip(curves.items(), PALETTE, ("-", "--"), strict=False):
        axes.plot(times, sp.lambdify(TIME, curve)(times), dashes, color=shade, label=name)
    early, late = (float(paper.model.expr(time)) for time in case["times"])
    axes.axvspan(early, late, color="0.5", alpha=0.15, linewidth=0, label="$f$ falls")
    axes.set(xlabel="$t$ (no unit)", ylabel="value (no unit)", xlim=(0, 1), ylim=(0, None))
    axes.legend(loc="lower center")
    return figure
