"""The flow diagram of a model, drawn from its equations."""

import math
from collections import Counter, deque

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch
from numpy.typing import NDArray

from epicore.analysis.flows import Flow, flows
from epicore.display.pictures import TYPESETTER
from epicore.display.style import colours, label, subplots
from epicore.model import Model
from epicore.model.latex import latex
from epicore.model.text import to_text

Point = NDArray[np.float64]
_COLUMN, _ROW, _RADIUS, _STUB = 1.75, 1.35, 0.25, 0.62  # inches
_WIDEST_LABEL = 1.2


def flow_diagram(model: Model) -> Figure:
    """Compartments and the flows between them. A long rate is numbered and listed below."""
    arrows = flows(model)
    places = _places(model, arrows)
    figure, axes = subplots()
    figure.set_layout_engine("none")
    reach = list(places.values())
    listed: list[str] = []
    short = {model.expr(name): sp.Symbol(name) for name in model.definitions}
    short = {value: name for value, name in short.items() if value.args}
    pairs = {(flow.source, flow.target) for flow in arrows}
    obstacles = [*places.values()]
    obstacles += [_outside(places[f.source], False) for f in arrows if f.source and not f.target]
    obstacles += [_outside(places[f.target], True) for f in arrows if f.target and not f.source]
    for flow in arrows:
        text, width = _typeset(flow.rate.xreplace(short))
        if width > _WIDEST_LABEL:
            listed.append(f"({len(listed) + 1})  {text}")
            text, width = f"({len(listed)})", 0.2
        if flow.source and flow.target:
            two_way = (flow.target, flow.source) in pairs
            spot = _link(axes, places[flow.source], places[flow.target], obstacles, two_way)
        else:
            spot = _stub(axes, places[str(flow.source or flow.target)], flow.source is None)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(*spot, text, ha="center", va="center", fontsize=9.5, bbox=box, zorder=4)
        reach += [spot + np.array([side * width / 2, 0]) for side in (-1, 1)]
    for name, shade in zip(model.states, colours(model.states), strict=True):
        axes.add_patch(Circle(tuple(places[name]), _RADIUS, fc=f"{shade}33", ec=shade, lw=2))
        size = min(13, 13 * 0.33 / _typeset(sp.Symbol(name))[1])
        axes.text(*places[name], label(name), ha="center", va="center", fontsize=max(size, 6))
    low, high = np.min(reach, axis=0) - 0.35, np.max(reach, axis=0) + 0.35
    for line in listed:
        axes.text(low[0] + 0.2, low[1] - 0.1, line, va="center", fontsize=9.5)
        low[1] -= 0.32
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), position=(0, 0, 1, 1))
    axes.set_axis_off()
    figure.set_size_inches(*(high - low))
    return figure


def _typeset(rate: sp.Expr) -> tuple[str, float]:
    """A label and its width in inches; plain text where Matplotlib cannot set the LaTeX."""
    if sp.count_ops(rate) <= 40:
        text = f"${latex(rate)}$".replace(r"\left", "").replace(r"\right", "")
        try:
            return text, TYPESETTER.parse(text).width / 72 * 0.95
        except ValueError:
            pass
    text = to_text(rate)
    return text if len(text) < 70 else f"{text[:67]}...", 0.08 * len(text)


def _places(model: Model, arrows: list[Flow]) -> dict[str, Point]:
    """Columns by distance from the first compartment; unconnected groups one under another."""
    places: dict[str, Point] = {}
    for root in model.states:
        if root in places:
            continue
        depth, queue = {root: 0}, deque([root])
        while queue:
            state = queue.popleft()
            for flow in arrows:
                if flow.source == state and flow.target and flow.target not in depth | places:
                    depth[flow.target] = depth[state] + 1
                    queue.append(flow.target)
        sizes, filled = Counter(depth.values()), Counter[int]()
        top = min((place[1] for place in places.values()), default=None)
        middle = 0.0 if top is None else top - _ROW * (max(sizes.values()) + 1.3) / 2
        for state, column in depth.items():
            row = (sizes[column] - 1) / 2 - filled[column]
            places[state] = np.array([column * _COLUMN, middle + row * _ROW])
            filled[column] += 1
    if not any(flow.source and flow.target for flow in arrows):
        return {
            state: np.array([n % 4 * _COLUMN * 1.3, -(n // 4) * _ROW * 1.3])
            for n, state in enumerate(model.states)
        }
    return places


def _arrow(axes: Axes, start: Point, end: Point, bend: float, gaps: tuple[float, float]) -> None:
    axes.add_patch(
        FancyArrowPatch(
            tuple(start),
            tuple(end),
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=12,
            shrinkA=gaps[0] * 72,
            shrinkB=gaps[1] * 72,
            color="#444444",
        )
    )


def _link(axes: Axes, start: Point, end: Point, obstacles: list[Point], two_way: bool) -> Point:
    """Draw the straightest arc that clears the other compartments; return its label's place."""
    span = end - start
    right = np.array([span[1], -span[0]])
    others = np.array([p for p in obstacles if min(math.dist(p, start), math.dist(p, end)) > 0.7])
    share = np.linspace(0, 1, 30)[:, None]

    def clearance(bend: float) -> float:
        curve = start + share * span + 2 * share * (1 - share) * bend * right
        gaps = np.linalg.norm(curve[:, None] - others.reshape(-1, 2), axis=2)
        return min(float(gaps.min(initial=9)), 0.4)

    bend = max(
        (0.22, 0.35, 0.5, 0.65) if two_way else (0, 0.3, -0.3, 0.45, 0.6, 0.8, 0.95), key=clearance
    )
    _arrow(axes, start, end, bend, (_RADIUS + 0.02, _RADIUS + 0.02))
    level = bend == 0 and span[1] == 0
    return start + span / 2 + bend * right / 2 + np.array([0, 0.16 * level])


def _outside(place: Point, inward: bool) -> Point:
    """The far end of an arrow between a compartment and the outside."""
    outward = [0.3, 1.0] if place[1] > 0 else [0.0, -1.0]
    return place + _STUB * np.array([-0.6, 0.9] if inward else outward)


def _stub(axes: Axes, place: Point, inward: bool) -> Point:
    """Draw a flow from or to the outside; return its label's place."""
    outer = _outside(place, inward)
    if inward:
        _arrow(axes, outer, place, 0, (0, _RADIUS + 0.02))
    else:
        _arrow(axes, place, outer, 0, (_RADIUS + 0.02, 0))
    return outer + np.array([0, 0.13 * np.sign(outer[1] - place[1])])
