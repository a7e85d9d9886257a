"""The memory kernel of a Caputo equation as a short sum of exponentials."""

import math

import numpy as np

from epicore.solvers.native.codegen import Array


def exponential_sum(
    orders: Array, shortest: float, longest: float, accuracy: float
) -> tuple[Array, Array]:
    """Return rates r and weights w with t^(q-1)/Γ(q) ≈ Σ w exp(-r t), a row of w for each q.

    The kernel equals (sin πq)/π ∫ exp((1-q) x - t eˣ) dx, and the sum is the trapezoid rule in
    x = log r. It has the relative error `accuracy` from 50 times `shortest` to `longest`, with a
    number of terms proportional to log(longest/shortest).
    """
    spacing = math.pi**2 / (2.0 - math.log(accuracy))
    slowest = math.sqrt(accuracy) / longest
    count = math.ceil(-math.log(shortest * slowest) / spacing) + 1
    rates = slowest * np.exp(spacing * np.arange(-1, count))
    rates[0] = 0.0
    rows = {q: _weights(q, rates, spacing) for q in set(orders.tolist())}
    return rates, np.array([rows[q] for q in orders.tolist()])


def _weights(q: float, rates: Array, spacing: float) -> Array:
    if q == 1:
        return (rates == 0).astype(np.float64)
    weights = spacing * math.sin(math.pi * (1 - q)) / math.pi * rates ** (1 - q)
    # Both tails of the rule are geometric series. The slow one goes to the first two rates,
    # keeping its value and slope at t = 0; the fast one goes to the last, keeping its integral.
    slope = weights[1] / math.expm1((2 - q) * spacing)
    weights[0] = weights[1] / math.expm1((1 - q) * spacing) - slope
    weights[1] += slope
    weights[-1] /= -math.expm1(-q * spacing)
    return weights
