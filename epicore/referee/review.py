"""From a model to its report."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from epicore.analysis.evaluator import SWITCHES
from epicore.analysis.proofs.signs import prove_nonzero
from epicore.analysis.steady.dynamics import dynamics_of
from epicore.analysis.steady.equilibria import (
    SymbolicEquilibrium,
    find_equilibria,
    symbolic_equilibria,
)
from epicore.analysis.threshold.bifurcation import (
    Bifurcation,
    CentreManifold,
    bifurcation,
    centre_manifold,
)
from epicore.analysis.threshold.next_generation import (
    NextGeneration,
    initial_reproduction_number,
    invasion_of,
    next_generation,
)
from epicore.errors import InputError
from epicore.model import TIME, Model
from epicore.referee import guarantees
from epicore.referee.claim_table import read_claims
from epicore.referee.clock import Clock, Outcome, attempt
from epicore.referee.global_stability import eradication, global_stability
from epicore.referee.judge import judge
from epicore.referee.report import Report
from epicore.referee.setting import Setting
from epicore.referee.steady import describe, with_formulas

_STEPS = 2.0
_STEPS_BESIDE_CLAIMS = 1.25


def check(model: Model, *, seconds: float = 2.0) -> Report:
    """Referee a model: R0, equilibria, stability, proofs, and verdicts on its ``claims``.

    Parameters
    ----------
    seconds
        The processor time for one symbolic step; all together, with the claims, get about three
        times as much. A step that runs out gives way to a numerical result, and the report
        says so.

    Raises
    ------
    InputError
        If the table of claims is malformed. What cannot be worked out is reported, not raised.
    """
    if not isinstance(seconds, int | float) or not 0 < seconds < math.inf:
        raise InputError(f"the time budget must be a positive number of seconds, not {seconds!r}")
    claims = read_claims(model)
    clock = Clock(seconds, _STEPS_BESIDE_CLAIMS if claims.equilibria else _STEPS)
    generation, notes = clock.guard(partial(next_generation, model, symbolic=False)), []
    if generation.value:
        symbolic = clock.run(partial(next_generation, model))
        generation = symbolic if symbolic.value else generation
        if symbolic.value is None or symbolic.value.r0 is None:
            reason = symbolic.reason or "no closed form was found"
            notes.append(f"R0 is given only as a number: {reason}.")
    found = generation.value
    setting = clock.guard(partial(Setting, model, found.ties if found else {})).value
    setting = setting or Setting(model, model.exact_parameters)
    proofs = {
        "positivity": guarantees.positivity(setting, clock),
        "boundedness": guarantees.boundedness(setting, clock),
    }

    search = clock.guard(partial(find_equilibria, model, seconds))
    steady = describe(model, search.value.points, 2 * seconds) if search.value else []
    branching: Outcome[Bifurcation] = (
        clock.guard(partial(bifurcation, model)) if found else Outcome()
    )
    options: Outcome[tuple[SymbolicEquilibrium, ...]] = Outcome()
    if steady:
        options = clock.run(lambda: symbolic_equilibria(setting.whole), share=0.5)
        steady = [with_formulas(model, point, options.value or ()) for point in steady]
        if options.reason:
            notes.append(f"The equilibria are given only as numbers: {options.reason}.")
    manifold, direction = None, ""
    if branching.value and branching.value.parameter and found and found.r0 is not None:
        general = clock.run(partial(_in_general, setting, branching.value.parameter, found), 0.35)
        manifold, direction = general.value or (None, "")
    if steady:
        proofs["global stability"] = global_stability(setting, clock, found, steady)
    is_forward = branching.value and branching.value.direction == "forward"
    if found and found.value > 1 and is_forward and (proof := eradication(setting, clock, found)):
        proofs["eradication"] = proof
    notes += [*(found.notes if found else ()), *_limits(model, found)]
    report = Report(
        model,
        generation,
        search,
        tuple(steady),
        options.value or (),
        branching,
        manifold,
        direction,
        proofs,
        (),
        tuple(notes),
    )
    return replace(report, claims=judge(claims, report, seconds))


def _in_general(
    setting: Setting, parameter: str, found: NextGeneration
) -> tuple[CentreManifold, str]:
    """Return the coefficients as formulas, and the direction if it is always the same."""
    manifold, model = centre_manifold(setting.model, parameter), setting.model
    if len(found.parts) > 1 or sp.Tuple(*model.rhs).has(*SWITCHES):
        return manifold, ""  # the formulas are those of one strain, or of one branch
    proof = attempt(lambda: prove_nonzero(setting.reduce(manifold.a), setting.domain())).value
    if proof is None:
        return manifold, ""
    sign, direction = ("positive", "backward") if proof.sign > 0 else ("negative", "forward")
    return manifold, f"It is {direction} {setting.scope}, since a is always {sign}."


def _limits(model: Model, found: NextGeneration | None) -> Iterator[str]:
    """Yield what the reader must know about the reach of the analysis."""
    if model.events:
        yield "The analysis uses the values from before any event."
    if found and found.r0 is not None and sp.Tuple(*model.rhs).has(*SWITCHES):
        yield "The formula for R0 takes each piecewise, min and max as it is at the given values."
    frozen = model
    if model.impulses or sp.Tuple(*model.rhs).has(TIME):
        frozen = attempt(partial(_frozen, model)).value or model
        if still := attempt(partial(next_generation, frozen, symbolic=False)).value:
            yield (
                f"With the rates held as they are at t = 0 and no impulses, R0 would be "
                f"{still.value:.6g}. That is not a threshold for the model as it stands."
            )
            return
    if found is None or invasion_of(model).state.is_closed:
        start = attempt(partial(initial_reproduction_number, frozen)).value
        if start is not None and (found is None or abs(start - found.value) > 0.02 * start):
            yield f"With the uninfected states as they start, one case causes {start:.6g} more."
    if found and invasion_of(model).state.is_closed:
        yield "The population is closed, so the disease-free state comes from the initial total."
    if model.delayed and (dynamics := attempt(partial(dynamics_of, model)).value):
        yield "R0, the bifurcation and the eigenvalues are those with the lags set to zero."
        if dynamics.laws.rows:
            yield (
                "A conserved total includes those who are waiting out a delay, so it depends on "
                "the history."
            )


def _frozen(model: Model) -> Model:
    start = {TIME: sp.S.Zero}
    return Model(
        {x: rate.xreplace(start) for x, rate in zip(model.states, model.rhs, strict=True)},
        model.parameters,
        model.initial,
        name=model.name,
        infected=model.infected,
        new_infections={x: rate.xreplace(start) for x, rate in model.new_infections.items()},
    )
