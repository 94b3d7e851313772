"""A type of unit: how it fails and how it is repaired."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..algebra.numbers import evaluate, is_zero
from ..derivation.expr import NONE, ONE, RATE, TIME, Dim, Div, Expr, Named, Pow, T, call, complement, exp
from ..derivation.steps import Piece
from ..spec.amounts import PROBABILITY, Amount
from ..spec.errors import InputError, refusal
from ..spec.nodes import Node, Pairs, Scalar, keyword, variations
from ..spec.schema import Fields, Flag, Record, Shape, Text

if TYPE_CHECKING:
    from ..spec.scope import Scope

KEYS: dict[str, tuple[Shape, str]] = {
    "failure_rate": (Amount(RATE, inverse="mttf"), "the rate of an exponential lifetime"),
    "mttf": (Amount(TIME, positive=True, inverse="failure_rate"), "the mean of an exponential lifetime"),
    "reliability": (Amount(at_most_one=True, timed=True), "a fixed probability, a formula in t, or the value at `at`"),
    "at": (Amount(TIME, positive=True), "the time at which an exponential lifetime has that `reliability`"),
    "weibull": (
        Record({"shape": (Amount(positive=True), "β"), "scale": (Amount(TIME, positive=True), "η")}, ("shape", "scale")),
        "R(t) = exp(−(t/scale)^shape)",
    ),
    "repair_rate": (Amount(RATE, inverse="mttr"), "the rate of an exponential repair"),
    "mttr": (Amount(TIME, positive=True, inverse="repair_rate"), "the mean time of an exponential repair"),
    "availability": (PROBABILITY, "a fixed availability; with `mttr` it implies the MTTF"),
    "model": (Text(), "the id of a problem that gives this unit's measures"),
}
COMPONENT = Record(
    KEYS
    | {
        "detection": (PROBABILITY, "the chance that a failure which stops the block stops it safely"),
        "repair_coverage": (PROBABILITY, "the chance that a repaired unit works again"),
        "shared": (Flag(), "true: every mention is the same unit"),
    }
)
_LIFETIMES = ("failure_rate", "mttf", "reliability", "weibull", "probability")


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    fields: Fields
    failure_rate: Expr | None
    repair_rate: Expr | None
    detection: Expr
    repair_coverage: Expr

    @property
    def shared(self) -> bool:
        return bool(self.fields.get("shared"))

    @property
    def model(self) -> Scalar | None:
        return self.fields.get("model")

    @property
    def has_lifetime(self) -> bool:
        return self.failure_rate is not None or any(key in self.fields for key in (*_LIFETIMES, "model"))

    @property
    def has_availability(self) -> bool:
        return self.repair_rate is not None or "availability" in self.fields or self.model is not None

    def lacks(self, what: str, remedy: str) -> InputError:
        return refusal(self.fields.place, f"`{self.name}` has no {what}", remedy)

    def rate(self) -> Expr:
        """The failure rate, where a Markov chain needs one."""
        if self.failure_rate is None:
            raise self.lacks("constant failure rate, which a Markov chain needs", "Give it `failure_rate` or `mttf`.")
        return self.failure_rate

    def check_repairable(self) -> None:
        if self.repair_rate is None:
            raise self.lacks("repair data, which availability needs", "Give it `mttr` or `repair_rate`.")

    def reliability(self) -> Expr:
        """R(t)."""
        fields = self.fields
        if self.failure_rate is not None:
            return exp(-self.failure_rate * T)
        if "weibull" in fields:
            return exp(-Pow(Div(T, fields["weibull"]["scale"]), fields["weibull"]["shape"]))
        if "probability" in fields:
            return complement(fields["probability"])
        if "reliability" in fields:
            return fields["reliability"]
        raise self.lacks("lifetime", "Give it `failure_rate`, `mttf`, `reliability` or `weibull`.")

    def availability(self, steady: bool) -> Expr:
        fields, failure, repair = self.fields, self.failure_rate, self.repair_rate
        if "availability" in fields and (steady or failure is None or repair is None):
            return fields["availability"]
        if "probability" in fields:
            return complement(fields["probability"])
        self.check_repairable()
        assert repair is not None
        if steady and "weibull" in fields:  # only the means matter to an alternating renewal process
            mean = fields["weibull"]["scale"] * call("factorial", 1 / fields["weibull"]["shape"])
            return mean / (mean + fields.get("mttr", 1 / repair))
        if steady and "mttf" in fields and "mttr" in fields:
            return fields["mttf"] / (fields["mttf"] + fields["mttr"])
        total = self.rate() + repair
        return repair / total if steady else repair / total + self.rate() / total * exp(-total * T)

    def data(self) -> list[tuple[Piece, ...]]:
        """What is known of the unit, for a table."""
        fields = self.fields
        if self.model:
            return [(f"problem {self.model.text}",), ("",)]
        life: tuple[Piece, ...] = ("",)
        if self.failure_rate is not None:
            life = (self.failure_rate,)
        elif "weibull" in fields:
            life = ("Weibull, shape ", fields["weibull"]["shape"], ", scale ", fields["weibull"]["scale"])
        for key in ("reliability", "probability", "availability"):
            if key in fields and life == ("",):
                life = (f"{key} ", fields[key])
        return [life, (self.repair_rate or "",)]


def read_component(name: str, fields: Fields, scope: Scope) -> Component:
    lifetime, repair = fields.one_of(*_LIFETIMES), fields.one_of("repair_rate", "mttr")
    if "model" in fields:
        fields.forbid([*_LIFETIMES, "at", "repair_rate", "mttr", "availability", "detection", "repair_coverage"], "with `model`")
    elif not lifetime and "availability" not in fields:
        raise refusal(fields.place, f"`{name}` has no failure data", "Give it `failure_rate`, `mttf` or `reliability`.")
    if lifetime != "reliability" or T in fields["reliability"].free:
        fields.forbid(["at"], "without a fixed `reliability`")

    def datum(base: str, value: Expr, dim: Dim = NONE) -> Expr:
        return value if value is ONE else scope.work.given(base, name, value, dim)

    failure_rate = fields.get("failure_rate") or ("mttf" in fields and 1 / fields["mttf"]) or None
    repair_rate = fields.get("repair_rate") or ("mttr" in fields and 1 / fields["mttr"]) or None
    if "at" in fields:
        if is_zero(fields["reliability"]):
            raise fields.refuse("reliability", "no exponential lifetime has a reliability of 0", "Give a value above 0.")
        failure_rate = -call("ln", fields["reliability"]) / fields["at"]
    if (share := fields.get("availability")) is not None and (failure_rate or repair_rate):
        if failure_rate and repair_rate:
            raise fields.refuse("availability", "the failure and repair data already fix the availability", "Remove one.")
        if not share.free and evaluate(share) in (0, 1):
            raise fields.refuse("availability", "this availability implies no rate", "Give a value between 0 and 1.")
        if repair_rate and not lifetime:
            failure_rate = (1 - share) / (share * fields["mttr"]) if repair == "mttr" else repair_rate * (1 - share) / share
        elif failure_rate:
            repair_rate = failure_rate * share / (1 - share)
    return Component(
        name,
        fields,
        failure_rate and datum("λ", failure_rate, RATE),
        repair_rate and datum("μ", repair_rate, RATE),
        fields.get("detection", ONE),
        fields.get("repair_coverage", ONE),
    )


def show_components(scope: Scope, components: list[Component], noun: str = "component") -> None:
    """Add the table of the units' data, and the rates that follow from them, to the current step."""
    work, shown = scope.work, components if len(components) <= 20 else components[:8]
    rows = [[component.name, *component.data()] for component in shown]
    rates = all(component.failure_rate is not None for component in shown)
    columns = 3 if any(component.repair_rate for component in shown) else 2
    work.table([noun, "failure rate" if rates else "failure", "repair rate"][:columns], [row[:columns] for row in rows])
    if len(shown) < len(components):
        work.say(f"… and {len(components) - len(shown):,} more.")
    for rate in (rate for component in shown for rate in (component.failure_rate, component.repair_rate)):
        if isinstance(rate, Named):
            work.state(rate)


_IMPROVED = {
    "failure_rate": "({})/2",
    "mttf": "2*({})",
    "scale": "2*({})",
    "at": "2*({})",
    "probability": "({})/2",
    "reliability": "1 - (1 - ({}))/2",
    "availability": "2*({0})/(1 + ({0}))",
}


def _improved(unit: Node) -> Pairs | None:
    """A unit's keys with its lifetime doubled, or its chance to fail halved."""
    if isinstance(unit, Scalar):
        return Pairs((), unit.place).changed(probability=f"({unit.text})/2")
    if isinstance(unit, Pairs):
        for key, rule in _IMPROVED.items():
            if isinstance(value := unit.get(key), Scalar):
                return unit.changed(**{key: rule.format(value.text)})
        for name, inner in unit.pairs:
            if keyword(name.text) == "weibull":
                return unit.changed(weibull=_improved(inner))
    return None


def improvements(problem: Pairs, section: str) -> tuple[str, dict[str, Pairs]]:
    """What improving means, and for each unit the problem with that unit improved."""
    variants = variations(problem, section, _improved)
    return "its lifetime doubled, or its fixed chance to fail halved", variants
