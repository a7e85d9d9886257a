"""The past of a Caputo system, held in one decaying mode for each exponential of its kernel.

State i is y(0) + Σ w z, summed over modes that obey z' = f - r z. The modes are linear, so a Radau
step can eliminate them: in component k, the state moves by ``gain * f - fading``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epicore.solvers.caputo.radau import COMPONENTS, EIGENVALUES, TO_STAGES
from epicore.solvers.native.codegen import Array
from epicore.solvers.native.jit import jit

Complex = NDArray[np.complex128]


class Memory(NamedTuple):
    """Rates r, weights w and losses w r z of the modes; the last two have a row for each state."""

    rates: Array
    weights: Array
    losses: Array


@jit
def eliminate(memory: Memory, h: float) -> tuple[Array, Complex, Complex]:
    """Return the modes' response to a step h, and the gain and fading by component and state."""
    rates, weights, losses = memory
    states, modes = weights.shape
    response = np.empty((COMPONENTS, 2, modes))  # real and imaginary parts apart, for SIMD
    gain = np.empty((COMPONENTS, states), np.complex128)
    fading = np.empty_like(gain)
    for k in range(COMPONENTS):
        a, b = EIGENVALUES[k].real, EIGENVALUES[k].imag
        real, imaginary = response[k, 0], response[k, 1]
        for j in range(modes):  # h / (eigenvalue + h r)
            shifted = a + h * rates[j]
            size = h / (shifted * shifted + b * b)
            real[j], imaginary[j] = shifted * size, -b * size
        for i in range(states):
            gain_real = gain_imaginary = fading_real = fading_imaginary = 0.0
            for j in range(modes):
                gain_real += weights[i, j] * real[j]
                gain_imaginary += weights[i, j] * imaginary[j]
                fading_real += losses[i, j] * real[j]
                fading_imaginary += losses[i, j] * imaginary[j]
            gain[k, i] = complex(gain_real, gain_imaginary)
            fading[k, i] = complex(fading_real, fading_imaginary)
    return response, gain, fading


@jit
def remember(memory: Memory, response: Array, forcing: Complex) -> None:
    """Carry the modes to the end of a step during which f had the components `forcing`."""
    rates, weights, losses = memory
    for i in range(len(weights)):
        ends = TO_STAGES[-1]
        driven = (
            ends[0] * forcing[0, i],
            ends[1] * forcing[1, i],
            ends[2] * forcing[2, i],
            ends[3] * forcing[3, i],
        )
        for j in range(len(rates)):
            gained = lost = 0.0
            for k in range(COMPONENTS):
                real, imaginary = response[k, 0, j], response[k, 1, j]
                gained += driven[k].real * real - driven[k].imag * imaginary
                lost += ends[k].real * real - ends[k].imag * imaginary
            losses[i, j] += rates[j] * (weights[i, j] * gained - losses[i, j] * lost)
