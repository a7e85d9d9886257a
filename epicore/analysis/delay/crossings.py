"""Every frequency at which roots can cross the imaginary axis, for lags τ, 2τ, 3τ, ...

Write the delayed terms as a feedback loop ``w = z G(λ) w`` with ``z = exp(-λτ)``. A root
``λ = iω`` needs an eigenvalue of ``G(iω)`` on the unit circle, and then ``G(λ) ⊗ G(-λ)`` has the
eigenvalue 1. That condition is free of τ and is one eigenvalue problem in λ, so no search
over delays or frequencies can step past a crossing.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, eigvals, orth

from epicore.analysis.delay.linearisation import Linearisation
from epicore.solvers.native.codegen import Array

_LARGEST_MATRIX = 1700
_ON_AXIS = 1e-6


@dataclass(frozen=True)
class Crossing:
    """A pair of characteristic roots on the imaginary axis.

    Attributes
    ----------
    delay
        The delay at which the roots are ``±i frequency``.
    frequency
        The angular frequency; the oscillation has period ``2π / frequency``.
    direction
        +1 if the roots move to the right as the delay grows, and -1 if to the left.
    """

    delay: float
    frequency: float
    direction: int


def first_crossings(linear: Linearisation, multiples: NDArray[np.int_]) -> list[Crossing] | None:
    """Return the first crossing at each frequency when the lags are ``multiples`` of one delay.

    Each repeats, in the same direction, whenever the delay grows by ``2π / frequency``.
    Returns None if the system is too large for the method.
    """
    inputs, outputs, shift = _feedback_loop(linear, multiples)
    if 2 * inputs.size > _LARGEST_MATRIX:
        return None
    size, width = inputs.shape
    weights = np.block([[np.zeros((size, size + width))], [outputs, shift]])

    def loop_factors(frequency: float) -> NDArray[np.complex128]:
        """Return the values of z that make ``i frequency`` a root."""
        resolvent = 1j * frequency * np.eye(size) - linear.instant
        pencil = np.block([[resolvent, -inputs], [np.zeros((width, size)), np.eye(width)]])
        factors = eigvals(pencil, weights)
        return np.asarray(factors[np.isfinite(factors)])

    crossings = []
    for frequency in _candidate_frequencies(linear, inputs, outputs, shift):
        for factor in loop_factors(frequency):
            # A conserved total is a root at λ = 0, z = 1, which rounding moves off zero.
            conserved = abs(factor - 1) < 1e-4 and frequency < 1e-5 * linear.speed
            if abs(abs(factor) - 1) > _ON_AXIS or conserved:
                continue
            below, above = (loop_factors(frequency * (1 + side * 1e-6)) for side in (-1, 1))
            growth = abs(above[np.abs(above - factor).argmin()])
            growth -= abs(below[np.abs(below - factor).argmin()])
            phase = max((1e-12 - np.angle(factor)) % (2 * np.pi) - 1e-12, 0.0)
            crossings.append(Crossing(float(phase / frequency), frequency, int(np.sign(growth))))
    return sorted(crossings, key=lambda crossing: crossing.delay)


def _feedback_loop(linear: Linearisation, multiples: NDArray[np.int_]) -> tuple[NDArray, ...]:
    """Return B, C and D of ``G(λ) = D + C (λ - instant)^-1 B``, as narrow as the rank allows."""
    size, depth = len(linear.instant), int(multiples.max())
    observed = orth(np.vstack(list(linear.delayed)).T).T
    blocks = np.zeros((depth, size, len(observed)))
    np.add.at(blocks, multiples - 1, linear.delayed @ observed.T)
    outputs = np.kron(np.eye(depth, 1), observed)
    return np.hstack(list(blocks)), outputs, np.kron(np.eye(depth, k=-1), np.eye(len(observed)))


def _candidate_frequencies(
    linear: Linearisation, inputs: Array, outputs: Array, shift: Array
) -> list[float]:
    """Return the distinct ω > 0 at which ``G(iω) ⊗ G(-iω)`` has the eigenvalue 1."""
    identity = np.eye(len(shift))

    def paired(matrix: Array, sign: int) -> Array:
        return np.asarray(block_diag(np.kron(matrix, identity), sign * np.kron(identity, matrix)))

    # Each factor's output is the other's input.
    swap = np.kron([[0, 1], [1, 0]], np.eye(len(shift) ** 2))
    feedback = np.linalg.solve(swap - paired(shift, 1), paired(outputs, 1))
    roots = eigvals(paired(linear.instant, -1) + paired(inputs, -1) @ feedback)
    on_axis = (np.abs(roots.real) < _ON_AXIS * roots.imag) & (roots.imag > 1e-9 * linear.speed)
    frequencies = np.sort(roots.imag[on_axis])
    return list(frequencies[np.diff(frequencies, prepend=0) > 1e-9 * frequencies].tolist())
