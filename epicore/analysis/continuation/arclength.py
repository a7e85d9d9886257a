"""Pseudo-arclength steps along a curve F(u) = 0, where u has one more entry than F."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_NEWTON_STEPS = 8
_SECTIONS = 40
_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-11
_SAME_POINT = 1e-5


@dataclass(frozen=True)
class CurvePoint:
    """A point of the curve, its unit tangent, and the derivative of F there."""

    u: np.ndarray
    tangent: np.ndarray
    derivative: np.ndarray

    @cached_property
    def spectrum(self) -> np.ndarray:
        """Eigenvalues at a fixed last coordinate, from right to left; 0 within rounding error."""
        eigenvalues = np.linalg.eigvals(self.derivative[:, :-1]).astype(complex)
        eigenvalues.real[np.abs(eigenvalues.real) < 1e-13 * np.abs(eigenvalues).max()] = 0
        return eigenvalues[np.argsort(-eigenvalues.real)]

    def reversed(self) -> "CurvePoint":
        """Return the same point, facing the other way."""
        return CurvePoint(self.u, -self.tangent, self.derivative)


@dataclass(frozen=True)
class Curve:
    """The zero set of F, with lengths measured relative to the size of each coordinate.

    Attributes
    ----------
    linearise
        Gives F(u) and its derivative.
    smallest, largest
        Bounds on the unit of length in each coordinate. Between them the unit is the size of
        the coordinate itself, so that a population of 10 counts beside one of 10⁷.
    """

    linearise: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
    smallest: np.ndarray
    largest: np.ndarray

    def unit(self, u: np.ndarray) -> np.ndarray:
        """Return the unit of length in each coordinate, at u."""
        return np.clip(np.abs(u), self.smallest, self.largest)

    def distance(self, u: np.ndarray, v: np.ndarray) -> float:
        """Return the distance between two nearby points."""
        return float(np.linalg.norm((v - u) / self.unit(u)))

    def normal(self, point: CurvePoint) -> np.ndarray:
        """Return the normal of the hyperplane that cuts the curve at right angles."""
        return point.tangent / self.unit(point.u) ** 2

    def cosine(self, a: CurvePoint, b: CurvePoint) -> float:
        """Return the cosine of the angle between the tangents at two nearby points."""
        return float(self.normal(a) @ b.tangent / np.linalg.norm(b.tangent / self.unit(a.u)))

    def correct(self, guess: np.ndarray, normal: np.ndarray) -> CurvePoint | None:
        """Find where a hyperplane through `guess` meets the curve; None if Newton's method fails.

        The tangent there points to the side of `normal`.
        """
        u, unit, converged = guess, self.unit(guess), False
        sides = np.zeros((len(u), 2))
        sides[-1, 1] = 1.0
        for _ in range(_NEWTON_STEPS + 1):
            value, derivative = self.linearise(u)
            sides[:-1, 0] = -value
            try:
                change, tangent = np.linalg.solve(np.vstack([derivative, normal]) * unit, sides).T
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite([change, tangent]).all():
                return None
            if converged:
                tangent = tangent * unit
                return CurvePoint(u, tangent / np.linalg.norm(tangent / self.unit(u)), derivative)
            u = u + change * unit
            # Exact zeros keep a branch on its face, and expose a point where F is 0/0.
            u[np.abs(u) < _NEGLIGIBLE * unit] = 0
            converged = bool(np.linalg.norm(change) < _TOLERANCE)
        return None

    def between(self, a: CurvePoint, b: CurvePoint, fraction: float) -> CurvePoint | None:
        """Return the point of the curve that lies a fraction of the way from a to b."""
        chord, length, s = b.u - a.u, self.distance(a.u, b.u), fraction
        # A cubic guess stays on this branch even where another one crosses close by.
        bend = (1 - s) * (length * a.tangent - chord) - s * (length * b.tangent - chord)
        return self.correct(a.u + s * chord + s * (1 - s) * bend, self.normal(a))

    def passes_through(self, points: list[CurvePoint], u: np.ndarray) -> bool:
        """Decide whether u lies on the piece of curve that `points` trace."""
        unit = self.unit(u)
        offsets = (np.array([point.u for point in points]) - u) / unit
        chords = np.diff(offsets, axis=0)
        lengths = np.linalg.norm(chords, axis=1) + np.finfo(float).eps
        fractions = np.clip(-np.sum(offsets[:-1] * chords, axis=1) / lengths**2, 0, 1)
        misses = np.linalg.norm(offsets[:-1] + fractions[:, None] * chords, axis=1)
        for i in np.flatnonzero(misses < 0.1 * np.minimum(lengths, 1)):
            guess = u + (offsets[i] + fractions[i] * chords[i]) * unit
            nearest = self.correct(guess, chords[i] / unit)
            if nearest is not None and self.distance(u, nearest.u) < _SAME_POINT:
                return True
        return False

    def locate(
        self, a: CurvePoint, b: CurvePoint, test: Callable[[CurvePoint], float]
    ) -> CurvePoint:
        """Find the zero of a function that changes sign between two neighbouring points."""
        at_a, at_b = test(a), test(b)
        for _ in range(_SECTIONS):
            if (width := self.distance(a.u, b.u)) < _SAME_POINT:
                break
            estimate = at_a / (at_a - at_b)
            # Newton's method is singular where branches cross, so never sample at the estimate.
            middle = self.between(a, b, estimate + (0.2 if estimate < 0.5 else -0.2))
            if middle is None or max(self.distance(end.u, middle.u) for end in (a, b)) > width:
                break
            at_middle = test(middle)
            if (at_middle > 0) == (at_a > 0):
                a, at_a = middle, at_middle
            else:
                b, at_b = middle, at_middle
        s = at_a / (at_a - at_b)
        return CurvePoint(
            a.u + s * (b.u - a.u),
            a.tangent + s * (b.tangent - a.tangent),
            a.derivative + s * (b.derivative - a.derivative),
        )
