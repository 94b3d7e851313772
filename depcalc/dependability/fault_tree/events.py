"""The probabilities of the basic events."""

from collections.abc import Mapping
from enum import Enum, auto

from ...derivation.derived import Derived
from ...derivation.expr import Expr, Named, T, complement
from ...runtime.memo import Memo
from ...worksheet.display import Display
from ...worksheet.sheet import Worksheet
from ..boolean.functions import Formula, uses
from ..components.component import Component
from ..finishing import arguments_of

_LISTED = 24


class Occurrence(Enum):
    """What it means that an event occurs."""

    FAILED = auto()  # by the time t, with no repair
    DOWN = auto()  # at the time t, under repair
    STEADY = auto()  # down in the long run


class BasicEvents:
    def __init__(self, units: Mapping[str, Component], display: Display) -> None:
        self.units, self.display = units, display
        self._once = Memo()

    def chances(self, root: Formula, meaning: Occurrence) -> Derived[dict[str, Expr]]:
        """The probability of each event under a gate."""

        def derive() -> Derived[dict[str, Expr]]:
            work = Worksheet(self.display)
            return work.done({name: work.use(self._chance(name, meaning)) for name in uses(root)})

        return self._once(("all", root, meaning), derive)

    def _chance(self, name: str, meaning: Occurrence) -> Derived[Expr]:
        return self._once((name, meaning), lambda: self._derive(self.units[name], meaning))

    def _derive(self, event: Component, meaning: Occurrence) -> Derived[Expr]:
        value, is_given = _formula(event, meaning), event.given_probability is not None
        if is_given and value.free and value.size == 1 and value is not T:
            return Derived(value)  # a symbol needs no second name
        guard = event.guard(self.display, of_failure=True) if T in value.free else None
        chance = Named("q", event.name, value, args=arguments_of(value), guard=guard)
        if is_given or len(self.units) > _LISTED:
            return Derived(chance)
        work = Worksheet(self.display)
        work.step("tree.events", "Probabilities of the events", joins=True)
        note = (f"from problem {event.source.problem}",) if event.source else ()
        return work.done(work.state(chance, note=note))


def _formula(event: Component, meaning: Occurrence) -> Expr:
    steady = meaning is Occurrence.STEADY
    if meaning is not Occurrence.FAILED:
        if event.source:
            return complement(event.borrowed("availability", timed=not steady))
        return complement(event.availability(steady=steady))
    if event.given_probability is not None:
        return event.given_probability
    if event.source:
        return complement(event.borrowed("reliability", timed=True))
    if event.has_lifetime:
        return complement(event.reliability())
    return complement(event.availability(steady=True))
