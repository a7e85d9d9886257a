import json
import re

import numpy as np

from epicore import Model
from epicore.display import Explorer, Panel, Slider, View, flow_diagram, picture, table, tabs
from epicore.display.style import colours

T = np.linspace(0, 1, 50)


def compute(rate, shape):
    curve = rate * T ** {"line": 1, "bowl": 2}[shape]
    return View([Panel(T, {"I": curve}, "time", "size", ylim=(0, 3))], {"rate": rate})


EXPLORER = Explorer(
    "What if?",
    [Slider("rate", "rate", [1, 2, 3], 2), Slider("shape", "shape", ["line", "bowl"])],
    compute,
)


def test_the_static_and_the_live_form_show_the_same_frames():
    stored = json.loads(re.search(r'json">(.*)</script>', EXPLORER.static().source)[1])
    frames = ["".join(stored["pieces"][n] for n in frame) for frame in stored["frames"]]
    assert len(set(frames)) == 6
    _, rate, shape, view = EXPLORER.live().children
    assert view.value == frames[2]
    rate.index, shape.index = 2, 1
    assert view.value == frames[5]


def test_a_line_runs_from_corner_to_corner_of_its_frame():
    drawn = "".join(compute(3, "line").pieces())
    steps = re.findall(r"[ml](-?\d+) ?(-?\d+)", re.search(r'stroke="#\w+" d="([^"]*)"', drawn)[1])
    left, bottom, right = map(int, re.search(r'ec-grid" d="M(\d+) (\d+)H(\d+)', drawn).groups())
    top = int(re.search(r' (\d+)H\d+"/><text', drawn)[1])
    points = np.cumsum(np.array(steps, dtype=int), axis=0)
    assert [*points[0], *points[-1]] == [left, bottom, right, top]


def test_text_stays_text():
    model = Model({"_x": "-piecewise(_x, t < 1, 0)", "é": "_x"}, initial={"_x": 1, "é": 0})
    shown = picture(flow_diagram(model), alt='"><b>', caption="<b>")
    assert "<b>" not in tabs({"<b>": [shown, table(["<b>"], [["<b>"]])]}).source


def test_compartments_keep_their_colours_and_others_take_the_rest():
    assert colours(["other", "S"])[1] == colours(["S"])[0]
    assert len(set(colours(["other", "S", "N", "I"]))) == 4
