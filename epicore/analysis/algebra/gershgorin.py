"""Gershgorin's discs, whose union holds every eigenvalue of a matrix."""

from dataclasses import dataclass

import sympy as sp

from epicore.analysis.algebra.polynomial import MatrixLike, square_matrix


@dataclass(frozen=True)
class Disc:
    """The closed disc of one row: its diagonal entry, and the sum of the others' sizes."""

    centre: sp.Expr
    radius: sp.Expr

    @property
    def rightmost(self) -> sp.Expr:
        """The largest real part in the disc. A matrix is stable if all of these are negative."""
        return self.centre + self.radius


def gershgorin_discs(matrix: MatrixLike) -> tuple[Disc, ...]:
    """Return the disc of each row of a real square matrix, exactly.

    The transpose has the same eigenvalues and other discs, and so has D⁻¹AD for a diagonal D.
    Discs that reach into the right half-plane therefore do not show instability.

    Examples
    --------
    >>> gershgorin_discs([[-3, 1], [-2, -4]])
    (Disc(centre=-3, radius=1), Disc(centre=-4, radius=2))
    """
    return tuple(
        Disc(row[i], sp.Add(*(abs(entry) for j, entry in enumerate(row) if j != i)))
        for i, row in enumerate(square_matrix(matrix).tolist())
    )
