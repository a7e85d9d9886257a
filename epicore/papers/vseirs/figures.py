"""The paper's figures, the stability chart, and the maps in age and time."""

import numpy as np
from matplotlib.figure import Figure

from epicore.analysis.delay.roots import rightmost_roots
from epicore.claims import Paper
from epicore.display import PALETTE, colour, label, subplots
from epicore.papers.vseirs.derivation import endemic_levels
from epicore.papers.vseirs.scenarios import Run, boundary, boundary_checks, figure_run, run
from epicore.solvers.age.solution import AgeSolution

_TIME = "time (days)"
_EARLY_DAYS = 150


def time_course(paper: Paper, number: int) -> Figure:
    """Draw one of Figures 2 to 9: the outbreak, and beside it the long run."""
    found = figure_run(paper, number)
    figure, (early, late) = subplots(1, 2)
    t = found.solution.t
    end = t[-1] if found.endemic and found.model.parameters["tau"] else 600
    for name in found.solution.states:
        for axes, days in ((early, _EARLY_DAYS), (late, end)):
            shown = t <= days
            axes.plot(t[shown], found.solution[name][shown], color=colour(name), label=label(name))
    early.set(title="The outbreak", xlabel=_TIME, ylabel="people", xlim=(0, _EARLY_DAYS))
    if found.endemic:
        late.set(ylim=(0, 2.5 * max(found.endemic.values())))
    else:
        late.set(yscale="log", ylim=(0.1, 1e5))
    late.set(title="The long run", xlabel=_TIME, ylabel="people", xlim=(0, end))
    late.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def without_transmission(paper: Paper) -> Figure:
    """Draw Figure 1 for a reproduction rate on each side of the threshold."""
    ours = figure_run(paper, 1).model
    figure, panels = subplots(1, 2)
    models = ours.with_values(**paper.assumed["figures.fig-1"]), ours
    for axes, model in zip(panels, models, strict=True):
        solution = run(model, _EARLY_DAYS).solution
        axes.plot(solution.t, solution["S"], color=colour("S"))
        title = rf"$\mu_1 = {model.parameters['mu_1']:g}$"
        axes.set(title=title, xlabel=_TIME, ylabel="susceptible people", xlim=(0, _EARLY_DAYS))
    return figure


def stability_chart(paper: Paper) -> Figure:
    """Draw the critical delay against the vaccination rate, with the simulations that test it."""
    figure, axes = subplots(size=(7.4, 4.2))
    rates = np.r_[0, np.linspace(0.015, 0.535, 27)]
    crossings = [boundary(paper.model.with_values(delta=rate)) for rate in rates.tolist()]
    edge = np.array([(x, c.delay) for x, c in zip(rates, crossings, strict=True) if c]).T
    top, end = 1.35 * edge[1].max(), edge[0, -1]
    axes.fill_between(*edge, color=PALETTE[0], alpha=0.15, lw=0)
    axes.fill_between(*edge, top, color=PALETTE[2], alpha=0.15, lw=0)
    axes.axvspan(end, rates[-1], color=PALETTE[6], alpha=0.15, lw=0)
    axes.plot(*edge, color="black", label="critical delay")
    delta, _, tau, growth = np.transpose(boundary_checks(paper))
    for chosen, marker, shade, text in (
        (growth < 1, "v", PALETTE[0], "simulation: swing shrinks"),
        (growth > 1, "^", PALETTE[2], "simulation: swing grows"),
    ):
        axes.scatter(delta[chosen], tau[chosen], 40, shade, marker, label=text, clip_on=False)
    for number in range(2, 10):
        values = figure_run(paper, number).model.parameters
        spot = values["delta"], values["tau"]
        axes.plot(*spot, "o", color="black", ms=4, clip_on=False)
        axes.annotate(f"Fig. {number}", spot, (5, 3), textcoords="offset points", fontsize=9)
    axes.text(0.6 * end, 0.25 * top, "stable endemic state", ha="center")
    axes.text(0.35 * end, 0.85 * top, "unstable endemic state", ha="center")
    axes.text((end + rates[-1]) / 2, 0.85 * top, "the population\ndies out", ha="center")
    axes.set(xlabel=r"vaccination rate $\delta$ (per day)", ylabel=r"delay $\tau$ (days)")
    axes.set(xlim=(0, rates[-1]), ylim=(0, top))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def root_paths(found: Run) -> Figure:
    """Draw the rightmost characteristic root at the endemic state as the delay grows."""
    figure, axes = subplots()
    state, delays = endemic_levels(found.model) or {}, np.linspace(0, 20, 21)
    models = (found.model.with_values(tau=tau) for tau in delays.tolist())
    roots = np.array([rightmost_roots(model, state, 1)[0] for model in models])
    axes.axvline(0, color=PALETTE[6], lw=1)
    dots = axes.scatter(roots.real, roots.imag, 22, delays, cmap="viridis")
    figure.colorbar(dots, label=r"delay $\tau$ (days)")
    axes.set(xlabel="real part (per day)", ylabel="imaginary part (per day)")
    return figure


def age_maps(solution: AgeSolution, oldest: float = 30) -> Figure:
    """Draw the densities of S and I over time and age."""
    figure, panels = subplots(1, 2, sharey=True)
    for axes, name in zip(panels, "SI", strict=True):
        mesh = axes.pcolormesh(solution.t, solution.ages, solution[name].T, cmap="viridis", vmin=0)
        figure.colorbar(mesh, label="people per day of age")
        axes.set(title=label(name), xlabel=_TIME, ylim=(0, oldest))
    panels[0].set_ylabel("age (days)")
    return figure
