"""An author's R0, against the derived one and the other conventions that are in use."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice
from typing import Any

import numpy as np
import sympy as sp

from epicore.analysis.algebra.rational import shortest
from epicore.analysis.evaluator import SWITCHES, Array, Evaluator
from epicore.analysis.proofs.signs import prove_positive
from epicore.analysis.threshold.next_generation import (
    NextGeneration,
    initial_reproduction_number,
    invasion_of,
    next_generation,
)
from epicore.claims import Evidence, counterexample, exact, number, remark, sampled
from epicore.claims.comparison import same_digits, same_formula
from epicore.errors import InputError
from epicore.model import Model
from epicore.referee import precise
from epicore.referee.clock import attempt
from epicore.referee.report import Report
from epicore.referee.setting import Setting

Convention = tuple[str, sp.Expr | None, Callable[[Model], float]]

_MOST_DEBATED = 3
_MOST_COMPUTED = 10
_TOLERANCE = 1e-8


def at_disease_free(formula: sp.Expr, found: NextGeneration) -> sp.Expr:
    """Read each state in a formula, such as S or those in N, as its disease-free level."""
    levels = {sp.Symbol(name): sp.Rational(level) for name, level in found.levels.items()}
    return formula.xreplace(dict(found.disease_free or levels))


def _generation(report: Report) -> NextGeneration:
    if report.generation.value is None:
        raise InputError(report.generation.reason)
    return report.generation.value


def _conventions(report: Report) -> Iterator[Convention]:
    """Yield the derived R0, then others that cross 1 exactly where it does."""
    model, found = report.model, _generation(report)
    invasion = invasion_of(model)

    def value(other: Model, power: int = 1, split: dict[str, Any] | None = None) -> float:
        return invasion_of(other.replace(**split) if split else other).value ** power

    yield "", found.r0, value
    if all(entry == 0 for entry in invasion.F.diagonal()) and len(found.new_infections) > 1:
        kernel = np.linalg.solve(
            *reversed(invasion.entries(invasion.point).reshape(2, *invasion.F.shape))
        )
        if abs(kernel.trace()) < 1e-12 * found.value:
            note = "It counts a whole cycle from host to host, so it is the square of ours."
            yield note, found.r0 and found.r0**2, partial(value, power=2)
    if invasion.state.is_closed:
        note = "It takes the susceptibles as they start, where we take the initial total."
        yield note, None, initial_reproduction_number
    debated = invasion.infection.debatable[:_MOST_DEBATED]
    for count in range(1, len(debated) + 1):
        for chosen in combinations(debated, count):
            new = dict(found.new_infections)
            for state, term, counted in chosen:
                new[state.name] = new.get(state.name, 0) + (-term if counted else term)
            split = {"infected": found.infected, "new_infections": new}
            other = attempt(partial(next_generation, model.replace(**split))).value
            if other and all(other.assumptions.values()):
                terms = ", ".join(f"{term} in {state}'" for state, term, _ in chosen)
                note = f"It puts {terms} on the other side of the split into F and V."
                yield note, other.r0, partial(value, split=split)


def judge_value(digits: str, report: Report) -> Iterator[Evidence]:
    """Compare a printed value, to its digits."""
    values = ((note, value(report.model)) for note, _, value in _conventions(report))
    fits = next((pair for pair in values if same_digits(digits, pair[1])), None)
    note, value = fits or ("", _generation(report).value)
    yield number(f"R0 = {digits}; we obtain {value:.8g}. {note}".strip(), digits, value, name="r0")


def judge_formula(
    written: sp.Expr, report: Report, setting: Setting, seconds: float
) -> Iterator[Evidence]:
    """Prove a formula equal to R0, or give values at which it is not."""
    found = _generation(report)
    claimed = at_disease_free(written, found)
    if setting.reduce(claimed).has(sp.zoo, sp.nan):
        raise InputError("the formula divides by zero")

    misses = []
    for note, formula, value in _conventions(report):
        if sp.Tuple(*setting.whole.rhs).has(*SWITCHES):
            formula = None  # ours is that of one branch
        if miss := _mismatch(claimed, formula, value, setting):
            misses.append(miss)
            continue
        if (
            formula is not None
            and attempt(partial(_same, claimed, formula, setting), seconds).value
        ):
            yield exact(f"It equals the derived R0 {setting.scope}. {note}".strip(), not miss)
        else:
            yield sampled(f"It equals R0 in every sampled case. {note}".strip(), not miss)
        return
    case, stated = misses[0]
    true = float(precise.reproduction_number(setting.model_at(case)))
    formulas = {"stated": written}
    if found.r0 is not None:
        formulas["derived"] = found.r0
        ratio = attempt(lambda: shortest(claimed / found.r0, setting.values), seconds).value
        if ratio is not None and sp.count_ops(ratio) < sp.count_ops(found.r0):
            formulas["stated / derived"] = ratio
    yield counterexample(
        f"The formula gives {stated:.8g} where R0 is {true:.8g}.",
        setting.describe(case),
        hypotheses={},
        conclusion_holds=np.isclose(stated, true, _TOLERANCE, 0),
        values={"stated": stated, "r0": true},
        formulas=formulas,
    )
    if (stated < 1) != (true < 1):
        yield remark("The two lie on opposite sides of 1, so the conclusion changes.")


def _mismatch(
    claimed: sp.Expr, formula: sp.Expr | None, value: Callable[[Model], float], setting: Setting
) -> tuple[Array, float] | None:
    """Return a case where the claim differs, and its value there. Our formula only screens."""
    both = [claimed, sp.nan if formula is None else formula]
    screen = Evaluator(both, list(setting.values))
    suspects = (
        case
        for case in setting.cases(count=200)
        if not math.isclose(*screen(case), rel_tol=_TOLERANCE) and setting.admits(case)
    )
    for case in islice(suspects, _MOST_COMPUTED):
        model = setting.model_at(case)
        true = attempt(partial(value, model)).value
        values = attempt(partial(precise.evaluate, [claimed], model, {})).value
        if true is not None and values:
            stated = float(values[0]) if values[0].is_real else np.nan
            if not np.isclose(stated, true, _TOLERANCE, 0):
                return case, stated
    return None


def _same(claimed: sp.Expr, derived: sp.Expr, setting: Setting) -> bool:
    claimed, derived = setting.reduce(claimed), setting.reduce(derived)
    largest = [x for x in sp.Mul.make_args(claimed) if isinstance(x, sp.Max)]
    if len(largest) == 1 and prove_positive(claimed / largest[0], setting.domain()):
        claimed = sp.Max(*(claimed / largest[0] * x for x in largest[0].args), evaluate=False)
    if isinstance(claimed, sp.Max) and isinstance(derived, sp.Max):
        matches = np.array([[_same(a, b, setting) for a in claimed.args] for b in derived.args])
        return bool(matches.any(axis=0).all() and matches.any(axis=1).all())
    if same_formula(claimed, derived):
        return True
    # Squares are free of an outer root, but equal squares leave the sign open.
    factors = [x for x in sp.Mul.make_args(claimed) if x.as_base_exp()[1] != sp.S.Half]
    is_positive = prove_positive(sp.Mul(*factors), setting.domain())
    return bool(is_positive and same_formula(claimed**2, derived**2))
