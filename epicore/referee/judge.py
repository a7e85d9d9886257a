"""Verdicts on the claims that an author states in the model file."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import sympy as sp

from epicore.claims import Evidence, Result, exact, measured, missing, number
from epicore.errors import InputError
from epicore.referee.claim_table import PROPERTIES, R0, Claims, EquilibriumClaims
from epicore.referee.clock import attempt, processor_time
from epicore.referee.lyapunov_claim import judge_lyapunov
from epicore.referee.r0_claim import at_disease_free, judge_formula, judge_value
from epicore.referee.report import Report
from epicore.referee.setting import Setting
from epicore.referee.stability_claim import judge_property
from epicore.referee.state_claim import judge_state
from epicore.referee.subject import Subject

Case = tuple[str, str, Callable[[], Iterable[Evidence]]]
Judgement = Callable[[Subject], Iterable[Evidence]]

_STEPS_IN_A_CLAIM = 5
_STEPS_IN_ALL = 1.5


def judge(claims: Claims, report: Report, seconds: float) -> tuple[Result, ...]:
    """Return a verdict for each claim. One that cannot be checked is undetermined."""
    results, deadline = [], processor_time() + _STEPS_IN_ALL * seconds

    def share() -> float:
        """Leave most of the time to later claims, but give each a fair try."""
        return max(deadline - processor_time(), seconds) / 4

    for name, statement, work in _cases(claims, report, seconds, share):
        outcome = attempt(lambda work=work: tuple(work()), _STEPS_IN_A_CLAIM * seconds)  # type: ignore[misc]
        failure = exact(
            f"The claim could not be checked: {outcome.reason}", outcome.value is not None
        )
        results.append(Result(name, f"claims.{name}", statement, outcome.value or (failure,)))
    return tuple(results)


def _cases(
    claims: Claims, report: Report, seconds: float, share: Callable[[], float]
) -> Iterator[Case]:
    found = report.generation.value
    setting = Setting(report.model, found.ties if found else {}, claims.assume)
    if claims.r0 is not None:
        yield (
            "r0",
            "R0 has the stated formula.",
            partial(judge_formula, claims.r0, report, setting, seconds / 2),
        )
    if digits := claims.numbers.get("r0_value"):
        yield "r0_value", f"R0 = {digits}.", partial(judge_value, digits, report)
    if direction := claims.bifurcation:
        statement = f"The bifurcation at R0 = 1 is {direction}."
        yield "bifurcation", statement, partial(_direction, direction, report)
    if digits := claims.numbers.get("critical_delay"):
        yield "critical_delay", f"The critical delay is {digits}.", partial(_delay, digits, report)

    def meaning(expression: sp.Basic) -> sp.Basic:
        """R0 is the author's own formula, if there is one: the claims are judged as written."""
        if not expression.has(R0):
            return expression
        formula = found and (found.r0 if claims.r0 is None else at_disease_free(claims.r0, found))
        if formula is None:
            raise InputError("it uses R0, for which there is no formula")
        return expression.xreplace({R0: formula})

    for entry in claims.equilibria:
        # Each claim runs in a process with a clock of its own, so its share is fixed out here.
        subject = partial(Subject, entry, report, setting, meaning, seconds)
        for name, statement, work in _about(entry):
            yield name, statement, partial(_on_subject, work, partial(subject, share()))


def _on_subject(work: Judgement, subject: Callable[[], Subject]) -> Iterable[Evidence]:
    return work(subject())


def _about(entry: EquilibriumClaims) -> Iterator[tuple[str, str, Judgement]]:
    title = {"disease_free": "The disease-free equilibrium", "endemic": "The endemic equilibrium"}
    name = title.get(entry.name, f"The equilibrium {entry.name}")
    if entry.state:
        yield (f"{entry.name}.state", f"{name} has the stated levels.", judge_state)
    for key, (_, text) in entry.conditions.items():
        statement = f"{name} {PROPERTIES[key]}" + (f" when {text}." if text else ".")
        yield f"{entry.name}.{key}", statement, partial(judge_property, key=key)
    if entry.lyapunov is not None:
        statement = f"{name} has the stated Lyapunov function."
        yield f"{entry.name}.lyapunov", statement, judge_lyapunov


def _direction(claimed: str, report: Report) -> Iterator[Evidence]:
    found = report.branching.value
    if found is None or found.direction is None:
        raise InputError(report.branching.reason or report.generation.reason or "a = 0")
    if report.direction and found.direction == claimed:
        yield exact(report.direction, found.direction == claimed)
        return
    text = f"The bifurcation is {claimed} at the given values, where a = {found.a:.4g}."
    yield measured(text, found.direction == claimed, values={"a": found.a, "b": found.b})


def _delay(digits: str, report: Report) -> Iterator[Evidence]:
    margins = [steady.margin.value if steady.margin else None for steady in report.equilibria]
    if (delay := report.critical_delay) is not None:
        yield number(f"The critical delay is {digits}; we obtain {delay:.8g}.", digits, delay)
    elif margins and all(m and m.searched_to > 1.1 * float(digits) for m in margins):
        yield measured("Some equilibrium starts to oscillate at that delay.", delay is not None)
    else:
        yield missing("No critical delay was found.", ["an equilibrium that a delay unsettles"])
