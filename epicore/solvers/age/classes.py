"""An age-structured model as ordinary equations, one for each state in each age class."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from epicore.errors import InputError
from epicore.model import Model
from epicore.solvers import arguments
from epicore.solvers.age.equations import AGE, AgeEquations
from epicore.solvers.age.transport import boundary_flows
from epicore.solvers.native.codegen import Array, compile_function

#: A number, a value for each age class, or a function of age.
Profile = ArrayLike | Callable[..., ArrayLike]


class AgeClasses:
    """The ordinary equations of the age classes, followed by counts of births and of exits."""

    def __init__(
        self,
        model: Model,
        equations: AgeEquations,
        max_age: float,
        classes: int,
        ageing: bool,
        profiles: Mapping[str, Profile],
        kernels: Mapping[str, Profile],
    ) -> None:
        self.width = max_age / classes
        self.ages = (np.arange(classes) + 0.5) * self.width
        self._states, self._ageing, self._depth = model.states, ageing, equations.depth
        self._sources = [model.states.index(term.state.name) for term in equations.delayed]
        # Expressions are evaluated at age 0, for the births, and then in every class.
        points = np.concatenate([[0.0], self.ages])
        fixed = {AGE.name: points} | {
            name: _sample(profile, f"the rate {name}", points) for name, profile in profiles.items()
        }
        self._kernels = [
            self.width * _sample(kernel, f"the kernel of {name}", points[:, None], self.ages)
            if callable(kernel) or np.ndim(kernel)
            else np.full(
                (1, classes), self.width * arguments.finite(kernel, f"the kernel of {name}")
            )
            for name, kernel in kernels.items()
        ]
        varying = [*model.state_symbols, *equations.delayed, *map(sp.Symbol, [*kernels, *fixed])]
        constants = [symbol for symbol in model.parameter_symbols if symbol not in varying]
        self._function = compile_function(
            [*equations.integrands, *equations.local, *equations.births], varying, constants
        )
        self._constants = [model.parameters[symbol.name] for symbol in constants]
        self._table = np.ones((len(points), len(varying)))
        self._table[:, -len(fixed) :] = np.transpose(list(fixed.values()))

    def pack(
        self,
        densities: Mapping[str, Profile],
        what: str,
        earlier: Mapping[str, Profile] | None = None,
        time: float = 0.0,
    ) -> Array:
        """Return the unknowns for these densities, or for ``earlier`` ones at ``time``."""
        rows = np.zeros((len(self.ages) + 2, len(self._states)))
        for column, name in enumerate(self._states):
            given = (earlier[name], time) if earlier and name in earlier else (densities[name],)
            rows[:-2, column] = _sample(given[0], f"{what} of {name}", self.ages, *given[1:])
        return rows.ravel()

    def scales(self, start: Array) -> Array:
        """Return the size below which each unknown counts as zero."""
        peaks = np.abs(start.reshape(-1, len(self._states))).max(axis=0)
        smallest = peaks[peaks > 0].min() if peaks.any() else 1.0
        # The limiter is rough where a density is tiny, and following that would take many steps.
        share = 1e-2 if self._ageing else 1e-6
        return np.tile(share * np.maximum(peaks, smallest), len(self.ages) + 2)

    def rates(self, time: float, unknowns: Array, pasts: list[Array]) -> Array:
        """Return the time derivative of the unknowns."""
        size, table, count = len(self._states), self._table, len(self._kernels)
        densities = unknowns.reshape(-1, size)[:-2]
        table[1:, :size] = densities
        for column, (past, source) in enumerate(zip(pasts, self._sources, strict=True), size):
            table[1:, column] = past[source : -2 * size : size]
        times = np.full(len(table), time)
        for _ in range(self._depth):
            integrands = self._function.along(times, table, self._constants)[1:]
            for index, kernel in enumerate(self._kernels):
                table[:, size + len(pasts) + index] = kernel @ integrands[:, index]
        values = self._function.along(times, table, self._constants)
        change = np.zeros((len(densities) + 2, size))
        change[:-2] = values[1:, count : count + size]
        if self._ageing:
            flows = boundary_flows(np.ascontiguousarray(densities), values[0, -size:])
            change[:-2] += (flows[:-1] - flows[1:]) / self.width
            change[-2], change[-1] = flows[0], flows[-1]
        return change.ravel()


def _sample(profile: Profile, what: str, *points: Any) -> Array:
    """Evaluate a profile on a grid. A table's first class also serves for age 0."""
    shape = np.broadcast_shapes(*map(np.shape, points))
    given = np.vectorize(profile, otypes=[float])(*points) if callable(profile) else profile
    try:
        values = np.asarray(given, dtype=float)
        if not callable(profile) and values.ndim and np.ravel(points[0])[0] == 0:
            values = np.concatenate([values[:1], values])
        if values.ndim not in (0, len(shape)):
            raise ValueError
        values = np.broadcast_to(values, shape)
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be a number, a function, or a value for each class"
        ) from None
    if not np.isfinite(values).all():
        raise InputError(f"{what} is not finite at every age")
    return np.array(values)
