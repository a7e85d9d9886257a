"""A model on a grid, as one large system of ordinary differential equations."""

from functools import cached_property

import numpy as np
import sympy as sp
from scipy import sparse

from epicore.model import TIME, Model
from epicore.solvers.codegen import Array, compile_jacobian, compile_rhs, parameter_values
from epicore.solvers.diffusion_stencil import StencilJacobian, add_diffusion
from epicore.solvers.grid import Grid
from epicore.solvers.jit import call, jit


class ReactionDiffusion:
    """The rates κ_i Δ_p u_i + f_i(t, u). A state `u` is flat: all cells of one field, then the next.

    `start` has a row for each field. It decides which of them are kept non-negative.
    """

    def __init__(self, model: Model, grid: Grid, kappa: Array, p: float, start: Array) -> None:
        self._reaction, self._reaction_jacobian = compile_rhs(model), compile_jacobian(model)
        self._parameters, self._kappa, self._p = parameter_values(model), kappa, p
        self._shape = (len(kappa), *(1, *grid.shape)[-2:])
        across, along = (0.0, *(h**-2 for h in grid.spacing))[-2:]
        self._weights = (across, along)
        _, rows, columns = self._shape
        self._padded = np.empty((rows + 2, columns + 2))
        self._corners = np.zeros((len(kappa), rows + 1, columns + 1))
        self._nonnegative = nonnegative_states(model, start)

    def rates(self, t: float, u: Array, out: Array) -> None:
        """Write the time derivative to `out`."""
        _rates(
            self._reaction.address,
            self._parameters,
            self._kappa,
            self._p,
            self._weights,
            self._padded,
            self._corners,
            t,
            u,
            out,
        )

    def fastest_rate(self, t: float, u: Array) -> float:
        """Bound the Jacobian's spectral radius at `u`, where `rates` must have been called last."""
        conductivity = (self._kappa * self._corners.max(axis=(1, 2))).max()
        address, fields = self._reaction_jacobian.address, u.reshape(len(self._kappa), -1)
        reaction = _largest_row_sum(address, self._parameters, t, fields)
        return float(4 * sum(self._weights) * (self._p - 1) * conductivity + reaction)

    def jacobian(self, t: float, u: Array) -> sparse.sparray:
        """Return the exact Jacobian of the rates."""
        fields = u.reshape(len(self._kappa), -1)
        count, cells = fields.shape
        local = self._reaction_jacobian.along(np.full(cells, t), fields.T, self._parameters)
        local[~np.isfinite(local)] = 0  # such as the slope of sqrt(I) where I = 0
        entries = local.T.reshape(count, count, cells)
        reaction = sparse.block_array([[sparse.diags_array(e) for e in row] for row in entries])
        spread = [k * self._stencil(x, self._p) for k, x in zip(self._kappa, fields, strict=True)]
        return (reaction + sparse.block_diag(spread)).tocsc()

    @cached_property
    def _stencil(self) -> StencilJacobian:
        return StencilJacobian(self._shape[1:], self._weights)

    def lift(self, u: Array) -> float:
        """Remove undershoots below zero without changing any total; return the deepest."""
        return _lift(u.reshape(len(self._kappa), -1), self._nonnegative)


def nonnegative_states(model: Model, start: Array) -> Array:
    """Mark the fields that start non-negative and provably stay so.

    Such a field's rate is not negative where it vanishes, given that the others marked are not.
    """
    marked = {x for x, field in zip(model.state_symbols, start, strict=True) if field.min() >= 0}
    values = {**model.exact_parameters, TIME: sp.Symbol("t", positive=True)}
    rates = {x: f.xreplace(values) for x, f in zip(model.state_symbols, model.rhs, strict=True)}
    while True:
        signs = {x: sp.Symbol(x.name, real=True, positive=x in marked or None) for x in rates}
        kept = {x for x in marked if rates[x].xreplace(signs | {x: sp.S.Zero}).is_nonnegative}
        if kept == marked:
            return np.array([x in marked for x in rates])
        marked = kept


@jit
def _rates(
    address: int,
    parameters: Array,
    kappa: Array,
    p: float,
    weights: tuple[float, float],
    padded: Array,
    corners: Array,
    t: float,
    u: Array,
    out: Array,
) -> None:
    count = len(kappa)
    fields, rates = u.reshape(count, -1), out.reshape(count, -1)
    state, rate = np.empty(count), np.empty(count)
    for cell in range(fields.shape[1]):
        for i in range(count):
            state[i] = fields[i, cell]
        call(address, t, state, parameters, rate)
        for i in range(count):
            rates[i, cell] = rate[i]
    shape = (padded.shape[0] - 2, padded.shape[1] - 2)
    for i in range(count):
        if kappa[i] > 0:
            field, total = fields[i].reshape(shape), rates[i].reshape(shape)
            add_diffusion(field, kappa[i], p, weights, padded, corners[i], total)


@jit
def _largest_row_sum(address: int, parameters: Array, t: float, fields: Array) -> float:
    count = len(fields)
    state, jacobian = np.empty(count), np.empty((count, count))
    largest = 0.0
    for cell in range(fields.shape[1]):
        for i in range(count):
            state[i] = fields[i, cell]
        call(address, t, state, parameters, jacobian)
        for i in range(count):
            total = 0.0
            for j in range(count):
                total += abs(jacobian[i, j])
            if largest < total < np.inf:
                largest = total
    return largest


@jit
def _lift(fields: Array, nonnegative: Array) -> float:
    deepest = 0.0
    for i in range(len(fields)):
        field, below = fields[i], 0
        for cell in range(len(field)):
            below += field[cell] < 0
        if below and nonnegative[i]:
            deepest, total = max(deepest, -field.min()), field.sum()
            np.maximum(field, 0.0, field)
            field *= total / field.sum() if total > 0 else 0.0
    return deepest
