"""Which of the three periodic solutions are stable."""

from collections.abc import Iterator

import sympy as sp

from epicore.analysis.proofs.counterexample import Counterexample, decide, find_counterexample
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.hypotheses import assume
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    cross_check,
    exact,
    identity,
    refutation,
    theorem,
)
from epicore.model import Model
from epicore.papers.spiders.existence import is_periodic
from epicore.papers.spiders.linearisation import (
    agrees_with_shooting,
    closed_forms,
    exponents,
    wood_multipliers,
)
from epicore.papers.spiders.orbits import (
    ORBITS,
    PESTS,
    TAU,
    admissible,
    case,
    in_losses,
    multipliers,
    nudged,
    point,
    survivals,
)
from epicore.papers.spiders.source import chapter

A, R, E, K, C, W = sp.symbols("a r e k c W")


def hypotheses(paper: Paper, name: str) -> dict[str, sp.Basic]:
    """All that the thesis asks of the parameters for one of its solutions to exist."""
    model = paper.model
    stated = {
        "all parameters are positive, and k, K and q are below 1": sp.And(
            *(x > 0 for x in model.parameter_symbols), model.expr("k < 1 and K < 1 and q < 1")
        ),
        "every spray leaves survivors": sp.And(*(share > 0 for share in survivals(model))),
    }
    if name == "wood_only":
        stated["(3.9)"] = paper.formula("wood_only.shortest_period") < TAU
    if name == "spider_free":
        stated["(3.18)"] = paper.formula("spider_free.condition")
    return stated


def conclusion(paper: Paper, name: str) -> sp.Basic:
    """What Theorem 3.3, 3.6 or 3.7 implies about the parameters."""
    if name == "wood_only":
        lower, *upper = paper.formula("window.bounds")
        inside = sp.And(lower < TAU, *(bound > TAU for bound in upper))
        return sp.Or(inside, *(factor >= 1 for factor in paper.formula("wood_only.multipliers")))
    return sp.Or(*(factor >= 1 for factor in multipliers(paper, name)[:2]))


def search(paper: Paper, name: str) -> Counterexample | None:
    """Look for a counterexample with no hint from us."""
    shares = dict.fromkeys(["k", "K", "q"], sp.Interval.open(0, 1))
    domain = Domain.of([*paper.model.parameters, PESTS]).within(shares)
    return find_counterexample([*hypotheses(paper, name).values()], conclusion(paper, name), domain)


def _against(paper: Paper, name: str, model: Model, text: str) -> Evidence:
    values = point(paper, model)
    used = conclusion(paper, name).free_symbols | {*model.parameter_symbols} - {TAU}
    return counterexample(
        text,
        {symbol: value for symbol, value in values.items() if symbol in used},
        hypotheses={
            label: decide(condition, values) is True
            for label, condition in hypotheses(paper, name).items()
        },
        conclusion_holds=decide(conclusion(paper, name), values) is not False,
    )


@chapter.claim(
    "thm-3.3",
    where="Theorem 3.3",
    statement="The wood-insect solution is exponentially stable if and only if the period lies in "
    "the window (3.13).",
)
def stability_window(paper: Paper) -> Iterator[Evidence]:
    model, short_lived = paper.model, case(paper, "wood_only")
    logs = exponents(model, paper.formula("wood_only.multipliers"))
    wood, spiders, pests = (in_losses(model, bound) for bound in paper.formula("window.bounds"))
    bound = float(paper.formula("window.bounds")[1].xreplace(short_lived.exact_parameters))
    starving = assume(admissible(model), A >= K * C * W, "a")
    yield correction(
        "Theorem 3.3 needs kcW > a, which the thesis does not assume: the window (3.13) comes from "
        "dividing an inequality by kcW − a. Write it as τ₁ < τ < min(τ₂, τ₃). If kcW < a then τ₂ "
        "is negative and the window is empty, yet the solution is exponentially stable for "
        "τ₁ < τ < τ₃. The multipliers in the proof are right, and so is the theorem once τ₂ is "
        "dropped for kcW ≤ a.",
        _against(
            paper,
            "wood_only",
            short_lived,
            f"With a = {short_lived.parameters['a']:g} the window asks for τ < {bound:.4f}. At "
            f"τ = {short_lived.parameters['tau']:g} all three multipliers are below 1.",
        ),
        theorem(
            "Floquet's criterion",
            "the solution is exponentially stable exactly when its multipliers are below 1.",
            *closed_forms(paper, "wood_only"),
            wood_multipliers(paper),
        ),
        identity(
            "Their logarithms are r(τ₁ − τ), (kcW − a)(τ − τ₂) and e(τ − τ₃), where τ₁, τ₂ and τ₃ "
            "are the three bounds of (3.13).",
            [R * (wood - TAU), (K * C * W - A) * (TAU - spiders), E * (TAU - pests)],
            logs,
        ),
        exact(
            "For kcW ≤ a the spiders' multiplier is below 1 at every period.",
            prove_positive(-logs[1], starving) is not None,
        ),
        agrees_with_shooting(paper, "wood_only", short_lived),
        printed="τ₁ < τ < min(τ₂, τ₃)",
        right="τ₁ < τ < min(τ₂, τ₃) if kcW > a, and τ₁ < τ < τ₃ if kcW ≤ a",
        values={
            f"tau_{i}": value.xreplace(model.exact_parameters)
            for i, value in enumerate(paper.formula("window.bounds"), 1)
        },
    )


def _neutral(paper: Paper, name: str, number: str) -> Evidence:
    model = case(paper, name)
    first, second, _ = map(float, multipliers(paper, name).xreplace(point(paper, model)))
    size, periods = paper.assumed["nudge.size"], paper.assumed["nudge.periods"]
    drift = nudged(paper, name, model).y.max()
    changed = ", ".join(f"{x} = {value:g}" for x, value in paper.assumed[f"cases.{name}"].items())
    return refutation(
        f"Theorem {number} calls the {ORBITS[name]} solution unconditionally unstable. Its proof "
        "finds a multiplier equal to 1, which rules out exponential stability but does not give "
        "instability. When the other two multipliers are below 1, solutions that start nearby "
        "stay nearby for ever, and that is stability in the thesis's own sense (Definitions 1.12 "
        "and 1.13). If “not exponentially stable” was meant, the theorem and its proof stand.",
        _against(
            paper,
            name,
            model,
            f"With {changed} the multipliers of wood insects and spiders are {first:.4f} and "
            f"{second:.4f}, so the solution is stable in Lyapunov's sense.",
        ),
        theorem(
            "Reduction principle for maps",
            "the solutions through all levels x̂₃ form a line of fixed points of the period map. "
            "None can attract its neighbours on the line. Where the other two multipliers are "
            "below 1 the line is the centre manifold, and nothing moves on it, so each is stable.",
            *is_periodic(paper, name),
            *closed_forms(paper, name),
        ),
        agrees_with_shooting(paper, name, model),
        cross_check(
            f"A solution that starts {size:g} away is at most {drift:.2g} away after each of "
            f"{periods} sprays.",
            drift < 10 * size,
            values={"drift": drift},
        ),
        instead="The solution is never asymptotically stable. It is stable if the other two "
        "multipliers are below 1, and unstable if either exceeds 1",
    )


@chapter.claim(
    "thm-3.6", where="Theorem 3.6", statement="The pest-only solution is always unstable."
)
def pests_alone_are_unstable(paper: Paper) -> Iterator[Evidence]:
    yield _neutral(paper, "pest_only", "3.6")


@chapter.claim(
    "thm-3.7", where="Theorem 3.7", statement="The spider-free solution is always unstable."
)
def spider_free_is_unstable(paper: Paper) -> Iterator[Evidence]:
    yield _neutral(paper, "spider_free", "3.7")
