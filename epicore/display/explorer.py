"""Sliders over a computation: live in Jupyter, and precomputed in the static book."""

import html
import itertools
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from epicore.display.chart import Panel
from epicore.display.markup import Html, prose, render
from epicore.errors import InputError

STATIC_SWITCH = "EPICORE_STATIC_BOOK"


@dataclass(frozen=True)
class Slider:
    """One input of an explorer: the keyword ``name`` takes one of ``values``."""

    name: str
    label: str
    values: Sequence[Any]
    default: Any = None

    @property
    def start(self) -> int:
        """The position of the default, or of the number nearest to it."""
        if self.default is None:
            return 0
        if isinstance(self.default, str):
            return list(self.values).index(self.default)
        return min(range(len(self.values)), key=lambda n: abs(self.values[n] - self.default))

    @property
    def texts(self) -> list[str]:
        return [value if isinstance(value, str) else f"{value:.4g}" for value in self.values]


@dataclass(frozen=True)
class View:
    """What an explorer shows for one setting: charts, and numbers or words beside them."""

    panels: Sequence[Panel]
    readout: Mapping[str, str | float] = field(default_factory=dict)

    def pieces(self) -> list[str]:
        facts = [
            f"<span>{prose(name)} <b>{render(value)}</b></span>"
            for name, value in self.readout.items()
        ]
        charts = [piece for panel in self.panels for piece in panel.pieces()]
        return [
            '<div class="ec-readout">',
            *facts,
            '</div><div class="ec-charts">',
            *charts,
            "</div>",
        ]


@dataclass(frozen=True)
class Explorer:
    """A question, the sliders that vary it, and the function that answers it.

    ``compute`` takes each slider's value by name and returns a :class:`View`.
    """

    question: str
    sliders: Sequence[Slider]
    compute: Callable[..., View]

    def __post_init__(self) -> None:
        if not self.sliders or any(len(slider.values) < 2 for slider in self.sliders):
            raise InputError("an explorer needs sliders, each with at least two values")

    def frame(self, positions: Sequence[int]) -> list[str]:
        """The markup for these slider positions."""
        pairs = zip(self.sliders, positions, strict=True)
        return self.compute(**{slider.name: slider.values[n] for slider, n in pairs}).pieces()

    def live(self) -> Any:
        """The ipywidgets form, which recomputes as a slider moves."""
        import ipywidgets

        controls = [
            ipywidgets.SelectionSlider(
                options=slider.texts,
                index=slider.start,
                description=slider.label,
                style={"description_width": "16em"},
                layout={"width": "95%"},
            )
            for slider in self.sliders
        ]
        view = ipywidgets.HTML()

        def redraw(_change: object = None) -> None:
            view.value = "".join(self.frame([control.index for control in controls]))

        for control in controls:
            control.observe(redraw, "index")
        redraw()
        title = ipywidgets.HTML(f"<b>{prose(self.question)}</b>")
        return ipywidgets.VBox([title, *controls, view]).add_class("ec-explorer")

    def static(self) -> Html:
        """The form that needs no server: every setting is computed now and stored in the page."""
        pool: dict[str, int] = {}
        frames = [
            [pool.setdefault(piece, len(pool)) for piece in self.frame(positions)]
            for positions in itertools.product(*(range(len(s.values)) for s in self.sliders))
        ]
        stored = {"pieces": list(pool), "frames": frames, "texts": [s.texts for s in self.sliders]}
        data = json.dumps(stored, separators=(",", ":"), ensure_ascii=False).replace("</", "<\\/")
        controls = "".join(
            f'<label><span>{prose(slider.label)}</span><input type="range" min="0" '
            f'autocomplete="off" max="{len(slider.values) - 1}" value="{slider.start}">'
            f"<output>{html.escape(slider.texts[slider.start])}</output></label>"
            for slider in self.sliders
        )
        first = "".join(self.frame([slider.start for slider in self.sliders]))
        return Html(
            f'<div class="ec-explorer"><p><b>{prose(self.question)}</b></p>{controls}'
            f'<div class="ec-view">{first}</div>'
            f'<script type="application/json">{data}</script></div>'
        )

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(self.static() if os.environ.get(STATIC_SWITCH) else self.live())
