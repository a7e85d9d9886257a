"""Values and derivatives of many expressions at once, with nothing to compile.

An analysis evaluates a model a few hundred times, too few to repay a compiler, and a symbolic
Jacobian of 80 coupled compartments takes longer than all the rest.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from math import prod
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from epicore.errors import InputError
from epicore.model.expression import Delayed

Array = NDArray[np.float64]

SWITCHES = (sp.Piecewise, sp.Min, sp.Max, sp.Abs)

_STEP = 1e-100
_COLUMNS_AT_ONCE = 256
_SPECIAL_VALUES = {sp.true: 1.0, sp.false: 0.0, sp.zoo: np.nan, sp.I: np.nan}

# NumPy orders complex numbers by real and then imaginary part. At a kink the complex step
# therefore gives the derivative from the right, which is the one that matters at zero.
_OPERATIONS: dict[type, Callable[..., Any]] = {
    Delayed: lambda state, _: state,  # as it is in a steady state
    sp.Add: lambda *terms: sum(terms),
    sp.Mul: lambda *factors: prod(factors),
    sp.Pow: np.power,
    sp.Abs: lambda x: np.maximum(x, -x),
    sp.Max: lambda *xs: reduce(np.maximum, xs),
    sp.Min: lambda *xs: reduce(np.minimum, xs),
    sp.floor: lambda x: np.floor(np.real(x)),
    sp.ceiling: lambda x: np.ceil(np.real(x)),
    sp.Heaviside: lambda x, at_zero: np.where(x == 0, at_zero, np.greater(x, 0)),
    sp.Mod: lambda x, y: x - y * np.floor(np.real(x / y)),
    sp.Piecewise: lambda *xs: np.select([np.not_equal(x, 0) for x in xs[1::2]], xs[::2], np.nan),
    sp.And: lambda *xs: reduce(np.logical_and, xs),
    sp.Or: lambda *xs: reduce(np.logical_or, xs),
    sp.Xor: lambda *xs: reduce(np.logical_xor, xs),
    sp.Not: np.logical_not,
    sp.ITE: np.where,
    sp.Lt: np.less,
    sp.Le: np.less_equal,
    sp.Gt: np.greater,
    sp.Ge: np.greater_equal,
    sp.Eq: np.equal,
    sp.Ne: np.not_equal,
}


class Evaluator:
    """Expressions as a function of ``variables``, the other symbols fixed at ``constants``."""

    def __init__(
        self,
        expressions: Sequence[sp.Basic],
        variables: Sequence[sp.Symbol],
        constants: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> None:
        self._count = len(variables)
        self._constants = constants or {}
        self._places: dict[sp.Basic, int] = {x: place for place, x in enumerate(variables)}
        self._fixed: list[Any] = [None] * self._count
        self._steps: list[tuple[int, Callable[..., Any], list[int]]] = []
        with np.errstate(all="ignore"):
            self._outputs = [self._place(expression) for expression in expressions]

    def _place(self, node: sp.Basic) -> int:
        if node in self._places:
            return self._places[node]
        value = None
        if node.is_Atom:
            number = self._constants.get(node, node)
            value = np.float64(_SPECIAL_VALUES.get(node, number))
        else:
            parts = [x for pair in node.args for x in pair] if node.is_Piecewise else node.args
            operation, places = _operation(node), [self._place(part) for part in parts]
            if all(self._fixed[place] is not None for place in places):
                value = operation(*(self._fixed[place] for place in places))
            else:
                self._steps.append((len(self._fixed), operation, places))
        self._places[node] = len(self._fixed)
        self._fixed.append(value)
        return self._places[node]

    def __call__(self, point: ArrayLike) -> Array:
        """Return the values at a point, or at each column of a matrix of points."""
        given = np.asarray(point)
        given = given.astype(np.result_type(given, float), copy=False)
        slots = [*given, *self._fixed[self._count :]]
        with np.errstate(all="ignore"):
            for place, operation, places in self._steps:
                slots[place] = operation(*[slots[k] for k in places])
        values = np.empty((len(self._outputs), *given.shape[1:]), given.dtype)
        for row, place in enumerate(self._outputs):
            values[row] = slots[place]
        return values

    def jacobian(self, point: ArrayLike) -> Array:
        """Return the derivatives at a point, exact to rounding, by the complex step."""
        points = np.asarray(point, float)[:, None] + 1j * _STEP * np.eye(self._count)
        blocks = np.array_split(points, 1 + self._count // _COLUMNS_AT_ONCE, axis=1)
        return np.hstack([self(block).imag for block in blocks]) / _STEP


def _operation(node: sp.Basic) -> Callable[..., Any]:
    name = type(node).__name__
    found = _OPERATIONS.get(type(node)) or getattr(np, name, None)
    if found is None:
        raise InputError(f"The analysis cannot differentiate the function {name}.")
    return found


def active_branch(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Replace each piecewise, min, max and abs by the branch that applies at ``point``."""

    def choose(node: sp.Expr) -> sp.Expr:
        if node.is_Piecewise:
            return next((x for x, holds in node.args if holds.xreplace(point) == sp.true), sp.nan)
        options = (node.args[0], -node.args[0]) if isinstance(node, sp.Abs) else node.args
        best = min if isinstance(node, sp.Min) else max
        return best(options, key=lambda option: Evaluator([option], [], point)([])[0])

    return expression.replace(lambda node: isinstance(node, SWITCHES), choose)
