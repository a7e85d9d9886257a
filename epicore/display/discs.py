"""Eigenvalues in the complex plane, with Gershgorin's discs around them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from epicore.analysis.algebra.gershgorin import gershgorin_discs
from epicore.analysis.algebra.polynomial import MatrixLike, square_matrix
from epicore.display.style import PALETTE, subplots


def plot_discs(matrix: MatrixLike, *, ax: Axes | None = None) -> Figure:
    """The disc of each row of a matrix of numbers, and its eigenvalues as crosses."""
    axes: Any = ax or subplots()[1]
    for disc in gershgorin_discs(matrix):
        centre, radius = (float(disc.centre), 0), float(disc.radius)
        axes.add_patch(Circle(centre, radius, facecolor=(PALETTE[0], 0.12), edgecolor=PALETTE[0]))
    plot_roots(np.linalg.eigvals(np.array(square_matrix(matrix), dtype=float)), ax=axes)
    axes.set_aspect("equal", adjustable="datalim")
    return axes.figure


def plot_roots(roots: np.ndarray, *, ax: Axes | None = None) -> Figure:
    """Complex numbers as crosses, beside the imaginary axis that stability turns on."""
    axes: Any = ax or subplots()[1]
    axes.axvline(0, color=PALETTE[6], linewidth=1)
    axes.plot(np.real(roots), np.imag(roots), "x", color=PALETTE[2], markeredgewidth=2)
    axes.set(xlabel="real part", ylabel="imaginary part")
    return axes.figure
