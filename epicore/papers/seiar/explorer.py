"""Sliders for the timing of a lock-down."""

from epicore.analysis.threshold.next_generation import next_generation
from epicore.display import Explorer, Panel, Slider, View
from epicore.model import Model
from epicore.papers.seiar.scenarios import Scenario, run

_DAYS = 600


def lock_down_explorer(model: Model, contact: float) -> Explorer:
    """Return an explorer for one lock-down that lowers β_I to ``contact``."""
    free = run(model, Scenario(days=_DAYS))
    r0 = next_generation(model, symbolic=False)
    cut = contact / model.parameters["beta_I"]
    daily = slice(None, None, 10)

    def compute(start: int, length: int) -> View:
        window = (start, start + length)
        found = run(model, Scenario(lock_down=window, contact=contact, days=_DAYS))
        days, bands = found.solution.t[daily], [window]
        # R0 is proportional to both β_I and the number of susceptibles.
        effective = r0.value * found["S"][daily] / r0.levels["S"]
        effective[(days >= window[0]) & (days < window[1])] *= cut
        cases = Panel(
            days,
            {"I": found["I"][daily], "I without measures": free["I"][daily]},
            "time (days)",
            "symptomatic cases",
            ylim=(0, 1.1 * free.peak),
            bands=bands,
        )
        growth = Panel(
            days,
            {"R_eff": effective},
            "time (days)",
            "new cases per case",
            ylim=(0, 1.1 * max(r0.value, 1)),
            levels={"threshold": 1},
            bands=bands,
        )
        readout = {
            "R₀": f"{r0.value:.2f}",
            "peak of I": f"{found.peak:,.0f} on day {found.peak_day:.0f}",
            f"deaths by day {_DAYS}": f"{found.deaths:,.0f}",
            "without measures": f"{free.deaths:,.0f}",
        }
        return View([cases, growth], readout)

    starts = [1, 30, 60, 70, 80, 86, 90, 94, 97, 100, 105, 110, 120, 140]
    return Explorer(
        "When does a single lock-down save lives?",
        [
            Slider("start", "first day", starts, 90),
            Slider("length", "length (days)", [7, 14, 30, 45, 60, 90, 120], 30),
        ],
        compute,
    )
