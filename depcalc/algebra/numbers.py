"""The value of a formula.

Arithmetic is in exact fractions while it can be, and otherwise in Arb's balls, which carry a proven error bound.
The precision rises until about 25 digits are certain, so cancellation costs time but never accuracy.
"""

import math
import operator
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import arb, ctx, fmpq

from ..derivation.expr import (
    BALL_DIGITS,
    INF,
    ONE,
    ZERO,
    Add,
    Call,
    Curve,
    Div,
    Expr,
    Guard,
    Mul,
    Named,
    Num,
    Pow,
    Sym,
    T,
    mul,
)
from ..derivation.text import plain_text
from ..derivation.walk import deep, fold, rebuild, surface
from ..runtime.limits import LimitError, require
from .quadrature import integral_between

PRECISIONS = (160, 640, 2560, 10240, 40960)
_CERTAIN_BITS = 84
_TIE = Fraction(1, 2**1500)  # a ball around zero that is smaller than this is zero
_FRACTION_BITS = 3000
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}

Value = Fraction | float  # the float is infinite; a truth value is 0 or 1
Point = Mapping[Sym, Fraction]


class Undefined(ArithmeticError):
    """The formula has no real value."""

    remedy = "Check the values that go into it."


class Indeterminate(Undefined):
    """It has none, but may have a limit."""


class ZeroDenominator(Indeterminate):
    def __init__(self, denominator: Expr | None = None, exact: bool = True) -> None:
        subject = "a denominator"
        if denominator is not None and denominator.size <= 20 and not isinstance(denominator, Num):
            subject = f"its denominator {plain_text(denominator)}"
        super().__init__(f"{subject} is 0" if exact else f"{subject} is 0, or too small to compute")


class Breach(Undefined):
    """A user's formula for a probability is used where it is none."""

    def __init__(self, guard: Guard) -> None:
        super().__init__(guard.cause)
        self.remedy = guard.remedy


def ball(value: Any) -> arb:
    return (
        arb(fmpq(value.numerator, value.denominator)) if isinstance(value, Fraction) else arb(value)
    )


def midpoint(value: arb) -> Fraction:
    mantissa, exponent = (int(part) for part in value.mid().man_exp())
    digits = (mantissa.bit_length() + exponent) * math.log10(2)
    require("exponent", digits, "a number")
    return Fraction(0) if digits < -20_000 else mantissa * Fraction(2) ** exponent


def _sign(value: Any) -> int | None:
    """None while the precision is too low to tell."""
    if value > 0 or value < 0:
        return 1 if value > 0 else -1
    return (
        0 if not isinstance(value, arb) or value.is_finite() and value.rad() < ball(_TIE) else None
    )


def _arithmetic(operation: Any, a: Any, b: Any) -> Any:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        result = operation(a, b)
        return (
            ball(result)
            if result.denominator.bit_length() + result.numerator.bit_length() > _FRACTION_BITS
            else result
        )
    if isinstance(a, float) or isinstance(b, float):
        result = operation(*(x if isinstance(x, float) else float(_sign(x) or 0) for x in (a, b)))
        if math.isnan(result):
            raise Indeterminate("infinite quantities cancel or are multiplied by zero")
        return result if math.isinf(result) else Fraction(0)
    return operation(ball(a), ball(b))


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float):
        return base if exponent > 0 else Fraction(int(exponent == 0))
    if isinstance(base, Fraction) and base == 0:
        if exponent < 0:
            raise ZeroDenominator
        return Fraction(int(exponent == 0))
    if isinstance(exponent, float):
        return (
            Fraction(1) if base == 1 else math.inf if (base > 1) == (exponent > 0) else Fraction(0)
        )
    if (ball(exponent) * abs(ball(base)).log()) > 10**12:
        raise LimitError("exponent", "a power")
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        n = exponent.numerator
        if (
            isinstance(base, Fraction)
            and abs(n) * (abs(base.numerator) * base.denominator).bit_length() < _FRACTION_BITS
        ):
            return base**n
        if n > 0 and ball(base).contains(0):
            return arb(0, ball(base).abs_upper() ** n)
        return ball(base) ** n
    if base < 0:
        raise Undefined("a negative number is raised to a fractional power")
    return ball(base) ** ball(exponent)


def _whole(name: str, value: Any) -> Any:
    if isinstance(value, Fraction):
        return Fraction(getattr(math, name)(value))
    if isinstance(value, float) or not value.is_finite():
        return value
    nearest = round(midpoint(value))
    side = _sign(value - nearest)
    return arb.nan() if side is None else Fraction(getattr(math, name)(nearest + Fraction(side, 2)))


def compare(name: str, a: int, b: int) -> bool:
    return _COMPARE[name](a, b)


def _compare(name: str, a: Any, b: Any) -> Any:
    side = 0 if isinstance(a, float) and a == b else _sign(_arithmetic(operator.sub, a, b))
    return arb.nan() if side is None else Fraction(_COMPARE[name](side, 0))


def _are_tied(a: Any, b: Any) -> bool:
    """Whether two numbers differ by less than the rounding of interval arithmetic, also in their distance from 1."""
    if isinstance(a, float) or isinstance(b, float):
        return False
    gap = abs(ball(a) - ball(b)) * 10**BALL_DIGITS
    return bool(gap < abs(ball(a)) and gap < abs(1 - ball(a)))


def _factorial(value: Any) -> Any:
    if value < 0:
        raise Undefined("the factorial of a negative number")
    small = isinstance(value, Fraction) and value.denominator == 1 and value < 300
    return Fraction(math.factorial(int(value))) if small else (ball(value) + 1).gamma()


def _binomial(n: Any, k: Any) -> Any:
    if all(isinstance(x, Fraction) and x.denominator == 1 for x in (n, k)) and n >= 0:
        if not 0 <= k <= n:
            return Fraction(0)
        if min(k, n - k) * int(n).bit_length() < _FRACTION_BITS:
            return Fraction(math.comb(int(n), int(k)))
    return (ball(n) + 1).gamma() * (ball(k) + 1).rgamma() * (ball(n) - ball(k) + 1).rgamma()


def _elementary(name: str, x: Any) -> Any:
    if name in ("ln", "log10", "sqrt") and x < 0:
        raise Undefined(f"{name} of a negative number")
    if isinstance(x, float):
        if name in ("sin", "cos"):
            raise Undefined(f"{name} of infinity")
        return Fraction(0) if x < 0 else x
    if isinstance(x, Fraction):
        if name in ("ln", "log10") and x in (0, 1):
            return Fraction(0) if x else -math.inf
        if x == 0:
            return Fraction(name in ("exp", "cos"))
        if (
            name == "sqrt"
            and (root := Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))) ** 2 == x
        ):
            return root
    if name == "exp" and x > 10**12:
        raise LimitError("exponent", "a power of e")
    x = ball(x)
    return (
        x.log() / arb(10).log()
        if name == "log10"
        else getattr(x, "log" if name == "ln" else name)()
    )


def _function(name: str, args: list[Any]) -> Any:
    match name:
        case "inf" | "pi" | "true" | "false":
            return {"inf": math.inf, "pi": arb.pi(), "true": Fraction(1), "false": Fraction(0)}[
                name
            ]
        case "not":
            return _compare("==", args[0], Fraction(0))
        case "and" | "or":
            truths = [_compare("!=", arg, Fraction(0)) for arg in args]
            return (
                arb.nan()
                if any(isinstance(t, arb) for t in truths)
                else (min if name == "and" else max)(truths)
            )
        case "min" | "max":
            finite = [arg for arg in args if not isinstance(arg, float)]
            if any(isinstance(arg, arb) for arg in finite):
                args = [
                    reduce(getattr(arb, name), map(ball, finite)),
                    *(a for a in args if isinstance(a, float)),
                ]
            return (min if name == "min" else max)(args)
        case "abs":
            return abs(args[0])
        case "ceil" | "floor":
            return _whole(name, args[0])
        case "factorial":
            return _factorial(args[0])
        case "binomial":
            return _binomial(*args)
    return _compare(name, *args) if name in _COMPARE else _elementary(name, args[0])


def _combine(node: Expr, args: list[Any], point: Mapping[Sym, Any]) -> Any:
    if isinstance(node, Call) and node.name == "if" and not isinstance(args[0], Undefined):
        side = _sign(args[0])
        return arb.nan() if side is None else args[1] if side else args[2]
    for arg in args:
        if isinstance(arg, Undefined):
            return arg
    match node:
        case Num(value):
            return value
        case Sym(name, None):
            if node not in point:
                raise Undefined(f"{name} has no value")
            return point[node]
        case Add() | Mul():
            operation = operator.add if isinstance(node, Add) else operator.mul
            return reduce(lambda a, b: _arithmetic(operation, a, b), args)
        case Div():
            if isinstance(args[1], arb) and args[1].contains(0) and ctx.prec < PRECISIONS[-1]:
                return arb.nan()  # it may only be very small
            if _sign(args[1]) == 0:
                raise ZeroDenominator(node.bottom, exact=not isinstance(args[1], arb))
            return _arithmetic(operator.truediv, *args)
        case Pow():
            return _power(*args)
        case Call("integral", (body, *ends)):
            low, high = (float(evaluate(end, point)) for end in ends or (ZERO, INF))
            area = integral_between(
                lambda t: float(evaluate(body, {**point, T: Fraction(t)})), low, high
            )
            return area if math.isinf(area) else arb(area)
        case Named(guard=Guard() as guard) if _sign(args[1]) == 0 or args[0] < 0 or args[0] > 1:
            raise Breach(guard)
        case Call(name) if name in _COMPARE and node.digits == BALL_DIGITS and _are_tied(*args):
            return Fraction(compare(name, 0, 0))
        case Call(name):
            return _function(name, args)
        case Curve(source, _, order):
            return source.value(ball(args[0]), order, args[1:])
    return args[0]


def at_precision(expr: Expr, point: Mapping[Sym, Any]) -> Any:
    """One pass at the working precision. A node without free symbols remembers its value."""

    def remembered(node: Expr) -> Any:
        precision, value = vars(node).get("memo", (0, None))
        return value if precision >= ctx.prec else None

    def parts(node: Expr) -> Sequence[Expr]:
        if node in values or isinstance(node, Call) and node.name == "integral":
            return ()
        if (value := remembered(node)) is not None:
            values[node] = value
            return ()
        return (node.time, *node.inputs) if isinstance(node, Curve) else deep(node)

    def combine(node: Expr, args: list[Any]) -> Any:
        if node in values:
            return values[node]
        try:
            value = _combine(node, args, point)
        except Undefined as error:
            return error  # harmless in the branch of an `if` that is not taken
        if not node.free and not isinstance(value, Undefined):
            vars(node)["memo"] = (ctx.prec if isinstance(value, arb) else math.inf, value)
        return value

    values: dict[Expr, Any] = {}
    result = fold(expr, combine, parts)
    if isinstance(result, Undefined):
        raise result
    return result


def _resolve(expr: Expr, point: Point) -> tuple[Value, bool]:
    """The value, and whether it is exact."""
    for precision in PRECISIONS:
        with ctx.workprec(precision):
            value = at_precision(expr, point)
            if not isinstance(value, arb):
                return value, True
            if value.is_finite() and value.rel_accuracy_bits() >= _CERTAIN_BITS:
                return midpoint(value), False
            if _sign(value) == 0:
                return Fraction(0), False
    raise Undefined("the value could not be computed to any accuracy")


def magnitude(value: Value) -> Value:
    return -value if value < 0 else value


def evaluate(expr: Expr, point: Point | None = None) -> Value:
    """The value of a formula, with `point` giving its free symbols."""
    return expr.value if isinstance(expr, Num) else _resolve(expr, point or {})[0]


def _enclosure(expr: Expr) -> arb | None:
    """An interval around the value that allows for the errors of the floats in the formula."""

    def parts(node: Expr) -> Sequence[Expr]:
        return deep(node) if node.digits < BALL_DIGITS <= node.own_digits() else ()

    def combine(node: Expr, args: list[Any]) -> Any:
        if args:
            return _combine(node, args, {})
        try:
            value = at_precision(node, {})
        except Undefined as error:
            return error
        if node.digits >= BALL_DIGITS or isinstance(value, float):
            return value
        size = abs(ball(value))
        if 0.5 < size < 1:  # a probability keeps the digits of its complement
            size = 1 - size
        return ball(value) + arb(0, (size / 10**node.digits).abs_upper())

    with ctx.workprec(PRECISIONS[1]):
        try:
            result = fold(expr, combine, parts)
        except Undefined:
            return None
        return result if isinstance(result, arb) and result.is_finite() else None


def _inexact(expr: Expr, value: Fraction) -> Num:
    """The value with the digits that survive the errors of the floats in it, as when two of them are subtracted."""
    if expr.digits >= BALL_DIGITS or (enclosure := _enclosure(expr)) is None:
        return Num(value, "rounded", known=min(expr.digits, BALL_DIGITS))
    if abs(1 - value) < 1e-9 and enclosure.contains(1):  # its complement is only noise
        value = Fraction(1)
    # Intervals overstate an error that enters twice, so the usual six digits are never withheld.
    certain = max(6, round(enclosure.rel_accuracy_bits() * math.log10(2)))
    return Num(value, "rounded", known=min(expr.digits, certain))


def constant(expr: Expr) -> Expr:
    """A formula without free symbols as one number. A number near 1 keeps the digits of its complement."""
    value, exact = _resolve(expr, {})
    if isinstance(value, float):
        return INF if value > 0 else -INF
    if not exact and abs(1 - value) < 1e-6:
        value = 1 - Fraction(evaluate(ONE - expr))
    if expr.rough or not exact:
        return _inexact(expr, value)
    return Num(value, "fraction" if value.denominator == 1 else "decimal")


def in_numbers(formula: Expr) -> Expr:
    """The formula with each coefficient as one plain number."""

    def gathered(parts: list[Expr]) -> Expr:
        factors = [
            factor
            for part in parts
            for factor in (part.factors if isinstance(part, Mul) else (part,))
        ]
        return mul(
            [constant(mul(f for f in factors if not f.free)), *(f for f in factors if f.free)]
        )

    def combine(node: Expr, parts: list[Expr]) -> Expr:
        if not node.free:
            return constant(node)
        if isinstance(node, Call) and node.name == "exp" and parts[0] is ZERO:
            return ONE
        if isinstance(node, Div) and not node.bottom.free:
            return gathered([parts[0], 1 / parts[1]])
        if isinstance(node, Mul):
            return gathered(parts)
        return rebuild(node, parts)

    return fold(formula, combine, lambda node: surface(node) if node.free else ())


def sample(symbols: frozenset[Sym], attempt: int = 0) -> dict[Sym, Fraction]:
    """Values in (0, 1) that stand in no simple relation; the same name always gets the same value."""
    modulus = 1_000_003

    def pick(name: str) -> Fraction:
        seed = int.from_bytes(f"{attempt}:{name}".encode(), "little") % modulus
        return Fraction(modulus // 10 + pow(seed + 2, 65_537, modulus) * 4 // 5, modulus)

    return {symbol: pick(symbol.name) for symbol in symbols}
