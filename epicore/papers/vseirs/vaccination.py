"""Sections 5 and 6: what vaccination does."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from epicore.analysis.algebra.rational import factored
from epicore.claims import Evidence, Paper, cross_check, identity, measured, missing
from epicore.papers.vseirs.derivation import DELTA, S, derive, endemic_levels
from epicore.papers.vseirs.reading import plain_name
from epicore.papers.vseirs.scenarios import boundary, boundary_checks, completion, run
from epicore.papers.vseirs.source import chapter


@chapter.claim(
    "vaccination",
    where="Sections 5 and 6",
    statement="More vaccination ends the disease sooner, and stabilises the delayed system.",
)
def vaccination(paper: Paper) -> Iterator[Evidence]:
    model, chosen = paper.model, paper.assumed["vaccination"]
    slope = factored(derive(model).growth.diff(DELTA))
    yield identity(
        "Vaccination leaves S* alone, and moves I* = S* G/D only through G, at this rate.",
        [0, 0, paper.formula("ours.vaccination")],
        [derive(model).endemic[S].diff(DELTA), derive(model).loss.diff(DELTA), slope],
        formulas={"∂G/∂δ": paper.formula("ours.vaccination", expand=False)},
    )
    runs = [run(model.with_values(delta=x, tau=0), 400) for x in chosen["clearing_rates"]]
    days = [found.last_day_above(paper.assumed["figures.gone_below"]) for found in runs]
    yield measured(
        f"Without delay, raising δ from {chosen['clearing_rates'][0]:g} to "
        f"{chosen['clearing_rates'][-1]:g} brings the end forward from day {days[0]:.0f} to day "
        f"{days[-1]:.0f}.",
        all(later < earlier < np.inf for earlier, later in pairwise(days)),
        assuming=completion(runs[0].model),
        values={
            "endemic_until_delta": -(derive(model).growth / slope - DELTA).xreplace(
                model.exact_parameters
            )
        },
    )
    checks = boundary_checks(paper)
    delays = {delta: critical for delta, critical, _, _ in checks}
    yield measured(
        "The critical delay grows with δ: "
        + ", ".join(f"{critical:.2f} days at {delta:g}" for delta, critical in delays.items()),
        len(delays) > 1 and all(a < b for a, b in pairwise(delays.values())),
        assuming=completion(runs[0].model),
        values={f"critical_delay_{delta:g}": critical for delta, critical in delays.items()},
    )
    yield cross_check(
        f"In simulations {chosen['margin']:.0%} to each side of those delays, a disturbance "
        "shrinks below and grows above.",
        all((growth > 1) == (tau > critical) for _, critical, tau, growth in checks),
    )
    vaccinated = model.with_values(**chosen["reversal"])
    unvaccinated = vaccinated.with_values(delta=0)
    case = ", ".join(
        f"{plain_name(name)} = {value:g}" for name, value in chosen["reversal"].items()
    )
    yield cross_check(
        f"With {case} there is an endemic state, stable without delay. With δ = 0 there is none, "
        "and G < 0.",
        boundary(vaccinated) is not None
        and not endemic_levels(unvaccinated)
        and derive(model).growth.xreplace(unvaccinated.exact_parameters) < 0,
    )
    yield missing(
        "We find both effects with our reproduction rates, but the paper gives none and the "
        "conclusion depends on them. Vaccination lowers a stable endemic level exactly when the "
        "vaccinated and the immune, on balance, die faster than they reproduce, and it ends the "
        f"disease only as the whole population dies out. With {case} and our other rates, it "
        "sustains a disease that would vanish without it. This comes from births that are "
        "proportional to the population, and says nothing about real vaccines.",
        {plain_name(x.name) for x in slope.free_symbols if x.name not in paper.printed["given"]},
    )
