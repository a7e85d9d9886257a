"""An author's formulas for an equilibrium."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import sympy as sp

from epicore.analysis.evaluator import Array, Evaluator
from epicore.claims import Evidence, counterexample, exact, measured, sampled
from epicore.claims.comparison import same_digits, same_formula
from epicore.referee import precise
from epicore.referee.clock import attempt
from epicore.referee.setting import Formulas
from epicore.referee.subject import Subject

_TOLERANCE = 1e-7


def judge_state(subject: Subject) -> Iterator[Evidence]:
    """Put the levels into the equations or, if some are missing, compare them with ours."""
    scope, state = subject.setting.scope, subject.explicit
    if state and (solved := attempt(partial(subject.is_equilibrium, state), subject.seconds).value):
        yield exact(f"Every equation is zero there, {scope}.", solved)
    elif subject.entry.digits:
        yield _numbers(subject)
    elif fault := state and _residual(subject, state):
        yield fault
    elif same := attempt(
        lambda: any(_agrees(subject, s) for s in subject.derived), subject.share
    ).value:
        yield exact(f"The levels are those of a derived equilibrium, {scope}.", same)
    else:
        yield _compared(subject)


def _agrees(subject: Subject, derived: Formulas) -> bool:
    reduce = subject.setting.reduce
    return all(
        x in derived and same_formula(reduce(level.xreplace(derived)), reduce(derived[x]))
        for x, level in subject.stated.items()
        if x in subject.core
    )


def _numbers(subject: Subject) -> Evidence:
    """Levels that are all decimals are a rounded equilibrium at the given values."""
    points = [steady.point.state for steady in subject.report.equilibria]
    points = [p for p in points if subject.is_its_point(subject.dynamics.vector(p))]
    digits = subject.entry.digits
    fits = any(all(same_digits(d, p.get(x, np.inf)) for x, d in digits.items()) for p in points)
    ours = "; ".join(subject.show(subject.dynamics.vector(point)) for point in points) or "none"
    search = subject.report.search.value
    assuming = "" if fits or (search and search.complete) else "that no equilibrium was missed"
    text = f"An equilibrium has these levels, to their digits. We obtain {ours}."
    return measured(text, fits, assuming=assuming)


def _differences(subject: Subject) -> dict[str, sp.Expr]:
    """Return our formula for each level that is stated otherwise."""
    if len(subject.derived) != 1:
        return {}
    derived = subject.derived[0]
    return {
        f"derived {x}": derived[x]
        for x, level in subject.stated.items()
        if x in derived
        and derived[x] != x
        and same_formula(level.xreplace(derived), derived[x]) is False
    }


def _residual(subject: Subject, state: Formulas) -> Evidence | None:
    levels, size = Evaluator(list(state.values()), subject.parameters), len(state)
    faults: list[tuple[Array, Array, int, Array, Array]] = []
    condition = subject.conditions.get("exists_when", sp.true)
    for case in subject.cases(condition):
        point = np.concatenate([levels(case), case])
        rates = subject.field(point)
        flows = np.abs(subject.field.jacobian(point)) @ np.abs(point)
        is_suspect = (np.abs(rates) > _TOLERANCE * flows).any()
        # Of the cases with a negative level, only the first is of use.
        if not is_suspect or (faults and (point[:size] < 0).any()):
            continue
        confirmed = attempt(partial(_precise_rates, subject, state, case)).value
        if confirmed is None or not subject.setting.admits(case, condition):
            continue
        if (moving := np.abs(rates := confirmed) > _TOLERANCE * flows).any():
            faults.append((case, point[:size], int(moving.argmax()), rates, moving))
            if (point[:size] >= 0).all():
                break
    if not faults:
        return None
    case, point, row, rates, moving = faults[-1] if (faults[-1][1] >= 0).all() else faults[0]
    return counterexample(
        f"At {subject.show(point)}, the rate of {subject.core[row]} is {rates[row]:.6g}, not 0.",
        subject.setting.describe(case),
        hypotheses={},
        conclusion_holds=not moving.any(),
        values={"rate": rates[row]},
        formulas=attempt(partial(_differences, subject), subject.share).value or {},
    )


def _precise_rates(subject: Subject, state: Formulas, case: Array) -> Array:
    model = subject.setting.model_at(case)
    point = dict(zip(state, precise.evaluate(state.values(), model, {}), strict=True))
    return np.array(precise.evaluate(map(subject.dynamics.rates.get, state), model, point), float)


def _precise_levels(subject: Subject, stated: Formulas, case: Array, point: Array) -> Array:
    model = subject.setting.model_at(case)
    values = precise.evaluate(stated.values(), model, precise.equilibrium(model, point))
    return np.array([value if value.is_real else np.nan for value in values], float)


def _compared(subject: Subject) -> Evidence:
    stated = {x: level for x, level in subject.stated.items() if x in subject.core}
    condition = subject.conditions.get("exists_when", sp.true)
    places, agreed = [subject.core.index(x) for x in stated], False
    for case in subject.cases(condition):
        found = subject.equilibria(case)
        points = [subject.dynamics.vector(point.state) for point in found.points]
        points = [point for point in points if subject.is_its_point(point)]
        outcomes = [attempt(partial(_precise_levels, subject, stated, case, p)) for p in points]
        theirs = [outcome.value for outcome in outcomes if outcome.value is not None]
        if len(theirs) < len(points) or not subject.setting.admits(case, condition):
            continue
        fits = any(
            np.allclose(t, p[places], _TOLERANCE, 0) for t, p in zip(theirs, points, strict=True)
        )
        agreed = agreed or fits
        isolated = found.complete and not any(point.free for point in found.points)
        # Of several equilibria, the one that is meant may not exist in this case.
        is_meant = len(subject.derived) <= 1 or "exists_when" in subject.conditions
        if not fits and points and isolated and is_meant:
            given = ", ".join(f"{x} = {v:.6g}" for x, v in zip(stated, theirs[0], strict=True))
            return counterexample(
                f"The formulas give {given}. We obtain {'; '.join(map(subject.show, points))}.",
                subject.setting.describe(case),
                hypotheses={},
                conclusion_holds=fits,
                formulas=attempt(partial(_differences, subject), subject.share).value or {},
            )
        if not fits and points and is_meant:
            text = "No computed equilibrium has these levels, but the search may have missed one."
            return sampled(text, fits)
    return sampled("A computed equilibrium has these levels in the sampled cases.", agreed)
