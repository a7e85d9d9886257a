"""The seven-stage Radau IIA method, in the basis that makes its matrix diagonal.

Its matrix has one real eigenvalue and three conjugate pairs, so seven real stages become four
complex *components* that do not interact in a linear problem.
"""

import numpy as np
from numpy.polynomial import chebyshev, legendre

STAGES = 7
COMPONENTS = 4

NODES = (np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real) + 1) / 2
NODES[-1] = 1.0

# Row k gives the coefficient of T_k(2s - 1) in the polynomial that is 0 at s = 0 and takes given
# values at the nodes.
TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * np.append(0, NODES) - 1, STAGES))[
    :, 1:
].copy()

# The inverse of a collocation method's matrix differentiates that polynomial at the nodes.
_derivative = chebyshev.chebval(2 * NODES - 1, chebyshev.chebder(TO_CHEBYSHEV, scl=2)).T
_values, _vectors = np.linalg.eig(_derivative)
# With this scaling, stages that all equal 1 have components that all equal 1.
_vectors = _vectors * np.linalg.solve(_vectors, np.ones(STAGES))
_kept = _values.imag >= 0

EIGENVALUES = _values[_kept]
REAL = int(np.argmin(EIGENVALUES.imag))
TO_COMPONENTS = np.ascontiguousarray(np.linalg.inv(_vectors)[_kept])
# Stages are the real part of this matrix times the components.
TO_STAGES = np.ascontiguousarray(_vectors[:, _kept] * np.where(EIGENVALUES.imag > 0, 2, 1))
