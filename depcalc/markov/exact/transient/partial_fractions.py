"""Partial fractions and the inverse Laplace transform of a rational function of s.

Method: the denominator is factored over the rationals. Linear and quadratic factors have roots in
closed form; the others are solved in ball arithmetic, if they hold only numbers. At each root, the
coefficients come from dividing the two Taylor series. Cost: the factoring, and d·k operations at a
pole of order k, for a denominator of degree d. Reference: Henrici, "Applied and Computational
Complex Analysis", volume 1, section 7.1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

from flint import acb, arb, ctx, fmpq_mpoly, fmpq_poly

from ....algebra.numbers import evaluate, midpoint, sample
from ....algebra.rational import Field, Rational, shortest
from ....derivation.expr import (
    ONE,
    RATE,
    ZERO,
    Dim,
    Div,
    Expr,
    Mul,
    Named,
    Num,
    Sym,
    T,
    add,
    call,
    exp,
    mul,
    rounded,
)


class NoClosedForm(Exception):
    """The denominator has a factor of degree 3 or more whose coefficients are not all numbers."""

    def __init__(self, degree: int) -> None:
        super().__init__(degree)
        self.degree = degree


@dataclass(frozen=True)
class Mode:
    """coefficient/(s − pole)^(power + 1).

    With a `frequency`, `coefficient` goes with the cosine and `sine` with the sine.
    """

    pole: Expr
    power: int
    coefficient: Expr
    frequency: Expr | None = None
    sine: Expr = ZERO

    def in_time(self) -> Expr:
        decay = mul([T**self.power, exp(self.pole * T)]) / math.factorial(self.power)
        if self.frequency is None:
            return self.coefficient * decay
        angle = self.frequency * T
        return add([self.coefficient * call("cos", angle), self.sine * call("sin", angle)]) * decay


def sum_in_time(modes: Sequence[Mode]) -> Expr:
    return add(mode.in_time() for mode in modes)


def _over(coefficient: Expr, denominator: Expr) -> Expr:
    """coefficient/denominator as one fraction, with its sign in front."""
    lead = coefficient.factors[0] if isinstance(coefficient, Mul) else coefficient
    if isinstance(lead, Num) and lead.value < 0:
        return -_over(-coefficient, denominator)
    if isinstance(coefficient, Div):
        return Div(coefficient.top, coefficient.bottom * denominator)
    if isinstance(coefficient, Num) and coefficient.style == "fraction":
        return Div(
            Num(Fraction(coefficient.value.numerator)), coefficient.value.denominator * denominator
        )
    return Div(coefficient, denominator)


@dataclass(frozen=True)
class Surd:
    """a + b·√square, for arithmetic at the root of a quadratic."""

    a: Rational
    b: Rational
    square: Rational

    def __add__(self, other: Surd) -> Surd:
        return Surd(self.a + other.a, self.b + other.b, self.square)

    def __sub__(self, other: Surd) -> Surd:
        return Surd(self.a - other.a, self.b - other.b, self.square)

    def __mul__(self, other: Surd) -> Surd:
        return Surd(
            self.a * other.a + self.b * other.b * self.square,
            self.a * other.b + self.b * other.a,
            self.square,
        )

    def __truediv__(self, other: Surd) -> Surd:
        norm = other.a * other.a - other.b * other.b * self.square
        return self * Surd(other.a / norm, -other.b / norm, self.square)


Coefficient = TypeVar("Coefficient", Rational, Surd, acb)


def _taylor(polynomial: Sequence[Coefficient], point: Coefficient, count: int) -> list[Coefficient]:
    """The first Taylor coefficients at `point`, by Horner's scheme. The highest power is first."""
    rest, found = list(polynomial), []
    for _ in range(count):
        for i in range(1, len(rest)):
            rest[i] = rest[i] + rest[i - 1] * point
        found.append(rest.pop() if rest else point - point)
    return found


def _residues(
    top: Sequence[Coefficient], bottom: Sequence[Coefficient], root: Coefficient, order: int
) -> list[Coefficient]:
    """The coefficients of 1/(s − root), 1/(s − root)², … at a pole of that order."""
    above, below = _taylor(top, root, order), _taylor(bottom, root, 2 * order)[order:]
    series: list[Coefficient] = []
    for k in range(order):
        rest = above[k]
        for i in range(k):
            rest = rest - series[i] * below[k - i]
        series.append(rest / below[0])
    return series[::-1]


@dataclass
class Inverter:
    """Inverts the transforms of one chain, giving each irrational root one name."""

    s: Sym
    rounds: bool = False  # whether the roots of a quadratic in numbers are to be rounded too
    dim: Dim = RATE  # of the poles; they have none in discrete time
    definitions: list[Named] = field(default_factory=list)
    numerical: bool = False  # some poles are rounded numbers
    oscillates: bool = False  # some quadratic factor has complex roots
    may_oscillate: bool = False  # a discriminant's sign depends on the symbols
    _quadratics: dict[tuple[Expr, Expr], tuple[Named, ...]] = field(default_factory=dict)

    def modes(self, transform: Expr, allowance: int | None) -> list[Mode]:
        """The partial fractions of a proper transform, the slowest first."""
        self._field = numbers = Field([transform, self.s], allowance)
        whole = numbers(transform)
        if not whole:
            return []
        top, bottom = self._in_s(whole.top), self._in_s(whole.bottom)
        numbers.spend(len(whole.bottom) ** 2)
        found: list[Mode] = []
        for factor, order in whole.bottom.factor()[1]:
            coefficients = self._in_s(factor)
            if len(coefficients) == 2:
                root = -coefficients[1] / coefficients[0]
                pole = -(-root).expr(factored=False)
                residues = _residues(top, bottom, root, int(order))
                found += [Mode(pole, k, c.expr()) for k, c in enumerate(residues) if c]
            elif len(coefficients) == 3 and not numbers.rough and not self.rounds:
                found += self._quadratic(top, bottom, coefficients, int(order))
            elif len(coefficients) > 2:
                found += self._numerically(top, bottom, coefficients, int(order))
        return sorted(found, key=_decay)

    def factored(self, transform: Expr) -> tuple[Expr, list[list[Expr]]]:
        """The numerator over a denominator that leads with 1, and its factors that are not linear.

        Each factor is given by its coefficients after the leading 1, the highest power first.
        """
        self._field = numbers = Field([transform, self.s])
        whole = numbers(transform)
        factors = [self._in_s(factor) for factor, _ in whole.bottom.factor()[1]]
        return (numbers.polynomial(whole.top) / self._in_s(whole.bottom)[0]).expr(), [
            [(c / lead).expr(factored=n > 0) for n, c in enumerate(rest)]
            for lead, *rest in factors
            if len(rest) > 1
        ]

    def roots_of(self, p: Expr, q: Expr) -> tuple[Named, ...]:
        """The names that `modes` has given for s² + ps + q; none if its roots were rounded."""
        return self._quadratics.get((p, q), ())

    def _in_s(self, polynomial: fmpq_mpoly) -> list[Rational]:
        terms = self._field.polynomial(polynomial).by_power([self._field.variables.index(self.s)])
        return [terms.get((k,), self._field.number(0)) for k in range(max(terms)[0], -1, -1)]

    def _quadratic(
        self, top: list[Rational], bottom: list[Rational], factor: list[Rational], order: int
    ) -> list[Mode]:
        number = self._field.number
        p, q = factor[1] / factor[0], factor[2] / factor[0]
        square = p * p - number(4) * q
        lifted = [[Surd(c, number(0), square) for c in polynomial] for polynomial in (top, bottom)]
        root = Surd(-p / number(2), number(Fraction(1, 2)), square)
        residues = _residues(lifted[0], lifted[1], root, order)
        names = self._roots(p, q, square)
        modes = []
        for k, c in enumerate(residues):
            if len(names) == 2:  # c·e^((σ + iω)t) and its conjugate, where √square = 2iω
                sine = _over((c.b * square).expr(), names[1]) if c.b else ZERO
                cosine = (c.a * number(2)).expr()
                modes.append(Mode(names[0].value, k, cosine, frequency=names[1], sine=sine))
            else:
                part = _over((c.b * square).expr(), call("sqrt", names[0])) if c.b else ZERO
                modes += [
                    Mode(names[1], k, c.a.expr() + part),
                    Mode(names[2], k, c.a.expr() - part),
                ]
        return modes

    def _roots(self, p: Rational, q: Rational, square: Rational) -> tuple[Named, ...]:
        """(Δ, r₁, r₂) for real roots of s² + ps + q, or (σ, ω) for complex ones."""
        key = p.expr(factored=False), q.expr()
        if key not in self._quadratics:
            self._quadratics[key] = self._name_roots(p, square)
        return self._quadratics[key]

    def _name_roots(self, p: Rational, square: Rational) -> tuple[Named, ...]:
        count, number = len(self._quadratics), self._field.number
        index, discriminant = str(count + 1) if count else "", square.expr(factored=False)
        is_negative = [evaluate(discriminant, point) < 0 for point in _trial_points(discriminant)]
        if all(is_negative):
            frequency = call("sqrt", (-square / number(4)).expr(factored=False))
            real = -(p / number(2)).expr(factored=False)
            omega = Named("ω", index, frequency, self.dim, role="given")
            self.oscillates = True
            self.definitions.append(omega)
            return Named("σ", index, real, self.dim, role="given"), omega
        self.may_oscillate |= any(is_negative)
        delta = Named("Δ", index, discriminant, self.dim.times(self.dim), role="given")
        names = [delta]
        for i, sign in enumerate((1, -1), 2 * count + 1):
            root = (-p.expr(factored=False) + sign * call("sqrt", delta)) / 2
            names.append(Named("r", str(i), root, self.dim, role="given"))
        self.definitions += names
        return tuple(names)

    def _numerically(
        self, top: list[Rational], bottom: list[Rational], factor: list[Rational], order: int
    ) -> list[Mode]:
        if len(self._field.variables) > 1:
            raise NoClosedForm(len(factor) - 1)
        self.numerical = True
        exact = [
            [c.top.leading_coefficient() if c else 0 for c in polynomial]
            for polynomial in (top, bottom, factor)
        ]
        modes = []
        with ctx.workprec(1200):
            above, below = ([acb(c) for c in polynomial] for polynomial in exact[:2])
            for root, _ in fmpq_poly(exact[2][::-1]).complex_roots():
                for k, c in enumerate(_residues(above, below, root, order)):
                    pole, real, imaginary = (_rounded(x) for x in (root.real, c.real, c.imag))
                    if root.imag > 0:
                        modes.append(
                            Mode(
                                pole,
                                k,
                                2 * real,
                                frequency=_rounded(root.imag),
                                sine=-2 * imaginary,
                            )
                        )
                    elif not root.imag < 0:
                        modes.append(Mode(pole, k, real))
        return modes


def _trial_points(formula: Expr) -> list[dict[Sym, Fraction]]:
    """Values for its symbols, both of one size and far apart."""
    return [
        {symbol: value**power for symbol, value in sample(formula.free, i).items()}
        for i in range(8)
        for power in (1, 9)
    ]


def _rounded(number: arb) -> Expr:
    with ctx.workprec(200):
        return rounded(midpoint(+number))


def _decay(mode: Mode) -> tuple[float, int]:
    try:
        return -float(evaluate(mode.pole, sample(mode.pole.free))), mode.power
    except ArithmeticError:
        return math.inf, mode.power


def transform_variable(taken: frozenset[Expr]) -> Sym:
    """s, or z where the problem has a symbol s of its own."""
    is_taken = any(isinstance(symbol, Sym) and symbol.name == "s" for symbol in taken)
    return Sym("z" if is_taken else "s", None, RATE)


def discrete_form(modes: Sequence[Mode]) -> Expr | None:
    """What the modes of Q = P − I give after t steps, unless some oscillate.

    The term c·tᵏ/k!·e^(pole·t) becomes c·C(t, k)·(1 + pole)^(t − k).
    """
    if any(mode.frequency is not None for mode in modes):
        return None
    terms = []
    for mode in modes:
        ratio, k = shortest(ONE + mode.pole), mode.power
        if ratio is ZERO:
            terms.append(mode.coefficient * ZERO ** (call("abs", T - k) if k else T))
        else:
            ways = mul(T - i for i in range(k)) / math.factorial(k)
            terms.append(mul([mode.coefficient, ways, ratio ** (T - k)]))
    return add(terms)
