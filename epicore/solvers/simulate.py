"""The one entry to the solvers in time: check the input and choose the method."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epicore.errors import InputError
from epicore.model import Model
from epicore.solvers import arguments
from epicore.solvers.arguments import PerState
from epicore.solvers.native.codegen import Array, initial_values, parameter_values, per_system
from epicore.solvers.ode.breakpoints import compile_indicators
from epicore.solvers.ode.solve import integrate
from epicore.solvers.ode.switched import compile_observables, solve_switched
from epicore.solvers.ode.switches import Changes, Policy
from epicore.solvers.solution import Solution


def simulate(
    model: Model,
    t: ArrayLike,
    *,
    order: PerState = 1,
    rtol: float = 1e-8,
    atol: PerState | None = None,
    changes: Changes = (),
    policy: Policy | None = None,
    history: Any = None,
) -> Solution:
    """Solve a model from its initial state at time 0.

    Ordinary equations go to the Dormand-Prince 5(4) pair, and on to LSODA if they prove stiff.
    The solver stops exactly at each change, look, event and impulse, and wherever the equations
    are piecewise in time. Delayed and fractional equations have solvers of their own.

    Parameters
    ----------
    model
        The model, with its parameters and initial state.
    t
        The output times: increasing, from 0 or later.
    order
        The order of the Caputo derivative, from 0.05 to 1: one number, or one for each state.
    rtol
        The relative error allowed in each step.
    atol
        The absolute error allowed: one number, or one for each state. By default it follows from
        the initial state and is so small that the units do not matter.
    changes
        New values of parameters or states at set times: ``{30: {"beta": 0.1}}``, or such pairs.
    policy
        A rule that looks at the state at regular times.
    history
        For a model with delays, the states before time 0. The default is the initial state.

    Raises
    ------
    InputError
        If an argument is wrong, or an impulse would make a population negative.
    ComputationError
        If the solution blows up or leaves the domain of its equations, or the tolerance cannot
        be met.
    """
    times, rtol = arguments.output_times(t), arguments.relative_tolerance(rtol)
    floor = arguments.absolute_tolerances(atol, model.states)
    orders = arguments.orders(order, model.states)
    if orders is None and history is None and not changes and policy is None and is_plain(model):
        y, out = initial_values(model), np.empty((len(times), len(model.states)))
        span = (0.0, times.item(-1))
        stiff = integrate(model, parameter_values(model), y, span, times, out, rtol, floor)
        return _observed(model, Solution(times, out, model.states, stiff=stiff))
    check_supported(model, orders is not None, changes, policy, history)
    if orders is None and not model.delayed:
        return solve_switched(model, times, changes, policy, rtol, floor)
    return _observed(model, _solve_with_memory(model, times, orders, history, rtol, floor))


@per_system
def is_plain(model: Model) -> bool:
    """Tell whether the model is an ordinary equation that nothing interrupts."""
    return not (model.delayed or model.events or model.impulses or compile_indicators(model))


def check_supported(
    model: Model, fractional: bool, changes: Changes, policy: Policy | None, history: Any
) -> None:
    """Refuse a combination of features that no solver handles."""
    if policy is not None and not isinstance(policy, Policy):
        raise InputError("Give the policy as Policy(every, decide).")
    if history is not None and not model.delayed:
        raise InputError("A history was given, but the model has no delay.")
    if fractional and model.delayed:
        raise InputError("A fractional order cannot be combined with delays.")
    switches = {
        "changes": changes,
        "a policy": policy,
        "events": model.events,
        "impulses": model.impulses,
    }
    used = [name for name, given in switches.items() if given]
    if used and (fractional or model.delayed):
        memory = "A fractional order" if fractional else "Delays"
        raise InputError(
            f"{memory} cannot be combined with {' or '.join(used)}. "
            "A parameter that changes with time can be written with piecewise(...) instead."
        )


def _solve_with_memory(
    model: Model, t: Array, orders: Array | None, history: Any, rtol: float, atol: Array | None
) -> Solution:
    times = t if t[0] == 0 else np.concatenate([[0.0], t])
    if orders is None:
        from epicore.solvers.delay.solve import solve_delay

        solution = solve_delay(model, times, history, rtol, atol)
    else:
        from epicore.solvers.caputo.solve import solve_caputo

        solution = solve_caputo(model, times, orders, rtol, atol)
    return solution if t[0] == 0 else replace(solution, t=t, y=solution.y[1:])


def _observed(model: Model, solution: Solution) -> Solution:
    if not model.observables:
        return solution
    extra = compile_observables(model).along(solution.t, solution.y, parameter_values(model))
    return replace(solution, observables=dict(zip(model.observables, extra.T, strict=True)))
