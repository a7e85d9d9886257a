"""What the report says, in a form that the terminal, HTML and LaTeX all show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from epicore.analysis.algebra.rational import factored
from epicore.analysis.steady.dynamics import dynamics_of
from epicore.analysis.threshold.next_generation import NextGeneration, invasion_of
from epicore.claims import Result
from epicore.model import Model
from epicore.referee.report import Report
from epicore.referee.steady import Steady

CLAIMS = "The author's claims"

_LONGEST_FORMULA = 120  # operations
_LARGEST_MATRIX = 8
_MOST_INDICES = 30
_STABILITY = {True: "stable", False: "unstable", None: "undecided"}
_GUARANTEE = {True: "proved", False: "fails", None: "open"}


@dataclass(frozen=True)
class Formula:
    """``name = value``, or the value behind a label, or a relation alone."""

    name: str | sp.Basic
    value: sp.Basic | sp.MatrixBase


@dataclass(frozen=True)
class Table:
    """Rows of text, numbers and symbols under a header."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | float | sp.Symbol]]


@dataclass(frozen=True)
class Status:
    """A sentence behind a word such as ``proved``."""

    word: str
    text: str


Block = str | Formula | Table | Status


def outline(report: Report) -> dict[str, list[Block]]:
    """Return the blocks of each section that has any."""
    sections = {
        "Basic reproduction number": _reproduction(report),
        "Equilibria": _equilibria(report),
        "Bifurcation at R0 = 1": _bifurcation(report),
        "Positivity, boundedness and global stability": _guarantees(report),
        "Notes": iter(report.notes),
        CLAIMS: (block for claim in report.claims for block in _claim(claim)),
    }
    return {title: blocks for title, found in sections.items() if (blocks := list(found))}


def _formula(name: str | sp.Basic, value: sp.Basic | sp.MatrixBase) -> Block:
    entries = list(value) if isinstance(value, sp.MatrixBase) else [value]
    if max(map(sp.count_ops, entries)) > _LONGEST_FORMULA:
        return f"The formula for {name} is too long to show."
    unwieldy = [x for x in value.atoms(sp.Rational) if x.q > 100 and x.p not in (1, -1)]
    return Formula(name, value.xreplace({x: sp.Float(x, 10) for x in unwieldy}))


def _as_written(model: Model, state: str, expression: sp.Expr) -> sp.Expr:
    """Give part of an equation in the author's own names, such as N or a force of infection."""
    split = dynamics_of(model).split
    terms = set(split(expression))
    parts = {x: set(split(model.expr(x))) for x in sp.Add.make_args(model.equations[state])}
    chosen = [part for part, own in parts.items() if own <= terms]
    if set().union(*(parts[part] for part in chosen)) == terms:
        return sp.Add(*chosen)
    names = {model.expr(name): sp.Symbol(name) for name in model.definitions}
    return expression.xreplace({value: name for value, name in names.items() if value.is_Add})


def _reproduction(report: Report) -> Iterator[Block]:
    model, found = report.model, report.generation.value
    if found is None:
        yield report.generation.reason
        return
    if found.r0 is not None and not found.r0.is_number:
        yield _formula(sp.Symbol("R0"), found.r0)
    side = "above" if found.value > 1 else "below" if found.value < 1 else "equal to"
    yield f"At the given values R0 = {found.value:.6g}, which is {side} 1."
    if not all(found.assumptions.values()):
        yield Status("fails", "An assumption below fails, so this number may not be a threshold.")
    origin = "as stated" if model.infected else "inferred; infected = [...] overrides"
    yield f"Infected compartments ({origin}): {', '.join(found.infected)}."
    origin = "as stated" if model.new_infections else "inferred; [new_infections] overrides"
    yield f"New infections ({origin}):"
    for name, rate in list(found.new_infections.items())[:_LARGEST_MATRIX]:
        yield _formula(f"into {name}", _as_written(model, name, rate))
    if (more := len(found.new_infections) - _LARGEST_MATRIX) > 0:
        yield f"The JSON form has the other {more}."
    for state, term, counted in invasion_of(model).infection.debatable[:_LARGEST_MATRIX]:
        role = "a new infection" if counted else "a transition"
        yield f"The gain {term} of {state} counts as {role}. Either way the threshold is 1."
    if len(found.infected) <= _LARGEST_MATRIX and found.F is not None and found.V is not None:
        yield from (_formula(sp.Symbol("F"), found.F), _formula(sp.Symbol("V"), found.V))
    yield from (
        Status("holds" if ok else "fails", f"{text}.") for text, ok in found.assumptions.items()
    )
    yield from _sensitivity(found)


def _sensitivity(found: NextGeneration) -> Iterator[Block]:
    if not found.sensitivity:
        return
    ranked = sorted(found.sensitivity.items(), key=lambda pair: -round(abs(pair[1]), 9))
    rows = [(sp.Symbol(name), f"{index:+.4f}") for name, index in ranked if abs(index) > 1e-10]
    yield "Sensitivity indices (the change in R0, in per cent, for 1% more of the parameter):"
    yield Table(("parameter", "index"), rows[:_MOST_INDICES])
    if len(rows) > _MOST_INDICES:
        yield f"The JSON form has the other {len(rows) - _MOST_INDICES}."
    elif 0 < len(ranked) - len(rows) <= _MOST_INDICES:
        yield f"The index is 0 for {', '.join(name for name, _ in ranked[len(rows) :])}."


def _equilibria(report: Report) -> Iterator[Block]:
    search, points = report.search.value, report.equilibria
    if search is None:
        yield report.search.reason
        return
    if search.complete:
        kind = "all the non-negative equilibria" if points else "none that is non-negative"
        yield f"{'These are' if points else 'There is'} {kind}, as {search.method} shows."
    else:
        yield f"This list is not known to be complete. It comes from {search.method}."
    if points:
        rows: list[list[str | float | sp.Symbol]] = [
            [sp.Symbol(x), *(steady.point.state.get(x, "grows") for steady in points)]
            for x in report.model.states
        ]
        rows.append(["locally", *(_STABILITY[steady.stable] for steady in points)])
        if not report.model.delayed:
            rows.append(
                ["largest Re λ", *(next(iter(s.point.eigenvalues), 0j).real for s in points)]
            )
        yield Table(("", *(steady.name for steady in points)), rows)
    for steady in points:
        yield from _details(steady, report)


def _with_r0(level: sp.Expr, report: Report) -> sp.Expr:
    """Show the factor R0 - 1 of an endemic level, where that shortens it."""
    found, name = report.generation.value, sp.Symbol("R0")
    taken = (*report.model.states, *report.model.parameters)
    if found is None or found.r0 is None or name.name in taken:
        return level
    if max(sp.count_ops(level), sp.count_ops(found.r0)) > _LONGEST_FORMULA or found.r0.is_number:
        return level
    power = 2 if found.r0.as_coeff_Mul()[1].is_Pow else 1
    rest = factored(level / (found.r0**power - 1), report.model.exact_parameters)
    return min(level, rest * (name**power - 1), key=sp.count_ops)


def _details(steady: Steady, report: Report) -> Iterator[Block]:
    name = steady.name.capitalize()
    if free := steady.point.free:
        yield (
            f"{name}: one of a continuum in which {', '.join(free)} can vary. The stability is "
            "this member's, and a solution that starts nearby may end at a neighbour."
        )
    if steady.stable is None and steady.margin is None:
        yield f"{name}: the linearisation does not decide its stability."
    if steady.critical_order is not None:
        yield f"{name}: as a Caputo system it is stable below order {steady.critical_order:.6g}."
    if steady.margin is not None:
        yield f"{name}: {_delay(steady)}"
    if (
        steady.formulas
        and not free
        and any(not x.is_number for x in steady.formulas.state.values())
    ):
        levels = [
            _formula(x, _with_r0(v, report))
            for x, v in steady.formulas.state.items()
            if v not in (0, x)
        ]
        levels += [_formula(sp.S.Zero, condition) for condition in steady.formulas.conditions]
        if all(isinstance(block, Formula) for block in levels):
            yield from (f"{name}, in terms of the parameters:", *levels)
        else:
            yield f"{name}: its formulas are too long to show. The JSON form has them."


def _delay(steady: Steady) -> str:
    if steady.margin is None or (margin := steady.margin.value) is None:
        return f"the critical delay was not found: {steady.margin and steady.margin.reason}"
    delay = margin.parameter or "the longest delay"
    before, after = ("stable", "unstable")[:: 1 if margin.stable_without_delay else -1]
    if margin.crossing is None:
        reach = (
            ""
            if margin.searched_to == float("inf")
            else f" scanned, up to {margin.searched_to:.4g}"
        )
        return f"{before} for every value of {delay}{reach}."
    text = f"{before} for short delays, and turns {after} at {delay} = {margin.crossing.delay:.6g}"
    frequency = margin.crossing.frequency
    return text + (f", with angular frequency {frequency:.6g}." if frequency else ".")


def _bifurcation(report: Report) -> Iterator[Block]:
    found = report.branching.value
    if found is None:
        yield from filter(None, [report.branching.reason])
        return
    yield {
        "forward": "Forward: endemic equilibria branch off where R0 > 1.",
        "backward": "Backward: endemic equilibria branch off where R0 < 1, so bringing R0 below 1 "
        "need not end the infection.",
        None: "Degenerate: a = 0, so the terms of second order do not decide the direction.",
    }[found.direction]
    varied = found.parameter or "a factor on all contact terms"
    yield (
        f"R0 = 1 at {varied} = {found.critical:.6g}, the other parameters as given. There the "
        f"centre-manifold coefficients are a = {found.a:.6g} and b = {found.b:.6g}."
    )
    if report.direction:
        yield Status("proved", report.direction)
    elif report.manifold and isinstance(a := _formula(sp.Symbol("a"), report.manifold.a), Formula):
        yield "In general it is backward exactly when this multiple of a is positive:"
        yield Formula("", a.value)


def _guarantees(report: Report) -> Iterator[Block]:
    for guarantee in report.guarantees.values():
        yield Status(_GUARANTEE[guarantee.holds], guarantee.text)
        for label, value in guarantee.formulas.items():
            yield _formula(sp.Symbol(label) if label == "V" else label, value)


def _claim(claim: Result) -> Iterator[Block]:
    yield Status(claim.verdict.value, f"{claim.id}: {claim.statement}")
    cases = [step.notes["case"] for step in claim.evidence if "case" in step.notes]
    places = ["the given values" if case.endswith("as given") else case for case in cases]
    remarks = [step.text for step in claim.evidence if step.kind == "remark"]
    yield " ".join([claim.summary, *(f"This is for {place}." for place in places), *remarks])
    for step in (step for step in claim.evidence if not step.stands):
        yield from (_formula(label, value) for label, value in step.formulas.items())
