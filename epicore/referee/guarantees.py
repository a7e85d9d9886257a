"""Attempts to prove positivity, boundedness and global stability."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import sympy as sp

from epicore.analysis.boundedness import bound_population, prove_bounded
from epicore.analysis.evaluator import Evaluator
from epicore.analysis.invariance import check_positivity
from epicore.analysis.lyapunov import LyapunovAnalysis, analyse_lyapunov
from epicore.analysis.lyapunov_search import assume_equilibrium, find_lyapunov
from epicore.model import TIME, Model
from epicore.model.text import to_text
from epicore.referee.clock import Clock, attempt
from epicore.referee.setting import Formulas, Setting

_FACE_TRIALS = 2000


@dataclass(frozen=True)
class Guarantee:
    """A property that was proved (True), shown to fail (False), or left open (None)."""

    holds: bool | None
    text: str
    formulas: Mapping[str, sp.Expr] = field(default_factory=dict)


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


def _specialised(setting: Setting) -> Model:
    model = setting.model
    return Model(
        {x: setting.reduce(rate) for x, rate in zip(model.states, model.rhs, strict=True)},
        {p.name: setting.values[p] for p in setting.free},
        model.initial,
    )


def _between_jumps(model: Model) -> str:
    return " between jumps" if model.impulses or model.events else ""


def positivity(setting: Setting, clock: Clock) -> Guarantee:
    """Prove that no state turns negative, or give a state from which one does."""

    def prove(scope: Setting) -> Guarantee | None:
        if not check_positivity(_specialised(scope), scope.domain()):
            return None
        return Guarantee(
            True,
            f"Solutions stay non-negative{_between_jumps(scope.model)} {scope.scope}: "
            "no rate is negative where its own state is zero.",
        )

    escape = attempt(partial(_escape, setting.model)).value
    return escape or first_proof("solutions stay non-negative", setting, clock, prove)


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
        model, domain = _specialised(scope), scope.domain()
        used = sp.Tuple(*model.rhs).free_symbols
        counters = [x.name for x in model.state_symbols if x not in used]
        for left_out in ([], counters)[: 1 + (0 < len(counters) < len(model.states))]:
            dropped = dict.fromkeys(left_out)
            part = model.replace(equations=dropped, initial=dropped)
            apart = f", apart from the running totals {', '.join(left_out)}" if left_out else ""
            text = (
                f"Non-negative solutions are bounded{_between_jumps(scope.model)} "
                f"{scope.scope}{apart}."
            )
            if not part.delayed and (region := bound_population(part, domain)):
                text += " This region is invariant and attracts them:"
                return Guarantee(True, text, {"": sp.Le(region.total, region.bound)})
            if not part.delayed and (proof := prove_bounded(part, domain)):
                return Guarantee(True, text, {f"({to_text(n)})'": f for n, f in proof.totals})
        return None

    return first_proof("solutions are bounded", setting, clock, prove)


def certificates(
    setting: Setting,
    condition: sp.Basic,
    state: Formulas | None,
    absent: list[str],
    function: sp.Expr | None = None,
) -> Iterator[LyapunovAnalysis]:
    """Yield Lyapunov analyses of an equilibrium, with its formulas and then with only its symbols.

    ``function`` writes the equilibrium's level of S as ``S_star``. Without one, linear and
    Volterra functions are searched.
    """
    model = setting.reduced

    def analyse(centre: Formulas, *conditions: sp.Basic) -> LyapunovAnalysis | None:
        domain = setting.domain(*conditions)
        if not centre:
            centre, domain = assume_equilibrium(model, domain, absent)
        if function is None:
            return find_lyapunov(model, centre, domain)
        whole = centre | {x: rest.xreplace(centre) for x, rest in setting.eliminated.items()}
        stars = {sp.Symbol(f"{x}_star"): level for x, level in whole.items()}
        written = setting.reduce(function).xreplace(setting.eliminated).xreplace(stars)
        return analyse_lyapunov(model, written, centre, domain)

    routes = []
    if state is not None:
        centre = {x: setting.reduce(state[x]) for x in model.state_symbols}
        routes.append(partial(analyse, centre, condition))
    if state is None or any(x.name not in absent for x in model.state_symbols):
        routes.insert(0 if not absent else 1, partial(analyse, {}))
    for route in routes:
        if (analysis := attempt(route).value) is not None:
            yield analysis


def global_stability(
    name: str, setting: Setting, condition: sp.Basic, state: Formulas | None, absent: list[str]
) -> Guarantee | None:
    """Search for a Lyapunov function that proves an equilibrium globally stable."""
    analysis = next(filter(None, certificates(setting, condition, state, absent)), None)
    if analysis is None:
        return None
    supposed = any(level.has(sp.Dummy) for level in analysis.equilibrium.values())
    when = " whenever it exists" if supposed and setting.free else ""
    if not supposed and setting.reduce(condition) != sp.true:
        when = f" when R0 {condition.rel_op} 1"
    starts = ", ".join(map(str, analysis.positive))
    text = (
        f"The {name} equilibrium is globally asymptotically stable{when}, {setting.scope}"
        + (f", among solutions with {starts} > 0" if starts else "")
        + (", for the initial totals" if setting.eliminated else "")
        + ". This Lyapunov function and LaSalle's principle prove it:"
    )
    named = {x: sp.Symbol(x.name) for x in analysis.function.atoms(sp.Dummy)}
    return Guarantee(True, text, {"V": analysis.function.xreplace(named)})
