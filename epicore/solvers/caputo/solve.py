"""An adaptive implicit solver for Caputo systems D^q y = f(t, y), with an order q for each state.

The system is the integral equation y(t) = y(0) + ∫ (t-s)^(q-1)/Γ(q) f(s, y(s)) ds. With its kernel
written as a sum of exponentials it becomes a stiff ordinary system, which the seven-stage Radau IIA
method solves. Steps grow in proportion to t once the solution is smooth, so that a long horizon
adds steps and modes only by its logarithm.
"""

from collections.abc import Iterator

import numpy as np

from epicore.errors import ComputationError, InputError
from epicore.model import Model
from epicore.solvers.caputo import march as marching
from epicore.solvers.caputo.kernel import exponential_sum
from epicore.solvers.caputo.memory import Memory
from epicore.solvers.caputo.step import Field
from epicore.solvers.native.codegen import (
    Array,
    compile_jacobian,
    compile_rhs,
    initial_values,
    parameter_values,
)
from epicore.solvers.ode.breakpoints import RESOLUTION, compile_indicators, next_breakpoint
from epicore.solvers.ode.explicit import EPSILON, automatic_atol
from epicore.solvers.solution import Solution

LOWEST_ORDER = 0.05
TIGHTEST_RTOL = 1e-13
MOST_STEPS = 2_000_000
_FINEST_SCALE = 1e-130  # of the horizon; the square of its reciprocal must not overflow
_WORK_BETWEEN_INTERRUPTS = 2e7


def solve_caputo(
    model: Model, t: Array, orders: Array, rtol: float, atol: Array | None
) -> Solution:
    """Solve a model with Caputo derivatives from time 0. `epicore.simulate` checks the input.

    Parameters
    ----------
    model
        The right-hand side and the initial state.
    t
        The output times, increasing from 0.
    orders
        The order of each state's derivative, from 0.05 to 1.
    rtol, atol
        The error allowed in a step, anywhere along it.

    Raises
    ------
    InputError
        If an order is below 0.05, or rtol is below 1e-13.
    ComputationError
        If the solution blows up, or the tolerance cannot be met.
    """
    finest = _FINEST_SCALE * t[-1]
    _check(t, orders, rtol, finest)
    y0, p = initial_values(model), parameter_values(model)
    field = Field(compile_rhs(model).address, compile_jacobian(model).address, p)
    undefined = ~np.isfinite(compile_rhs(model)(0.0, y0, p))
    if undefined.any():
        name = model.states[undefined.argmax()]
        raise ComputationError(f"The equation for {name} has no finite value at t = 0.")
    if atol is None:
        atol = np.empty_like(y0)
        automatic_atol(y0, rtol, atol)
    out = np.empty((len(t), len(y0)))
    out[0] = y0
    onset = min(t[1], _fastest_time_scale(model, y0, p, orders))
    while True:
        first_step = max(min(rtol, 1e-6) * onset, finest)
        control = marching.Control(t, rtol, atol, orders.max(), first_step, onset)
        clock = np.array([0.0, first_step, 1.0, 0.0, 0.0])
        run = marching.Run(clock, y0.copy(), y0.copy(), np.zeros(len(y0)), out)
        if _finish(model, field, orders, control, run):
            return Solution(t, out, model.states)
        if clock[marching.TIME] > marching.START_STEPS * first_step or first_step == finest:
            raise ComputationError(_diagnosis(model, run))
        onset *= 1e-3 ** (1 / orders.min())  # the system is faster than its Jacobian at 0 showed


def _check(t: Array, orders: Array, rtol: float, finest: float) -> None:
    if orders.min() < LOWEST_ORDER:
        raise InputError(f"The order must be from {LOWEST_ORDER} to 1, not {orders.min():g}.")
    if rtol < TIGHTEST_RTOL:
        raise InputError(
            f"With a fractional order rtol must be at least {TIGHTEST_RTOL:g}, not {rtol:g}."
        )
    if t[1] < 1e20 * finest or not 1e-100 < t[-1] < 1e100:
        raise InputError(
            f"The output times, from {t[1]:g} to {t[-1]:g}, are too extreme for a fractional order."
        )


def _fastest_time_scale(model: Model, y0: Array, p: Array, orders: Array) -> float:
    """Return the least t with r t^q = 1, where r ≥ 1 bounds the Jacobian's eigenvalues at 0."""
    sizes = np.abs(compile_jacobian(model)(0.0, y0, p)).reshape(len(y0), -1)
    sizes[~(sizes < 1e150)] = 0.0
    rate = max(float((sizes @ sizes).sum(axis=1).max()) ** 0.5, 1.0)
    return float(rate ** (-1 / orders.min()))


def _finish(
    model: Model, field: Field, orders: Array, control: marching.Control, run: marching.Run
) -> bool:
    """March to the last output, in stretches short enough for Ctrl-C to be heard."""
    horizon = control.times[-1]
    shortest = 1e-3 * control.first_step
    if compile_indicators(model):  # an output may follow a jump of f as closely as rounding allows
        shortest = min(shortest, EPSILON * control.times[1])
    rates, weights = exponential_sum(orders, shortest, horizon, min(control.rtol, 1e-4) / 10)
    memory = Memory(rates, weights, np.zeros(weights.shape))
    stretch = 1 + int(_WORK_BETWEEN_INTERRUPTS / (4 * weights.size + len(orders) ** 3 + 500))
    for stop in _stops(model, field.parameters, horizon):
        status = marching.RUNNING
        while status == marching.RUNNING:
            if run.clock[marching.ATTEMPTS] > MOST_STEPS:
                raise ComputationError(
                    f"The fractional solution reached only t = {run.clock[marching.TIME]:.6g} in "
                    f"{MOST_STEPS:,} steps. It oscillates or switches too fast for this tolerance: "
                    "raise rtol or atol, or shorten the horizon."
                )
            status = marching.march(field, memory, control, run, stop, stretch)
        if status == marching.STUCK:
            return False
    return True


def _stops(model: Model, p: Array, horizon: float) -> Iterator[float]:
    """Yield a time just before each breakpoint, so that no step strides over a pulse."""
    time = 0.0
    if indicators := compile_indicators(model):
        address, count, cell = indicators.address, indicators.outputs, RESOLUTION * horizon
        while (time := next_breakpoint(address, count, p, time, horizon, cell)) < horizon:
            if time > _FINEST_SCALE * horizon:
                yield time * (1 - 8 * EPSILON)
    yield horizon


def _diagnosis(model: Model, run: marching.Run) -> str:
    """Say why no step could be taken."""
    time = run.clock[marching.TIME]
    largest = int(np.argmax(np.abs(run.y)))
    value, slope = run.y.item(largest), run.slope.item(largest)
    if abs(value) > 1e290 or (value != 0 and float(time) * slope / value > marching.RUNAWAY):
        name = model.states[largest]
        return f"The solution blows up near t = {time:.6g}, where {name} = {value:.3g}."
    state = ", ".join(f"{name} = {y:.6g}" for name, y in zip(model.states, run.y, strict=True))
    return (
        f"The fractional solution cannot be continued past t = {time:.6g}, where {state}: it blows "
        "up, the equations are undefined or singular there, or the tolerance is too tight."
    )
