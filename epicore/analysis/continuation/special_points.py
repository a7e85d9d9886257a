"""Folds, Hopf points and crossings of branches within one step along a curve of equilibria."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from epicore.analysis.continuation.arclength import Curve, CurvePoint

Kind = Literal["fold", "transcritical", "pitchfork", "hopf", "degenerate"]

COINCIDENT = 1e-4


@dataclass(frozen=True)
class Located:
    """A bifurcation, with the tangent of the other branch where two cross."""

    kind: Kind
    point: CurvePoint
    frequency: float | None = None
    other_tangent: np.ndarray | None = None


def bifurcations_between(curve: Curve, a: CurvePoint, b: CurvePoint) -> list[Located]:
    """Locate the bifurcations between two neighbouring points, in order along the curve."""
    found: list[Located] = []

    def is_new(point: CurvePoint) -> bool:
        return all(curve.distance(point.u, other.point.u) > COINCIDENT for other in found)

    def bordered(point: CurvePoint) -> tuple[float, float]:
        return np.linalg.slogdet(np.vstack([point.derivative, curve.normal(point)]))

    def crossing_test(point: CurvePoint) -> float:
        sign, size = bordered(point)
        return sign * np.exp(size - max(size_a, size_b))

    (sign_a, size_a), (sign_b, size_b) = bordered(a), bordered(b)
    if (sign_a > 0) != (sign_b > 0):
        found.append(_crossing(curve, curve.locate(a, b, crossing_test)))
    slopes = np.array([a.tangent[-1], b.tangent[-1]]) / curve.unit(a.u)[-1]
    # A vertical branch has a slope of pure rounding error, and no fold.
    if (slopes[0] > 0) != (slopes[1] > 0) and np.abs(slopes).max() > 1e-12:
        turn = curve.locate(a, b, lambda point: point.tangent[-1])
        if is_new(turn):
            found.append(Located("fold", turn))
    # Unlike the usual determinant, single eigenvalues do not take a real pair ±λ for a Hopf point.
    for k in np.flatnonzero((a.spectrum.real > 0) != (b.spectrum.real > 0)).tolist():
        point = curve.locate(a, b, partial(_real_part, k))
        eigenvalue = point.spectrum[k]
        if not is_new(point):
            continue
        if abs(eigenvalue.imag) > 10 * abs(eigenvalue.real):
            found.append(Located("hopf", point, frequency=float(abs(eigenvalue.imag))))
        elif np.abs(slopes).max() > 1e-12:
            found.append(Located("degenerate", point))
    return sorted(found, key=lambda located: curve.distance(a.u, located.point.u))


def _real_part(k: int, point: CurvePoint) -> float:
    return float(point.spectrum[k].real)


def _crossing(curve: Curve, point: CurvePoint) -> Located:
    """Find the second branch from the quadratic terms of F on the plane of both tangents."""
    unit = curve.unit(point.u)
    left, _, right = np.linalg.svd(point.derivative * unit / unit[:-1, None])
    along, plane = point.tangent / unit, right[-2:]
    x, y = plane @ along
    across = x * plane[1] - y * plane[0]
    h = 1e-4
    ahead, behind = (curve.linearise(point.u + side * across * unit)[1] for side in (h, -h))
    quadratic = (left[:, -1] / unit[:-1]) @ (ahead - behind) * unit
    other = 2 * (quadratic @ along) * across - (quadratic @ across) * along
    size = np.linalg.norm(other)
    if not size > 0:
        return Located("degenerate", point)
    other /= size
    turns = min(abs(along[-1]), abs(other[-1])) < 1e-7
    return Located("pitchfork" if turns else "transcritical", point, other_tangent=other * unit)
