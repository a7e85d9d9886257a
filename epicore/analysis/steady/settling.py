"""Numerical routes to a steady state: following the flow, and Newton's method."""

import warnings

import numpy as np
from scipy.integrate import LSODA
from scipy.linalg import eigvals, null_space

from epicore.analysis.evaluator import Array, Evaluator

_HORIZON = 1e12
_RUNAWAY = 1e40


def follow(field: Evaluator, start: Array, steps: int = 1500) -> Array:
    """Return the state after a very long time, or after ``steps`` if it keeps moving."""
    scale = np.abs(start).max(initial=0) or 1.0
    solver = LSODA(
        lambda _, y: field(y),
        0.0,
        start,
        _HORIZON,
        rtol=1e-6,
        atol=1e-14 * scale,
        jac=lambda _, y: field.jacobian(y),
    )
    state = start
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for _ in range(steps):
            solver.step()
            if not (np.abs(solver.y) < _RUNAWAY * scale).all():
                break
            state = solver.y.copy()
            if solver.status != "running":
                break
    return state


def at_rest(field: Evaluator, state: Array) -> bool:
    """Say whether each rate is negligible beside the flows that make it up."""
    flows = np.abs(np.nan_to_num(field.jacobian(state))) @ np.abs(state)
    return bool((np.abs(field(state)) <= 1e-10 * flows).all())


def newton(
    field: Evaluator, guess: Array, laws: Array, totals: Array, iterations: int = 60
) -> Array | None:
    """Return a non-negative steady state with ``laws @ state = totals``, or None.

    Steps are least-squares ones, because steady states may form a continuum.
    """
    state = np.maximum(guess, 0.0)
    largest = state.max(initial=0)
    for _ in range(iterations):
        residual = np.concatenate([field(state), laws @ state - totals])
        jacobian = np.vstack([field.jacobian(state), laws])
        if not (np.isfinite(residual).all() and np.isfinite(jacobian).all()):
            return None
        sizes = state + 1e-9 * (state.max(initial=0) or 1.0)
        weights = np.abs(jacobian) @ sizes
        weights[weights == 0] = 1
        scaled = jacobian * sizes / weights[:, None]
        step = sizes * np.linalg.lstsq(scaled, -residual / weights, rcond=1e-13)[0]
        # A state that would turn negative shrinks instead, and reaches zero in the limit.
        state = np.where(state + step < 0, state / 100, state + step)
        state[state < 1e-22 * min(largest, state.max(initial=0))] = 0
        if (np.abs(step) <= 1e-12 * sizes).all():
            break
    for floor in (1e-13 * max(largest, state.max(initial=0)), 1e-13 * state.max(initial=0), 0):
        cleaned = np.where(state < floor, 0, state)
        if np.allclose(laws @ cleaned, totals, 1e-9, 1e-12 * largest) and at_rest(field, cleaned):
            return cleaned
    return None


def spectrum(jacobian: Array, laws: Array) -> Array:
    """Return the eigenvalues, rightmost first, without the zeros that conserved totals cause."""
    if len(laws):
        inside = null_space(laws)
        jacobian = inside.T @ jacobian @ inside
    values = eigvals(jacobian) if jacobian.size else np.zeros(0, complex)
    return np.asarray(values[np.lexsort((-values.imag, -values.real))])


def signs(eigenvalues: Array) -> Array:
    """Return the sign of each real part, zero where rounding could have made it."""
    noise = 1e-11 * np.abs(eigenvalues).max(initial=0)
    return np.where(np.abs(eigenvalues.real) > noise, np.sign(eigenvalues.real), 0.0)
