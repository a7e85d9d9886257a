"""The numbers of Section 4.1.5: R0, the rates taken from data, and the demography."""

import math
from collections.abc import Iterator

from epicore.analysis.threshold.next_generation import next_generation
from epicore.claims import Evidence, Paper, correction, cross_check, gap, measured, number
from epicore.papers.seiar.derivation import derive
from epicore.papers.seiar.readings import OUR_START
from epicore.papers.seiar.scenarios import Scenario, figure_run, run
from epicore.papers.seiar.source import chapter


@chapter.claim(
    "r0-3.1402", where="Section 4.1.5", statement="The values of Table 4.4 give R₀ = 3.1402."
)
def r0_has_the_printed_value(paper: Paper) -> Iterator[Evidence]:
    value = next_generation(paper.model, symbolic=False).value
    formula = derive(paper.model).in_full(paper.formula("r0.formula"))
    yield number(
        f"The spectral radius of the next-generation matrix is {value:.6f}.",
        paper.printed["r0.value"],
        value,
        name="r0",
    )
    yield cross_check(
        "Formula (4.6), in exact arithmetic, agrees to ten digits.",
        math.isclose(formula.xreplace(paper.model.exact_parameters), value, rel_tol=1e-10),
    )
    yield gap(
        "Section 4.1.5.2 calls α the proportion of symptomatic cases. In Table 4.1 and in the "
        "equations it is that of asymptomatic cases, and the printed R₀ follows from those."
    )


@chapter.claim(
    "recovery-rate",
    where="Table 4.4, Section 4.1.5.2",
    statement="The recovery rate γ_p is 1.764 in the table and 0.1764 in the text.",
)
def recovery_rate_is_the_tables(paper: Paper) -> Iterator[Evidence]:
    text_rate, table_rate = paper.printed["data.gamma_p"], paper.model.parameters["gamma_p"]
    models = paper.model.with_values(gamma_p=text_rate), paper.model
    text_r0, table_r0 = (next_generation(model, symbolic=False).value for model in models)
    text_deaths, table_deaths = (run(model, Scenario()).deaths for model in models)
    r0 = paper.printed["r0.value"]
    yield correction(
        f"The text gives γ_p = {text_rate} and Table 4.4 gives {table_rate:g}. The computations "
        f"used the table's value: it gives the printed R₀ = {r0} and {table_deaths:,.0f} deaths, "
        f"where the text's gives R₀ = {text_r0:.3f} and {text_deaths:,.0f} deaths. A case is "
        f"infectious for {24 / table_rate:.0f} hours by the table and {1 / float(text_rate):.1f} "
        "days by the text, so the text's value may be the one that the data gave. The theorems "
        "do not depend on it.",
        number("The text's rate gives the printed R₀.", r0, text_r0, name="r0_with_text_rate"),
        number("The table's rate gives the printed R₀.", r0, table_r0, name="r0_with_table_rate"),
        printed=f"γ_p = {text_rate}",
        right=f"γ_p = {table_rate:g}, as used",
    )


@chapter.claim(
    "mortality",
    where="Section 4.1.5.2",
    statement="The data give 370 deaths a day. The rate 0.0027 taken from them gives about 10⁵ "
    "deaths, and a third of it roughly matches the recorded toll.",
)
def mortality_follows_the_data(paper: Paper) -> Iterator[Evidence]:
    data = paper.printed["data"]
    days = (data["last_day"] - data["first_day"]).days
    daily, start = data["deaths"] / days, f"a start from {OUR_START}"
    yield number(
        f"{data['deaths']:,} deaths in {days} days are {daily:.1f} a day.",
        data["daily_deaths"],
        daily,
        name="daily_deaths",
    )
    yield number(
        "The printed rate is the reciprocal of that.",
        data["death_rate"],
        1 / daily,
        name="death_rate",
    )
    losses = run(paper.model.with_values(mu=data["death_rate"]), Scenario()).deaths
    yield number(
        f"With that rate as μ, {losses:,.0f} die.",
        data["losses"],
        losses,
        name="losses",
        assuming=start,
    )
    yield number(
        "A third of it rounds to the μ of Table 4.4.", data["mu"], 1 / daily / 3, name="mu"
    )
    toll = run(paper.model, Scenario()).deaths
    yield measured(
        f"With that μ, {toll:,.0f} die, against {data['deaths']:,} recorded.",
        abs(toll / data["deaths"] - 1) <= paper.assumed["words.same"],
        assuming=start,
        values={"deaths": toll},
    )
    yield gap(
        f"The text does not say how {data['daily_deaths']} deaths a day give the rate "
        f"{data['death_rate']}. It equals 1/{data['daily_deaths']}, which is in days per death, "
        "whereas μ is in deaths per case per day and needs the number of cases. So μ is best read "
        f"as fitted: a whole epidemic without measures then kills {toll:,.0f}, against the "
        f"{data['deaths']:,} recorded in {days} days. The theorems do not depend on it."
    )


@chapter.claim(
    "fig-4.24",
    where="Figure 4.24",
    statement="Without disease, S varies by about 3000 in a year, out of 60 million.",
)
def population_hardly_drifts(paper: Paper) -> Iterator[Evidence]:
    year, stated = figure_run(paper, "4.24"), paper.printed["behaviour.drift"]
    first, last = year["S"][[0, -1]]
    drift = abs(last - first)
    share = drift / first
    yield correction(
        f"The caption gives a variation of around {float(stated):.0f} in a year. We obtain "
        f"{drift:,.0f}, from {first:,.0f} to {last:,.0f}. The caption may mean the span of the "
        "axis, which our copy does not show. Either way the population is all but constant, as "
        "intended.",
        number("S varies by the stated amount in a year.", stated, drift, name="drift"),
        measured(
            f"S changes by {share:.4%} in the year.",
            share <= paper.assumed["words.identical"],
        ),
        printed=f"around {float(stated):.0f}",
        right=f"{drift:,.0f}",
    )
