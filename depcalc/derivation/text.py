"""Formulas as program text: ASCII, with explicit * and **."""

from decimal import Decimal, localcontext
from fractions import Fraction

from .expr import COMPARISONS, Add, Call, Curve, Div, Expr, Mul, Named, Num, Pow, Series, Sym
from .walk import fold, surface

_LOGIC, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_GROUP = 200  # terms; a longer sum is bracketed in groups, since parsers recurse once for each term


def significant(value: Fraction, digits: int) -> Decimal:
    """The value rounded to so many significant digits, however large or small it is."""
    with localcontext() as context:
        context.prec, context.Emax, context.Emin = digits, 10**8, -(10**8)
        return (Decimal(value.numerator) / Decimal(value.denominator)).normalize()


def _nines(value: Fraction) -> int:
    return -significant(1 - value, 1).adjusted() - 1 if Fraction(99, 100) < value < 1 else 0


def shows_complement(value: Fraction) -> bool:
    """Whether a number is so near 1 that it is printed as 1 − x."""
    return _nines(value) > 11


def digits_near_one(value: Fraction, digits: int) -> int:
    """The digits to print: more than asked for, if it takes more to tell the number from 1."""
    return max(digits, _nines(value) + min(digits, 3))


def _number(number: Num, digits: int) -> tuple[str, int]:
    value, short = number.value, significant(number.value, digits)
    small = max(abs(value.numerator), value.denominator) < 10**30
    would_lose_digits = not number.rough and short != value and digits > 12
    if small and (value.denominator == 1 or number.style == "fraction" or would_lose_digits):
        text, rank = str(value), _ATOM if value.denominator == 1 else _PRODUCT
    else:
        text, rank = format(short, "f" if -6 <= short.adjusted() < 15 else "e"), _ATOM
    return text, _SUM if value < 0 else rank


def program_text(expr: Expr, digits: int = 17) -> str:
    def wrap(part: tuple[str, int], least: int) -> str:
        return part[0] if part[1] >= least else f"({part[0]})"

    def combine(node: Expr, parts: list[tuple[str, int]]) -> tuple[str, int]:
        match node:
            case Num():
                return _number(node, digits)
            case Sym(name):
                return name, _ATOM
            case Named(base, sub):
                return f"{base}_{sub}" if sub else base, _ATOM
            case Series():
                return program_text(node.value, digits), _SUM
            case Add():
                terms = [wrap(part, _SUM) for part in parts]
                if len(terms) > _GROUP:
                    terms = [
                        f"({_sum(terms[i : i + _GROUP])})" for i in range(0, len(terms), _GROUP)
                    ]
                return _sum(terms), _SUM
            case Mul(factors):
                negative = isinstance(factors[0], Num) and factors[0].value < 0
                rest = [wrap(part, _PRODUCT) for part in parts[1:]]
                first = parts[0][0] if negative else wrap(parts[0], _PRODUCT)
                text = "-" + "*".join(rest) if first == "-1" else "*".join([first, *rest])
                return text, _SUM if negative else _PRODUCT
            case Div():
                return f"{wrap(parts[0], _PRODUCT)}/{wrap(parts[1], _POWER)}", _PRODUCT
            case Pow():
                return f"{wrap(parts[0], _ATOM)}**{wrap(parts[1], _ATOM)}", _POWER
            case Call(name) if name in (*COMPARISONS, "and", "or"):
                rank = _COMPARISON if name in COMPARISONS else _LOGIC
                return f" {name} ".join(wrap(part, rank + 1) for part in parts), rank
            case Call(name):
                return f"{name}({', '.join(text for text, _ in parts)})" if parts else name, _ATOM
        assert isinstance(node, Curve)
        return parts[-1] if node.formula else ("(numerical)", _ATOM)

    return fold(expr, combine, surface)[0]


def _sum(terms: list[str]) -> str:
    return terms[0] + "".join(
        f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:]
    )


def plain_text(expr: Expr, digits: int = 8) -> str:
    """A formula for a message."""
    if isinstance(expr, Num) and expr.unit:
        return (
            f"{_number(Num(expr.value / expr.unit.scale, 'rounded'), digits)[0]} {expr.unit.text}"
        )
    return program_text(expr, digits)
