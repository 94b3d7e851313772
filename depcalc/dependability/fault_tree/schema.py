"""Reads the gates of a fault tree."""

from ...reader.errors import Collector, Place, located, refusal
from ...reader.schema.amounts import Count
from ...reader.schema.shapes import Declared, Either, Fields, ListOf, Nested, Record
from ...reader.trail import Trail
from ...reader.yaml.nodes import Scalar
from ...runtime.limits import require
from ..boolean.functions import Formula, Gate, Var

_INPUTS = ListOf(Nested("gate", lambda: GATE))
GATE: Either = Either(
    Declared("an event or gate", "events", "gates"),
    Record(
        {
            "and": (_INPUTS, "occurs if all inputs do"),
            "or": (_INPUTS, "occurs if one input does"),
            "at_least": (Count(), "occurs if so many of the inputs under `of` do"),
            "of": (_INPUTS, "the inputs of `at_least`"),
            "not": (_INPUTS, "occurs if its input does not"),
            "xor": (_INPUTS, "occurs if just one of its two inputs does"),
        }
    ),
)


class GateReader:
    def __init__(self, fields: Fields) -> None:
        self.gates: Fields = fields.get("gates", Fields(fields.place))
        self.named: dict[str, Formula] = {name: Var(name) for name in fields["events"]}
        self._trail = Trail(
            "a cycle among the gates", "A gate cannot be an input of itself; break the cycle."
        )
        self._unnamed = 0
        errors = Collector()
        for name in self.gates.keys() & self.named.keys():
            errors.add(self.gates.at(name), f"`{name}` is both an event and a gate", "Rename one.")
        with errors.collecting():
            self.top = self._read(fields["top"], "top")
            for name in self.gates:
                self._lookup(name, self.gates.at(name))
        errors.check()

    def _lookup(self, name: str, place: Place) -> Formula:
        if name not in self.named:
            with self._trail.entering(name, place) as depth:
                with located(place):
                    require("nesting", depth / 25, "the depth of the tree")
                self.named[name] = self._read(self.gates[name], name)
        return self.named[name]

    def _read(self, given: Scalar | Fields, name: str = "") -> Formula:
        if isinstance(given, Scalar):
            return self._lookup(given.text, given.place)
        kind = given.one_of("and", "or", "at_least", "not", "xor", required=True)
        if kind != "at_least":
            given.forbid(["of"], "without `at_least`")
        elif "of" not in given:
            raise refusal(
                given.place, "the key `of` is missing", "Write {at_least: 2, of: [a, b, c]}."
            )
        while (
            not name
            or name != "top"
            and self._trail.names[-1:] != [name]
            and (name in self.named or name in self.gates)
        ):
            self._unnamed += 1
            name = f"G{self._unnamed}"
        inputs = tuple(
            self._read(item) for item in given["of" if kind == "at_least" else str(kind)]
        )
        if kind == "not" or kind == "xor":
            if len(inputs) != (wanted := 1 if kind == "not" else 2):
                raise given.refuse(
                    kind,
                    f"`{kind}` takes {wanted} input{'s' * (wanted - 1)}",
                    "Nest gates for more.",
                )
            return Gate("not" if kind == "not" else "xor", inputs, name=name)
        if (k := given.get("at_least", len(inputs) if kind == "and" else 1)) > len(inputs):
            raise given.refuse(
                "at_least", f"at_least is {k}, but there are only {len(inputs)} inputs", "Lower it."
            )
        return Gate("at_least", inputs, k, name)
