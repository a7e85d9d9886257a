"""Solve many parameter sets of one smooth model side by side, with SIMD instructions.

The sets of a block share their steps, and the most demanding one decides the step's length.
"""

from collections.abc import Mapping

import numpy as np
import sympy
from numpy.typing import NDArray

from epicore.model import TIME, Model
from epicore.solvers.cancellation import checkpoint
from epicore.solvers.native.buffers import aligned
from epicore.solvers.native.codegen import Array, Compiled, compile_function, compile_in, per_system
from epicore.solvers.native.jit import jit
from epicore.solvers.ode import explicit
from epicore.solvers.ode.explicit import NO_THRESHOLDS, advance

LANES = 32
# A block that needs more calls than this is stiff or failing, and its runs are better alone.
_MOST_CALLS = 50


def solve_blocks(
    model: Model, t: Array, values: Mapping[str, Array], rtol: float, atol: Array | None
) -> tuple[Array, NDArray[np.bool_]]:
    """Return the curves, indexed by block, time, column and lane, and which runs were solved."""
    count = len(next(iter(values.values())))
    p = _in_blocks({n: values.get(n, x) for n, x in model.parameters.items()}, count)
    y = _in_blocks(_initial_state(model, values, count), count)
    rhs, observables = _compile(model)
    out = aligned(y.size * len(t)).reshape(len(y), len(t), -1)
    floors = aligned(y.size).reshape(y.shape)
    for start, floor in zip(y, floors, strict=True):
        if atol is None:
            explicit.automatic_atol(start, rtol, floor)
        else:
            floor[:] = np.repeat(atol, LANES)
    solved = _solve(rhs.address, p, y, t, out, rtol, floors)
    if observables is not None:
        extra = [observables.along(t, *block) for block in zip(out, p, strict=True)]
        out = np.concatenate([out, extra], axis=2)
    return out.reshape(len(y), len(t), -1, LANES), np.repeat(solved, LANES)[:count]


@per_system
def _compile(model: Model) -> tuple[Compiled, Compiled | None]:
    extra = compile_in(model, model.observables.values(), LANES) if model.observables else None
    return compile_in(model, model.rhs, LANES), extra


def _solve(
    rhs: int, p: Array, y: Array, t: Array, out: Array, rtol: float, atol: Array
) -> NDArray[np.bool_]:
    """Solve every block, and tell which reached the end."""
    status, rows = np.full(len(y), explicit.PAUSED), np.zeros(len(y), dtype=np.int64)
    now, h = np.zeros((2, len(y)))
    for calls in range(1, _MOST_CALLS):
        _advance_all(rhs, p, y, t, out, rtol, atol, status, now, h, rows)
        status[(status == explicit.PAUSED) & (now < t[-1] * calls / _MOST_CALLS)] = explicit.STALLED
        if explicit.PAUSED not in status:
            break
        checkpoint()
    return np.equal(status, explicit.FINISHED)


@jit
def _advance_all(
    rhs: int,
    p: Array,
    y: Array,
    t: Array,
    out: Array,
    rtol: float,
    atol: Array,
    status: NDArray[np.int64],
    now: Array,
    h: Array,
    rows: NDArray[np.int64],
) -> None:
    """Carry on each paused block. Threads that took the GIL for each block would take turns."""
    for i in range(len(y)):
        if status[i] == explicit.PAUSED:
            times, rest = t[rows[i] :], out[i][rows[i] :]
            status[i], now[i], h[i], written = advance(
                rhs, p[i], y[i], now[i], t[-1], h[i], times, rest, rtol, atol[i], NO_THRESHOLDS
            )
            rows[i] += written


def _in_blocks(columns: Mapping[str, Array | float], count: int) -> Array:
    """Lay the columns out as the kernel reads them. The last run fills any spare lanes."""
    blocks = -(-count // LANES)
    table = np.empty((len(columns), blocks * LANES))
    for row, column in zip(table, columns.values(), strict=True):
        row[:count] = column
    table[:, count:] = table[:, count - 1 : count]
    by_block = table.reshape(len(columns), blocks, LANES).transpose(1, 0, 2)
    laid_out = aligned(table.size).reshape(by_block.shape)
    laid_out[:] = by_block
    return laid_out.reshape(blocks, len(columns) * LANES)


def _initial_state(
    model: Model, values: Mapping[str, Array], count: int
) -> dict[str, Array | float]:
    """Return each state's initial values, which may be written in terms of what is swept."""
    initial: dict[str, Array | float] = {n: values.get(n, x) for n, x in model.initial.items()}
    formulas = {
        sympy.Symbol(name): formula
        for name, formula in model.initial_formulas.items()
        if name not in values and formula.free_symbols
    }
    swept = [sympy.Symbol(name) for name in values]
    if not any(formula.has(*swept) for formula in formulas.values()):
        return initial
    known = {**model.exact_parameters, **model.exact_initial, TIME: sympy.S.Zero, **formulas}
    known = {symbol: value for symbol, value in known.items() if symbol not in swept}
    while any(formula.free_symbols.difference(swept) for formula in formulas.values()):
        formulas = {state: formula.xreplace(known) for state, formula in formulas.items()}
    function = compile_function(formulas.values(), swept, ())
    table = function.along(np.zeros(count), np.column_stack(list(values.values())), ())
    return initial | {state.name: row for state, row in zip(formulas, table.T, strict=True)}
