"""Attempts to certify global stability with linear and Volterra Lyapunov functions."""

from collections.abc import Iterator, Sequence
from functools import partial

import sympy as sp

from epicore.analysis.algebra.rational import factored, vanishes
from epicore.analysis.proofs.boundedness import bound_population, populations
from epicore.analysis.proofs.lyapunov import LyapunovAnalysis, analyse_lyapunov, volterra
from epicore.analysis.proofs.lyapunov_search import assume_equilibrium, find_lyapunov
from epicore.analysis.steady.dynamics import dynamics_of
from epicore.analysis.threshold.next_generation import NextGeneration
from epicore.model import Model
from epicore.model.text import to_text
from epicore.referee.clock import Clock, attempt
from epicore.referee.guarantees import Guarantee, first_proof
from epicore.referee.setting import Formulas, Setting
from epicore.referee.steady import Steady, closed_form


def certificates(
    setting: Setting,
    condition: sp.Basic,
    state: Formulas | None,
    absent: Sequence[str],
    function: sp.Expr | None = None,
    model: Model | None = None,
) -> Iterator[LyapunovAnalysis]:
    """Yield Lyapunov analyses of an equilibrium, from its formulas and from its mere existence.

    ``function`` writes the equilibrium's level of S as ``S_star``. Without one, linear and
    Volterra functions are searched.
    """
    system = model or setting.reduced

    def analyse(centre: Formulas, *conditions: sp.Basic) -> LyapunovAnalysis | None:
        domain = setting.domain(*conditions)
        if not centre:
            centre, domain = assume_equilibrium(system, domain, absent)
        if function is None:
            return find_lyapunov(system, centre, domain)
        whole = centre | {x: rest.xreplace(centre) for x, rest in setting.eliminated.items()}
        stars = {sp.Symbol(f"{x}_star"): level for x, level in whole.items()}
        written = setting.reduce(function).xreplace(setting.eliminated).xreplace(stars)
        return analyse_lyapunov(system, written, centre, domain)

    routes = [] if state is not None and absent else [partial(analyse, {})]
    if state is not None:
        centre = {x: setting.reduce(state[x]) for x in system.state_symbols}
        routes.append(partial(analyse, centre, condition))
    for route in routes:
        if (analysis := attempt(route).value) is not None:
            yield analysis


def global_stability(
    setting: Setting, clock: Clock, found: NextGeneration | None, steady: Sequence[Steady]
) -> Guarantee:
    """Try to prove that the one stable equilibrium attracts all solutions."""
    stable = [point for point in steady if point.stable is not False]
    if len(stable) > 1 and all(point.stable for point in stable):
        return Guarantee(False, "Several equilibria are stable, so none is globally stable.")
    if any(point.point.free for point in stable or steady):
        return Guarantee(False, "The equilibria form a continuum, so none attracts all solutions.")
    if not stable:
        return Guarantee(None, "No equilibrium that was found is stable.")
    if setting.model.delayed:
        return Guarantee(None, "Lyapunov functions are not searched for a model with delays.")
    target = max(stable, key=lambda point: bool(point.stable))
    condition = sp.true
    if found and found.r0 is not None and found.value != 1:
        condition = found.r0 < 1 if found.value < 1 else found.r0 > 1
    absent = [name for name, level in target.point.state.items() if level == 0]
    name = "remaining" if target.stable is None else "stable"
    name = name if target.point.infected is None else target.name.split()[0]
    prove = partial(_proof, name, condition, closed_form(target), absent)
    return first_proof(f"the {name} equilibrium is globally stable", setting, clock, prove)


def eradication(setting: Setting, clock: Clock, found: NextGeneration) -> Guarantee | None:
    """Try to prove that the infection would die out from any start if R0 were below 1."""
    if found.r0 is None or found.disease_free is None or setting.model.delayed or not setting.free:
        return None
    state, absent = dict(found.disease_free), list(found.infected)
    return clock.run(
        partial(_proof, "disease-free", found.r0 < 1, state, absent, setting), 0.4
    ).value


def _proof(
    name: str, condition: sp.Basic, state: Formulas | None, absent: list[str], setting: Setting
) -> Guarantee | None:
    proofs = (
        (analysis, starts)
        for model, starts in _systems(setting)
        for analysis in certificates(setting, condition, state, absent, model=model)
        if analysis
    )
    analysis, starts = next(proofs, (None, []))
    if analysis is None:
        return None
    supposed = any(level.has(sp.Dummy) for level in analysis.equilibrium.values())
    when = " whenever it exists" if supposed and setting.free else ""
    if not supposed and setting.reduce(condition) != sp.true:
        when = f" when R0 {condition.rel_op} 1"
    if analysis.positive:
        starts.insert(0, f"{', '.join(map(str, analysis.positive))} > 0")
    among = f", among solutions with {' and '.join(starts)}" if starts else ""
    text = (
        f"The {name} equilibrium is globally asymptotically stable{when}, {setting.scope}{among}. "
        "This Lyapunov function and LaSalle's principle prove it:"
    )
    return Guarantee(True, text, {"V": _starred(analysis)})


def _starred(analysis: LyapunovAnalysis) -> sp.Expr:
    """Write the function with S_star for the level of S, if it is a sum of Volterra terms."""
    weights, terms = [], []
    for state, level in analysis.equilibrium.items():
        weight = factored(analysis.function.diff(state) / (1 - level / state))
        weights.append(weight)
        terms.append(weight * volterra(state, level and sp.Symbol(f"{state}_star")))
    is_volterra = not sp.Tuple(*weights).has(*analysis.equilibrium)
    function = sp.Add(*terms) if is_volterra else analysis.function
    return function.xreplace({x: sp.Symbol(x.name) for x in function.atoms(sp.Dummy)})


def _systems(setting: Setting) -> Iterator[tuple[Model, list[str]]]:
    """Yield models that agree with the given one on an invariant set, and that set's equations.

    Where a population's total is constant, or tends to a constant, writing the constant for the
    total turns standard incidence into mass action, for which Volterra functions work.
    """
    dynamics = dynamics_of(setting.model)
    rates = {x: setting.reduce(dynamics.rates[x]) for x in dynamics.core}
    whole = setting.model_of(rates)
    levels = {}
    for group in populations(whole):
        total = sp.Add(*group)
        if len(group) == 1 or not any(total in rate.atoms(sp.Add) for rate in rates.values()):
            continue
        if vanishes(sp.Add(*(rates[x] for x in group))):
            levels[total] = setting.reduce(total.xreplace(dynamics.start))
        elif (region := bound_population(whole, setting.domain(), group)) and region.exact:
            levels[total] = region.bound
    if levels:
        planes = [f"{to_text(total)} = {to_text(level)}" for total, level in levels.items()]
        yield setting.model_of({x: rate.xreplace(levels) for x, rate in rates.items()}), planes
    yield setting.reduced, ["the initial totals"] * bool(setting.eliminated)
