"""The report as a LaTeX document."""

import re

import sympy as sp

from epicore.model.latex import equations_latex, escape, latex, name_latex
from epicore.model.names import spelled_out
from epicore.referee.outline import Block, Formula, Status, Table, outline
from epicore.referee.report import Report

_SIGNS = {"′": "'", "≤": r"\le", "≥": r"\ge", "±": r"\pm", "−": "-", "·": r"\cdot"}
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}"""


def document(report: Report) -> str:
    """Return a document that needs only standard packages."""
    parts = [_PREAMBLE, rf"\section*{{{_words(report.model.name or 'Model')}}}"]
    parts.append(f"\\[\n{equations_latex(report.model)}\n\\]")
    for heading, blocks in outline(report).items():
        parts += [rf"\subsection*{{{_words(heading)}}}", *map(_block, blocks)]
    return "\n\n".join([*parts, "\\end{document}\n"])


def _words(text: str) -> str:
    def sign(match: re.Match[str]) -> str:
        return f"${_SIGNS.get(match[0]) or name_latex(spelled_out(match[0]))}$"

    return re.sub(f"[{''.join(_SIGNS)}Α-ω]", sign, escape(text))


def _cell(value: str | float | sp.Symbol) -> str:
    if isinstance(value, sp.Basic):
        return f"${latex(value)}$"
    return _words(value if isinstance(value, str) else f"{value:.6g}")


def _block(block: Block) -> str:
    if isinstance(block, Status):
        return rf"\textbf{{{block.word.capitalize()}.}} {_words(block.text)}"
    if isinstance(block, Table):
        header, *rows = (
            " & ".join(map(_cell, row)) + r" \\" for row in (block.header, *block.rows)
        )
        begin = rf"\begin{{longtable}}{{{'l' * len(block.header)}}}"
        return "\n".join([begin, header, r"\hline", *rows, r"\end{longtable}"])
    if isinstance(block, Formula):
        if isinstance(block.name, str):
            lead = rf"\text{{{_words(block.name)}:}}\quad " if block.name else ""
        else:
            lead = f"{latex(block.name)} = "
        return rf"\[ {lead}{latex(block.value)} \]"
    return _words(block)
