"""One SEIAR solve with 366 outputs, against SciPy and CyRK."""

from functools import cache, partial
from typing import Any

import numba
import numpy as np
from scipy.integrate import solve_ivp

from benchmarks import seiar
from benchmarks.harness import Case, curve_error, measure, tune, versus, work_precision
from benchmarks.seiar import MODEL, TOLERANCES, Y0, P, T
from epicore import simulate

WORK = "One SEIAR solve, 366 outputs, rtol 1e-8"


@cache
def _compiled_rates() -> Any:
    rates = numba.njit(seiar.rates)
    return numba.njit(lambda t, y, p: np.array(rates(t, y, p)))


def with_scipy(method: str, tol: float) -> Any:
    """Use ``solve_ivp`` on a right-hand side that numba has compiled."""
    return solve_ivp(
        _compiled_rates(), (0, T[-1]), Y0, method, T, args=(P,), rtol=tol, atol=tol
    ).y.T


def with_cyrk(method: str, tol: float) -> Any:
    """Use CyRK's C++ solver."""
    out = np.empty((1, len(T), len(Y0)))
    seiar.cyrk()(P[None], method, tol, out)
    return out[0]


def run() -> list[Case]:
    """Time the three, each peer with its fastest method at the product's error."""
    error = partial(curve_error, reference=seiar.reference(P))
    product = measure("epicore", lambda: simulate(MODEL, T).y, error, "rtol 1e-8")
    scipy_methods = ["RK45", "DOP853", "LSODA"]
    scipy, scipy_method, _ = tune("SciPy", with_scipy, scipy_methods, TOLERANCES, error, product)
    cyrk, cyrk_method, _ = tune("CyRK", with_cyrk, seiar.CYRK_METHODS, TOLERANCES, error, product)
    solvers = {
        "epicore": lambda tol: simulate(MODEL, T, rtol=tol).y,
        **{f"SciPy {m}": partial(with_scipy, m) for m in dict.fromkeys(["RK45", scipy_method])},
        **{f"CyRK {m}": partial(with_cyrk, m) for m in dict.fromkeys([cyrk_method, "Vern7"])},
    }
    tolerances = np.logspace(-4, -11, 8)
    curves = {name: work_precision(solve, tolerances, error) for name, solve in solvers.items()}
    return [
        versus("ode-scipy", WORK, product, [scipy], 20, curves),
        versus("ode-cyrk", WORK, product, [cyrk], 1 / 1.5),
    ]
