"""An author's condition for an equilibrium to exist, or to be stable or unstable."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import sympy as sp

from epicore.analysis.algebra.polynomial import characteristic_polynomial
from epicore.analysis.algebra.rational import factored
from epicore.analysis.algebra.routh_hurwitz import hurwitz_conditions
from epicore.analysis.evaluator import SWITCHES, Array, Evaluator
from epicore.analysis.proofs.signs import prove_positive
from epicore.analysis.steady.settling import follow
from epicore.claims import Evidence, counterexample, exact, remark, sampled, theorem
from epicore.claims.certificates import globally_stable
from epicore.referee import precise
from epicore.referee.clock import attempt
from epicore.referee.global_stability import certificates
from epicore.referee.subject import Subject

#: Whether the property holds in a case, None if the case says nothing, and what was seen.
Finding = tuple[bool | None, str]


def judge_property(subject: Subject, key: str) -> Iterator[Evidence]:
    """Prove that a condition is sufficient, or else look for a case in which it is not."""
    condition, test = subject.conditions[key], partial(_TESTS[key], subject)
    subject.formulas  # noqa: B018  (worked out here, so that the forked steps share it)
    proof = attempt(partial(_proof, subject, key), subject.share).value
    if proof is not None and proof.stands:
        yield proof
        return
    seen = False
    for case in subject.cases(condition, backward_first=key == "globally_stable_when"):
        holds, seen_there = attempt(partial(test, case)).value or (None, "")
        seen = seen or bool(holds)
        if holds is False and (met := subject.setting.admits(case, condition)):
            yield counterexample(
                f"The condition holds, but {seen_there}.",
                subject.setting.describe(case),
                hypotheses={subject.entry.conditions[key][1] or "none": met},
                conclusion_holds=holds,
            )
            return
    if subject.in_continuum:
        yield remark("The state lies in a continuum; only departures from that were tested.")
    if seen:
        yield sampled(
            "It holds in the seeded cases that meet the condition; no proof was found.", seen
        )
    else:
        search = subject.report.search.value
        why = ", since an equilibrium may have been missed" * bool(search and not search.complete)
        yield exact(f"No case was found that bears the claim out or surely breaks it{why}.", seen)


def _exists(subject: Subject, case: Array) -> Finding:
    points, complete = subject.points(case)
    if points or not complete:
        return bool(points) or None, ""
    if subject.formulas is not None:  # otherwise exact elimination has shown that there is none
        values = precise.evaluate(subject.formulas.values(), subject.setting.model_at(case), {})
        levels = dict(zip(subject.formulas, values, strict=True))
        if all(x.is_nonnegative for x in values) and subject.is_of_its_kind(
            lambda x: not levels[x].is_zero
        ):
            return True, ""
    return False, "there is no such non-negative state"


def _local(subject: Subject, case: Array, wanted: bool = True) -> Finding:
    """Where the name fits several equilibria, it is enough that one of them has the property."""
    points, complete = subject.points(case)
    found = [subject.stability(case, point) for point in points]
    if any(stable is wanted for stable, _ in found):
        return True, ""
    if not found or not complete or any(stable is None for stable, _ in found):
        return None, ""
    if any(subject.precise_stability(case, point) in (wanted, None) for point in points):
        return None, ""
    state = "unstable" if wanted else "stable"
    return False, f"the equilibrium {subject.show(points[0])} is {state}: {found[0][1]}"


def _global(subject: Subject, case: Array) -> Finding:
    holds, why = _local(subject, case)
    if not holds:
        return holds, why
    if subject.in_continuum:
        return False, "it lies in a continuum of equilibria, and does not attract the others"
    point = next(p for p in subject.points(case)[0] if subject.stability(case, p)[0])
    for other in subject.equilibria(case).points:
        levels = subject.dynamics.vector(other.state)
        # A state on the boundary, such as the disease-free one, is left out of such a claim.
        is_inside = (levels[point > 0] > 0).all() or (
            other.infected and not subject.is_its_point(levels)
        )
        if is_inside and not np.allclose(levels, point, 1e-6, 0):
            precise.equilibrium(subject.setting.model_at(case), levels)  # raises if it is none
            return False, f"solutions can also rest at {subject.show(levels)}"
    if subject.report.model.delayed or subject.setting.eliminated:
        return True, ""
    values = dict(zip(subject.parameters, case, strict=True))
    field = Evaluator([subject.dynamics.rates[x] for x in subject.core], subject.core, values)
    end = follow(field, point / 3 + point.sum() / (2 * len(point)) + 1e-3 * (not point.any()))
    return np.allclose(end, point, 1e-3, 1e-6 * (point.max() or 1)) or None, ""


_TESTS: dict[str, Callable[[Subject, Array], Finding]] = {
    "exists_when": _exists,
    "stable_when": _local,
    "unstable_when": partial(_local, wanted=False),
    "globally_stable_when": _global,
}


def absent_states(subject: Subject) -> list[str]:
    """Return the states that are zero at the equilibrium."""
    if subject.formulas is not None:
        return [x.name for x, level in subject.formulas.items() if level == 0]
    return list(subject.found.infected) if subject.found and subject.entry.name != "endemic" else []


def _proof(subject: Subject, key: str) -> Evidence | None:
    setting, condition, state = subject.setting, subject.conditions[key], subject.formulas
    if state is None or (subject.report.model.delayed and key != "exists_when"):
        return None
    scope, domain = f"{setting.scope} that meet the condition", setting.domain(condition)
    levels = {x: setting.reduce(level) for x, level in state.items()}
    exists = all(level == 0 or prove_positive(level, domain) for level in levels.values())
    if key == "exists_when":
        return exact(f"Each level is zero or positive {scope}.", exists)
    if key == "globally_stable_when":
        if not exists:
            return None
        for function in dict.fromkeys([subject.lyapunov, None]):
            analyses = certificates(setting, condition, state, absent_states(subject), function)
            if analysis := next(filter(None, analyses), None):
                return globally_stable(f"It is globally stable {scope}.", analysis)
        return None
    model = setting.reduced
    if sp.Tuple(*model.rhs).has(*SWITCHES) or not all(
        factored(rest.xreplace(levels) - levels[x]) == 0 for x, rest in setting.eliminated.items()
    ):
        return None
    jacobian = sp.Matrix(model.jacobian).xreplace(levels).applyfunc(factored)
    tests = [
        test
        for block in jacobian.strongly_connected_components()
        for test in hurwitz_conditions(characteristic_polynomial(jacobian[block, block]))
    ]
    if key == "stable_when":
        holds = all(prove_positive(test, domain) for test in tests)
        step = exact("Every Hurwitz condition of the Jacobian is positive.", holds)
    else:
        holds = any(prove_positive(-test, domain) for test in tests)
        step = exact("A Hurwitz condition of the Jacobian is negative.", holds)
    return theorem("Routh-Hurwitz criterion", f"It is {key.partition('_')[0]} {scope}.", step)
