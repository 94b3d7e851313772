"""Reads `find`."""

from __future__ import annotations

from dataclasses import dataclass

from ..reader.errors import Collector, Place
from ..reader.expressions.scope import Scope
from ..reader.schema.shapes import Anything, Either, Fields, Flag, ListOf, MapOf, Record, Text
from ..reader.yaml.nodes import Node, Pairs, Scalar, is_empty, items_of, keyword, plain

SEARCHES = ("smallest", "largest", "solve")
EXPRESSIONS = (
    "value",
    "such_that",
    "derivative",
    "rank",
)  # the keys under which measures are named
_RANGE = Record(
    {
        "from": (Text(), "the first value"),
        "to": (Text(), "the last value"),
        "points": (Text(), "how many values"),
        "log": (Flag(), "true: equal ratios in place of equal steps"),
    },
    ("from", "to"),
)
FORM = Record(
    {
        "value": (Text(), "an expression"),
        "with": (MapOf(Anything(), identifiers=True), "other values for some names"),
        "sweep": (
            MapOf(Either(ListOf(Text()), _RANGE), identifiers=True),
            "a name, with a list or a range of values",
        ),
        "smallest": (Text(), "the name to make as small as `such_that` allows"),
        "largest": (Text(), "the name to make as large as `such_that` allows"),
        "solve": (Text(), "the name to solve `such_that` for"),
        "such_that": (Text(), "a condition"),
        "between": (ListOf(Text()), "[low, high]: where to search"),
        "integer": (Flag(), "true: search whole numbers only"),
        "derivative": (Text(), "the expression to differentiate"),
        "by": (Text(), "the name to differentiate by"),
        "rank": (Text(), "the measure by whose gain the parts are ranked"),
    }
)


@dataclass(frozen=True)
class Question:
    label: str
    node: Node

    @property
    def place(self) -> Place:
        return self.node.place

    @property
    def text(self) -> str:
        return _text(self.node)

    def form(self, scope: Scope) -> Fields:
        """The question's keys; a plain expression is a `value`."""
        node = (
            self.node
            if isinstance(self.node, Pairs)
            else Pairs((), self.place).changed(value=self.node)
        )
        fields = FORM.read(node, scope)
        kind = fields.one_of("value", *SEARCHES, "derivative", "rank", required=True)
        for owner, needed in (
            *((search, "such_that") for search in SEARCHES),
            ("derivative", "by"),
        ):
            if kind == owner and needed not in fields:
                raise fields.refuse(
                    owner, f"`{owner}` needs `{needed}`", f"Add `{needed}`: {FORM.keys[needed][1]}."
                )
        if kind not in SEARCHES:
            fields.forbid(
                ["such_that", "between", "integer"], "without `smallest`, `largest` or `solve`"
            )
        if kind != "derivative":
            fields.forbid(["by"], "without `derivative`")
        return fields


def _text(node: Node) -> str:
    if isinstance(node, Scalar):
        return node.text.strip()
    if not isinstance(node, Pairs):
        return f"[{', '.join(map(_text, node.items))}]"
    words = {
        "value": "",
        "solve": "solve for ",
        "sweep": "for ",
        "derivative": "derivative of ",
        "rank": "rank by ",
    }
    parts = []
    for key, value in node.pairs:
        if keyword(key.text) in ("with", "sweep") and isinstance(value, Pairs):
            text = ", ".join(f"{name.text} = {_text(given)}" for name, given in value.pairs)
        else:
            text = _text(value)
        parts.append(words.get(keyword(key.text), keyword(key.text).replace("_", " ") + " ") + text)
    return " ".join(parts)


def _is_form(node: Pairs) -> bool:
    keys = {keyword(key.text) for key, _ in node.pairs}
    nested = any(isinstance(value, Pairs) and _is_form(value) for _, value in node.pairs)
    return not nested and (
        bool(keys & {"such_that", "with", "sweep"}) or {"derivative", "by"} <= keys
    )


def read_questions(find: Node) -> list[Question]:
    questions: dict[str, Question] = {}
    errors = Collector()
    for item in items_of(find):
        alone = (
            item is not find
            and isinstance(item, Pairs)
            and [keyword(key.text) for key, _ in item.pairs] == ["rank"]
        )
        if isinstance(item, Pairs) and not _is_form(item) and not alone:
            found = [
                Question(key.text.strip(), key if is_empty(value) else value)
                for key, value in item.pairs
            ]
        else:
            found = [Question(_text(item), item)]
        for question in found:
            if plain(questions.setdefault(question.label, question).node) != plain(question.node):
                errors.add(
                    question.place,
                    f"the label `{question.label}` is given twice",
                    "Rename one of the two.",
                )
    errors.check()
    return list(questions.values())


def usual(texts: list[str], place: Place) -> list[Question]:
    return [
        Question(text, Scalar(text, Place(place.file, place.line, place.column))) for text in texts
    ]
