"""The parameter values over which general statements about a model are judged."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import sympy as sp

from epicore.analysis.algebra.rational import factored
from epicore.analysis.evaluator import Array, Evaluator
from epicore.analysis.proofs.counterexample import decide
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.steady.dynamics import dynamics_of, initial_formulas, rationalised, totals
from epicore.analysis.terms import Splitter, conservation_laws, exponents
from epicore.errors import InputError
from epicore.model import TIME, Model
from epicore.model.text import to_text

Formulas = dict[sp.Symbol, sp.Expr]

_SPREADS = (0.3, 1.0, 1.0, 2.0, 3.0)  # in powers of ten


class Setting:
    """All positive parameters for which no flow changes direction, as ``(1 - p)*E`` would.

    Attributes
    ----------
    fixed
        Parameters that do not vary: exponents, and those that are zero, negative or tied.
    conditions
        What the others must satisfy besides being positive.
    """

    def __init__(
        self,
        model: Model,
        ties: Mapping[sp.Symbol, sp.Expr] | None = None,
        stated: tuple[sp.Basic, ...] = (),
    ) -> None:
        self.model, self.values = model, model.exact_parameters
        powers = exponents(model.rhs, model.state_symbols)
        self.fixed = {p: value for p, value in self.values.items() if value <= 0 or p in powers}
        self.fixed |= ties or {}
        self.free = [p for p in self.values if p not in self.fixed]
        rules = (*self._flow_conditions(), *stated) if self.free else ()
        found = [rule.xreplace(self.fixed) for rule in rules]
        self.conditions = tuple(dict.fromkeys(c for c in found if c != sp.true))

    def _flow_conditions(self) -> Iterator[sp.Basic]:
        split = Splitter(self.model.state_symbols)
        for state, rate in zip(self.model.state_symbols, self.model.rhs, strict=True):
            net: Formulas = {}
            for term in split(rate):
                yield from (x >= 0 for x in self._differences(term.coefficient) if _is_share(x))
                if state not in term.drivers:
                    net[term.shape] = net.get(term.shape, 0) + term.coefficient
            for coefficient in (c for c in net.values() if c.is_Add or c.is_Mul):
                if any(
                    part.could_extract_minus_sign()
                    for x in coefficient.atoms(sp.Add)
                    for part in x.args
                ):
                    yield from (
                        x >= 0 for x in self._differences(factored(coefficient, self.values))
                    )

    def _differences(self, product: sp.Expr) -> list[sp.Expr]:
        """Return the factors that have terms of both signs, and are positive at the values."""
        return [
            factor
            for factor in sp.Mul.make_args(product)
            if len({x.could_extract_minus_sign() for x in sp.Add.make_args(factor)}) == 2
            and factor.is_polynomial()
            and factor.xreplace(self.values).is_nonnegative
        ]

    @property
    def scope(self) -> str:
        """The setting in words."""
        if not self.free:
            return "at the given parameter values"
        rules = [*map(to_text, self.conditions)]
        rules += [f"{p} = {to_text(value)}" for p, value in self.fixed.items()]
        return "for all positive parameters" + (f" with {', '.join(rules)}" if rules else "")

    def at_values(self) -> "Setting":
        """Return the setting that holds only the given values."""
        return Setting(self.model, self.values)

    def reduce(self, expression: sp.Basic) -> sp.Basic:
        """Put in the parameters that do not vary."""
        reduced = expression.xreplace(self.fixed)
        return reduced if self.free else rationalised(reduced)

    def domain(self, *conditions: sp.Basic) -> Domain:
        """Return a domain for proofs that covers the setting where ``conditions`` hold."""
        shares = {p for p in self.free if (1 - p >= 0) in self.conditions}
        domain = Domain.of(positive=self.free).within(
            dict.fromkeys(shares, sp.Interval.Lopen(0, 1))
        )
        rest = [c for c in self.conditions if c not in [1 - p >= 0 for p in shares]]
        for relation in _relations(sp.And(*rest, *map(self.reduce, conditions))):
            domain = assume(domain, relation)
        return domain

    @cached_property
    def eliminated(self) -> Formulas:
        """One state for each conserved total, in terms of the others."""
        dynamics = dynamics_of(self.model)
        order = sorted(dynamics.core, key=lambda x: -self.model.initial[x.name])
        laws, pivots = conservation_laws(
            [self.reduce(dynamics.rates[x]) for x in order], order
        ).rref()
        start = {x: self.reduce(value) for x, value in dynamics.start.items()}
        excesses = totals(laws, order, start) if pivots else []
        return {order[k]: order[k] - excess for k, excess in zip(pivots, excesses, strict=True)}

    @cached_property
    def reduced(self) -> Model:
        """The model without delays, counters, conserved totals or parameters that do not vary."""
        dynamics = dynamics_of(self.model)
        states = [x for x in dynamics.core if x not in self.eliminated]
        rates = {x: self.reduce(dynamics.rates[x]).xreplace(self.eliminated) for x in states}
        return self.model_of(rates)

    @cached_property
    def whole(self) -> Model:
        """The model's equations in the parameters that vary."""
        rates = zip(self.model.state_symbols, self.model.rhs, strict=True)
        return self.model_of({x: self.reduce(rate) for x, rate in rates})

    def model_of(self, rates: Formulas) -> Model:
        """Return a model with these equations in the parameters that vary."""
        start = initial_formulas(self.model)
        return Model(
            {x.name: rate for x, rate in rates.items()},
            {p.name: self.values[p] for p in self.free},
            {x.name: self.reduce(start[x]) for x in rates},
        )

    def cases(self, condition: sp.Basic = sp.true, count: int = 1500) -> Iterator[Array]:
        """Yield seeded values for all the parameters at which ``condition`` holds.

        The given values come first. A wrong condition tends to fail near its edge, so each draw
        that misses it is moved along one parameter until it only just holds.
        """
        draw, given = np.random.default_rng(0), np.array([self.values[p] for p in self.free], float)
        complete = Evaluator([self.fixed.get(p, p) for p in self.values], self.free)
        truths = Evaluator([self.reduce(condition), *self.conditions], self.free)
        involved = [k for k, p in enumerate(self.free) if condition.has(p)]
        for number in range(count if self.free else 1):
            spread = _SPREADS[number % len(_SPREADS)] * (number > 8)
            point = given * 10 ** draw.uniform(-spread, spread, len(given))
            point = _rounded(point, 2) if spread else point
            if number % 6 == 5 and spread:
                point = _rounded(10 ** draw.uniform(-1.3, 1, len(given)), 1)
            if involved and number and (number % 2 or not spread or not truths(point)[0]):
                point = _edge(truths, point, draw.choice(involved), 10 ** draw.uniform(-3, -0.7))
            if truths(point).all() and (spread or number == 0 or (point != given).any()):
                yield complete(point)

    def admits(self, case: Array, condition: sp.Basic = sp.true) -> bool:
        """Decide in exact arithmetic whether a case lies in the setting and meets a condition."""
        values = self.model_at(case).exact_parameters
        return all(decide(rule, values) for rule in (condition, *self.conditions))

    def describe(self, case: Array) -> dict[str, str]:
        """Return the values of a case that are not the given ones."""
        pairs = zip(self.model.parameters.items(), case, strict=True)
        changed = {name: f"{value:.15g}" for (name, given), value in pairs if value != given}
        return changed or {"parameters": "as given"}

    def model_at(self, case: Array) -> Model:
        """Return the model with the values of a case."""
        pairs = zip(self.model.parameters.items(), case.tolist(), strict=True)
        changed = {name: value for (name, given), value in pairs if value != given}
        return self.model.with_values(**changed) if changed else self.model


def _is_share(difference: sp.Expr) -> bool:
    return bool(difference.as_coeff_Add()[0] > 0) and not difference.has(TIME)


def _rounded(point: Array, digits: int) -> Array:
    return np.array([float(f"{value:.{digits}g}") for value in point])


def _edge(truths: Evaluator, point: Array, index: int, gap: float) -> Array:
    """Move one parameter to a relative ``gap`` inside the nearest edge of a condition."""
    low, high = -12.0, 12.0
    for _ in range(3):
        shifts = np.linspace(low, high, 65)
        line = np.tile(point[:, None], len(shifts))
        line[index] *= np.exp(shifts)
        holds = truths(line)[0] != 0
        (edges,) = np.nonzero(holds[1:] != holds[:-1])
        if not edges.size:
            return point
        edge = edges[np.abs(shifts[edges]).argmin()]
        low, high = shifts[edge : edge + 2]
    moved = point.copy()
    moved[index] *= np.exp(low - gap if holds[edge] else high + gap)
    moved[index] = float(f"{moved[index]:.{2 - int(np.log10(gap))}g}")
    return moved


def _relations(condition: sp.Basic) -> Iterator[sp.Rel]:
    """Yield rational relations that together say what ``condition`` does."""
    if condition == sp.true:
        return
    if isinstance(condition, sp.And):
        for part in sorted(condition.args, key=sp.count_ops):
            yield from _relations(part)
    elif not isinstance(condition, sp.Rel):
        raise InputError("proofs need a condition made of comparisons joined by 'and'")
    elif isinstance(condition, sp.Eq | sp.Ne):
        yield condition
    elif isinstance(condition.lts, sp.Max):
        kind = sp.Lt if condition.rel_op in "<>" else sp.Le
        yield from _relations(sp.And(*(kind(x, condition.gts) for x in condition.lts.args)))
    else:
        left, right = condition.args
        roots = [x for x in sp.Mul.make_args(left) if x.is_Pow and x.exp == sp.S.Half]
        is_root = roots and left.as_coeff_Mul()[0] > 0 and left.as_coeff_Mul()[1] == roots[0]
        yield condition.func(left**2, right**2) if is_root and right.is_positive else condition
