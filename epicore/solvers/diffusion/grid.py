"""A rectangular grid of cells."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from epicore.errors import InputError


@dataclass(frozen=True)
class Grid:
    """An interval or a rectangle, cut into equal cells.

    Parameters
    ----------
    shape
        The number of cells along x, or along x and y.
    lengths
        The length of each side. The domain starts at the origin.

    Examples
    --------
    >>> Grid((4,), (2.0,)).centres
    (array([0.25, 0.75, 1.25, 1.75]),)
    """

    shape: tuple[int, ...]
    lengths: tuple[float, ...]

    def __post_init__(self) -> None:
        shape, lengths = (
            tuple(sides) if np.iterable(sides) else (sides,) for sides in (self.shape, self.lengths)
        )
        if len(shape) not in (1, 2) or len(lengths) != len(shape):
            raise InputError(
                "A grid has one or two dimensions, with a length for each: "
                f"got shape {shape} and lengths {lengths}."
            )
        if not all(isinstance(cells, Integral) and cells >= 1 for cells in shape):
            raise InputError(f"The shape of a grid must hold positive integers, got {shape}.")
        if not all(isinstance(side, Real) and 0 < float(side) < math.inf for side in lengths):
            raise InputError(f"The lengths of a grid must be positive and finite, got {lengths}.")
        object.__setattr__(self, "shape", tuple(map(int, shape)))
        object.__setattr__(self, "lengths", tuple(map(float, lengths)))

    @property
    def spacing(self) -> tuple[float, ...]:
        """The sides of one cell."""
        return tuple(side / cells for side, cells in zip(self.lengths, self.shape, strict=True))

    @property
    def centres(self) -> tuple[NDArray[np.float64], ...]:
        """The coordinates of the cells' centres, each as an array of the grid's shape."""
        axes = [(np.arange(n) + 0.5) * h for n, h in zip(self.shape, self.spacing, strict=True)]
        return tuple(np.meshgrid(*axes, indexing="ij"))

    def integrate(self, fields: NDArray[np.float64]) -> NDArray[np.float64]:
        """Integrate over the domain, which the last one or two axes of `fields` span."""
        axes = tuple(range(-len(self.shape), 0))
        return np.asarray(np.sum(fields, axis=axes) * math.prod(self.spacing))
