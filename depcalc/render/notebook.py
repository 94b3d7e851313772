"""Answers as SymPy objects and as LaTeX. Importing this module loads SymPy."""

from contextlib import suppress

import sympy
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter

from ..algebra.to_sympy import NoSympyForm, to_sympy
from ..derivation.expr import Expr

_INFINITIES = {"inf": sympy.oo, "-inf": -sympy.oo}
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in " #$%&_{}"}
    | {"\\": r"\backslash{}", "^": r"{\wedge}", "~": r"{\sim}", "<": "{<}", ">": "{>}"}
)


def answer_in_sympy(formula: Expr | None, value: object) -> sympy.Basic | None:
    """The closed form if there is one, else the value."""
    if formula is not None:
        with suppress(NoSympyForm):
            return to_sympy(formula)
    return _value_in_sympy(value)


def _value_in_sympy(value: object) -> sympy.Basic | None:
    """A value of the JSON output. A list that lacks an entry gives None."""
    match value:
        case bool():
            return sympy.true if value else sympy.false
        case int():
            return sympy.Integer(value)
        case float():
            return sympy.Float(value)
        case str():
            return _INFINITIES.get(value, Str(value))
        case list() | tuple():
            entries = [_value_in_sympy(entry) for entry in value]
            return None if any(entry is None for entry in entries) else sympy.Tuple(*entries)
    return None


def _words(text: str) -> str:
    """Upright text. Its escapes stay in math mode, where both TeX and MathJax know them."""
    return r"\mathrm{" + text.translate(_ESCAPES) + "}"


class _Printer(LatexPrinter):
    def _print_Str(self, name: Str) -> str:
        return _words(name.name)


def latex(expression: sympy.Basic) -> str:
    return _Printer({"ln_notation": True}).doprint(expression)


def display(
    label: str, expression: sympy.Basic, *, value: object, unit: str, approximate: bool
) -> str:
    """One line: the label, the closed form, and the number with its unit."""
    sides = [latex(expression)]
    number = _value_in_sympy(value)
    if number is not None and number.is_Number:
        sides = [latex(number)] if expression.is_Number else [*sides, latex(number)]
    if number is not None and unit:
        sides[-1] += r"\ " + _words(unit)
    relation = r" \approx " if approximate else " = "
    return rf"$\displaystyle {_words(label)}{relation}{' = '.join(sides)}$"
