"""Pictures of the theorems. The paper has no plots, so all values here are ours."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

from epicore.analysis.continuation.follow import continue_equilibria
from epicore.claims import Paper
from epicore.display import colour, subplots
from epicore.display.branches import plot_branches
from epicore.model import Model
from epicore.papers.variant.derivation import S_N, STATES, I, derive
from epicore.solvers.simulate import simulate

_STARTS = ((0.05, 0.02), (0.1, 0.45), (0.55, 0.4), (0.95, 0.2), (0.95, 0.01))


def with_r0(paper: Paper, r0: float) -> Model:
    """The model with γ chosen to give this R0."""
    model = paper.model
    present = float(derive(paper).r0.xreplace(model.exact_parameters))
    return model.with_values(gamma=model.parameters["gamma"] * r0 / present)


def attractor(paper: Paper, model: Model) -> tuple[str, dict[sp.Symbol, float]]:
    """The name and the position of the equilibrium that the theorems say attracts."""
    found, values = derive(paper), model.exact_parameters
    endemic = found.endemic[I].xreplace(values) > 1e-12
    key, point = ("endemic", found.endemic) if endemic else ("disease_free", found.disease_free)
    return key, {state: float(level.xreplace(values)) for state, level in point.items()}


def height(paper: Paper, model: Model) -> Callable[..., Any]:
    """The printed Lyapunov function of the four states, less its value at the equilibrium."""
    key, point = attractor(paper, model)
    function = paper.formula(f"{key}.function").xreplace(model.exact_parameters)
    return sp.lambdify(STATES, function - function.xreplace(point))


def phase_portraits(paper: Paper, levels: Sequence[float]) -> Figure:
    """Orbits in the invariant plane S_C = 0, over the level sets of the Lyapunov function."""
    figure, panels = subplots(1, len(levels), sharey=True, size=(7.4, 3.2), squeeze=False)
    across, up = np.meshgrid(np.linspace(0.01, 1, 120), np.linspace(0.001, 0.55, 120))
    times = np.concatenate([[0], np.geomspace(0.05, 3000, 500)])
    for axes, r0 in zip(panels[0], levels, strict=True):
        model = with_r0(paper, r0)
        point = attractor(paper, model)[1]
        surface = height(paper, model)(across, 0, up, 0)
        axes.contour(across, up, np.sqrt(surface), 12, colors="0.7", linewidths=0.7)
        for susceptible, infected in _STARTS:
            orbit = simulate(model.with_values(S_N=susceptible, S_C=0, I=infected), times)
            axes.plot(orbit["S_N"], orbit["I"], color=colour("I"), linewidth=1.3)
            axes.plot(susceptible, infected, "o", color=colour("I"), markersize=4)
        if r0 >= 1:
            axes.axvline(point[S_N], color=colour("S_N"), linestyle="--", linewidth=1.2)
        axes.plot(point[S_N], point[I], "k*", markersize=11, clip_on=False, zorder=5)
        axes.set(title=f"$R_0 = {r0:g}$", xlabel="$S_N$ (population units)", ylim=(0, 0.55))
        axes.grid(False)
    panels[0, 0].set_ylabel("$I$ (population units)")
    return figure


def bifurcation_diagram(paper: Paper, largest_r0: float) -> Figure:
    """The equilibria, followed numerically as γ grows."""
    top = with_r0(paper, largest_r0).parameters["gamma"]
    diagram = continue_equilibria(paper.model, "gamma", (top / 50, top))
    figure, axes = subplots()
    plot_branches(diagram, "I", ax=axes)
    axes.set(
        xlabel=r"$\gamma$ (per population unit and time unit)",
        ylabel="$I$ at equilibrium (population units)",
    )
    scale = largest_r0 / top
    above = axes.secondary_xaxis("top", functions=(lambda x: x * scale, lambda x: x / scale))
    above.set_xlabel("$R_0$")
    return figure
