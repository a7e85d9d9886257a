"""Small line charts as SVG: quick enough for a slider, light enough to store a hundred of."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from epicore.display.markup import prose
from epicore.display.style import colours

# Drawing units are a third of a pixel, so that whole numbers give smooth curves.
_WIDTH, _HEIGHT = 1260, 780
_LEFT, _RIGHT, _TOP, _BOTTOM = 200, 1215, 25, 645


@dataclass(frozen=True)
class Panel:
    """Curves over one horizontal axis.

    Attributes
    ----------
    curves
        Heights by name. A compartment's name gets the compartment's colour.
    ylim
        Fix it where you can: a change is easier to see against axes that stay still.
    levels
        Dashed horizontal lines, by name.
    bands
        Shaded intervals of the horizontal axis.
    """

    x: ArrayLike
    curves: Mapping[str, ArrayLike]
    xlabel: str
    ylabel: str
    log: bool = False
    ylim: tuple[float, float] | None = None
    levels: Mapping[str, float] = field(default_factory=dict)
    bands: Sequence[tuple[float, float]] = ()

    def pieces(self) -> list[str]:
        """The chart's markup, cut where neighbouring frames are likely to share a piece."""
        x = np.asarray(self.x, dtype=float)
        across, up = (float(x.min()), float(x.max())), self._range()
        shades = colours(list(self.curves))
        pieces = [self._axes(across, up)]
        for band in self.bands:
            left, right = np.interp(band, across, (_LEFT, _RIGHT))
            pieces.append(
                f'<rect x="{left:.0f}" y="{_TOP}" width="{right - left:.0f}" '
                f'height="{_BOTTOM - _TOP}"/>'
            )
        for heights, shade in zip(self.curves.values(), shades, strict=True):
            points = np.interp(x, across, (_LEFT, _RIGHT)), self._position(heights, up)
            pieces.append(f'<path stroke="{shade}" d="{_outline(*points)}"/>')
        for level in self.levels.values():
            y = self._position(level, up)
            if _TOP <= y <= _BOTTOM:
                pieces.append(f'<path class="ec-level" d="M{_LEFT} {y:.0f}H{_RIGHT}"/>')
        keys = [
            f'<span><i style="border-color:{shade}"></i>{prose(name)}</span>'
            for name, shade in zip(self.curves, shades, strict=True)
        ] + [f'<span><i class="ec-level"></i>{prose(name)}</span>' for name in self.levels]
        return [*pieces, f'</svg><div class="ec-legend">{"".join(keys)}</div></div>']

    def _scaled(self, heights: Any) -> NDArray[np.float64]:
        values = np.asarray(heights, dtype=float)
        return np.log10(np.maximum(values, 1e-300)) if self.log else values

    def _range(self) -> tuple[float, float]:
        if self.ylim:
            low, high = self._scaled(self.ylim)
            return low, high
        values = self._scaled(np.hstack([*self.curves.values(), *self.levels.values()]))
        low, high = np.nanmin(values), np.nanmax(values)
        if self.log:
            return np.floor(max(low, high - 10)), np.floor(high) + 1
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(min(low, 0), high or 1)
        return ticks[0], ticks[-1]

    def _position(self, heights: Any, up: tuple[float, float]) -> Any:
        share = (self._scaled(heights) - up[0]) / (up[1] - up[0])
        return _BOTTOM + np.clip(share, -50, 50) * (_TOP - _BOTTOM)

    def _axes(self, across: tuple[float, float], up: tuple[float, float]) -> str:
        marks, grid = [], ""
        for tick in _ticks(across, whole=False):
            x = np.interp(tick, across, (_LEFT, _RIGHT))
            marks.append(f'<text x="{x:.0f}" y="{_BOTTOM + 50}">{_short(tick)}</text>')
        for tick in _ticks(up, whole=self.log):
            y = np.interp(tick, up, (_BOTTOM, _TOP))
            text = _short(10**tick if self.log else tick)
            marks.append(f'<text class="ec-y" x="{_LEFT - 14}" y="{y + 12:.0f}">{text}</text>')
            grid += f"M{_LEFT} {y:.0f}H{_RIGHT}"
        description = html.escape(f"{', '.join(self.curves)}: {self.ylabel} against {self.xlabel}")
        return (
            f'<div class="ec-chart"><svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
            f'aria-label="{description}"><path class="ec-grid" d="{grid}"/>{"".join(marks)}'
            f'<text x="{(_LEFT + _RIGHT) // 2}" y="{_HEIGHT - 20}">'
            f"{html.escape(self.xlabel)}</text>"
            f'<text transform="translate(40 {(_TOP + _BOTTOM) // 2})rotate(-90)">'
            f"{html.escape(self.ylabel)}</text>"
        )


def _ticks(span: tuple[float, float], *, whole: bool) -> list[float]:
    slack = 1e-9 * (span[1] - span[0])
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole).tick_values(*span)
    return [0 if abs(t) < slack else t for t in ticks if span[0] - slack <= t <= span[1] + slack]


def _short(value: float) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if size * 10 ** (suffix == "k") <= abs(value) < 1e9:
            return f"{value / size:g}{suffix}"
    return f"{value:g}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


def _outline(x: NDArray[np.float64], y: NDArray[np.float64]) -> str:
    """Path data for the part of a curve inside the frame, without points that add nothing."""
    path = Path(np.column_stack([x, y]))
    path.simplify_threshold = 0.7
    frame = (_LEFT, _TOP - 2, _RIGHT, _BOTTOM + 2)
    steps, last = [], np.zeros(2, dtype=int)
    for vertex, code in path.iter_segments(simplify=True, clip=frame):
        point = np.rint(vertex).astype(int)
        steps.append("{}{} {}".format("m" if code == Path.MOVETO else "l", *(point - last)))
        last = point
    return "".join(steps).replace(" -", "-")
