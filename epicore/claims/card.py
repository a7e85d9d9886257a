"""Verdict cards and tables of verdicts, as HTML."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from epicore.claims.comparison import entries
from epicore.claims.evidence import Evidence, Verdict
from epicore.claims.result import Result
from epicore.display.markup import digits, formulas, prose

_LONGEST_FORMULA = 400  # operations; a longer one is a wall that nobody reads
_IN_THE_OPEN = ("printed", "right", "printed − right")


def anchor(claim_id: str) -> str:
    """The HTML id of a claim's card."""
    return "claim-" + re.sub(r"\W", "-", claim_id)


def badge(verdict: str) -> str:
    """A verdict as a coloured label."""
    return f'<span class="ec-badge ec-{Verdict(verdict)}">{verdict}</span>'


def card(result: Result) -> str:
    """The claim, its verdict and the gist of the evidence, with every step folded below."""
    names = [step.text.partition(": ")[0] for step in result.steps if step.kind == "theorem"]
    leans = _notes({"leans on": "; ".join(dict.fromkeys(names))}) if names else ""
    decisive = [step for step in result.evidence if step.verdict is result.verdict]
    gist = dict.fromkeys(_details(step, _IN_THE_OPEN) for step in decisive)
    gist |= {_notes({"in the source": s.text}): None for s in result.evidence if s.kind == "gap"}
    count = len(result.steps)
    return (
        f'<div class="ec-card ec-{result.verdict}" id="{anchor(result.id)}"><header>'
        f"{badge(result.verdict)}<b>{prose(result.where)}</b>"
        f'<span class="ec-id">{html.escape(result.id)}</span></header>'
        f'<p class="ec-statement">{prose(result.statement)}</p><p>{prose(result.summary)}</p>'
        f"{''.join(gist)}{leans}<details><summary>Evidence: {count} step{'s' * (count != 1)}"
        f"</summary>{_steps(result.evidence)}</details></div>"
    )


def _notes(notes: Mapping[str, str]) -> str:
    return "".join(
        f'<div class="ec-note"><span class="ec-label">{prose(name)}</span>{prose(note)}</div>'
        for name, note in notes.items()
    )


def _details(step: Evidence, only: Sequence[str] | None = None) -> str:
    notes = dict(step.notes) if only is None else step.key_notes
    shown = {name: form for name, form in step.formulas.items() if only is None or name in only}
    for name, form in shown.items():
        if not isinstance(form, str) and sum(map(sp.count_ops, entries(form))) > _LONGEST_FORMULA:
            shown[name] = "too long to show here"
    if only is None and step.values:
        notes["values"] = "; ".join(f"{name} = {digits(v)}" for name, v in step.values.items())
    return (formulas(shown).source if shown else "") + _notes(notes)


def _steps(steps: Iterable[Evidence]) -> str:
    items = "".join(
        f'<li><span class="ec-kind">{step.kind}</span>{prose(step.text)}'
        f"{_details(step)}{_steps(step.parts)}</li>"
        for step in steps
    )
    return f"<ul>{items}</ul>" if items else ""


def verdict_table(results: Sequence[Result]) -> str:
    """A count of each verdict, and a row for each claim that links to its card."""
    counts = Counter(result.verdict for result in results)
    tally = " &ensp;".join(f"{counts[v]}&nbsp;{badge(v)}" for v in Verdict if counts[v])
    rows = "".join(
        f'<tr><td><a href="#{anchor(result.id)}">{prose(result.where)}</a></td>'
        f"<td>{prose(result.statement)}</td><td>{badge(result.verdict)}</td></tr>"
        for result in results
    )
    return (
        f"<p>{tally}</p><details{' open' * (len(results) <= 15)}>"
        f'<summary>All {len(results)} verdicts</summary><div class="ec-scroll">'
        '<table class="ec-table ec-wide"><thead><tr><th>Where</th><th>Claim</th><th>Verdict</th>'
        f"</tr></thead><tbody>{rows}</tbody></table></div></details>"
    )
