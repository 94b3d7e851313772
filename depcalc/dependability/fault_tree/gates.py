"""The lines for gates whose inputs are independent, from the bottom up."""

from collections import Counter
from collections.abc import Hashable, Mapping

from ...derivation.expr import Expr, Named
from ...derivation.steps import Piece
from ...markov.queries import template
from ...worksheet.sheet import Worksheet, joined
from ..boolean.combinatorics import common_chance, counting_rules
from ..boolean.conditioning import Wording, exact_probability, gate_formula, independent
from ..boolean.functions import Formula, Gate, Var, gates_in, uses
from ..boolean.notation import is_short, written
from ..finishing import conclude, finished, timeless
from .describe import gate_rule, gate_word

LISTED = 24  # gates
_IN_ONE_FORMULA = 4  # events


class GateLines:
    """Writes on one sheet, and nothing twice. A gate's probability has the `letter`."""

    def __init__(
        self, work: Worksheet, chances: Mapping[str, Expr], letter: str, time: Expr | None
    ) -> None:
        self._work, self._chances, self._letter, self._time = work, chances, letter, time
        self._written: set[Hashable] = set()

    def _explain(self, *text: Piece) -> None:
        if text not in self._written:
            self._written.add(text)
            self._work.explain(*text)

    def explain_vote(self, gate: Gate, inputs: list[Expr]) -> None:
        """Where the terms of a gate come from, if it needs some but not all of its inputs."""
        if gate_rule(gate):
            return
        counted = list(Counter(inputs).items())
        rule, use = counting_rules(gate.k, counted, verb="occur")
        chance = common_chance(counted)
        alike = () if chance is None else (", which all have the probability ", timeless(chance))
        self._explain(rule)
        subject = f"Gate {gate.name}" if gate.name else "One gate"
        self._explain(f"{subject} needs {gate.k} of its {len(inputs)} inputs", *alike, f". {use}")

    def state(self, gate: Gate, inputs: list[Expr], name: Named) -> Named:
        result = finished(name, gate_formula(gate, inputs), self._time)
        if result not in self._written:
            self._written.add(result)
            self.explain_vote(gate, inputs)
            with self._work.shared():
                conclude(self._work, result, note=gate_word(gate) if gate_rule(gate) else "")
        return result

    def exactly(self, formula: Formula, name: Named, words: Wording) -> Expr:
        """The formula for the probability of a function in which events may repeat."""
        return exact_probability(
            self._work,
            formula,
            self._chances,
            name=name,
            time=self._time,
            words=words,
            read_once=lambda case: self._read_once(case, words),
        )

    def _read_once(self, root: Formula, words: Wording) -> Expr:
        """In one formula if that is short and plain, and else with a line for each named gate."""
        gates = gates_in(root)
        if not gates or len(gates) > LISTED:
            return independent(root, self._chances)
        is_plain = len(uses(root)) <= _IN_ONE_FORMULA and all(map(gate_rule, gates))
        named = [] if is_plain else [gate for gate in gates[:-1] if gate.name]
        if named and is_short(root):
            left = [f"{g.name} = {written(g, by_name=True)}" for g in named if g.assumed]
            rest = f", with {joined(left)}" if left else ""
            self._work.say(f"In gates, that is {written(root, by_name=True)}{rest}.")
        values: dict[Formula, Expr] = {Var(event): self._chances[event] for event in uses(root)}
        for gate in gates:
            inputs = [values[inner] for inner in gate.inputs]
            if gate in named:
                conditions = tuple(words.condition(*pair) for pair in gate.assumed)
                name = template(self._letter, gate.name, args=conditions)
                values[gate] = self.state(gate, inputs, name)
            else:
                self.explain_vote(gate, inputs)
                values[gate] = gate_formula(gate, inputs)
        return values[root]
