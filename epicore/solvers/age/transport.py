"""Ageing as a flow between age classes: upwind finite volumes with Koren's limiter."""

import numpy as np

from epicore.solvers.native.codegen import Array
from epicore.solvers.native.jit import jit


@jit
def boundary_flows(densities: Array, births: Array) -> Array:
    """Return the flow across each boundary between classes, from age 0 to the greatest age.

    ``densities`` has a row for each class and a column for each state. What leaves one class
    enters the next, so ageing neither makes nor loses anyone. The reconstruction is of third
    order where the density is smooth and monotone, and adds no new peak or trough at a front.
    """
    classes, states = densities.shape
    flows = np.empty((classes + 1, states))
    flows[0] = births
    for i in range(classes):
        for k in range(states):
            here = densities[i, k]
            behind = here - densities[i - 1, k] if i > 0 else 2 * (here - births[k])
            ahead = densities[i + 1, k] - here if i + 1 < classes else max(behind, -abs(here))
            rise = 0.0
            if behind * ahead > 0:
                rise = np.sign(ahead) * min(abs(behind), abs(ahead), abs(behind + 2 * ahead) / 6)
            flows[i + 1, k] = here + rise
    return flows
