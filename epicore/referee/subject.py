"""The equilibrium that a claim is about, at any parameter values."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np
import sympy as sp

from epicore.analysis.algebra.rational import vanishes
from epicore.analysis.evaluator import Array, Evaluator
from epicore.analysis.steady.dynamics import as_array, dynamics_of
from epicore.analysis.steady.equilibria import Equilibria, find_equilibria
from epicore.analysis.steady.settling import signs, spectrum
from epicore.analysis.terms import conservation_laws
from epicore.analysis.threshold.next_generation import invasion_of
from epicore.errors import InputError
from epicore.referee import precise
from epicore.referee.claim_table import EquilibriumClaims
from epicore.referee.clock import attempt, processor_time
from epicore.referee.report import Report
from epicore.referee.setting import Formulas, Setting
from epicore.referee.steady import deciding_root, stable_with_delay

_FEWEST_CASES = 3
_MOST_CASES = 600


class Subject:
    """A named equilibrium. A case is an array of values, one for each parameter.

    A proof may take ``share`` seconds, and the search for a counterexample half of that.
    """

    def __init__(
        self,
        entry: EquilibriumClaims,
        report: Report,
        setting: Setting,
        meaning: Callable[[sp.Basic], sp.Basic],
        seconds: float,
        share: float,
    ) -> None:
        self.share = share
        self.entry, self.report, self.setting, self.seconds = entry, report, setting, seconds
        self.dynamics = dynamics_of(report.model)
        self.core, self.parameters = self.dynamics.core, list(setting.values)
        self.found = report.generation.value
        self.is_derived = entry.name in ("disease_free", "endemic") and self.found is not None
        if not (self.is_derived or entry.state):
            raise InputError(report.generation.reason)
        self.stated = {x: meaning(level) for x, level in entry.state.items()}
        self.conditions = {key: meaning(rule) for key, (rule, _) in entry.conditions.items()}
        self.lyapunov = entry.lyapunov and meaning(entry.lyapunov)
        rates = [self.dynamics.rates[x] for x in self.core]
        self.field = Evaluator(rates, [*self.core, *self.parameters])
        self.in_continuum = entry.name == "disease_free" and any(
            steady.point.free and steady.point.infected == () for steady in report.equilibria
        )
        self._laws = as_array(conservation_laws([setting.reduce(f) for f in rates], self.core))

    @cached_property
    def explicit(self) -> Formulas | None:
        """The stated levels in terms of the parameters alone, if they are complete."""
        state = dict(self.stated)
        for _ in state:
            known = {x: level for x, level in state.items() if not level.has(*self.dynamics.states)}
            state = {x: level.xreplace(known) for x, level in state.items()}
        complete = all(x in state and not state[x].has(*self.dynamics.states) for x in self.core)
        fits = complete and self.is_of_its_kind(lambda x: state[x] != 0)
        return {x: state[x] for x in self.core} if fits else None

    def is_equilibrium(self, state: Formulas) -> bool:
        """Say whether every rate cancels exactly."""
        rates = [self.setting.reduce(self.dynamics.rates[x].xreplace(state)) for x in self.core]
        return not sp.Tuple(*rates).has(sp.nan, sp.zoo) and all(
            vanishes(rate) or (not rate.is_rational_function() and sp.simplify(rate) == 0)
            for rate in rates
        )

    @cached_property
    def derived(self) -> list[Formulas]:
        """The symbolic equilibria of this kind; a state that has no formula stands for itself."""
        if self.entry.name == "disease_free" and self.found and self.found.disease_free:
            return [{x: self.found.disease_free[x] for x in self.core}]
        states = [{x: option.state.get(x, x) for x in self.core} for option in self.report.symbolic]
        return [state for state in states if self.is_of_its_kind(lambda x, s=state: s[x] != 0)]  # type: ignore[misc]

    def is_of_its_kind(self, is_present: Callable[[sp.Symbol], bool]) -> bool:
        """Say whether a state has infection just if the name says so."""
        if not self.is_derived or self.found is None:
            return True
        has_infection = any(is_present(sp.Symbol(name)) for name in self.found.infected)
        return has_infection == (self.entry.name == "endemic")

    @cached_property
    def formulas(self) -> Formulas | None:
        """The one closed form, if there is one."""
        if (
            self.explicit
            and attempt(lambda: self.is_equilibrium(self.explicit or {}), self.seconds).value
        ):
            return self.explicit
        if not self.is_derived and self.explicit:
            raise InputError("the stated levels were not shown to be an equilibrium")
        if not self.is_derived:
            raise InputError("it needs a level for every state")
        closed = len(self.derived) == 1 and not sp.Tuple(*self.derived[0].values()).has(*self.core)
        return self.derived[0] if closed else None

    @cached_property
    def _levels(self) -> Evaluator | None:
        return (
            None
            if self.formulas is None
            else Evaluator(list(self.formulas.values()), self.parameters)
        )

    def cases(self, condition: sp.Basic, *, backward_first: bool = False) -> Iterator[Array]:
        """Yield cases that meet a condition, for as long as the budget lasts.

        ``backward_first`` begins just below a backward bifurcation, if the model can have one.
        """
        deadline = processor_time() + self.share / 2
        cases: Iterable[Array] = self.setting.cases(condition, _MOST_CASES)
        manifold, r0 = self.report.manifold, self.found and self.found.r0
        if backward_first and manifold and r0 is not None and (drawn := list(cases)):
            a, level = Evaluator([manifold.a, r0], self.parameters)(np.transpose(drawn))
            distance = np.where((a > 0) & (level < 1), 1 - level, np.inf)
            first = np.argsort(distance, kind="stable")[: min(10, np.isfinite(distance).sum())]
            cases = [drawn[0], *(drawn[k] for k in first), *drawn[1:]]
        for count, case in enumerate(cases, 1):
            yield case
            if count >= _FEWEST_CASES and processor_time() > deadline:
                return

    def equilibria(self, case: Array) -> Equilibria:
        """Return every equilibrium of a case."""
        return find_equilibria(self.setting.model_at(case), self.seconds / 2)

    def points(self, case: Array) -> tuple[list[Array], bool]:
        """Return the non-negative states that the name can mean, and whether those are all."""
        if self._levels is not None:
            points, complete = [self._levels(case)], True
        elif self.entry.name == "disease_free":
            levels = invasion_of(self.setting.model_at(case)).summary.levels
            points, complete = [self.dynamics.vector(levels)], True
        else:
            found = self.equilibria(case)
            points, complete = [self.dynamics.vector(p.state) for p in found.points], found.complete
        return [p for p in points if (p >= 0).all() and self.is_its_point(p)], complete

    def is_its_point(self, point: Array) -> bool:
        """`is_of_its_kind`, for numbers."""
        return self.is_of_its_kind(lambda x: point[self.core.index(x)] != 0)

    def stability(self, case: Array, point: Array) -> tuple[bool | None, str]:
        """Return whether a point is stable, None if that is too close to call, and why."""
        if self.report.model.delayed:
            stable = stable_with_delay(self.setting.model_at(case), self._named(point))
            return stable, f"its rightmost root lies {'left' if stable else 'right'} of the axis"
        jacobian = self.field.jacobian(np.concatenate([point, case]))[:, : len(point)]
        if not np.isfinite(jacobian).all():
            return None, ""
        values = spectrum(jacobian, self._laws)
        if self.in_continuum:
            values = values[signs(values) != 0]
        if (
            not len(values)
            or not signs(values)[0]
            or abs(values[0].real) < 1e-9 * abs(values).max()
        ):
            return None, ""
        shown = f"{values[0].real:.4g}" + (f" ± {values[0].imag:.4g}i" if values[0].imag else "")
        return bool(values[0].real < 0), f"its rightmost eigenvalue is {shown}"

    def precise_stability(self, case: Array, point: Array) -> bool | None:
        """Return whether a point is stable, at high precision."""
        model = self.setting.model_at(case)
        if not model.delayed:
            return precise.is_stable(model, point)
        root = deciding_root(model, self._named(point))
        return None if root is None else precise.root_is_stable(model, point, root)

    def _named(self, point: Array) -> dict[str, float]:
        return dict(zip(map(str, self.core), point.tolist(), strict=True))

    def show(self, point: Array) -> str:
        """Return a state as text."""
        return ", ".join(f"{x} = {level:.6g}" for x, level in zip(self.core, point, strict=True))
