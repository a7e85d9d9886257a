"""The SEIAR problem of the ODE benchmarks, written out for each peer."""

from functools import cache
from importlib.resources import files
from typing import Any

import numba
import numpy as np
from scipy.integrate import solve_ivp

import epicore

FILE = str(files("epicore") / "papers" / "seiar" / "model.toml")
MODEL = epicore.load(FILE)
T = np.linspace(0, 365, 366)
P = np.array(list(MODEL.parameters.values()))
Y0 = np.array(list(MODEL.initial.values()))
TOLERANCES = np.logspace(-6, -12, 37).tolist()
CYRK_METHODS = ["RK45", "DOP853", "Tsit5", "Vern7", "Vern8", "LSODA"]


def rates(t: float, y: Any, p: Any) -> Any:
    """Return the derivatives. Indexing suits floats, numba's pointers and JAX's tracers alike."""
    S, E, I, A, R = y[0], y[1], y[2], y[3], y[4]
    births, beta, k, death, alpha, omega, omega_a = p[0], p[1], p[2], p[3], p[4], p[5], p[6]
    xi, mu, gamma, gamma_a, nu = p[7], p[8], p[9], p[10], p[11]
    infection, to_i, to_a = beta * S * (I + k * A), (1 - alpha) * omega * E, alpha * omega_a * E
    return (
        births - infection - death * S,
        infection - to_i - to_a - death * E,
        to_i - (gamma + death + mu) * I + xi * A,
        to_a - (gamma_a + death + nu + xi) * A,
        gamma * I + gamma_a * A - death * R,
    )


def reference(p: Any) -> Any:
    """Solve with SciPy, far more accurately than any contestant."""
    options = {"args": (p.tolist(),), "rtol": 3e-14, "atol": 1e-16, "max_step": 0.5}
    return solve_ivp(rates, (0, T[-1]), Y0, "DOP853", T, **options).y.T


@cache
def cyrk() -> Any:
    """Compile ``solve(sets, method, tolerance, out)``: CyRK in C++, with no Python in the loop."""
    from CyRK import cyjit, nbsolve2_ivp

    compiled = numba.njit(rates, inline="always")

    @cyjit
    def derivative(dy: Any, t: float, y: Any, p: Any) -> None:
        dy[0], dy[1], dy[2], dy[3], dy[4] = compiled(t, y, p)

    @numba.njit(nogil=True)
    def loop(address: int, y0: Any, t: Any, sets: Any, method: str, tol: float, out: Any) -> None:
        for run in range(len(sets)):
            solution = nbsolve2_ivp(
                address, (0.0, t[-1]), y0, method, t, False, sets[run], tol, tol
            )
            curves = solution.y
            for row in range(len(t)):
                for state in range(len(y0)):
                    out[run, row, state] = curves[state, row]
            solution.free()

    return lambda *arguments: loop(derivative.address, Y0, T, *arguments)
