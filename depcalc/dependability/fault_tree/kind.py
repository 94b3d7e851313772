"""`kind: fault_tree`: the probability of a top event, its cut sets, and the importance of each event."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ...algebra.shaping import vanishes
from ...algebra.signs import is_zero
from ...derivation.diagrams import Diagram as Picture
from ...derivation.expr import INF, ONE, TIME, ZERO, Expr, Named, T, add, complement, mul
from ...markov.queries import template
from ...model.ask import Ask
from ...model.base import Model
from ...model.measure import measure, named
from ...model.plots import AVAILABILITY, RELIABILITY, OverTime
from ...model.ranges import Range
from ...reader.errors import Collector, Unanswerable
from ...reader.expressions.quantity import Listing, Quantity
from ...reader.expressions.scope import Scope
from ...reader.expressions.syntax import canonical
from ...reader.schema.amounts import Amount
from ...reader.schema.shapes import Either, Fields, MapOf, Record
from ...reader.yaml.nodes import Pairs
from ...worksheet.integration import mean_lifetime
from ...worksheet.sheet import joined
from ..blocks.formulas import borrowed, finished
from ..blocks.pictures import gate_word, tree_picture
from ..boolean.bdd import FALSE, DecisionDiagram
from ..boolean.conditioning import Wording, exact_probability, gate_formula, independent
from ..boolean.functions import Formula, Gate, Var, is_read_once, parts, uses
from ..boolean.minimal_sets import list_sets
from ..components.component import KEYS, Component, improvements, read_component, show_components
from .cut_set_steps import show_reduction
from .schema import GATE, GateReader

_CHANCE = Amount(at_most_one=True, timed=True)
_EVENT = Either(_CHANCE, Record({"probability": (_CHANCE, "the probability of the event")} | KEYS))
_EVENTS = Wording("occurs", "does not occur", "event")
_RULES = {
    "AND": "all inputs must occur, so multiply",
    "OR": "1 minus the chance that no input occurs",
    "NOT": "the input must not occur",
    "XOR": "just one input must occur",
}
_LISTED = 24


class FaultTree(Model):
    SUMMARY = "a fault tree: probability, cut sets and importance"
    SET_MEMBERS_UNDER = ("events",)
    SCHEMA = Record(
        {
            "events": (MapOf(_EVENT), "the basic events"),
            "gates": (MapOf(GATE), "named gates"),
            "top": (GATE, "the top event: a name, or a gate such as {or: [a, b]}"),
        },
        ("events", "top"),
    )

    def __init__(self, fields: Fields, scope: Scope) -> None:
        super().__init__(fields, scope)
        errors = Collector()
        self.events: dict[str, Component] = {}
        for name, given in fields["events"].items():
            if not isinstance(given, Fields):
                given, chance = Fields(fields["events"].at(name)), given
                given["probability"] = chance
            with errors.collecting():
                self.events[name] = read_component(name, given, scope)
        with errors.collecting():
            self.reader = GateReader(fields)
        errors.check()
        self.top = self.reader.top
        self.work.step("tree.model", "Fault tree", "The basic events are independent.")
        self.work.draw(tree_picture(self.top))
        show_components(
            scope, [self.events[name] for name in self.events if name in uses(self.top)], "event"
        )
        if unused := [name for name in self.events if name not in uses(self.top)]:
            self.work.warn(f"the top event does not depend on {joined(unused)}")

    def parts(self) -> Mapping[str, Formula]:
        return self.reader.named

    def diagrams(self) -> list[tuple[str, Picture]]:
        return [("tree", tree_picture(self.top, 200))]

    @staticmethod
    def improvements(node: Pairs) -> tuple[str, dict[str, Pairs]]:
        return improvements(node, "events")

    def plots(self) -> Sequence[OverTime]:
        return replace(RELIABILITY, also_for=("probability", "mttf")), AVAILABILITY

    def recovers(self) -> bool:
        return any(event.recovers for event in self.events.values())

    def usual_questions(self) -> list[str]:
        timed = any(
            event.model or event.has_lifetime and T in event.reliability().free
            for event in self.events.values()
        )
        listed = self._diagram(self.top).count(self._cuts(self.top)) <= 1000
        return ["probability(t)" if timed else "probability", *["cut_sets"] * listed]

    def _root(self, ask: Ask) -> Formula:
        return self.reader.named[ask.owners[0]] if ask.owners else self.top

    def _diagram(self, root: Formula) -> DecisionDiagram:
        return self.once(("diagram", root), lambda: DecisionDiagram(root))

    def _cuts(self, root: Formula) -> int:
        diagram = self._diagram(root)
        return self.once(("cuts", root), lambda: diagram.minimal_sets(diagram.root))

    @cached_property
    def _coherent(self) -> bool:
        return all(part.kind == "at_least" for part in parts(self.top) if isinstance(part, Gate))

    def _chances(self, root: Formula, view: str) -> dict[str, Expr]:
        """Each event's probability. The view is `failed` (by time t), `down` (at time t) or `steady`."""

        def derive(name: str) -> Expr:
            event = self.events[name]
            if "probability" in event.fields:
                value = (
                    event.fields["probability"]
                    if view == "failed"
                    else complement(event.availability(view == "steady"))
                )
            elif event.model:
                measure = "reliability" if view == "failed" else "availability"
                value = complement(borrowed(self, event, measure, view != "steady"))
            elif view == "failed" and event.has_lifetime:
                value = complement(event.reliability())
            else:
                value = complement(event.availability(view != "down"))
            if "probability" in event.fields and value.free and value.size == 1 and value is not T:
                return value
            guard = event.guard(self.work, of_failure=True) if T in value.free else None
            chance = Named("q", name, value, args=(T,) * (T in value.free), guard=guard)
            if "probability" not in event.fields and len(self.events) <= _LISTED:
                if not self.work.is_at("tree.events", title := "Probabilities of the events"):
                    self.work.step("tree.events", title)
                self.work.state(
                    chance, note=(f"from problem {event.model.text}",) if event.model else ()
                )
            return chance

        return {name: self.once((name, view), lambda: derive(name)) for name in uses(root)}  # noqa: B023

    def _probability(self, root: Formula, view: str) -> Expr:
        def derive() -> Expr:
            chances = self._chances(root, view)
            name = template(
                "Q" if view == "failed" else "U", root.name if isinstance(root, Gate | Var) else ""
            )
            if isinstance(root, Var):
                return chances[root.name]
            if is_read_once(root):
                return self._gate_by_gate(root, chances, name)
            self.cut_sets_of(root)
            self.work.step(
                "tree.exact",
                "Exact probability",
                "Gate formulas would count a repeated event twice.",
            )
            result = self.work.state(
                finished(name, exact_probability(self.work, root, chances, name, _EVENTS))
            )
            if self._coherent:
                self._rare_event(root, view)
            return result

        return self.once(("probability", root, view), derive)

    def _gate_by_gate(self, root: Formula, chances: dict[str, Expr], name: Named) -> Expr:
        self.work.step(
            "tree.gates",
            "Gate by gate",
            "No event repeats, so the inputs of every gate are independent.",
        )
        gates = [part for part in parts(root) if isinstance(part, Gate)]
        if len(gates) > _LISTED:
            self.work.extend(f" Of the {len(gates):,} gates, the last {_LISTED} are shown.")
        values: dict[Formula, Expr] = {Var(event): chance for event, chance in chances.items()}
        for i, gate in enumerate(gates):
            value = gate_formula(gate, [values[inner] for inner in gate.inputs])
            values[gate] = result = replace(
                name, sub=gate.name, value=value, args=(T,) * (T in value.free)
            )
            if i >= len(gates) - _LISTED:
                word = gate_word(gate)
                rule = _RULES.get(word, f"add up the ways in which at least {gate.k} inputs occur")
                self.work.say(f"{gate.name}, {word}: {rule}.")
                values[gate] = self.work.state(finished(result, value))
        return values[root]

    def as_if_independent(self) -> Expr:
        """What the gate formulas give when repeated events are overlooked, as students do."""
        return independent(self.top, self._chances(self.top, "failed"))

    def cut_sets_of(self, root: Formula) -> None:
        self.once(
            ("reduction", root),
            lambda: show_reduction(self.work, root, self._diagram(root), self._cuts(root)),
        )

    def _rare_event(self, root: Formula, view: str) -> Expr:
        def derive() -> Expr:
            chances, diagram, cuts = (
                self._chances(root, view),
                self._diagram(root),
                self._cuts(root),
            )
            self.cut_sets_of(root)
            if diagram.count(cuts) <= _LISTED:
                value = add(mul(chances[name] for name in names) for names in diagram.sets(cuts))
            else:
                value = diagram.total(cuts, chances, of_sets=True)
            text = "Adding up the probabilities of the cut sets ignores their overlap. This approximation is an upper "
            self.work.step(
                "tree.rare_event",
                "Rare-event approximation",
                text + "bound, and close only if all are small.",
            )
            return self.work.state(
                Named("Q", "rare", value, args=(T,) * (T in value.free), role="approximation")
            )

        return self.once(("rare", root, view), derive)

    def _when(self, ask: Ask, function: Expr, index: int = 0) -> Quantity:
        return named(
            self.work.at(function, ask.finite_time(index)) if len(ask.args) > index else function
        )

    @measure(
        "probability unreliability P Q F",
        "the probability of the top event; of its having occurred by t",
        "|t",
        within=Range.PROBABILITY,
    )
    def probability(self, ask: Ask) -> Quantity:
        if ask.args and (name := canonical(ask.args[0].text)) in (
            "top",
            *self.parts(),
        ):  # as in P(top)
            ask = replace(ask, owners=(name,) * (name != "top"), args=())
        return self._when(ask, self._probability(self._root(ask), "failed"))

    def _complement(self, base: str, root: Formula, view: str) -> Named:
        def derive() -> Named:
            value = complement(self._probability(root, view))
            if T in value.free and view == "failed" and not self._coherent:
                self.work.warn(
                    "with NOT or XOR the top event can go away again; reliability here is 1 − Q(t)"
                )
            self.work.step("complement", "Take the complement")
            return self.work.state(finished(template(base), value))

        return self.once((base, root, view), derive)

    @measure(
        "reliability R",
        "1 − probability, with no repair",
        "t|",
        within=Range.PROBABILITY,
        starts_at_one="R",
    )
    def reliability(self, ask: Ask) -> Quantity:
        return self._when(ask, self._complement("R", self._root(ask), "failed"))

    @measure("mttf", "the mean time to the top event, with no repair", area_under="reliability")
    def mttf(self, ask: Ask) -> Quantity:
        root = self._root(ask)
        negating = [
            part for part in parts(root) if isinstance(part, Gate) and part.kind != "at_least"
        ]
        if any(
            T in self._chances(root, "failed")[name].free
            for gate in negating
            for name in uses(gate)
        ):
            cause = "under NOT or XOR the top event can go away again, so Q(t) does not tell when it first occurs"
            raise Unanswerable(cause, "Describe the system as `kind: markov`.")
        survival = self._complement("R", root, "failed")
        if T not in survival.free and all(
            self.events[name].failure_rate is None for name in uses(root)
        ):
            raise Unanswerable(
                "no event has a lifetime, so there is no mean time",
                "Give `failure_rate` or `mttf`.",
            )
        mean = self.once(
            ("mttf", survival),
            lambda: mean_lifetime(self.work, survival, template("MTTF", dim=TIME)),
        )
        if mean is None:
            raise Unanswerable(
                "this mean has no closed form",
                "Give the symbols values under `parameters`, or with --set.",
            )
        return named(self.work.use(mean))

    @measure(
        "unavailability U",
        "the probability of the top event under repair",
        "|t",
        within=Range.PROBABILITY,
        when=("steady", "at time t"),
        complement_of="availability",
    )
    def unavailability(self, ask: Ask) -> Quantity:
        return self._when(ask, self._probability(self._root(ask), "down" if ask.args else "steady"))

    @measure(
        "availability A", "1 − unavailability", "|t", within=Range.PROBABILITY, starts_at_one="A"
    )
    def availability(self, ask: Ask) -> Quantity:
        return self._when(
            ask, self._complement("A", self._root(ask), "down" if ask.args else "steady")
        )

    @measure(
        "rare_event",
        "the sum of the probabilities of the minimal cut sets, uncapped",
        "|t",
        like_probability=True,
    )
    def rare_event(self, ask: Ask) -> Quantity:
        return self._when(ask, self._rare_event(self._root(ask), "failed"))

    @measure("cut_sets", "the minimal sets of events that cause the top event")
    def cut_sets(self, ask: Ask) -> Listing:
        root = self._root(ask)
        self.cut_sets_of(root)
        return list_sets(None, self._diagram(root).sets(self._cuts(root)))

    @measure("path_sets", "the minimal sets of events whose absence prevents the top event")
    def path_sets(self, ask: Ask) -> Listing:
        diagram = self._diagram(self._root(ask))
        if (preventing := diagram.preventing()) == FALSE:
            cause = "the top event occurs even if no basic event does, so no set of absent events prevents it"
            raise Unanswerable(cause, "Give an event under `not` a name for its opposite.")
        self.work.step(
            "sets",
            "Minimal path sets",
            "These are the least sets of events whose absence prevents the top event.",
        )
        if not self._coherent:
            self.work.extend(" With NOT or XOR, they must do so whichever other events occur.")
        return list_sets(self.work, diagram.sets(diagram.minimal_sets(preventing)))

    def _given(self, root: Formula, event: str, occurs: bool) -> Named:
        """The probability of the top event if an event surely does, or does not, occur."""

        def derive() -> Named:
            diagram, chances = (
                self._diagram(root),
                {**self._chances(root, "failed"), event: ONE if occurs else ZERO},
            )
            value = diagram.total(diagram.root, chances)
            result = finished(template(f"Q({event} = {int(occurs)})"), value)
            result = replace(result, args=())
            return (
                self.work.state(result, result.short or result.value)
                if value.free
                else self.work.state(result, self.work.value(result))
            )

        return self.once((root, event, occurs), derive)

    @measure(
        "birnbaum",
        "Q(e = 1) − Q(e = 0): how much the top event depends on e",
        "e|e, t",
        within=Range.ANY,
        like_probability=True,
    )
    @measure(
        "criticality",
        "birnbaum·q/Q: the chance, given the top event, that e is what causes it",
        "e|e, t",
        within=Range.ANY,
        like_probability=True,
    )
    @measure(
        "fussell_vesely",
        "the chance, given the top event, that a cut set with e has occurred",
        "e|e, t",
        within=Range.PROBABILITY,
    )
    @measure("raw", "risk achievement worth: Q(e = 1)/Q", "e|e, t")
    @measure("rrw", "risk reduction worth: Q/Q(e = 0)", "e|e, t")
    def importance(self, ask: Ask) -> Quantity:
        root, event = self._root(ask), ask.word(0, self.events, "event")
        function = self.once(
            (ask.name, root, event), lambda: self._importance(ask.name, root, event)
        )
        return self._when(ask, function, 1)

    def _importance(self, kind: str, root: Formula, event: str) -> Named:
        top, chances = self._probability(root, "failed"), self._chances(root, "failed")
        title = {"raw": "Risk achievement worth", "rrw": "Risk reduction worth"}.get(
            kind, f"{kind.title().replace('_', '-')} importance"
        )
        definition = self.MEASURES[kind].help.removeprefix(f"{title.lower()}: ")
        self.work.step(
            f"tree.{kind}", f"{title} of {event}", f"With e = {event}, this is {definition}."
        )
        if kind == "fussell_vesely":
            diagram = self._diagram(root)
            some = diagram.any_set_with(self._cuts(root), event) if event in chances else FALSE
            both = diagram.total(diagram.choose(some, diagram.root, FALSE), chances)
            value = self.work.state(Named("Q", f"cuts with {event}", both)) / top
        elif kind == "raw":
            value = self._given(root, event, True) / top
        elif kind == "rrw":
            without = self._given(root, event, False)
            value = INF if vanishes(without) and not is_zero(top) else top / without
            if value is INF:
                self.work.say(f"Without {event} the top event cannot occur.")
        else:
            value = self._given(root, event, True) - self._given(root, event, False)
            value = value * chances.get(event, ZERO) / top if kind == "criticality" else value
        base = {"birnbaum": "I_B", "criticality": "I_C", "fussell_vesely": "I_FV"}.get(
            kind, kind.upper()
        )
        letter, _, sub = base.partition("_")
        return self.work.work_out(
            Named(letter, f"{sub},{event}".strip(","), value, args=(T,) * (T in value.free))
        )
