"""Arithmetic on single numbers."""

import math
import operator
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import arb, fmpq

from ..derivation.expr import (
    BALL_DIGITS,
    Expr,
    Num,
)
from ..derivation.text import plain_text
from ..runtime.limits import LimitError, require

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


def ball(value: Any) -> arb:
    return (
        arb(fmpq(value.numerator, value.denominator)) if isinstance(value, Fraction) else arb(value)
    )


def midpoint(value: arb) -> Fraction:
    mantissa, exponent = (int(part) for part in value.mid().man_exp())
    digits = (mantissa.bit_length() + exponent) * math.log10(2)
    require("exponent", digits, "a number")
    return Fraction(0) if digits < -20_000 else mantissa * Fraction(2) ** exponent


def sign_of(value: Any) -> int | None:
    """None while the precision is too low to tell."""
    if value > 0 or value < 0:
        return 1 if value > 0 else -1
    return (
        0 if not isinstance(value, arb) or value.is_finite() and value.rad() < ball(_TIE) else None
    )


def operate(operation: Any, a: Any, b: Any) -> Any:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        result = operation(a, b)
        return (
            ball(result)
            if result.denominator.bit_length() + result.numerator.bit_length() > _FRACTION_BITS
            else result
        )
    if isinstance(a, float) or isinstance(b, float):
        result = operation(*(x if isinstance(x, float) else float(sign_of(x) or 0) for x in (a, b)))
        if math.isnan(result):
            raise Indeterminate("infinite quantities cancel or are multiplied by zero")
        return result if math.isinf(result) else Fraction(0)
    return operation(ball(a), ball(b))


def raised(base: Any, exponent: Any) -> Any:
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
    side = sign_of(value - nearest)
    return arb.nan() if side is None else Fraction(getattr(math, name)(nearest + Fraction(side, 2)))


def compare(name: str, a: int, b: int) -> bool:
    return _COMPARE[name](a, b)


def _compare(name: str, a: Any, b: Any) -> Any:
    side = 0 if isinstance(a, float) and a == b else sign_of(operate(operator.sub, a, b))
    return arb.nan() if side is None else Fraction(_COMPARE[name](side, 0))


def are_tied(a: Any, b: Any) -> bool:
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


def function_of(name: str, args: list[Any]) -> Any:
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
