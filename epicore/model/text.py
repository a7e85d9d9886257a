"""From an expression back to text that the parser reads."""

from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):
    def _call(self, name: str, arguments: Any) -> str:
        return f"{name}({self.stringify(arguments, ', ')})"

    def _joined(self, word: str, expr: sp.Basic) -> str:
        return f" {word} ".join(f"({self._print(part)})" for part in expr.args)

    def _print_Max(self, expr: sp.Expr) -> str:
        return self._call("max", sorted(expr.args, key=sp.default_sort_key))

    def _print_Min(self, expr: sp.Expr) -> str:
        return self._call("min", sorted(expr.args, key=sp.default_sort_key))

    def _print_Abs(self, expr: sp.Expr) -> str:
        return self._call("abs", expr.args)

    def _print_ceiling(self, expr: sp.Expr) -> str:
        return self._call("ceil", expr.args)

    def _print_Piecewise(self, expr: sp.Expr) -> str:
        flat = [part for piece in expr.args for part in piece]
        return self._call("piecewise", flat[:-1] if flat[-1] == sp.true else flat)

    def _print_Heaviside(self, expr: sp.Expr) -> str:
        gap, at_zero = map(self._print, expr.args)
        return f"piecewise(1, {gap} > 0, {at_zero}, {gap} == 0, 0)"

    def _print_Relational(self, expr: sp.Basic) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.Basic) -> str:
        return self._joined("and", expr)

    def _print_Or(self, expr: sp.Basic) -> str:
        return self._joined("or", expr)

    def _print_Not(self, expr: sp.Basic) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_ITE(self, expr: sp.Basic) -> str:
        return str(self._print(expr.to_nnf()))

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, expr: sp.Expr) -> str:
        return "pi()"


def to_text(expression: sp.Basic) -> str:
    """``expression`` as it would be typed in a model file."""
    return str(_Printer().doprint(expression)).replace("**", "^")
