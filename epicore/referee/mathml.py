"""Expressions as MathML, which browsers typeset with no script and no font to fetch."""

import html
import re
import unicodedata

import sympy as sp

from epicore.model.expression import TIME, Delayed
from epicore.model.text import to_text

_GREEK = {
    (word.capitalize() if letter.isupper() else word): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for word in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_D = '<mi mathvariant="normal">d</mi>'
_RELATIONS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}


def mathml(*parts: str | sp.Basic | sp.MatrixBase) -> str:
    """Return one formula, made of expressions and of operators given as text."""
    body = "".join(_tag("mo", part) if isinstance(part, str) else _node(part) for part in parts)
    return f'<math displaystyle="true">{body}</math>'


def _tag(name: str, text: object) -> str:
    return f"<{name}>{html.escape(str(text))}</{name}>"


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _fenced(body: str, left: str = "(", right: str = ")") -> str:
    return _row(_tag("mo", left), body, _tag("mo", right) if right else "")


def _table(rows: list[list[sp.Basic]]) -> str:
    cells = ("".join(f"<mtd>{_node(cell)}</mtd>" for cell in row) for row in rows)
    return f'<mtable displaystyle="true">{"".join(f"<mtr>{row}</mtr>" for row in cells)}</mtable>'


def _symbol(name: str) -> str:
    if name.endswith("_star") and name != "_star":
        return f"<msup>{_symbol(name.removesuffix('_star'))}<mo>*</mo></msup>"
    name = unicodedata.normalize("NFKC", name)  # β₁ is β1
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d\w*))", name)
    if match is None:
        return _tag("mi", _GREEK.get(name, name))
    below = match[2] or match[3]
    index = _tag("mn" if below.isdigit() else "mi", _GREEK.get(below, below))
    return f"<msub>{_symbol(match[1])}{index}</msub>"


def _operand(node: sp.Expr) -> str:
    return _fenced(_node(node)) if node.is_Add or node.could_extract_minus_sign() else _node(node)


def _sum(node: sp.Expr) -> str:
    terms = sorted(node.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
    parts = [_node(terms[0])]
    for term in terms[1:]:
        lost = term.could_extract_minus_sign()
        parts += [_tag("mo", "−" if lost else "+"), _operand(-term if lost else term)]
    return _row(*parts)


def _product(node: sp.Expr) -> str:
    if node.could_extract_minus_sign():
        return _row(_tag("mo", "−"), _operand(-node))
    # Rates before states, as a modeller writes them.
    factors = sorted(node.as_ordered_factors(), key=lambda x: x.is_Symbol and x.name[0].isupper())
    below = [1 / x for x in factors if x.is_Pow and x.exp.is_negative]
    above = [x for x in factors if not (x.is_Pow and x.exp.is_negative)] or [sp.S.One]
    if below:
        return f"<mfrac>{_juxtaposed(above)}{_juxtaposed(below)}</mfrac>"
    return _juxtaposed(above)


def _juxtaposed(factors: list[sp.Expr]) -> str:
    if len(factors) == 1:
        return _node(factors[0])
    return _row('<mspace width=".17em"></mspace>'.join(map(_operand, factors)))


def _node(node: sp.Basic | sp.MatrixBase) -> str:
    if isinstance(node, sp.MatrixBase):
        return f'<mrow class="matrix">{_table(node.tolist())}</mrow>'
    if node.is_Symbol:
        return _symbol(node.name)
    if node.is_Number and node >= 0:
        if node.is_Rational and 1 < node.q < 10:
            return f"<mfrac>{_tag('mn', node.p)}{_tag('mn', node.q)}</mfrac>"
        return _tag("mn", f"{float(node):.10g}")
    if node.is_Add:
        return _sum(node)
    if node.is_Mul or node.is_Number or (node.is_Pow and node.exp.is_negative):
        return _product(node)
    if node.is_Pow and node.exp == sp.S.Half:
        return f"<msqrt>{_node(node.base)}</msqrt>"
    if node.is_Pow:
        base = _node(node.base) if node.base.is_Symbol else _fenced(_node(node.base))
        return f"<msup>{base}{_node(node.exp)}</msup>"
    if isinstance(node, sp.exp):
        return f"<msup><mi>e</mi>{_node(node.args[0])}</msup>"
    if isinstance(node, sp.Derivative):
        return f"<mfrac>{_row(_D, _node(node.expr))}{_row(_D, _symbol(TIME.name))}</mfrac>"
    if isinstance(node, Delayed):
        return _row(_node(node.state), _fenced(f"<mi>t</mi><mo>−</mo>{_operand(node.lag)}"))
    if isinstance(node, sp.Piecewise):
        return _fenced(_table([list(piece.args) for piece in node.args]), "{", "")
    if isinstance(node, sp.Rel):
        sign = _RELATIONS.get(node.rel_op, node.rel_op)
        return _row(_node(node.lhs), _tag("mo", sign), _node(node.rhs))
    if isinstance(node, sp.Function | sp.Max | sp.Min):
        arguments = _tag("mo", ",").join(map(_node, node.args))
        return _row(_tag("mi", type(node).__name__.lower()), _fenced(arguments))
    return _tag("mtext", "otherwise" if node == sp.true else to_text(node))
