"""What a kind of problem provides: its keys, its measures, and the answers to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

from ..algebra.numbers import evaluate
from ..derivation.derived import Derived
from ..derivation.diagrams import Diagram
from ..derivation.expr import NONE, TIME, Dim, Expr, Num, is_logical
from ..derivation.text import plain_text
from ..derivation.walk import with_values
from ..reader.errors import Unanswerable, located, refusal, suggestion
from ..reader.expressions.evaluator import Locals
from ..reader.expressions.quantity import Answer, Quantity, Row
from ..reader.expressions.scope import Scope
from ..reader.expressions.syntax import canonical, names_in
from ..reader.schema.amounts import is_negative
from ..reader.schema.shapes import Fields, Record
from ..reader.yaml.nodes import Pairs, Scalar
from ..runtime.memo import Memo
from ..worksheet.display import Display
from ..worksheet.sheet import Worksheet
from .ranges import Range

V = TypeVar("V")
Method = Callable[[Any, "Ask"], Derived[Answer]]


@dataclass(frozen=True)
class Ask:
    """One mention of a measure. The arguments belong to `scope`, which may be another problem's."""

    name: str
    owners: tuple[str, ...]
    args: tuple[Scalar, ...]
    scope: Scope
    target: Scope
    names: Locals

    def value(self, index: int, dim: Dim = NONE) -> Expr:
        """An argument in the units of the problem that is asked, where a bare number is taken as it is."""
        with located(self.args[index].place):
            quantity = self.scope.quantity(self.args[index], dim, self.names, measures=True)
            if is_negative(quantity.expr):
                raise Unanswerable(f"`{self.args[index].text}` is negative", "Give a value of 0 or more.")
        if quantity.bare and "t" not in names_in(self.args[index].text):  # t is in the unit of the problem that asks
            self.target.check_bare(quantity, dim, self.target.work.usual or "", self.args[index])
            return quantity.expr
        self.scope.check_bare(quantity, dim, self.target.clock.name, self.args[index])
        return converted(quantity.expr, dim, self.scope, self.target)

    def time(self, index: int = 0) -> Expr | None:
        """The argument as a time; None if it is absent or infinite, which asks for the long run."""
        if index >= len(self.args):
            return None
        time = self.value(index, NONE if self.target.stepwise else TIME)
        if isinstance(time, Num) and time.unit is None and time.value and not self.target.stepwise:
            time = Num(time.value, "decimal", self.target.clock.time_unit(self.target.clock.name))
        return None if not time.free and isinstance(evaluate(time), float) else time

    def finite_time(self, index: int = 0) -> Expr:
        if (time := self.time(index)) is None:
            raise Unanswerable(f"`{self.name}` needs a finite time", f"Write {self.name}(t) or {self.name}(100 h).")
        return time

    def count(self, index: int) -> int:
        self.scope.note_count(self.scope.parse(self.args[index], self.names, True))
        with self.scope.shaping():
            expr = self.value(index)
        if expr.free or evaluate(expr) % 1:
            raise refusal(self.args[index].place, f"`{self.args[index].text}` is not a whole number", "Give one.")
        return int(evaluate(expr))

    def word(self, index: int, known: Iterable[str], what: str) -> str:
        """An argument that names a state, an event or the like."""
        text = unquoted(self.args[index].text)
        for name in (text, canonical(text), text.replace(" ", "")):
            if name in known:
                return name
        raise refusal(self.args[index].place, f"unknown {what} `{text}`", suggestion(text, known))


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] in "\"'“‘„" and text[-1] in "\"'”’“" else text


def converted(expr: Expr, dim: Dim, source: Scope, target: Scope) -> Expr:
    """A value in one problem's unit of time, in another's."""
    ratio = (source.clock.seconds / target.clock.seconds) ** dim.time
    return expr if ratio == 1 else target.work.number(expr * ratio, dim)


@dataclass(frozen=True)
class Measure:
    name: str
    forms: tuple[str, ...]  # the argument lists that it takes, such as "" and "t"
    help: str
    aliases: tuple[str, ...]
    method: Method
    within: Range
    of_part: bool = False  # it has no meaning without the name of a part in front

    def is_called(self, name: str) -> bool:
        """Whether this is its name in full, and not a textbook's letter."""
        return len(name) > 2 and name.lower() in (self.name, *self.aliases)

    def usage(self) -> str:
        return ", ".join(f"{self.name}({form})" if form else self.name for form in self.forms)

    def takes(self, count: int) -> bool:
        return any(count == len(f.split(",")) * bool(f) or f.endswith("...") and count for f in self.forms)


def measure(
    names: str, help: str, forms: str = "", *, within: Range = Range.NOT_NEGATIVE, of_part: bool = False
) -> Callable[[V], V]:
    """Declare a method as a measure. The names after the first are aliases; `|` parts the argument lists."""

    def declare(method: Any) -> Any:
        name, *aliases = names.split()
        method.measures = (
            Measure(name, tuple(forms.split("|")), help, tuple(aliases), method, within, of_part),
            *getattr(method, "measures", ()),
        )
        return method

    return declare


class Model:
    """One problem of some kind, read and ready for questions."""

    SUMMARY: ClassVar[str]
    SCHEMA: ClassVar[Record]
    TIME_UNIT: ClassVar[str] = "h"
    FOLLOWS_DATA_UNITS: ClassVar[bool] = False  # results are shown in minutes or hours if the data are
    DERIVES_DIAGRAMS: ClassVar[bool] = False  # some diagrams exist only once a question has led to them
    NAMES_THE_WHOLE: ClassVar[bool] = False  # a measure of the whole has the name of its one part below it
    COUNTS_REPAIR: ClassVar[bool] = False  # `reliability` and `mttf` include the repairs before the first failure
    MEASURES: ClassVar[dict[str, Measure]]

    def __init_subclass__(cls) -> None:
        methods = [method for parent in reversed(cls.__mro__) for method in vars(parent).values()]
        cls.MEASURES = {m.name: m for method in methods for m in getattr(method, "measures", ())}

    def __init__(self, fields: Fields, scope: Scope) -> None:
        self.fields, self.scope, self.work = fields, scope, scope.work
        self.display = Display(scope.clock, scope.work.usual)
        self.once = Memo()  # for the derivations that several measures cite

    def sheet(self) -> Worksheet:
        """A blank sheet for one derivation."""
        return Worksheet(self.display)

    def is_asked(self, name: str, arguments: int) -> bool:
        """Whether a question of the problem has this measure, so that its derivation can be cited at no cost."""
        return (name, arguments) in self.scope.host.asked()

    def description(self) -> Derived[None]:
        """The steps with which every solution begins: the model in words, diagrams and data."""
        return Derived(None)

    @classmethod
    def find(cls, name: str) -> Measure | None:
        """Long names ignore letter case; textbook letters do not."""
        spelled = name.lower() if len(name) > 2 else name
        return cls.MEASURES.get(spelled) or next((m for m in cls.MEASURES.values() if spelled in m.aliases), None)

    def answer(self, ask: Ask) -> Derived[Answer]:
        found = self.find(ask.name)
        if found is None:
            raise Unanswerable(f"unknown measure `{ask.name}`", suggestion(ask.name, self.MEASURES))
        if not found.takes(len(ask.args)):
            remedy = f"Its forms are: {found.usage()}."
            if len(ask.args) > 1:
                remedy += " A comma parts arguments, so write decimals with a point and quote a name that has one."
            raise Unanswerable(
                f"`{ask.name}` does not take {len(ask.args)} argument{'s' * (len(ask.args) != 1)}", remedy
            )
        self.check_owners(ask.owners)
        with self.scope.in_force():
            derived = found.method(self, ask := replace(ask, name=found.name))
        derived = derived if isinstance(derived, Derived) else Derived(derived)
        return derived.map(lambda answer: self._in_range(answer, ask, self.range_of(found, ask)))

    def range_of(self, measure: Measure, ask: Ask) -> Range:
        """A kind may know a narrower range than the measure declares, as for the utilization of a closed network."""
        return measure.within

    def breach_remedy(self) -> str:
        return "Check that the data are possible. If they are, this is a fault in depcalc: please report it."

    def _in_range(self, answer: Answer, ask: Ask, within: Range) -> Answer:
        if isinstance(answer, Row):
            return Row(tuple(self._in_range(entry, ask, within) for entry in answer.entries))
        if not isinstance(answer, Quantity) or is_logical(answer.expr):
            return answer
        if (admitted := within.admitted(answer.expr)) is None:
            value = plain_text(with_values(answer.expr) if answer.expr.free else self.work.value(answer.expr))
            cause = f"`{'.'.join((*ask.owners, ask.name))}` comes to {value[:80]}, but it must be {within.text}"
            raise Unanswerable(cause, self.breach_remedy())
        return replace(answer, expr=admitted)

    def check_owners(self, owners: tuple[str, ...]) -> None:
        for owner in owners:
            if owner not in self.parts():
                raise Unanswerable(f"unknown name `{owner}`", suggestion(owner, self.parts()))
        if len(owners) > 1:
            raise Unanswerable("too many names before the measure", "Write NAME.measure.")

    def parts(self) -> Mapping[str, Any]:
        """The subsystems, stations or classes that have measures of their own."""
        return {}

    def recovers(self) -> bool:
        """Whether the system can work again after it has failed."""
        return False

    def unit_data(self) -> Mapping[str, Quantity]:
        """If the system is one unit with a constant failure rate: its rates and coverages, by a component's keys."""
        return {}

    def usual_questions(self) -> list[str]:
        """What is answered without `find`."""
        raise Unanswerable("there is nothing to find", "List the questions under `find`.")

    def complete_statement(self, work: Worksheet) -> None:
        """For an exercise sheet, add the facts that the derivation states only where it needs them."""

    @staticmethod
    def improvements(node: Pairs) -> tuple[str, dict[str, Pairs]]:
        """What it means to improve a part, and for each part the problem with it improved."""
        return "", {}

    def diagrams(self) -> list[tuple[str, Diagram]]:
        """The model's pictures, each with a short name."""
        return []


def named(expr: Expr) -> Quantity:
    """A named quantity as an answer, with the dimension that it was defined with."""
    return Quantity(expr, getattr(expr, "dim", None) or NONE)
