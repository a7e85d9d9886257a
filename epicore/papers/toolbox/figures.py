"""Pictures of the classical tests. All examples are ours, but for the two polynomials."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from epicore import simulate
from epicore.analysis.algebra.compound import additive_compound
from epicore.analysis.algebra.descartes import positive_roots
from epicore.analysis.algebra.routh_hurwitz import routh_table
from epicore.analysis.continuation.follow import continue_equilibria
from epicore.analysis.threshold.next_generation import next_generation
from epicore.claims import Paper
from epicore.display import PALETTE, subplots
from epicore.display.branches import plot_branches
from epicore.display.discs import plot_discs, plot_roots
from epicore.papers.toolbox.dynamics import orbits_from_circle, rest_points, x, y

_PLANE = {"xlabel": "position $x$", "ylabel": "velocity $y$"}


def stability_sketch(paper: Paper) -> Figure:
    """Figure 1.1, drawn from solutions."""
    figure, axes = subplots(size=(5, 3.8))
    well, radii = paper.models["well"], paper.assumed["fig-1.1"]
    centre = well.initial["x"]
    for name, radius in radii.items():
        axes.add_patch(Circle((centre, 0), radius, fill=False, color=PALETTE[6], linestyle="--"))
        axes.annotate(rf"$\{name}$", (centre + 0.73 * radius, 0.73 * radius), fontsize=12)
    for orbit in orbits_from_circle(well, centre, radii["delta"])[::6]:
        axes.plot(orbit.real, orbit.imag, marker="o", markevery=[0], linewidth=1.2)
    axes.set(aspect="equal", **_PLANE)
    return figure


def level_sets(paper: Paper) -> Figure:
    """Solutions cross the level sets of V downwards, to rest or to infinity."""
    figure, (left, right) = subplots(1, 2, size=(7.4, 3.4))
    well, escape = paper.models["well"], paper.models["escape"]
    for axes, function, across, up, levels in (
        (left, well.expr("V"), (-2, 2), (-2, 2), [0.05, 0.25, 0.6, 1.1, 1.7]),
        (right, escape.expr("V"), (-3, 9), (-2, 3), [0.3, 0.7, 1, 2, 4, 7]),
    ):
        grid = np.meshgrid(np.linspace(*across, 200), np.linspace(*up, 200))
        heights = sp.lambdify((x, y), function)(*grid)
        axes.contour(*grid, heights, levels, colors=PALETTE[6], linewidths=0.6)
        axes.set(xlim=across, ylim=up)
    for orbit in orbits_from_circle(well, 0, 1.8)[[2, 8]]:
        left.plot(orbit.real, orbit.imag, marker="o", markevery=[0], markersize=4, linewidth=1.2)
    left.plot(rests := rest_points(well), np.zeros(len(rests)), "o", mec="black", mfc="white")
    left.set(title="Closed level sets", **_PLANE)
    for start in (escape.with_values(x=-1, y=1.6), escape):
        run = simulate(start, np.linspace(0, 30, 3001))
        right.plot(run["x"], run["y"], marker="o", markevery=[0], markersize=4, linewidth=1.2)
    edge = np.linspace(2.5, 9, 200)
    right.fill_between(
        edge,
        sp.lambdify(x, escape.expr("barrier"))(edge),
        3,
        color=PALETTE[1],
        alpha=0.15,
        linewidth=0,
    )
    right.set(title="Open level sets", xlabel="$x$", ylabel="$y$")
    return figure


def roots_and_counts(examples: Mapping[str, Sequence[int]]) -> Figure:
    """Computed roots of some polynomials, under the counts from their Routh tables."""
    figure, panels = subplots(1, len(examples), sharex=True, sharey=True, size=(7.4, 2.7))
    for axes, (name, coefficients) in zip(panels, examples.items(), strict=True):
        table = routh_table(coefficients)
        plot_roots(np.roots(coefficients), ax=axes)
        axes.set_title(
            f"{name}\nleft {table.left}, on {table.imaginary}, right {table.right}", size=9.5
        )
        axes.margins(0.12)
        axes.label_outer()
    return figure


def worked_examples(paper: Paper) -> Figure:
    """The two polynomials of Section 1.4.3.2, with their real roots."""
    figure, panels = subplots(1, 2)
    for axes, name, span in zip(panels, ("P_1", "P_2"), ((-1.3, 1), (-2.3, 1.4)), strict=True):
        polynomial, grid = paper.formula(f"thm-1.11.{name}.polynomial"), np.linspace(*span, 300)
        axes.axhline(0, color=PALETTE[6], linewidth=1)
        axes.axvline(0, color=PALETTE[6], linewidth=1)
        axes.plot(grid, sp.lambdify(x, polynomial)(grid))
        for side in (1, -1):
            for root in positive_roots(sp.Poly(polynomial.subs(x, side * x), x)):
                axes.plot(side * float(root), 0, "o", mec="black", mfc="white")
        axes.set(xlabel="$x$", ylabel=f"${name}(x)$", title=f"${sp.latex(polynomial)}$")
    return figure


def discs_of(matrix: sp.Matrix) -> Figure:
    """The discs of a matrix and of its second additive compound."""
    figure, (left, right) = subplots(1, 2)
    for axes, shown, title in (
        (left, matrix, "$A$"),
        (right, additive_compound(matrix), "$A^{[2]}$"),
    ):
        plot_discs(shown, ax=axes)
        axes.set_title(title)
    return figure


def threshold(paper: Paper) -> Figure:
    """The equilibria of the SEIR model against the transmission rate."""
    figure, axes = subplots(size=(6, 3.1))
    model = paper.model
    interval, healthy = (0, model.parameters["beta"]), next_generation(model).levels
    plot_branches(continue_equilibria(model, "beta", interval, starts=[healthy]), "I", ax=axes)
    axes.set(
        xlabel=r"transmission rate $\beta$ (per person per day)", ylabel="infectious $I$ (people)"
    )
    return figure
