"""An SIR outbreak with p-Laplacian diffusion, against SciPy and py-pde; and its memory.

The errors listed are those of the time stepping: each contestant is compared with a tight solution
on its own stencil. The settings give each stencil's own error, against a grid three times as fine.
SciPy gets the product's stencil in NumPy. py-pde's is wider, so less stiff and less accurate: it is
timed on the same grid, and on a finer one that comes near the product's error.
"""

import math
import tracemalloc
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numba
import numpy as np
import pde
from scipy.integrate import solve_ivp
from scipy.ndimage import zoom

from benchmarks.harness import Case, Timing, best_time, timed, tune, versus
from epicore.papers.plaplacian import chapter
from epicore.solvers.diffusion.grid import Grid
from epicore.solvers.diffusion.solve import simulate_diffusion

MODEL = chapter.paper.model
MU, BETA, SIGMA, ETA, N = (MODEL.parameters[name] for name in ("mu", "beta", "sigma", "eta", "N"))
KAPPA, END, CELLS, RTOL = 0.1, 50.0, 64, 1e-5
GRID = Grid((CELLS, CELLS), (CELLS, CELLS))
FINE, FOR_PDE = (Grid((n, n), GRID.lengths) for n in (3 * CELLS, 88))
TOLERANCES = np.logspace(-3, -7, 9)
METHODS = ("RK45", "RK23")


def outbreak(grid: Grid = GRID) -> np.ndarray:
    """Return S, I and R, with a bump of infected in the middle."""
    x, y = (axis - grid.lengths[0] / 2 for axis in grid.centres)
    infected = 5 * np.exp(-(x**2 + y**2) / 64)
    return np.array([N - infected, infected, 0 * infected])


def ours(p: int, grid: Grid = GRID, end: float = END) -> np.ndarray:
    """Return the fields at the end."""
    initial = dict(zip(MODEL.states, outbreak(grid), strict=True))
    options: dict[str, Any] = {"p": p, "initial": initial, "rtol": RTOL, "progress": False}
    return simulate_diffusion(MODEL, [end], grid, diffusion=KAPPA, **options).y[0]


def _conductivity(squares: np.ndarray, p: int) -> np.ndarray:
    """|∇u|^(p-2) by multiplication, which is much quicker than a general power."""
    result = np.sqrt(squares) if p % 2 else squares.copy()
    for _ in range((p - 3) // 2):
        result *= squares
    return result


def numpy_rates(p: int, flat: np.ndarray) -> np.ndarray:
    """The product's stencil and the reaction, in NumPy."""
    S, I, R = fields = flat.reshape(3, CELLS, CELLS)
    padded = np.pad(fields, [(0, 0), (1, 1), (1, 1)], "edge")
    dx, dy = np.diff(padded, axis=1), np.diff(padded, axis=2)
    xx, yy = dx * dx, dy * dy
    corners = _conductivity(0.5 * (xx[..., 1:] + xx[..., :-1] + yy[:, 1:] + yy[:, :-1]), p)
    rates = np.diff((corners[..., 1:] + corners[..., :-1]) * dx[..., 1:-1], axis=1)
    rates += np.diff((corners[:, 1:] + corners[:, :-1]) * dy[:, 1:-1], axis=2)
    rates *= KAPPA / 2
    infections = BETA * S * I
    rates[0] += MU * N - infections - ETA * S
    rates[1] += infections - (ETA + SIGMA) * I
    rates[2] += SIGMA * I - ETA * R
    return rates.ravel()


@cache
def _compiled_pde_rates(cells: int) -> Any:
    """py-pde's operators in one compiled function, which builds far sooner than its text form."""
    grid = pde.CartesianGrid([(0, CELLS)] * 2, cells)
    gradient = grid.make_operator("gradient", {"derivative": 0}, backend="numba")
    divergence = grid.make_operator("divergence", {"value": 0}, backend="numba")

    @numba.njit(fastmath=True)
    def rates(p: int, flat: np.ndarray) -> np.ndarray:
        fields, out = flat.reshape(3, cells, cells), np.empty((3, cells, cells))
        for i in range(3):
            flux = gradient(fields[i])
            squares = flux[0] ** 2 + flux[1] ** 2
            conductivity = KAPPA * (np.sqrt(squares) if p % 2 else squares)
            for _ in range((p - 3) // 2):
                conductivity = conductivity * squares
            spread = divergence(flux * conductivity)
            for x in range(cells):
                for y in range(cells):
                    out[i, x, y] = spread[x, y] - ETA * fields[i, x, y]
        for x in range(cells):
            for y in range(cells):
                infections = BETA * fields[0, x, y] * fields[1, x, y]
                out[0, x, y] += MU * N - infections
                out[1, x, y] += infections - SIGMA * fields[1, x, y]
                out[2, x, y] += SIGMA * fields[1, x, y]
        return out.ravel()

    return rates


def pde_rates(p: int, flat: np.ndarray) -> np.ndarray:
    """py-pde's stencil and the reaction, compiled."""
    return _compiled_pde_rates(math.isqrt(len(flat) // 3))(p, flat)


def by_lines(rates: Any, grid: Grid, p: int, method: str, rtol: float) -> np.ndarray:
    """Step with SciPy, which is also py-pde's own `scipy` solver."""
    start = outbreak(grid)
    with np.errstate(all="ignore"):  # rejected steps overflow
        options = {"t_eval": [END], "rtol": rtol, "atol": rtol / 20}
        result = solve_ivp(lambda _, y: rates(p, y), (0, END), start.ravel(), method, **options)
    return result.y.reshape(start.shape)


def _error(reference: np.ndarray, fields: np.ndarray) -> float:
    return float((np.abs(fields - reference) / reference.max(axis=(1, 2), keepdims=True)).max())


def _against_peers(p: int) -> Case:
    first, result = timed(partial(ours, p))
    fine = ours(p, FINE)
    tight = cache(lambda rates, grid: by_lines(rates, grid, p, "RK45", 1e-9))

    def grid_error(rates: Any, grid: Grid) -> float:
        scale = grid.shape[0] / FINE.shape[0]
        sampled = [zoom(field, scale, mode="reflect", grid_mode=True) for field in fine]
        return _error(np.array(sampled), tight(rates, grid))

    own, warm = grid_error(numpy_rates, GRID), best_time(partial(ours, p), 1)
    settings = f"rtol {RTOL:.0e}; grid error {own:.1e}"
    product = Timing("epicore", settings, first, warm, _error(tight(numpy_rates, GRID), result))

    def peer(name: str, rates: Any, grid: Grid) -> Timing:
        compiling, _ = timed(partial(rates, p, outbreak(grid).ravel()))
        solve, error = partial(by_lines, rates, grid, p), partial(_error, tight(rates, grid))
        best = tune(name, solve, METHODS, TOLERANCES, error, product)[0]
        settings = f"{best.settings}; grid error {grid_error(rates, grid):.1e}"
        return replace(best, settings=settings, first=compiling + best.first)

    coarse = peer("py-pde, 64×64", pde_rates, GRID)
    finer = peer("py-pde, {}×{}".format(*FOR_PDE.shape), pde_rates, FOR_PDE)
    # The finer grid counts only while py-pde on it is still no more accurate than the product.
    refined = grid_error(pde_rates, FOR_PDE) >= own
    rivals = [peer("SciPy", numpy_rates, GRID), finer if refined else coarse]
    case = versus(f"diffusion-{p}", f"p-Laplacian SIR on 64×64 cells, p = {p}", product, rivals, 3)
    aside = (
        f"; on the same grid py-pde takes {coarse.warm / warm:.1f} times as long, "
        f"with {grid_error(pde_rates, GRID) / own:.1f} times the grid error"
    )
    return replace(case, result=case.result + aside, timings=[*case.timings, *[coarse] * refined])


def _memory() -> Case:
    per_cell = {}
    for cells in (64, 128, 256):
        tracemalloc.start()
        ours(10, Grid((cells, cells), GRID.lengths), 1)
        per_cell[cells] = tracemalloc.get_traced_memory()[1] / cells**2
        tracemalloc.stop()
    result = ", ".join(f"{size:.0f} at {n}×{n}" for n, size in per_cell.items())
    linear = max(per_cell.values()) < 1.1 * per_cell[64]
    work = "Memory of the p-Laplacian SIR, p = 10"
    return Case("diffusion-memory", work, "linear in the cells", f"bytes a cell: {result}", linear)


def run() -> list[Case]:
    """Time the paper's two exponents, then refine the grid."""
    return [_against_peers(5), _against_peers(10), _memory()]
