"""The ways to say how long a unit lives. A new one is a class here, and a key in schema.py."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from ...derivation.expr import Div, Expr, Pow, Sym, T, call, complement, exp
from ...derivation.steps import Cell
from ...derivation.walk import nodes, substitute
from ...reader.errors import Place


class Lifetime(ABC):
    """The distribution of the time until a unit fails."""

    @abstractmethod
    def survival(self) -> Expr:
        """R(t)."""

    @abstractmethod
    def improved(self) -> Lifetime:
        """Twice as long or, where time plays no part, half as likely to fail."""

    @abstractmethod
    def columns(self) -> dict[str, Cell]:
        """Its data, by the headings of a table."""

    def constant_rate(self) -> Expr | None:
        """The failure rate, if age does not change it. Only such a unit fits into a chain."""
        return None

    def renewal_mean(self) -> Expr | None:
        """The mean of a life without a constant rate, if a repair is known to start it anew."""
        return None


@dataclass(frozen=True)
class ConstantRate(Lifetime):
    """An exponential time. `mean` is kept where that was given, so that formulas can show it."""

    rate: Expr
    mean: Expr | None = None

    @staticmethod
    def with_mean(mean: Expr) -> ConstantRate:
        return ConstantRate(1 / mean, mean)

    def survival(self) -> Expr:
        return exp(-self.rate * T)

    def improved(self) -> ConstantRate:
        if self.mean is None:
            return ConstantRate(self.rate / 2)
        return ConstantRate.with_mean(2 * self.mean)

    def columns(self) -> dict[str, Cell]:
        return {} if self.mean is None else {"MTTF": self.mean}

    def constant_rate(self) -> Expr:
        return self.rate


@dataclass(frozen=True)
class ReliabilityAt(Lifetime):
    """An exponential lifetime, given by its reliability at one time."""

    reliability: Expr
    time: Expr

    def survival(self) -> Expr:
        return exp(-self.constant_rate() * T)

    def improved(self) -> ReliabilityAt:
        return replace(self, time=2 * self.time)

    def columns(self) -> dict[str, Cell]:
        return {"reliability": (self.reliability, " at ", self.time)}

    def constant_rate(self) -> Expr:
        return -call("ln", self.reliability) / self.time


@dataclass(frozen=True)
class Weibull(Lifetime):
    shape: Expr
    scale: Expr

    def survival(self) -> Expr:
        return exp(-Pow(Div(T, self.scale), self.shape))

    def improved(self) -> Weibull:
        return replace(self, scale=2 * self.scale)

    def columns(self) -> dict[str, Cell]:
        return {"Weibull shape, scale": (self.shape, ", ", self.scale)}

    def renewal_mean(self) -> Expr:
        return self.scale * call("factorial", 1 / self.shape)


@dataclass(frozen=True)
class GivenChance(Lifetime):
    """The chance to work or, if `of_failure`, to have failed, just as the user wrote it."""

    chance: Expr
    of_failure: bool

    @property
    def times(self) -> list[Sym]:
        """Each t in the formula or behind a parameter of it, whether or not t has a value."""
        return [n for n in nodes(self.chance) if isinstance(n, Sym) and n.name == T.name]

    def survival(self) -> Expr:
        return complement(self.chance) if self.of_failure else self.chance

    def improved(self) -> GivenChance:
        if times := self.times:
            return replace(self, chance=substitute(self.chance, {t: t / 2 for t in times}))
        if self.of_failure:
            return replace(self, chance=self.chance / 2)
        return replace(self, chance=1 - (1 - self.chance) / 2)

    def columns(self) -> dict[str, Cell]:
        return {"probability" if self.of_failure else "reliability": self.chance}


@dataclass(frozen=True)
class FixedProbability(GivenChance):
    """The same at all times."""


@dataclass(frozen=True)
class FormulaInTime(GivenChance):
    """It may be a probability only for a while; see lifetime_formula.py."""


@dataclass(frozen=True)
class Borrowed:
    """No distribution of its own: another problem gives each measure of the unit."""

    problem: str
    place: Place

    def columns(self) -> dict[str, Cell]:
        return {"from problem": self.problem}
