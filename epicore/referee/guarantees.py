"""Attempts to prove that solutions stay non-negative and bounded."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import sympy as sp

from epicore.analysis.algebra.rational import vanishes
from epicore.analysis.evaluator import Evaluator
from epicore.analysis.proofs.boundedness import bound_population, prove_bounded
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.invariance import check_positivity
from epicore.analysis.proofs.signs import prove_nonnegative, prove_positive
from epicore.analysis.terms import Splitter
from epicore.model import TIME, Model
from epicore.model.expression import Delayed
from epicore.model.text import to_text
from epicore.referee.clock import Clock, attempt
from epicore.referee.setting import Setting

_FACE_TRIALS = 2000


@dataclass(frozen=True)
class Guarantee:
    """A property that was proved (True), shown to fail (False), or left open (None)."""

    holds: bool | None
    text: str
    formulas: Mapping[str, sp.Basic] = field(default_factory=dict)


def first_proof(
    subject: str, setting: Setting, clock: Clock, prove: Callable[[Setting], Guarantee | None]
) -> Guarantee:
    """Try for a proof over the whole setting, and then at the given values alone."""
    reason = ""
    for scope in (setting, setting.at_values())[: 1 + bool(setting.free)]:
        outcome = clock.run(partial(prove, scope), share=0.5)
        if outcome.value is not None:
            return outcome.value
        reason = outcome.reason
    return Guarantee(
        None, f"No proof was found that {subject}" + (f": {reason}." if reason else ".")
    )


def _between_jumps(model: Model) -> str:
    return " between jumps" if model.impulses or model.events else ""


def positivity(setting: Setting, clock: Clock) -> Guarantee:
    """Prove that no state turns negative, or give a state from which one does."""

    def prove(scope: Setting) -> Guarantee | None:
        model, domain = scope.whole, scope.domain()
        if not (_is_plainly_positive(model, domain) or check_positivity(model, domain)):
            return None
        return Guarantee(
            True,
            f"Solutions stay non-negative{_between_jumps(scope.model)} {scope.scope}: "
            "no rate is negative where its own state is zero.",
        )

    escape = attempt(partial(_escape, setting.model)).value
    return escape or first_proof("solutions stay non-negative", setting, clock, prove)


def _is_plainly_positive(model: Model, domain: Domain) -> bool:
    """Check term by term, which is quick enough for a large model and suffices for most."""
    split, states = Splitter(model.state_symbols), model.state_symbols
    orthant = domain.including(nonnegative=states)

    @cache
    def is_plain(factor: sp.Expr) -> bool:
        base, power = factor.as_base_exp()
        return bool(power.is_Integer and not base.has(Delayed) and prove_nonnegative(base, orthant))

    return all(
        all(map(is_plain, factors))
        and (state in factors or all(map(is_plain, sp.Mul.make_args(term.coefficient))))
        for state, rate in zip(states, model.rhs, strict=True)
        for term in split(rate)
        for factors in [sp.Mul.make_args(term.shape)]
    )


def _escape(model: Model) -> Guarantee | None:
    """Look for a point on the boundary at which the flow leaves the non-negative states."""
    past = {value: sp.Dummy() for value in model.delayed}
    names = [*model.state_symbols, *past]
    rates = [rate.xreplace(past) for rate in model.rhs]
    variables = [*model.state_symbols, *past.values()]
    evaluate = Evaluator(rates, variables, model.exact_parameters | {TIME: sp.S.Zero})
    # Totals stay below the initial one, or 1: a model in fractions need not hold beyond that.
    scale = max(sum(map(abs, model.initial.values())), 1.0)
    scale = 10 ** np.floor(np.log10(scale))
    draw = np.random.default_rng(0)
    shape = (len(names), _FACE_TRIALS)
    points = scale * draw.choice([0, 0, 0, 0.001, 0.01, 0.1, 0.2, 0.5], shape)
    points = points[:, points[: len(rates)].sum(axis=0) <= scale]
    points = points[:, np.argsort((points > 0).sum(axis=0), kind="stable")]
    leaving = (evaluate(points) < 0) & (points[: len(rates)] == 0)
    for column, row in np.argwhere(leaving.T)[:20]:
        point = [sp.Rational(f"{value:.12g}") for value in points[:, column]]
        exact = model.exact_parameters | dict(zip(variables, point, strict=True))
        rate = rates[row].xreplace(exact | {TIME: sp.S.Zero})
        if rate.is_negative:
            levels = [
                f"{to_text(x)} = {float(v):g}" for x, v in zip(names, point, strict=True) if v
            ]
            where = f"{', '.join(levels)} and the rest are 0" if levels else "every state is 0"
            text = f"{names[row]} can turn negative: its rate is {float(rate):.4g} where {where}."
            hint = " A history that fits the equations may avoid this." if past else ""
            return Guarantee(False, text + hint)
    return None


def boundedness(setting: Setting, clock: Clock) -> Guarantee:
    """Prove that non-negative solutions are bounded."""

    def prove(scope: Setting) -> Guarantee | None:
        model, domain = scope.whole, scope.domain()
        used = sp.Tuple(*model.rhs).free_symbols
        counters = [x.name for x in model.state_symbols if x not in used]
        for left_out in ([], counters)[: 1 + (0 < len(counters) < len(model.states))]:
            dropped = dict.fromkeys(left_out)
            if found := _bounds(model.replace(equations=dropped, initial=dropped), domain):
                apart = f", apart from the running totals {', '.join(left_out)}" * bool(left_out)
                text = f"Non-negative solutions are bounded{_between_jumps(scope.model)}"
                return Guarantee(True, f"{text} {scope.scope}{apart}. {found[0]}", found[1])
        return None

    return first_proof("solutions are bounded", setting, clock, prove)


def _bounds(model: Model, domain: Domain) -> tuple[str, dict[str, sp.Basic]] | None:
    if model.delayed and not vanishes(sp.Add(*model.rhs) - sp.Add(*model.without_delays().rhs)):
        return None
    if region := bound_population(model.without_delays(), domain):
        return "This region is invariant and attracts them:", {"": region.total <= region.bound}
    if model.delayed:
        conserved = vanishes(sp.Add(*model.rhs))
        return ("The total is constant.", {}) if conserved else None
    for weights in dict.fromkeys([(sp.S.One,) * len(model.states), _conversions(model)]):
        scales = dict(zip(model.state_symbols, weights, strict=True))
        if not all(prove_positive(weight, domain) for weight in weights):
            continue
        down, up = ({x: x * w**k for x, w in scales.items()} for k in (-1, 1))
        rates = zip(model.states, weights, model.rhs, strict=True)
        scaled = model.replace(equations={x: w * f.xreplace(down) for x, w, f in rates})
        if proof := prove_bounded(scaled, domain):
            totals = {f"({to_text(n.xreplace(up))})'": f.xreplace(up) for n, f in proof.totals}
            return "Each of these totals never grows, or falls once it is large:", totals
    ceilings = [_ceiling(model, x, domain) for x in model.state_symbols]
    if all(ceiling is not None for ceiling in ceilings):
        return "No state grows above its ceiling:", dict(zip(model.states, ceilings, strict=True))
    return None


def _conversions(model: Model) -> tuple[sp.Expr, ...]:
    """Return weights under which what a consumer gains is what its food loses."""
    split, weights = Splitter(model.state_symbols), dict.fromkeys(model.state_symbols, sp.S.One)
    losses: dict[sp.Expr, sp.Expr] = {}
    for state, rate in zip(model.state_symbols, model.rhs, strict=True):
        for term in (term for term in split(rate) if len(term.drivers) > 1):
            if term.coefficient.could_extract_minus_sign():
                losses[term.shape] = -weights[state] * term.coefficient
            elif term.shape in losses:
                weights[state] = losses[term.shape] / term.coefficient
    return tuple(weights.values())


def _ceiling(model: Model, state: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """Return a level above which a state cannot grow, as 1 is for ``x' = b*y*(1 - x) - r*x``."""
    rate, empty = model.rhs[model.states.index(state.name)], dict.fromkeys(model.state_symbols, 0)
    orthant = domain.including(nonnegative=(*model.state_symbols, TIME))
    for pool in sorted((x for x in rate.atoms(sp.Add) if x.has(state)), key=sp.count_ops):
        level = (-pool / pool.diff(state)).xreplace(empty)
        is_level = not level.has(TIME) and prove_positive(level, domain)
        if is_level and prove_nonnegative(-rate.xreplace({state: level + state}), orthant):
            return level
    return None
