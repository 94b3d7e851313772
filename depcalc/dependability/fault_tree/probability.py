"""The probability of a gate's output: gate by gate, by conditioning, or from the cut sets."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from ...derivation.derived import Derived
from ...derivation.expr import Expr, Named, add, mul
from ...markov.queries import template
from ...runtime.memo import Memo
from ...worksheet.sheet import Worksheet
from ..boolean.bdd import DecisionDiagram
from ..boolean.conditioning import Wording, exact_probability, gate_formula
from ..boolean.functions import Formula, Gate, Var, gates_in, is_read_once
from ..finishing import arguments_of, finished
from .cut_set_steps import reduction
from .describe import gate_rule, gate_word
from .events import BasicEvents, Occurrence

_EVENTS = Wording(true="occurs", false="does not occur", noun="event")
_LISTED = 24  # gates, or cut sets in a sum


class TreeAnalysis:
    """The tree under one gate or event, the `root`. `is_coherent` says it of the whole tree."""

    def __init__(self, root: Formula, events: BasicEvents, *, is_coherent: bool) -> None:
        self.root, self.events, self.display = root, events, events.display
        self._is_coherent = is_coherent
        self._once = Memo()

    @cached_property
    def diagram(self) -> DecisionDiagram:
        return DecisionDiagram(self.root)

    @cached_property
    def cuts(self) -> int:
        """The family of the minimal cut sets, as a node of the diagram."""
        return self.diagram.minimal_sets(self.diagram.root)

    @cached_property
    def reduction(self) -> Derived[None]:
        """The steps that lead to the minimal cut sets."""
        return reduction(self.display, self.root, self.diagram, self.cuts)

    def chances(self, meaning: Occurrence) -> Derived[dict[str, Expr]]:
        return self.events.chances(self.root, meaning)

    def probability(self, meaning: Occurrence) -> Derived[Expr]:
        """Exactly: gate by gate if no event repeats, and else by conditioning."""
        return self._once(("probability", meaning), lambda: self._probability(meaning))

    def _probability(self, meaning: Occurrence) -> Derived[Expr]:
        work, root = Worksheet(self.display), self.root
        chances = work.use(self.chances(meaning))
        if isinstance(root, Var):
            return work.done(chances[root.name])
        letter = "Q" if meaning is Occurrence.FAILED else "U"
        name = template(letter, root.name if isinstance(root, Gate) else "")
        if is_read_once(root):
            return work.done(work.use(self._gate_by_gate(chances, name)))
        work.use(self.reduction)
        work.step(
            "tree.exact", "Exact probability", "Gate formulas would count a repeated event twice."
        )
        value = exact_probability(work, root, chances, name=name, words=_EVENTS)
        result = work.state(finished(name, value))
        if self._is_coherent:
            work.use(self.rare_event(meaning))
        return work.done(result)

    def _gate_by_gate(self, chances: Mapping[str, Expr], name: Named) -> Derived[Expr]:
        """One formula for each gate, from the bottom up. It holds only if no event repeats."""
        work, gates = Worksheet(self.display), gates_in(self.root)
        work.step(
            "tree.gates",
            "Gate by gate",
            "No event repeats, so the inputs of every gate are independent.",
        )
        if len(gates) > _LISTED:
            work.extend(f" Of the {len(gates):,} gates, the last {_LISTED} are shown.")
        values: dict[Formula, Expr] = {Var(event): chance for event, chance in chances.items()}
        for i, gate in enumerate(gates):
            value = gate_formula(gate, [values[inner] for inner in gate.inputs])
            output = replace(name, sub=gate.name, value=value, args=arguments_of(value))
            if i >= len(gates) - _LISTED:
                work.say(f"{gate.name}, {gate_word(gate)}: {gate_rule(gate)}.")
                output = work.state(finished(output, value))
            values[gate] = output
        return work.done(values[self.root])

    def rare_event(self, meaning: Occurrence) -> Derived[Expr]:
        """The sum over the minimal cut sets: the first term of inclusion and exclusion.

        Many sets are summed on their diagram, in time linear in its size. See Vesely et al.,
        Fault Tree Handbook (NUREG-0492, 1981).
        """
        return self._once(("rare", meaning), lambda: self._rare_event(meaning))

    def _rare_event(self, meaning: Occurrence) -> Derived[Expr]:
        work = Worksheet(self.display)
        chances = work.use(self.chances(meaning))
        work.use(self.reduction)
        if self.diagram.count(self.cuts) <= _LISTED:
            sets = self.diagram.sets(self.cuts)
            value = add(mul(chances[name] for name in names) for names in sets)
        else:
            value = self.diagram.total(self.cuts, chances, of_sets=True)
        work.step(
            "tree.rare_event",
            "Rare-event approximation",
            "Adding up the probabilities of the cut sets ignores their overlap. "
            "This approximation is an upper bound, and close only if all are small.",
        )
        result = Named("Q", "rare", value, args=arguments_of(value), role="approximation")
        return work.done(work.state(result))
