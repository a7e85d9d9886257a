"""What follows from the equations alone. The fractional paper shares all of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.lasalle import zero_set
from epicore.analysis.threshold.next_generation import next_generation
from epicore.claims import Paper
from epicore.model import Model

S_N, S_C, I, R = STATES = sp.symbols("S_N S_C I R")


@dataclass(frozen=True, eq=False)
class Derivation:
    """A model with positive parameters, and the way to read a printed formula in its symbols."""

    model: Model
    printed: Callable[[str], Any]

    @cached_property
    def domain(self) -> Domain:
        return Domain.of(positive=self.model.parameters)

    @cached_property
    def r0(self) -> sp.Expr:
        return next_generation(self.model).r0

    @cached_property
    def disease_free(self) -> dict[sp.Symbol, sp.Expr]:
        """The only non-negative solution of the equilibrium equations with I = 0."""
        return self._solve([*self.model.rhs, I], self.domain.including(nonnegative=STATES))

    @cached_property
    def endemic(self) -> dict[sp.Symbol, sp.Expr]:
        """The only possible non-negative solution with I > 0."""
        orthant = self.domain.including(nonnegative=STATES).including(positive=[I])
        return self._solve(list(self.model.rhs), orthant)

    def where(self, relation: sp.Rel) -> Domain:
        """The parameters that meet a condition on R0."""
        return assume(self.domain, relation, name="R_0")

    def _solve(self, zeros: list[sp.Expr], orthant: Domain) -> dict[sp.Symbol, sp.Expr]:
        fixed = zero_set(zeros, STATES, orthant)
        return {state: fixed.get(state, state) for state in STATES}


@lru_cache(maxsize=8)
def derive(paper: Paper) -> Derivation:
    """The derivation for the ordinary equations."""
    return Derivation(paper.model, paper.formula)
