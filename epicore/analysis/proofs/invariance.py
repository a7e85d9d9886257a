"""Positivity of solutions: no state can be driven below zero."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.signs import SignCertificate, is_defined, prove_nonnegative
from epicore.model import Model
from epicore.model.expression import TIME
from epicore.model.latex import latex


@dataclass(frozen=True)
class Face:
    """The `rate` of a `state` where that state is zero, and the `proof` that it is not negative."""

    state: sp.Symbol
    rate: sp.Expr
    proof: SignCertificate | None


@dataclass(frozen=True)
class Positivity:
    """The quasi-positivity of a model's equations, face by face.

    If it `holds`, and solutions are unique, they stay non-negative between impulses and events.
    They are unique if the equations are `lipschitz`: they hold no root or jump in the states.
    """

    faces: tuple[Face, ...]
    lipschitz: bool

    @property
    def holds(self) -> bool:
        """Whether every face has a proof."""
        return all(face.proof for face in self.faces)

    def __bool__(self) -> bool:
        return self.holds

    def _repr_latex_(self) -> str:
        rows = r" \\ ".join(
            rf"\left.{{{latex(face.state)}}}'\right|_{{{latex(face.state)} = 0}} &= "
            + latex(face.rate)
            + (r" \ge 0" if face.proof else r" \quad \text{(no proof found)}")
            for face in self.faces
        )
        return rf"$\displaystyle \begin{{aligned}} {rows} \end{{aligned}}$"


def check_positivity(model: Model, domain: Domain) -> Positivity:
    """Try to prove each rate non-negative where its own state is zero and none is negative.

    `domain` gives the parameters' ranges. Delayed states are any non-negative numbers. Points
    where the equations divide by zero, such as an empty population, are left out.
    """
    past = {value: sp.Dummy() for value in model.delayed}
    variables = (*model.state_symbols, *past.values())
    orthant = domain.including(nonnegative=(*variables, TIME))
    faces = []
    for state, rate in zip(model.state_symbols, model.rhs, strict=True):
        on_face = rate.xreplace(past).xreplace({state: sp.S.Zero})
        region = orthant
        for divisor in divisors(on_face, variables):
            region = assume(region, sp.Ne(divisor, 0)) if is_defined(divisor, region) else region
        shown = on_face.xreplace({name: value for value, name in past.items()})
        faces.append(Face(state, shown, prove_nonnegative(on_face, region)))
    parts = sp.Tuple(*model.rhs).atoms(sp.Pow, sp.Piecewise, sp.floor, sp.ceiling)
    rough = [p.base if p.is_Pow else p for p in parts if not (p.is_Pow and p.exp.is_Integer)]
    return Positivity(tuple(faces), not any(part.has(*model.state_symbols) for part in rough))


def divisors(expr: sp.Basic, variables: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    """Return what `expr` divides by, so far as it holds any of `variables`; innermost first."""
    bases = {p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative and p.base.has(*variables)}
    return sorted(bases, key=lambda base: (sp.count_ops(base), str(base)))
