"""Theorems 2.1 to 2.3 and their tables: when there is an equilibrium, and how many there are."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import sympy as sp

from epicore.analysis.algebra.descartes import sign_variations
from epicore.analysis.algebra.rational import factored
from epicore.analysis.proofs.signs import prove_positive
from epicore.claims import (
    Evidence,
    Paper,
    correction,
    counterexample,
    cross_check,
    exact,
    remark,
    theorem,
)
from epicore.papers.leukemia import patterns
from epicore.papers.leukemia.cases import at_start, case, listed, standing_assumptions
from epicore.papers.leukemia.folds import exact_folds, followed_in_r, is_stable_root
from epicore.papers.leukemia.reduction import (
    B,
    X,
    eliminate,
    equilibrium_roots,
    is_feasible,
    positive_values,
)
from epicore.papers.leukemia.source import chapter

_SLACK = sp.Symbol("slack")


@lru_cache
def root_below_the_pole(paper: Paper) -> Evidence:
    """Under (2.10), P changes sign while every population is still positive."""
    reduction, domain = eliminate(paper.model.system), patterns.strong_activation(paper)
    pole = patterns.pole(paper.model)
    at_zero = reduction.polynomial.xreplace({B: 0, X: 0})
    at_pole = factored(reduction.polynomial.xreplace({X: pole}))
    below = [level.xreplace({X: pole / (1 + _SLACK)}) for level in reduction.levels.values()]
    return theorem(
        "Intermediate value theorem",
        "under (2.10), for every L > 0, the polynomial has a root with 0 < B^L < "
        "s d_TH/(a_TH − d_TH), and every such root is a feasible equilibrium.",
        exact(
            "The polynomial is positive at B = 0.",
            prove_positive(at_zero, domain) is not None,
            formulas={"P": at_zero},
        ),
        exact(
            "It is negative where X = B^L reaches s d_TH/(a_TH − d_TH), which is positive.",
            all(prove_positive(value, domain) for value in (-at_pole, pole)),
            formulas={"P": at_pole},
        ),
        exact(
            "Below that value N*, T* and T_H* are positive.",
            all(prove_positive(level, domain.including(positive=[_SLACK])) for level in below),
        ),
    )


def _needs_strong_activation(paper: Paper, name: str, exponent: int) -> Evidence:
    example = case(paper, "no_equilibrium", L=exponent)
    fixed = {p: v for p, v in example.exact_parameters.items() if p.name not in ("L", "d_BT")}
    up_to = sp.Interval.Lopen(0, at_start(sp.Symbol("d_BT"), example))
    polynomial = eliminate(example.system).polynomial.xreplace(fixed)
    values = ", ".join(f"{key} = {value}" for key, value in listed(example).items())
    return correction(
        f"{name} should state condition (2.10), a_TH > d_TH, which its argument uses and which the "
        f"text notes may fail. Without it there may be no equilibrium, as for {values}. With it "
        "the theorem is true, and there is always an equilibrium with four positive populations.",
        counterexample(
            f"For L = {exponent} the equilibrium polynomial has no positive root.",
            listed(example),
            hypotheses=standing_assumptions(paper, example),
            conclusion_holds=len(equilibrium_roots(example)) > 0,
        ),
        exact(
            "The same values leave no positive root for any L, nor for any smaller d_BT.",
            prove_positive(polynomial, positive_values(example).within({"d_BT": up_to}))
            is not None,
        ),
        root_below_the_pole(paper),
        printed="exists unconditionally",
        right="a feasible equilibrium exists if a_TH > d_TH",
    )


def _omitted_pattern(paper: Paper, table: str, exponent: int) -> Evidence:
    printed = {row["signs"] for row in paper.printed[f"{table}.rows"]}
    found = patterns.witnesses(paper, exponent)
    signs = min(found, key=lambda signs: (signs in printed, "0" in signs), default="")
    example = found.get(signs, paper.model)
    return counterexample(
        f"The coefficients can have the signs {' '.join(signs).replace('-', '−')}, which no "
        "printed case has.",
        listed(example),
        hypotheses=standing_assumptions(paper, example)
        | {"(2.10)": at_start(paper.formula("eq-2.10.condition"), example)},
        conclusion_holds=not found or signs in printed,
    )


def _regenerated(paper: Paper, table: str, exponent: int) -> Iterator[Evidence]:
    printed = [row["signs"] for row in paper.printed[f"{table}.rows"]]
    possible = patterns.possible_patterns(exponent)
    kept = [str(i) for i, signs in enumerate(printed, 1) if signs in possible]
    yield patterns.counts_are_right(paper, table)
    yield correction(
        f"{table.replace('table-', 'Table ')} takes its fixed signs from the coefficients (2.8) "
        f"as printed. With the mended ones there are {len(possible)} patterns without a zero, and "
        f"only the printed rows {', '.join(kept)} are among them. Each has an odd number of "
        "variations, so a positive root still exists under (2.5) and (2.10).",
        _omitted_pattern(paper, table, exponent),
        *patterns.constraints(paper),
        exact(
            f"Each of the {len(possible)} patterns that remain occurs for some rational values.",
            set(possible) == {s for s in patterns.witnesses(paper, exponent) if "0" not in s},
        ),
        exact(
            "Each has an odd number of variations.",
            all(sign_variations(patterns.numbers_of(signs)) % 2 for signs in possible),
        ),
        printed=f"{len(printed)} patterns",
        right=f"{len(possible)} patterns",
        values={"patterns": len(possible), "printed_rows_that_occur": len(kept)},
    )


@chapter.claim(
    "thm-2.1",
    where="Theorem 2.1, cases (i) to (viii)",
    statement="For L = 2 the coexistence equilibrium exists unconditionally.",
)
def existence_for_two(paper: Paper) -> Iterator[Evidence]:
    yield _needs_strong_activation(paper, "Theorem 2.1", 2)
    counts = patterns.counts_are_right(paper, "thm-2.1")
    yield cross_check(f"Cases (i) to (viii): {counts.text}", counts.stands)
    yield correction(
        "Cases (i) to (viii) before Theorem 2.1 all take a_4 < 0, but once (2.8) is mended a_4 can "
        "be positive. Under (2.10) a positive root exists whatever its sign.",
        _omitted_pattern(paper, "thm-2.1", 2),
        exact(
            "The intermediate value argument uses no sign of a_4.",
            root_below_the_pole(paper).stands,
        ),
        printed="a_4 < 0",
        right="a_4 can have either sign",
    )


@chapter.claim(
    "thm-2.2",
    where="Theorem 2.2",
    statement="For L = 3 the coexistence equilibrium exists unconditionally.",
)
def existence_for_three(paper: Paper) -> Iterator[Evidence]:
    yield _needs_strong_activation(paper, "Theorem 2.2", 3)


@chapter.claim(
    "thm-2.3",
    where="Theorem 2.3",
    statement="For every L ≥ 4 the coexistence equilibrium exists unconditionally.",
)
def existence_from_four(paper: Paper) -> Iterator[Evidence]:
    yield _needs_strong_activation(paper, "Theorem 2.3", 4)


@chapter.claim(
    "table-2.2",
    where="Table 2.2",
    statement="For L = 3, under (2.5) and (2.10), the table lists every pattern of signs.",
)
def patterns_for_three(paper: Paper) -> Iterator[Evidence]:
    yield from _regenerated(paper, "table-2.2", 3)


@chapter.claim(
    "table-2.3",
    where="Table 2.3",
    statement="For L ≥ 4, under (2.5) and (2.10), the table lists every pattern of signs.",
)
def patterns_from_four(paper: Paper) -> Iterator[Evidence]:
    yield from _regenerated(paper, "table-2.3", 4)


@chapter.claim(
    "saddle-node",
    where="Section 2.3",
    statement="There can be several equilibria, which appear and vanish in saddle-node "
    "bifurcations.",
)
def equilibria_meet_in_folds(paper: Paper) -> Iterator[Evidence]:
    model = paper.model
    roots = [root for root in equilibrium_roots(model) if is_feasible(root, model)]
    admissible = all(standing_assumptions(paper, model).values())
    yield exact(
        "Our values meet (2.5) and give three feasible equilibria, at B = "
        f"{', '.join(f'{float(root):.6g}' for root in roots)}.",
        admissible and len(roots) == 3,
        values={f"B_{i}": float(root) for i, root in enumerate(roots, 1)},
    )
    if not roots:
        return
    yield exact(
        "Only the lowest of them is stable.",
        [is_stable_root(root, model) for root in roots] == [True, False, False],
    )
    folds = exact_folds(model)
    rates = [fold.r for fold in folds]
    yield exact(
        f"The curve of equilibria turns at r = {' and '.join(f'{r:.6g}' for r in rates)}. Each "
        "turn is quadratic, with a simple zero eigenvalue: a saddle-node.",
        len(folds) == 2 and all(fold.quadratic and fold.simple for fold in folds),
        values={f"fold_{i}": r for i, r in enumerate(rates, 1)},
    )
    diagram = followed_in_r(model, *paper.assumed["folds.interval"])
    located = [point.value for point in diagram.points if point.kind == "fold"]
    yield cross_check(
        "Numerical continuation locates the same folds, to 8 digits.",
        len(located) == len(rates) and np.allclose(located, rates, rtol=1e-8, atol=0),
    )
    yield remark("The thesis mentions this possibility and gives no example. The values are ours.")
