"""Sets a formula as a textbook would: λ and μ, 3(1 − 2c), no ** and no 1.0·."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from ...derivation.expr import (
    COMPARISONS,
    INF,
    ZERO,
    Add,
    Call,
    Curve,
    Div,
    Expr,
    Mul,
    Named,
    Num,
    Pow,
    Series,
    Sym,
)
from ...derivation.greek import GREEK
from ...derivation.text import significant
from ...derivation.walk import is_input
from .boxes import Atom, Box, BoxRow, Fence, Frac, Scripted, row

_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
RELATIONS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_FENCES = {"abs": "|", "ceil": "⌈", "floor": "⌊", "sqrt": "√"}
_CONSTANTS = {
    "inf": Atom("∞", "sign"),
    "pi": Atom("π", "letter"),
    "true": Atom("yes", "word"),
    "false": Atom("no", "word"),
}
MINUS, DOT, TOUCH = Atom("−", "sign"), Atom("·", "times"), Atom("", "touch")
_COMMA, _SPACE = Atom(", ", "sign"), Atom(" ", "space")
_PLURALS = ("year", "month", "week")


def number_box(value: Fraction, digits: int) -> Box:
    """A positive number in decimals. Near 1 it gets the digits that tell it from 1."""
    if Fraction(99, 100) < value < 1:
        nines = -significant(1 - value, 1).adjusted() - 1
        if nines > 11:
            return row(Atom("1", "number"), Atom("−", "operator"), number_box(1 - value, digits))
        digits = max(digits, nines + min(digits, 3))
    short = significant(value, digits)
    if -4 <= short.adjusted() < max(digits, 7):
        return Atom(
            format(
                short if short.adjusted() < digits else round(value),
                "f" if short.adjusted() < digits else "d",
            ),
            "number",
        )
    mantissa = format(short.scaleb(-short.adjusted()), "f")
    power = Scripted(
        Atom("10", "number"),
        sup=row([MINUS] * (short.adjusted() < 0), Atom(str(abs(short.adjusted())), "number")),
    )
    return power if mantissa == "1" else row(Atom(mantissa, "number"), Atom("×", "sign"), power)


def _letters(text: str) -> Box:
    text = GREEK.get(text, text)
    return Atom(
        text, "number" if text.isdigit() else "letter" if len(text.rstrip("′")) == 1 else "word"
    )


def name_box(base: str, sub: str) -> Box:
    return Scripted(_letters(base), _letters(sub)) if sub else _letters(base)


def symbol_box(name: str) -> Box:
    if name == "Delta_t":
        return row(Atom("Δ", "letter"), Atom("t", "letter"))
    base, _, sub = name.partition("_")
    if not sub and (match := re.fullmatch(r"(\D+)(\d+)", name)) and match[1] in GREEK:
        base, sub = match.groups()
    return (
        name_box(base, sub)
        if sub and (len(base) == 1 or base in GREEK or base.isupper())
        else _letters(name)
    )


def _negative(expr: Expr) -> Expr | None:
    """The formula without its leading minus sign, if it has one."""
    if isinstance(expr, Num) and expr.value < 0:
        return replace(expr, value=-expr.value)
    if isinstance(expr, Div) and (top := _negative(expr.top)) is not None:
        return Div(top, expr.bottom)
    if (
        isinstance(expr, Mul)
        and isinstance(expr.factors[0], Num | Div)
        and (first := _negative(expr.factors[0]))
    ):
        unit = isinstance(first, Num) and first.value == 1 and first.unit is None
        rest = expr.factors[1:] if unit else (first, *expr.factors[1:])
        return rest[0] if len(rest) == 1 else Mul(rest)
    return None


@dataclass(frozen=True)
class Notation:
    """`flat` writes fractions with a slash, and `explicit` puts a sign between all factors."""

    digits: int = 6
    flat: bool = False
    explicit: bool = False

    def __call__(self, expr: Expr) -> Box:
        return self._set(expr)[0]

    def _at_least(self, expr: Expr, rank: int) -> Box:
        box, own = self._set(expr)
        return box if own >= rank else Fence(box)

    def _set(self, expr: Expr) -> tuple[Box, int]:
        if (positive := _negative(expr)) is not None:
            return row(MINUS, self._at_least(positive, _PRODUCT)), _SUM
        match expr:
            case Num():
                return self._number(expr)
            case Sym(name):
                return symbol_box(name), _ATOM
            case Named(base, sub, _, _, args):
                return row(name_box(base, sub), [self._arguments(args)] if args else []), _ATOM
            case Add(terms):
                return row(self._at_least(terms[0], _SUM), *map(self._term, terms[1:])), _SUM
            case Mul(factors):
                return self._product(factors), _PRODUCT
            case Div(top, bottom):
                return self._quotient(top, bottom), _PRODUCT
            case Pow(base, exponent):
                return self._raised(self._at_least(base, _ATOM), exponent), _POWER
            case Series(index, low, high, term):
                flat = replace(self, flat=True)
                limits = Scripted(
                    Atom("Σ", "sign"),
                    row(_letters(index), Atom("=", "sign"), flat(low)),
                    flat(high),
                )
                return row(limits, _SPACE, self._at_least(term, _PRODUCT)), _SUM
            case Curve(_, _, _, _, formula):
                return self._set(formula) if formula else (Atom("(numerical)", "word"), _ATOM)
        assert isinstance(expr, Call)
        return self._call(expr)

    def _number(self, number: Num) -> tuple[Box, int]:
        value = number.value / (number.unit.scale if number.unit else 1)
        box: Box
        if not value or number.style == "fraction" and value.denominator == 1 and value < 10**15:
            box = Atom(str(value), "number")
        elif number.style == "fraction" and max(value.numerator, value.denominator) < 10**6:
            return self._quotient(
                Num(Fraction(value.numerator)), Num(Fraction(value.denominator))
            ), _PRODUCT
        else:
            box = number_box(value, min(self.digits, number.digits))
        rank = (
            _ATOM
            if isinstance(box, Atom)
            else _SUM
            if Atom("−", "operator") in row(box).items
            else _PRODUCT
        )
        if number.unit is None:
            return box, rank
        text = number.unit.text + "s" * (number.unit.text in _PLURALS and value != 1)
        unit = Atom(
            text if text == "%" else f" {text.replace('^2', '²').replace('^3', '³')}", "word"
        )
        return row(box if rank > _SUM else Fence(box), unit), _SUM if "/" in text else _PRODUCT

    def _term(self, term: Expr) -> BoxRow:
        if (positive := _negative(term)) is not None:
            rank = _SUM if isinstance(positive, Num) and positive.unit else _PRODUCT
            return row(Atom("−", "operator"), self._at_least(positive, rank))
        box = self._at_least(term, _SUM)
        return row(Atom("+", "operator"), Fence(box) if row(box).items[0] == MINUS else box)

    def _product(self, factors: tuple[Expr, ...]) -> BoxRow:
        items: list[Box] = []
        if (
            factors[0].rough
            and isinstance(factors[0], Num)
            and self(factors[0]) == Atom("1", "number")
        ):
            factors = factors[1:]
        for i, factor in enumerate(factors):
            slashed = (
                isinstance(factor, Div)
                or isinstance(factor, Num)
                and factor.style == "fraction"
                and factor.value % 1
            )
            box = Fence(self(factor)) if self.flat and slashed else self._at_least(factor, _PRODUCT)
            if i:
                items.append(
                    TOUCH
                    if not self.explicit and _touches(factors[i - 1], items[-1], factor, box)
                    else DOT
                )
            items.append(box)
        return row(items)

    def _quotient(self, top: Expr, bottom: Expr) -> Box:
        if self.flat:
            return row(
                self._at_least(top, _PRODUCT), Atom("/", "sign"), self._at_least(bottom, _POWER)
            )
        inner = replace(self, flat=True)
        return Frac(inner(top), inner(bottom))

    def _raised(self, base: Box, exponent: Expr) -> Box:
        power = replace(self, flat=True)(exponent)
        *before, last = row(base).items
        return row(
            before,
            replace(last, sup=power)
            if isinstance(last, Scripted) and not last.sup
            else Scripted(last, sup=power),
        )

    def _arguments(self, args: tuple[Expr, ...]) -> Fence:
        flat = replace(self, flat=True)
        return Fence(row(flat(args[0]), *(row(_COMMA, flat(arg)) for arg in args[1:])))

    def _call(self, call: Call) -> tuple[Box, int]:
        name, args = call.name, call.args
        if name in _CONSTANTS:
            return _CONSTANTS[name], _ATOM
        if name in _FENCES:
            return Fence(self(args[0]), _FENCES[name]), _POWER if name == "sqrt" else _ATOM
        if name in (*COMPARISONS, "and", "or"):
            rank = _RELATION if name in COMPARISONS else _LOGIC
            sign = (
                Atom(RELATIONS.get(name, name), "relation")
                if name in COMPARISONS
                else Atom(f" {name} ", "word")
            )
            first, *rest = (self._at_least(arg, rank + 1) for arg in args)
            return row(first, *(row(sign, box) for box in rest)), rank
        match name:
            case "exp":
                return self._raised(Atom("e", "letter"), args[0]), _POWER
            case "factorial":
                return row(self._at_least(args[0], _ATOM), Atom("!", "sign")), _POWER
            case "integral":
                low, high = map(replace(self, flat=True), args[1:] or (ZERO, INF))
                limits = Scripted(Atom("∫", "sign"), low, high)
                return row(
                    limits,
                    _SPACE,
                    self._at_least(args[0], _PRODUCT),
                    Atom(" d", "word"),
                    Atom("t", "letter"),
                ), _SUM
        return row(
            Atom("C", "letter") if name == "binomial" else Atom(name, "word"), self._arguments(args)
        ), _POWER


def _is_letter(box: Box) -> bool:
    """Whether the box is one letter, at most with a digit above or below it."""
    if isinstance(box, BoxRow) and len(box.items) == 1:
        return _is_letter(box.items[0])
    if isinstance(box, Scripted):
        return _is_letter(box.base) and all(
            s is None or isinstance(s, Atom) and s.kind == "number" for s in (box.sub, box.sup)
        )
    return isinstance(box, Atom) and box.kind == "letter"


def _touches(left: Expr, left_box: Box, right: Expr, right_box: Box) -> bool:
    """Whether two factors are written with nothing between them."""
    base = right.base if isinstance(right, Pow) else right
    first = row(right_box).items[0]
    first = first.base if isinstance(first, Scripted) else first
    bracket = isinstance(first, Fence) and first.left == "(" and not isinstance(base, Num)
    if isinstance(left, Num):
        letter = (
            isinstance(first, Atom)
            and first.kind == "letter"
            or isinstance(first, Fence)
            and first.left == "√"
        )
        return (
            left.unit is None
            and isinstance(left_box, Atom)
            and left.style == "fraction"
            and (letter or bracket and bool(right.free))
        )
    if isinstance(left_box, Fence):
        return bracket and left_box.left == "(" and not isinstance(left, Div) and bool(right.free)
    symbol = is_input(left.base if isinstance(left, Pow) else left)
    return symbol and _is_letter(left_box) and (bracket or is_input(base) and _is_letter(right_box))
