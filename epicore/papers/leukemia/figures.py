"""Pictures for a chapter that has none of its own. All parameter values are ours."""

from functools import lru_cache

import numpy as np
import sympy as sp
from matplotlib.figure import Figure

from epicore import Model, simulate
from epicore.analysis.algebra.compound import additive_compound
from epicore.claims import Paper
from epicore.display import PALETTE, colour, subplots
from epicore.display.branches import plot_branches
from epicore.display.discs import plot_discs
from epicore.papers.leukemia.cases import at_start, case
from epicore.papers.leukemia.folds import followed_in_r
from epicore.papers.leukemia.patterns import pole
from epicore.papers.leukemia.reduction import B, equilibrium_roots, in_b_alone
from epicore.solvers.solution import Solution

_B_AXIS = "$B$ (cells per µl)"
_T_CELL_RATES = ("b_T", "d_T", "d_TB", "a_TH", "b_TH", "d_TH")


def net_growth(paper: Paper) -> Figure:
    """dB/dt with the immune cells at rest, with and without (2.10)."""
    figure, (left, right) = subplots(1, 2)
    strong, weak = paper.model, case(paper, "no_equilibrium", L=2)
    limit = float(at_start(pole(strong), strong)) ** (1 / strong.parameters["L"])
    for axes, model, end in ((left, strong, limit * (1 - 1e-4)), (right, weak, 4)):
        b = np.linspace(0, end, 2000)
        axes.axhline(0, color=PALETTE[6], linewidth=1)
        axes.plot(b, sp.lambdify(B, in_b_alone(model.rhs[0], model))(b), color=colour("B"))
        roots = [float(root) for root in equilibrium_roots(model)]
        axes.plot(roots, np.zeros(len(roots)), "o", mec="black", mfc="white")
        axes.set(xlabel=_B_AXIS, ylabel="$dB/dt$ (cells per µl per day)")
    left.axvline(limit, color=PALETTE[6], linestyle=":")
    left.set(ylim=(-3, 5), title="$a_{TH} > d_{TH}$")
    right.set(title="$a_{TH} < d_{TH}$")
    return figure


def with_faster_t_cells(model: Model, factor: int) -> Model:
    """Multiply the equations for T and T_H by `factor`, which moves no equilibrium."""
    values = model.exact_parameters
    return model.with_values(**{p: factor * values[sp.Symbol(p)] for p in _T_CELL_RATES})


def saddle_nodes(paper: Paper) -> Figure:
    """The curve of equilibria against r, for slow and for fast T cells."""
    figure, panels = subplots(1, 2, sharey=True, size=(7.4, 3.5))
    factor, interval = paper.assumed["folds.faster"], paper.assumed["folds.interval"]
    titles = ("Our values", f"$T$ and $T_H$ {factor} times faster")
    models = (paper.model, with_faster_t_cells(paper.model, factor))
    for axes, model, title in zip(panels, models, titles, strict=True):
        plot_branches(followed_in_r(model, *interval), "B", ax=axes)
        axes.set(xlabel="division rate $r$ (per day)", ylabel=_B_AXIS, title=title)
        axes.label_outer()
    panels[0].get_legend().remove()
    panels[1].get_legend().set_loc("center left")
    return figure


@lru_cache
def spiral_runs(paper: Paper) -> tuple[Solution, ...]:
    """Solutions of the counterexample to Theorem 2.5, from near its equilibrium and from afar."""
    model, times = case(paper, "spiral"), np.linspace(0, 60, 12_001)
    return tuple(simulate(model.with_values(B=b), times) for b in paper.assumed["cycle.starts"])


def last_cycle(solution: Solution) -> tuple[float, float, float]:
    """The period, and the least and greatest B, between the last two rises of B through 1."""
    t, b = solution.t, solution["B"]
    rises = np.flatnonzero((b[:-1] < 1) & (b[1:] >= 1))[-2:]
    first, second = (np.interp(1, b[i : i + 2], t[i : i + 2]) for i in rises)
    cycle = b[rises[0] : rises[1]]
    return float(second - first), float(cycle.min()), float(cycle.max())


def limit_cycle(paper: Paper) -> Figure:
    """The oscillation that grows from the equilibrium, and the closed orbit that it reaches."""
    figure, (course, plane) = subplots(1, 2, size=(7.4, 3.4))
    inner, outer = spiral_runs(paper)
    early, late = inner.t <= 20, inner.t >= inner.t[-1] - 1.05 * last_cycle(inner)[0]
    course.plot(inner.t[early], inner["B"][early], color=colour("B"))
    course.set(xlabel="time (days)", ylabel=_B_AXIS, xlim=(0, 20))
    for run, shade, name in (
        (inner, PALETTE[5], "from inside"),
        (outer, PALETTE[1], "from outside"),
    ):
        plane.plot(run["B"][early], run["T"][early], color=shade, linewidth=0.9, label=name)
    plane.plot(inner["B"][late], inner["T"][late], color="black", label="limit cycle")
    rest = case(paper, "spiral").initial
    plane.plot(rest["B"], rest["T"], "o", mec="black", mfc="white", markersize=4)
    plane.set(xlabel=_B_AXIS, ylabel="$T$ (cells per µl)")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def discs_of_the_saddle(paper: Paper) -> Figure:
    """The counterexample to Theorem 5.2: the compound is stable and the Jacobian is not."""
    figure, (left, right) = subplots(1, 2)
    model = case(paper, "saddle")
    jacobian = at_start(model.jacobian, model)
    for axes, matrix, title in (
        (left, additive_compound(jacobian), "$J^{[2]}$"),
        (right, jacobian, "$J$"),
    ):
        plot_discs(matrix, ax=axes)
        axes.set(title=title, xlabel="real part (per day)", ylabel="imaginary part (per day)")
    return figure
