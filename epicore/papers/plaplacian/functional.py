"""The integrand of dX/dt, where X is the integral of a function of the states."""

from collections.abc import Sequence

import sympy as sp

from epicore.model import Model

P = sp.Symbol("p")


def steepness(state: sp.Symbol) -> sp.Symbol:
    """The symbol for the length of a state's gradient."""
    return sp.Symbol(f"G_{state}")


def coefficients(count: int) -> tuple[sp.Symbol, ...]:
    """The symbols for the diffusion coefficients."""
    return sp.symbols(f"kappa_1:{count + 1}")


def dissipation(function: sp.Expr, state: sp.Symbol, states: Sequence[sp.Symbol]) -> sp.Expr:
    """|∇u|^(p-2) ∇u · ∇(∂Y/∂u) for one state u, by the chain rule."""
    size = steepness(state)
    terms = (
        function.diff(state, other)
        * (size**P if other == state else size ** (P - 2) * sp.Symbol(f"dot_{state}{other}"))
        for other in states
    )
    return sp.Add(*terms)


def integrand(model: Model, function: sp.Expr) -> sp.Expr:
    """The rate along the reaction, less what diffusion dissipates."""
    states = model.state_symbols
    pairs = zip(coefficients(len(states)), states, strict=True)
    losses = (kappa * dissipation(function, state, states) for kappa, state in pairs)
    return model.derivative(function) - sp.Add(*losses)


def by_parts(count: int) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """∂Y/∂t less a divergence, for any function Y, any reaction and any fluxes in the plane.

    Also returns what the symbols Y, Y_dot and D_i stand for in these terms.
    """
    place = sp.symbols("x y")
    fields = [sp.Function(f"u{i}")(*place) for i in range(count)]
    function = sp.Function("Y")(*fields)
    meaning = {sp.Symbol("Y"): function, sp.Symbol("Y_dot"): sp.S.Zero}
    remainder = sp.S.Zero
    for i, (field, kappa) in enumerate(zip(fields, coefficients(count), strict=True), 1):
        slope, reaction = function.diff(field), sp.Function(f"Phi{i}")(*fields)
        flux = {axis: sp.Function(f"q{i}{axis}")(*place) for axis in place}
        remainder += slope * (kappa * sum(q.diff(axis) for axis, q in flux.items()) + reaction)
        remainder -= kappa * sum((slope * q).diff(axis) for axis, q in flux.items())
        meaning[sp.Symbol("Y_dot")] += slope * reaction
        meaning[sp.Symbol(f"D_{i}")] = sum(q * slope.diff(axis) for axis, q in flux.items())
    return remainder, meaning
