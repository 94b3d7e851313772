"""A type of unit: how it fails and how it is repaired."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...algebra.numbers import evaluate
from ...algebra.signs import is_zero
from ...derivation.expr import (
    NONE,
    ONE,
    RATE,
    TIME,
    Dim,
    Div,
    Expr,
    Guard,
    Named,
    Pow,
    T,
    call,
    complement,
    exp,
)
from ...derivation.steps import Cell
from ...reader.errors import InputError, located, refusal
from ...reader.expressions.syntax import NAME, names_in
from ...reader.schema.amounts import PROBABILITY, Amount
from ...reader.schema.shapes import Fields, Flag, Record, Shape, Text
from ...reader.yaml.nodes import Node, Pairs, Scalar, variations
from ...worksheet.sheet import Worksheet
from .lifetime_formula import guard_for, rises

if TYPE_CHECKING:
    from ...reader.expressions.scope import Lender, Scope

KEYS: dict[str, tuple[Shape, str]] = {
    "failure_rate": (Amount(RATE, inverse="mttf"), "the rate of an exponential lifetime"),
    "mttf": (
        Amount(TIME, positive=True, inverse="failure_rate"),
        "the mean of an exponential lifetime",
    ),
    "reliability": (
        Amount(at_most_one=True, timed=True),
        "a fixed probability, a formula in t, or the value at `at`",
    ),
    "at": (
        Amount(TIME, positive=True),
        "the time at which an exponential lifetime has that `reliability`",
    ),
    "weibull": (
        Record(
            {"shape": (Amount(positive=True), "β"), "scale": (Amount(TIME, positive=True), "η")},
            ("shape", "scale"),
        ),
        "R(t) = exp(−(t/scale)^shape)",
    ),
    "repair_rate": (Amount(RATE, inverse="mttr"), "the rate of an exponential repair"),
    "mttr": (
        Amount(TIME, positive=True, inverse="repair_rate"),
        "the mean time of an exponential repair",
    ),
    "availability": (PROBABILITY, "a fixed availability; with `mttr` it implies the MTTF"),
    "model": (Text(), "the id of a problem that gives this unit's measures"),
}
COMPONENT = Record(
    KEYS
    | {
        "detection": (
            PROBABILITY,
            "the chance that a failure which stops the block stops it safely",
        ),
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
    lender: Lender | None = None

    @property
    def recovers(self) -> bool:
        """Whether it is repaired once it has failed."""
        return self.repair_rate is not None or self.lender is not None and self.lender.recovers()

    @property
    def shared(self) -> bool:
        return bool(self.fields.get("shared"))

    @property
    def model(self) -> Scalar | None:
        return self.fields.get("model")

    @property
    def has_lifetime(self) -> bool:
        return self.failure_rate is not None or any(
            key in self.fields for key in (*_LIFETIMES, "model")
        )

    @property
    def has_availability(self) -> bool:
        return (
            self.repair_rate is not None or "availability" in self.fields or self.model is not None
        )

    def lacks(self, what: str, remedy: str) -> InputError:
        return refusal(self.fields.place, f"`{self.name}` has no {what}", remedy)

    def rate(self) -> Expr:
        """The failure rate, where a Markov chain needs one."""
        if self.failure_rate is None:
            raise self.lacks(
                "constant failure rate, which a Markov chain needs",
                "Give it `failure_rate` or `mttf`.",
            )
        return self.failure_rate

    def check_repairable(self) -> None:
        if self.repair_rate is None:
            raise self.lacks(
                "repair data, which availability needs", "Give it `mttr` or `repair_rate`."
            )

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

    def guard(self, work: Worksheet, of_failure: bool) -> Guard | None:
        """What keeps the user's own formula in t within its range."""
        formula = self.fields.get("reliability") or self.fields.get("probability")
        if formula is None or T not in formula.free:
            return None
        return guard_for(work, self.name, self.reliability(), of_failure)

    def availability(self, steady: bool) -> Expr:
        fields, failure, repair = self.fields, self.failure_rate, self.repair_rate
        if "availability" in fields and (steady or failure is None or repair is None):
            return fields["availability"]
        if "probability" in fields:
            if T in fields["probability"].free and (steady or repair is not None):
                cause = f"the probability of `{self.name}` is a formula in t, which says nothing of it under repair"
                raise refusal(fields.place, cause, "Give it `failure_rate` or `mttf`, and `mttr`.")
            return complement(fields["probability"])
        self.check_repairable()
        assert repair is not None
        if (
            steady and "weibull" in fields
        ):  # only the means matter to an alternating renewal process
            mean = fields["weibull"]["scale"] * call("factorial", 1 / fields["weibull"]["shape"])
            return mean / (mean + fields.get("mttr", 1 / repair))
        if steady and "mttf" in fields and "mttr" in fields:
            return fields["mttf"] / (fields["mttf"] + fields["mttr"])
        total = self.rate() + repair
        return repair / total if steady else repair / total + self.rate() / total * exp(-total * T)

    def columns(self, work: Worksheet) -> dict[str, Cell]:
        """What is known of the unit, by the headings of a table."""
        fields = self.fields
        known: dict[str, Cell | None] = {
            "probability": fields.get("probability"),
            "reliability": (fields["reliability"], " at ", fields["at"])
            if "at" in fields
            else fields.get("reliability"),
            "availability": fields.get("availability"),
            "Weibull shape, scale": "weibull" in fields
            and (fields["weibull"]["shape"], ", ", fields["weibull"]["scale"])
            or None,
            "MTTF": fields.get("mttf"),
            "failure rate": work.value(self.failure_rate)
            if isinstance(self.failure_rate, Named)
            else self.failure_rate,
            "MTTR": fields.get("mttr"),
            "repair rate": work.value(self.repair_rate)
            if isinstance(self.repair_rate, Named)
            else self.repair_rate,
            "detection": fields.get("detection"),
            "repair coverage": fields.get("repair_coverage"),
            "from problem": self.model.text if self.model else None,
        }
        return {heading: "" if cell is None else cell for heading, cell in known.items()}


def read_component(name: str, fields: Fields, scope: Scope) -> Component:
    lifetime, repair = fields.one_of(*_LIFETIMES), fields.one_of("repair_rate", "mttr")
    if "model" in fields:
        fields.forbid(
            [
                *_LIFETIMES,
                "at",
                "repair_rate",
                "mttr",
                "availability",
                "detection",
                "repair_coverage",
            ],
            "with `model`",
        )
    elif not lifetime and "availability" not in fields:
        raise refusal(
            fields.place,
            f"`{name}` has no failure data",
            "Give it `failure_rate`, `mttf` or `reliability`.",
        )
    if lifetime != "reliability" or T in fields["reliability"].free:
        fields.forbid(["at"], "without a fixed `reliability`")
    if lifetime == "reliability" and rises(fields["reliability"]):
        raise fields.refuse(
            "reliability", "this formula rises with time, which no reliability does", "Correct it."
        )

    def datum(base: str, value: Expr, dim: Dim = NONE) -> Expr:
        alone = len(scope.declared(("components", "events"))) == 1 and not {"lambda", "mu"} & {
            *scope.parameters,
            *scope.symbols,
        }
        return value if value is ONE else scope.work.given(base, "" if alone else name, value, dim)

    failure_rate = fields.get("failure_rate") or ("mttf" in fields and 1 / fields["mttf"]) or None
    repair_rate = fields.get("repair_rate") or ("mttr" in fields and 1 / fields["mttr"]) or None
    if lifetime == "probability" and repair and T not in fields["probability"].free:
        scope.work.warn(f"`{name}` has a fixed probability, so its `{repair}` is not used")
    lender, lent = None, dict[str, Expr]()
    if "model" in fields:
        with located(fields["model"].place):
            lender = scope.host.lender(fields["model"].text)
            lent.update(lender.unit_data())
        failure_rate, repair_rate = lent.get("failure_rate"), lent.get("repair_rate")
    if "at" in fields:
        if is_zero(fields["reliability"]):
            raise fields.refuse(
                "reliability",
                "no exponential lifetime has a reliability of 0",
                "Give a value above 0.",
            )
        failure_rate = -call("ln", fields["reliability"]) / fields["at"]
    if (share := fields.get("availability")) is not None and (failure_rate or repair_rate):
        if failure_rate and repair_rate:
            raise fields.refuse(
                "availability",
                "the failure and repair data already fix the availability",
                "Remove one.",
            )
        if not share.free and evaluate(share) in (0, 1):
            raise fields.refuse(
                "availability", "this availability implies no rate", "Give a value between 0 and 1."
            )
        if repair_rate and not lifetime:
            failure_rate = (
                (1 - share) / (share * fields["mttr"])
                if repair == "mttr"
                else repair_rate * (1 - share) / share
            )
        elif failure_rate:
            repair_rate = failure_rate * share / (1 - share)
    return Component(
        name,
        fields,
        failure_rate and datum("λ", failure_rate, RATE),
        repair_rate and datum("μ", repair_rate, RATE),
        fields.get("detection", lent.get("detection", ONE)),
        fields.get("repair_coverage", lent.get("repair_coverage", ONE)),
        lender,
    )


def show_components(scope: Scope, components: list[Component], noun: str = "component") -> None:
    """Add the table of the units' data, and the rates that follow from them, to the current step."""
    work, shown = scope.work, components if len(components) <= 20 else components[:8]
    rows = [{noun: component.name} | component.columns(work) for component in shown]
    headings = [heading for heading in rows[0] if any(row[heading] != "" for row in rows)]
    work.table(headings, [[row[heading] for heading in headings] for row in rows])
    if len(shown) < len(components):
        work.say(f"… and {len(components) - len(shown):,} more.")
    rates = [
        (c, rate)
        for c in shown
        for rate in (c.failure_rate, c.repair_rate)
        if isinstance(rate, Named)
    ]
    if rates:
        letters = (
            "λ and μ are the failure and repair rates"
            if "repair rate" in headings
            else "λ is the failure rate"
        )
        work.say(f"Below, {letters} of the {noun}{' in the subscript' * bool(rates[0][1].sub)}")
        work.extend(
            "; a rate is 1 over its mean time." if "MTTF" in headings or "MTTR" in headings else "."
        )
    for component, rate in rates:
        if "at" in component.fields and rate.base == "λ" or "availability" in component.fields:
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
        return _improved(Pairs((), unit.place).changed(probability=unit))
    if isinstance(unit, Pairs):
        for key in ("reliability", "probability"):
            if isinstance(value := unit.get(key), Scalar) and "t" in names_in(value.text):
                return unit.changed(
                    **{
                        key: NAME.sub(
                            lambda name: "(t/2)" if name[0] == "t" else name[0], value.text
                        )
                    }
                )
        given = {key: value for key in _IMPROVED if isinstance(value := unit.get(key), Scalar)}
        if "at" in given:
            given.pop("reliability", None)
        changes: dict[str, Node | str | None] = {
            key: _IMPROVED[key].format(v.text) for key, v in given.items()
        }
        if (weibull := unit.get("weibull")) is not None:
            changes["weibull"] = _improved(weibull)
        return unit.changed(**changes) if changes else None
    return None


def improvements(problem: Pairs, section: str) -> tuple[str, dict[str, Pairs]]:
    """What improving means, and for each unit the problem with that unit improved."""
    variants = variations(problem, section, _improved)
    return "its lifetime doubled, or its fixed chance to fail halved", variants
