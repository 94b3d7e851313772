"""Chooses the way to a probability: in numbers or as a function of t, directly or from 1."""

from collections.abc import Callable
from dataclasses import replace

from ...algebra.numbers import evaluate
from ...derivation.derived import Derived
from ...derivation.expr import Expr, Named, T, complement
from ...markov.queries import template
from ...model.measure import named
from ...reader.expressions.quantity import Quantity
from ...runtime.memo import Memo
from ...worksheet.sheet import Worksheet
from ..components.chances import has_values_at
from ..components.component import Component
from ..reuse import from_formula
from .availability import AVAILABILITY
from .formulas import BlockFormulas, Chance
from .purpose import Purpose
from .safety import SAFETY
from .structure.assembly import Assembly, Part, components_in, open_counts

_SMALL = 0.001  # a chance of failure below this would lose half its digits if taken from 1


class BlockRoutes:
    """`is_asked` says whether a question has a measure with so many arguments."""

    def __init__(
        self, formulas: BlockFormulas, system: Part, is_asked: Callable[[str, int], bool]
    ) -> None:
        self._formulas, self._system, self._is_asked = formulas, system, is_asked
        self._once = Memo()
        self._functions: set[tuple[Part, Purpose]] = set()  # asked for in t, so far

    def value(self, part: Part, purpose: Purpose, time: Expr | None) -> Derived[Expr]:
        """At a time or, without one, in the long run. With values it is worked in numbers."""
        formulas, work = self._formulas, Worksheet(self._formulas.display)
        if time is None:
            return formulas.of(part, Chance(purpose, None))
        if time is T:
            self._functions.add((part, purpose))
        if has_values_at(components_in(part), time):
            if (part, purpose) in self._functions:
                function = self.value(part, purpose, T)
                if direct := from_formula(formulas.display, function, time):
                    return direct
            in_numbers = formulas.of(part, Chance(purpose, time))
            if in_numbers.value.free <= open_counts(part):
                return in_numbers
        if part is self._system and purpose in (AVAILABILITY, SAFETY) and _has_own_rate(part):
            # A problem of one unit in symbols is about its chain, not about the formula.
            return formulas.chains.value(part, purpose, time)
        return work.done(work.at(work.use(formulas.of(part, Chance(purpose))), time))

    def _small_risk(
        self, part: Part, purpose: Purpose, time: Expr | None
    ) -> Derived[Quantity] | None:
        """The chance of failure from those of the members, if it is a small number."""
        chance = Chance(purpose, time, failing=True)
        if time is not None and not has_values_at(components_in(part), time):
            return None
        if not chance.is_direct(part) or (good := self.value(part, purpose, time).value).free:
            return None
        if not 0 < evaluate(1 - good) < _SMALL:
            return None
        return self._formulas.of(part, chance).map(named)

    def good(self, part: Part, purpose: Purpose, time: Expr | None) -> Derived[Quantity]:
        """From the chance of failure, if the solution has that anyway."""
        is_wanted = any(
            self._is_asked(name, 0 if time is None else 1)
            for name in (f"un{purpose.measure}", *(["downtime"] if purpose is AVAILABILITY else []))
        )
        is_block = isinstance(part, Assembly)
        if is_wanted and is_block and (risk := self._small_risk(part, purpose, time)):
            return self._complement(purpose.letter, risk)
        return self.value(part, purpose, time).map(named)

    def bad(self, part: Part, purpose: Purpose, time: Expr | None) -> Derived[Quantity]:
        chance = Chance(purpose, time, failing=True)
        is_timed = time is not None and has_values_at(components_in(part), time)
        if is_timed and self._formulas.has_bad_states(part, chance):
            return self._formulas.of(part, chance).map(named)
        return self._small_risk(part, purpose, time) or self._complement(
            purpose.failure_letter, self.value(part, purpose, time).map(named)
        )

    def _complement(self, letter: str, chance: Derived[Quantity]) -> Derived[Quantity]:
        value = chance.value.expr

        def derive() -> Derived[Named]:
            name = value if isinstance(value, Named) else template(letter)
            work = Worksheet(self._formulas.display)
            work.step("complement", "Take the complement")
            result = replace(name, base=letter, value=complement(value), short=None, role="")
            return work.done(work.work_out(result))

        work = Worksheet(self._formulas.display)
        work.use(chance)
        return work.done(named(work.use(self._once((letter, value), derive))))


def _has_own_rate(part: Part) -> bool:
    return isinstance(part, Component) and not part.source and part.failure_rate is not None
