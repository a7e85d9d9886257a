"""Figures as self-contained pictures with alt text."""

import base64
import html
import io
from collections.abc import Sequence
from typing import cast

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from PIL import Image

from epicore.display.markup import Html, prose
from epicore.display.style import colours, label, subplots
from epicore.solvers.solution import Solution

_DOTS_PER_INCH = 160
# Matplotlib caches typeset labels by parser, and would start a new parser for every figure.
TYPESETTER = MathTextParser("path")


def picture(figure: Figure, *, alt: str, caption: str = "") -> Html:
    """``figure`` with a description for those who cannot see it, and a caption for all."""
    figure.set_dpi(_DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    canvas.get_renderer().mathtext_parser = TYPESETTER
    canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    stream = io.BytesIO()
    # A third of the size of full colour, which keeps a page of thirty figures light.
    image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(stream, "PNG")
    data = base64.b64encode(stream.getvalue()).decode()
    width, height = (round(side * 100) for side in figure.get_size_inches())
    note = f'<figcaption class="ec-caption">{prose(caption)}</figcaption>' if caption else ""
    return Html(
        f'<figure class="ec-figure"><img class="dark-light" alt="{html.escape(alt)}" '
        f'width="{width}" height="{height}" src="data:image/png;base64,{data}">{note}</figure>'
    )


def plot_solution(
    solution: Solution,
    states: Sequence[str] = (),
    *,
    ax: Axes | None = None,
    time_unit: str = "",
    ylabel: str = "value",
) -> Figure:
    """The time course of the named states, or of all."""
    axes = ax or subplots()[1]
    names = list(states or solution.states)
    for name, shade in zip(names, colours(names), strict=True):
        axes.plot(solution.t, solution[name], color=shade, label=label(name))
    axes.set_xlabel(f"time ({time_unit})" if time_unit else "time", parse_math=False)
    axes.set_ylabel(ylabel, parse_math=False)
    axes.margins(x=0)
    if len(names) <= 24:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), ncols=1 + len(names) // 13)
    return cast(Figure, axes.figure)
