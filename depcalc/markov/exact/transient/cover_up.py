"""Writes partial fractions as by hand: their form, and each coefficient by cover-up."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count

from ....algebra.analysis.calculus import derivative
from ....algebra.numbers import constant, evaluate
from ....algebra.rational import shortest, simplify
from ....derivation.expr import (
    ZERO,
    Add,
    Div,
    Expr,
    Mul,
    Named,
    Num,
    Pow,
    Sym,
    add,
    call,
    lift,
    mul,
)
from ....derivation.steps import Piece
from ....derivation.walk import fold, rebuild, surface
from ....worksheet.sheet import Worksheet
from .laplace_steps import FRACTIONS
from .partial_fractions import Inverter, Mode

_WORKED = 70  # nodes; of a longer cover-up, only the result is written
_WORKED_POLES = 3  # in numbers, the cover-up at more stands in a table
_I = Sym("i")


@dataclass(frozen=True)
class _Pole:
    """A root of the denominator, or with a `frequency` a pair of complex ones, and its modes."""

    root: Expr
    frequency: Expr | None
    modes: dict[int, Mode]  # by power

    @property
    def order(self) -> int:
        return max(self.modes) + 1

    @property
    def is_plain_number(self) -> bool:
        """Whether it is a simple real root, and it and its coefficient are numbers."""
        if self.frequency is not None or self.order > 1:
            return False
        return isinstance(self.root, Num) and isinstance(self.modes[0].coefficient, Num)

    def factor(self, s: Expr) -> Expr:
        shifted = s - self.root
        return shifted if self.frequency is None else shifted**2 + self.frequency**2


def _poles(modes: Sequence[Mode]) -> list[_Pole]:
    groups: dict[tuple[Expr, Expr | None], dict[int, Mode]] = {}
    for mode in modes:
        groups.setdefault((mode.pole, mode.frequency), {})[mode.power] = mode
    return [_Pole(root, frequency, group) for (root, frequency), group in groups.items()]


def _product(factors: Sequence[Expr]) -> Expr:
    return factors[0] if len(factors) == 1 else Mul(tuple(factors))


class CoverUp:
    """Splits transforms in one step, numbering the coefficients through."""

    def __init__(self, work: Worksheet, inverter: Inverter, taken: Collection[Expr]) -> None:
        self._work, self._inverter, self._s = work, inverter, inverter.s
        initials = {name.name[0] for name in taken if isinstance(name, Sym)}
        self._letter = next((letter for letter in "KBH" if letter not in initials), "K")
        self._numbers = count(1)
        self._is_begun = False
        self._explained: set[str] = set()
        self._solved: set[tuple[Expr, ...]] = set()

    def split(self, transform: Named, modes: Sequence[Mode]) -> None:
        """Write the partial fractions of a transform, unless it is one already."""
        poles, work = _poles(modes), self._work
        if work.keeps_names or (len(modes) < 2 and not any(pole.frequency for pole in poles)):
            return
        if not self._is_begun:
            work.step(*FRACTIONS, joins=True)
            self._is_begun = True
        top, factors = self._inverter.factored(transform.value)
        for coefficients in factors:
            self._write_roots(coefficients)
        if any(pole.frequency and pole.order > 1 for pole in poles):
            work.say("A pair of complex roots is repeated; its terms follow by comparing sides.")
            return
        self._explain("To find a coefficient, cover its factor and put in the root of that factor.")
        powers = [pole.factor(self._s) ** pole.order for pole in poles]
        unknowns = [self._unknowns(pole) for pole in poles]
        terms = [term for pole, own in zip(poles, unknowns) for term in self._terms(pole, own)]
        factored = Div(top, _product(powers)) if factors else transform.value
        work.equation(transform, factored, add(terms))
        if len(poles) > _WORKED_POLES and all(pole.is_plain_number for pole in poles):
            self._tabulate(poles, top, [own[0] for own in unknowns])
            return
        for n, (pole, own) in enumerate(zip(poles, unknowns)):
            others = powers[:n] + powers[n + 1 :]
            rest = Div(top, _product(others)) if others else top
            if pole.frequency is not None:
                self._write_complex(pole, rest, own)
            else:
                self._write_real(pole, rest, own)

    def _explain(self, text: str) -> None:
        if text not in self._explained:
            self._explained.add(text)
            self._work.explain(text)

    def _tabulate(self, poles: Sequence[_Pole], top: Expr, unknowns: Sequence[Named]) -> None:
        """The cover-up at many simple roots in numbers, a row for each."""
        rows = []
        for pole, name in zip(poles, unknowns):
            bottom = mul(other.factor(pole.root) for other in poles if other is not pole)
            values = constant(self._at(top, pole.root)), constant(bottom)
            rows.append((pole.root, *values, call("==", name, name.value)))
        self._work.table((f"root {self._s.name}", "numerator", "other factors", "quotient"), rows)

    def _unknowns(self, pole: _Pole) -> list[Named]:
        """The coefficients: from the highest power down, or those of the cosine and the sine."""
        if pole.frequency is not None:
            values = [pole.modes[0].coefficient, pole.modes[0].sine]
        else:
            powers = reversed(range(pole.order))
            values = [pole.modes[k].coefficient if k in pole.modes else ZERO for k in powers]
        return [Named(self._letter, str(next(self._numbers)), value, None) for value in values]

    def _terms(self, pole: _Pole, unknowns: Sequence[Named]) -> list[Expr]:
        factor = pole.factor(self._s)
        if pole.frequency is None:
            return [Div(name, factor ** (pole.order - n)) for n, name in enumerate(unknowns)]
        cosine, sine = unknowns
        return [Div(cosine * (self._s - pole.root) + sine * pole.frequency, factor)]

    def _at(self, formula: Expr, point: Expr) -> Expr:
        """The formula with the point in place of s, and nothing worked out: s + 3λ is 3λ − 2λ."""
        lead = point.factors[0] if isinstance(point, Mul) else point
        is_negative = isinstance(lead, Num) and lead.value < 0

        def combine(node: Expr, parts: list[Expr]) -> Expr:
            if is_negative and isinstance(node, Add) and node.terms[0] is self._s:
                return Add((*parts[1:], point))
            return point if node is self._s else rebuild(node, parts, tidy=False)

        return fold(formula, combine, surface)

    def _write_real(self, pole: _Pole, rest: Expr, unknowns: Sequence[Named]) -> None:
        """At a repeated root, the lower powers take the derivatives of what is not covered."""
        work, s, sub = self._work, self._s, unknowns[0].sub
        if len(unknowns) > 1:
            self._explain(
                "At a repeated root, cover the whole power of the factor, and call the rest G. "
                "The highest power takes G at the root, the next G′, the next G′′/2!, and so on."
            )
        for n, name in enumerate(unknowns):
            rest = simplify(derivative(rest, s)) if n else rest
            worked = self._at(rest, pole.root) / math.factorial(n)
            note: list[Piece] = [call("==", s, pole.root)]
            if len(unknowns) > 1:
                function = Named("G" + "′" * n, sub, rest, None, (s,))
                work.equation(function, rest)
                note = [function / math.factorial(n), " at ", *note]
            work.equation(
                name, *([worked] if worked.size <= _WORKED else []), name.value, note=note
            )

    def _write_complex(self, pole: _Pole, rest: Expr, unknowns: Sequence[Named]) -> None:
        work, omega, (cosine, sine) = self._work, pole.frequency, unknowns
        assert omega is not None
        real, imaginary = (shortest(name.value * omega) for name in (sine, cosine))
        work.say(
            "Cover the quadratic factor, and put in its root ",
            call("==", self._s, pole.root + omega * _I),
            ". That leaves ",
            call("==", rest, real + imaginary * _I),
            ", which must equal ",
            omega * (sine + cosine * _I),
            ".",
        )
        work.equation(cosine, cosine.value, note=("imaginary parts",))
        work.equation(sine, sine.value, note=("real parts",))

    def _write_roots(self, coefficients: Sequence[Expr]) -> None:
        """The roots of a factor that leads with 1 and has these further coefficients."""
        if tuple(coefficients) in self._solved:
            return
        self._solved.add(tuple(coefficients))
        work, degree = self._work, len(coefficients)
        if degree > 2:
            work.say(
                f"The denominator has a factor of degree {degree}; its roots are found numerically."
            )
            return
        p, q = coefficients
        factor = add([self._s**2, p * self._s, q])
        discriminant = Add((Pow(p, lift(2)), Mul((lift(-4), q))))
        names = self._inverter.roots_of(p, q)
        if len(names) == 3:
            work.say("The roots of ", factor, " follow from its discriminant.")
            work.equation(names[0], discriminant, names[0].value)
            for root in names[1:]:
                work.equation(root, root.value)
            if self._inverter.may_oscillate:
                work.say("Where that is negative, the two exponentials make a damped oscillation.")
        elif names or evaluate(discriminant) < 0:
            value = call("sqrt", Add((q, -Pow(Div(p, lift(2)), lift(2)))))
            omega = names[1] if names else Named("ω", "", constant(value), None)
            square = Pow(self._s + shortest(p / 2), lift(2)) + omega**2
            work.say("The quadratic factor has complex roots, so complete the square.")
            work.equation(factor, square)
            work.equation(omega, value, omega.value)
        else:
            work.say("Find the roots of ", factor, ". Their product is the constant term.")
            formula = Div(Add((-p, -call("sqrt", discriminant))), lift(2))
            fast = Named("r", "2", constant(formula), None)
            slow = Named("r", "1", constant(q / fast), None)
            work.equation(fast, formula, fast.value)
            work.equation(slow, Div(q, fast), slow.value)
