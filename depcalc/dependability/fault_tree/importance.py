"""How much the top event owes to one basic event.

Each measure takes one or two passes over the tree's decision diagram. For the definitions, see
Rausand and Høyland, System Reliability Theory (2nd edition, 2004), chapter 5.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...algebra.shaping import vanishes
from ...algebra.signs import is_zero
from ...derivation.derived import Derived
from ...derivation.expr import INF, ONE, ZERO, Expr, Named
from ...markov.queries import template
from ...worksheet.sheet import Worksheet
from ..boolean.bdd import FALSE
from ..finishing import arguments_of, finished
from .events import Occurrence
from .probability import TreeAnalysis


@dataclass(frozen=True)
class EventInTree:
    """One basic event, with the probabilities of the top event and of all basic events."""

    name: str
    tree: TreeAnalysis
    top: Expr
    chances: dict[str, Expr]

    def top_given(self, work: Worksheet, *, occurs: bool) -> Named:
        """State the top event's probability if this one surely does, or does not, occur."""
        diagram = self.tree.diagram
        value = diagram.total(diagram.root, {**self.chances, self.name: ONE if occurs else ZERO})
        result = replace(finished(template(f"Q({self.name} = {int(occurs)})"), value), args=())
        with work.shared(self.tree):
            if value.free:
                return work.state(result, result.short or value)
            return work.state(result, work.value(result))


@dataclass(frozen=True)
class Importance:
    """`formula` adds the lines that it needs to the step at hand."""

    id: str
    title: str
    definition: str
    formula: Callable[[Worksheet, EventInTree], Expr]
    letter: str
    subscript: str = ""

    def of(self, event: str, tree: TreeAnalysis) -> Derived[Named]:
        work = Worksheet(tree.display)
        top = work.use(tree.probability(Occurrence.FAILED))
        chances = work.use(tree.chances(Occurrence.FAILED))
        work.step(
            f"tree.{self.id}",
            f"{self.title} of {event}",
            f"With e = {event}, this is {self.definition}.",
        )
        value = self.formula(work, EventInTree(event, tree, top, chances))
        subscript = f"{self.subscript},{event}".strip(",")
        result = Named(self.letter, subscript, value, args=arguments_of(value))
        return work.done(work.work_out(result))


def _birnbaum(work: Worksheet, event: EventInTree) -> Expr:
    return event.top_given(work, occurs=True) - event.top_given(work, occurs=False)


def _criticality(work: Worksheet, event: EventInTree) -> Expr:
    return _birnbaum(work, event) * event.chances.get(event.name, ZERO) / event.top


def _fussell_vesely(work: Worksheet, event: EventInTree) -> Expr:
    diagram, a_cut_occurs = event.tree.diagram, FALSE
    if event.name in event.chances:
        a_cut_occurs = diagram.any_set_with(event.tree.cuts, event.name)
    with_top = diagram.total(diagram.choose(a_cut_occurs, diagram.root, FALSE), event.chances)
    return work.state(Named("Q", f"cuts with {event.name}", with_top)) / event.top


def _achievement_worth(work: Worksheet, event: EventInTree) -> Expr:
    return event.top_given(work, occurs=True) / event.top


def _reduction_worth(work: Worksheet, event: EventInTree) -> Expr:
    without = event.top_given(work, occurs=False)
    if vanishes(without) and not is_zero(event.top):
        work.say(f"Without {event.name} the top event cannot occur.")
        return INF
    return event.top / without


BIRNBAUM = Importance(
    id="birnbaum",
    title="Birnbaum importance",
    definition="Q(e = 1) − Q(e = 0): how much the top event depends on e",
    formula=_birnbaum,
    letter="I",
    subscript="B",
)
CRITICALITY = Importance(
    id="criticality",
    title="Criticality importance",
    definition="birnbaum·q/Q: the chance, given the top event, that e is what causes it",
    formula=_criticality,
    letter="I",
    subscript="C",
)
FUSSELL_VESELY = Importance(
    id="fussell_vesely",
    title="Fussell-Vesely importance",
    definition="the chance, given the top event, that a cut set with e has occurred",
    formula=_fussell_vesely,
    letter="I",
    subscript="FV",
)
ACHIEVEMENT_WORTH = Importance(
    id="raw",
    title="Risk achievement worth",
    definition="Q(e = 1)/Q",
    formula=_achievement_worth,
    letter="RAW",
)
REDUCTION_WORTH = Importance(
    id="rrw",
    title="Risk reduction worth",
    definition="Q/Q(e = 0)",
    formula=_reduction_worth,
    letter="RRW",
)
