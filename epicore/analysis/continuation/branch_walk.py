"""Walking along one branch of equilibria until it closes, runs off or leaves a box."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from epicore.analysis.continuation.arclength import Curve, CurvePoint
from epicore.analysis.continuation.special_points import COINCIDENT, Located, bifurcations_between
from epicore.errors import ComputationError

_SHORTEST_STEP = 1e-7
_CORNER_STEP = 5e-6
_STRAIGHT = np.cos(0.1)
_PARALLEL = np.cos(0.01)
_MOST_STEPS = 50_000
_SLACK = 1e-8


@dataclass(frozen=True)
class Box:
    """Bounds on each coordinate, and the size at which a state counts as infinite."""

    lower: np.ndarray
    upper: np.ndarray
    ceiling: float

    def margins(self, curve: Curve, u: np.ndarray) -> np.ndarray:
        """Return the distance to each face, which is positive inside and on the boundary."""
        return (np.array([u - self.lower, self.upper - u]) / curve.unit(u)).ravel() + _SLACK


@dataclass
class Walk:
    """The points of a branch in order, bifurcations included."""

    points: list[CurvePoint]
    bifurcations: list[Located] = field(default_factory=list)
    escapes: list[float] = field(default_factory=list)
    closed: bool = False


def walk_both_ways(curve: Curve, box: Box, start: CurvePoint, step: float) -> Walk:
    """Follow the branch through `start` to both of its ends."""
    ahead = _walk(curve, box, start, step)
    if ahead.closed:
        return ahead
    behind = _walk(curve, box, start.reversed(), step)
    return Walk(
        behind.points[:0:-1] + ahead.points,
        behind.bifurcations + ahead.bifurcations,
        behind.escapes + ahead.escapes,
    )


def _walk(curve: Curve, box: Box, start: CurvePoint, longest: float) -> Walk:
    walk, here, step = Walk([start]), start, longest / np.e
    for count in range(_MOST_STEPS):
        there = curve.correct(here.u + step * here.tangent, curve.normal(here))
        if there is None or not _is_smooth(curve, here, there, step):
            if step > _SHORTEST_STEP:
                step /= 2
                continue
            if np.min(box.margins(curve, here.u + COINCIDENT * here.tangent)) < 0:
                return walk  # the equations need not make sense outside the box
            there = _past_corner(curve, here)
        walk.closed = (
            count > 10 and here is not start and curve.passes_through([here, there], start.u)
        )
        there = start if walk.closed else there
        found, last = bifurcations_between(curve, here, there), _exit(curve, box, here, there)
        if last is not None:
            reach = curve.distance(here.u, last.u) + COINCIDENT
            found = [item for item in found if curve.distance(here.u, item.point.u) < reach]
        walk.bifurcations += found
        walk.points += [item.point for item in found]
        if last is None or curve.distance(walk.points[-1].u, last.u) > 10 * _SLACK:
            walk.points.append(last or there)
        if np.abs(there.u[:-1]).max() > box.ceiling:
            walk.escapes.append(float(there.u[-1]))
        if last is not None or walk.closed or walk.escapes:
            return walk
        here, step = there, min(1.5 * step, longest)
    raise ComputationError(f"a branch did not end within {_MOST_STEPS:,} steps")


def _is_smooth(curve: Curve, here: CurvePoint, there: CurvePoint, step: float) -> bool:
    """Reject a step that turns sharply or lands far from its prediction, as on another branch."""
    miss = curve.distance(here.u + step * here.tangent, there.u)
    return miss < 0.1 * step and curve.cosine(here, there) > _STRAIGHT


def _past_corner(curve: Curve, here: CurvePoint) -> CurvePoint:
    """Step over a kink, such as min or max makes, along the tangent on its far side."""
    unit = curve.unit(here.u)
    beyond = here.u + 4 * _SHORTEST_STEP * here.tangent
    derivative = curve.linearise(beyond)[1] * unit
    if np.isfinite(derivative).all():
        tangent = np.linalg.svd(derivative)[2][-1]
        for side in (tangent, -tangent):
            guess = here.u + _CORNER_STEP * side * unit
            there = curve.correct(guess, side / unit)
            if there is not None and (
                curve.distance(guess, there.u) < _CORNER_STEP
                and side @ (there.tangent / unit) > _PARALLEL
                and curve.cosine(here, there) > -_PARALLEL
            ):
                return there
    raise ComputationError(
        f"a branch of equilibria cannot be followed past the parameter value {here.u[-1]:.6g}: "
        "the equations jump or are undefined there"
    )


def _exit(curve: Curve, box: Box, here: CurvePoint, there: CurvePoint) -> CurvePoint | None:
    """Return the point at which a step leaves the box, if it does."""

    def margin(face: int, point: CurvePoint) -> float:
        return float(box.margins(curve, point.u)[face] - _SLACK)

    first = None
    for face in np.flatnonzero(box.margins(curve, there.u) < 0).tolist():
        # Many states reach zero together; only a face crossed before the best so far can matter.
        if first is None or box.margins(curve, first.u)[face] < 0:
            inside = margin(face, here) > 0
            first = curve.locate(here, first or there, partial(margin, face)) if inside else here
    return first and replace(first, u=np.clip(first.u, box.lower, box.upper))
