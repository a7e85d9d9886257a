"""Bifurcation diagrams."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epicore.analysis.continuation.branches import Diagram
from epicore.display.style import colour, label, subplots

_MARKS = {
    "fold": ("fold", "o"),
    "transcritical": ("transcritical point", "s"),
    "pitchfork": ("pitchfork", "^"),
    "hopf": ("Hopf point", "D"),
    "degenerate": ("degenerate point", "X"),
}


def plot_branches(diagram: Diagram, state: str, *, ax: Axes | None = None) -> Figure:
    """One state at equilibrium against the parameter: solid where stable, dashed where not."""
    axes: Any = ax or subplots()[1]
    legend = {}
    for branch in diagram.branches:
        for piece, stable in branch.pieces():
            (legend["stable" if stable else "unstable"],) = axes.plot(
                branch.values[piece],
                branch[state][piece],
                color=colour(state),
                linestyle="-" if stable else "--",
            )
    legend = dict(sorted(legend.items()))
    for point in diagram.points:
        name, marker = _MARKS[point.kind]
        (legend[name],) = axes.plot(
            point.value, point.state[state], marker, mec="black", mfc="white", zorder=3
        )
    _frame_finite_part(axes, diagram, state)
    axes.set(xlim=diagram.interval, xlabel=label(diagram.parameter))
    axes.set_ylabel(f"{label(state)} at equilibrium")
    axes.legend(legend.values(), legend.keys())
    return axes.figure


def _frame_finite_part(axes: Axes, diagram: Diagram, state: str) -> None:
    """Keep a branch that runs off to infinity from flattening the rest."""
    escapes = np.array([value for branch in diagram.branches for value in branch.escapes])
    if not escapes.size:
        return
    low, high = diagram.interval
    values = np.concatenate([branch.values for branch in diagram.branches])
    heights = np.concatenate([branch[state] for branch in diagram.branches])
    shown = heights[np.abs(values[:, None] - escapes).min(axis=1) > 0.02 * (high - low)]
    if shown.size and (span := np.ptp(shown)) > 0:
        axes.set_ylim(shown.min() - 0.05 * span, shown.max() + 0.05 * span)
