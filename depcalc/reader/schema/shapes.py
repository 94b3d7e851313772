"""The shapes that a kind's keys may take.

One description both reads a problem and gives its JSON Schema. A shape reports every fault inside
it, not only the first.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

from ..errors import Collector, InputError, Place, refusal, suggestion
from ..expressions.syntax import NAME, canonical
from ..yaml.nodes import Items, Node, Pairs, Scalar, is_empty, items_of, keyword, mapping, scalar

if TYPE_CHECKING:
    from ..expressions.scope import Scope

Json = dict[str, Any]
SCALAR: Json = {"type": ["string", "number", "boolean"]}


class Shape:
    def read(self, node: Node, scope: Scope) -> Any:
        raise NotImplementedError

    def json(self) -> Json:
        return SCALAR


class Fields(dict[str, Any]):
    """The values of a mapping, with the place of each."""

    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, Place] = {}

    def at(self, key: str) -> Place:
        return self.places.get(key, self.place)

    def refuse(self, key: str, cause: str, remedy: str) -> InputError:
        return refusal(self.at(key), cause, remedy)

    def one_of(self, *keys: str, required: bool = False) -> str | None:
        """Which of some keys that exclude each other is given."""
        given = [key for key in keys if key in self]
        if len(given) > 1:
            raise self.refuse(
                given[1],
                f"`{given[0]}` and `{given[1]}` cannot both be given",
                "Keep one of the two.",
            )
        if required and not given:
            raise refusal(
                self.place,
                f"one of {', '.join(f'`{k}`' for k in keys)} is missing",
                "Add the one that applies.",
            )
        return given[0] if given else None

    def forbid(self, keys: Sequence[str], reason: str) -> None:
        for key in keys:
            if key in self:
                raise self.refuse(key, f"`{key}` does not apply {reason}", "Remove it.")


class Text(Shape):
    """A scalar, kept with its place."""

    def read(self, node: Node, scope: Scope) -> Scalar:
        return scalar(node)


class Anything(Shape):
    def read(self, node: Node, scope: Scope) -> Node:
        return node

    def json(self) -> Json:
        return {}


@dataclass(frozen=True)
class Choice(Shape):
    options: tuple[str, ...]

    def read(self, node: Node, scope: Scope) -> str:
        word = keyword(scalar(node).text)
        for option in self.options:
            is_respelt = not word.isdigit() and word.replace("_", "") == option.replace("_", "")
            if word == option or is_respelt:
                return option
        raise refusal(
            node.place,
            f"`{scalar(node).text}` is not an option here",
            suggestion(word, self.options),
        )

    def json(self) -> Json:
        """The options as an editor offers them, and their other spellings as a pattern."""
        numbers = sorted({int(option) for option in self.options if option.isdigit()})
        spellings = "|".join(map(_spellings, self.options))
        return {
            "anyOf": [
                {"enum": [*self.options, *numbers]},
                {"type": "string", "pattern": f"^({spellings})$"},
            ]
        }


def _spellings(word: str) -> str:
    """A pattern for the word in any letter case, with or without spaces, hyphens or underscores."""
    letters = word.replace("_", "")
    return "[ _–-]*".join(f"[{c}{c.upper()}]" if c.isalpha() else re.escape(c) for c in letters)


class Flag(Shape):
    def read(self, node: Node, scope: Scope) -> bool:
        word = keyword(scalar(node).text)
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise refusal(node.place, f"`{word}` is neither true nor false", "Write true or false.")
        return word in ("true", "yes", "on", "1")

    def json(self) -> Json:
        words = Choice(("true", "yes", "on", "1", "false", "no", "off", "0"))
        return {"anyOf": [{"type": "boolean"}, words.json()]}


class Declared(Shape):
    """A name that is a key under one of the problem's own sections."""

    def __init__(self, what: str, *sections: str) -> None:
        self.what, self.sections = what, sections

    def read(self, node: Node, scope: Scope) -> Scalar:
        written = scalar(node, f"the name of {self.what}")
        name, known = canonical(written.text.strip()), scope.declared(self.sections)
        if name not in known:
            remedy = suggestion(name, known, f"Declare it under `{self.sections[0]}`.")
            raise refusal(
                node.place, f"unknown {self.what.split(' ', 1)[1]} `{written.text}`", remedy
            )
        return Scalar(name, written.place)


@dataclass(frozen=True)
class ListOf(Shape):
    item: Shape
    empty: bool = False

    def read(self, node: Node, scope: Scope) -> list[Any]:
        if not items_of(node) and not self.empty:
            raise refusal(
                node.place, "the list is empty", "Add at least one item, or remove the key."
            )
        errors, values = Collector(), []
        for item in items_of(node):
            with errors.collecting():
                values.append(self.item.read(item, scope))
        errors.check()
        return values

    def json(self) -> Json:
        return {"anyOf": [{"type": "array", "items": self.item.json()}, self.item.json()]}


@dataclass(frozen=True)
class MapOf(Shape):
    """Names that the user makes up, each with a value.

    `key` checks them, and `identifiers` must fit in expressions.
    """

    value: Shape
    key: Shape | None = None
    identifiers: bool = False

    def read(self, node: Node, scope: Scope) -> Fields:
        errors, fields = Collector(), Fields(node.place)
        if not mapping(node).pairs:
            errors.add(node.place, "this is empty", "Add at least one entry, or remove the key.")
        for key, value in mapping(node).pairs:
            with errors.collecting():
                name = (
                    self.key.read(key, scope).text if self.key else name_of(key, self.identifiers)
                )
                if name in fields.places:
                    raise refusal(
                        key.place, f"`{key.text}` is given twice", "Remove one of the two."
                    )
                fields.places[name] = key.place
                fields[name] = self.value.read(value, scope)
        errors.check()
        return fields

    def json(self) -> Json:
        return {"type": "object", "additionalProperties": self.value.json()}


def name_of(key: Scalar, identifier: bool = False) -> str:
    text = key.text.strip()
    if not text or identifier and not NAME.fullmatch(text):
        remedy = "Use letters, digits and _, and put a space after the colon."
        raise refusal(key.place, f"`{key.text}` cannot be used as a name", remedy)
    return canonical(text)


@dataclass(frozen=True)
class Record(Shape):
    """Fixed keys, each with its shape and a line of help. An empty value counts as absent.

    `one_of` lists groups of keys of which exactly one must be given. It only adds to the JSON
    Schema: the kind refuses such a file itself, in its own words.
    """

    keys: Mapping[str, tuple[Shape, str]]
    required: tuple[str, ...] = ()
    one_of: tuple[tuple[str, ...], ...] = ()

    def read(self, node: Node, scope: Scope) -> Fields:
        errors, fields, seen = Collector(), Fields(node.place), set()
        for key, value in mapping(node, f"keys such as `{next(iter(self.keys), 'find')}`").pairs:
            name = keyword(key.text)
            if name not in self.keys:
                glued = re.match(r"[^:=]+[:=]", name)
                remedy = (
                    "Write `key: value`, with a space after the colon."
                    if glued
                    else suggestion(name, self.keys)
                )
                errors.add(key.place, f"unknown key `{key.text}`", remedy)
            elif name in seen:
                errors.add(key.place, f"`{key.text}` is given twice", "Remove one of the two.")
            elif not is_empty(value):
                fields.places[name] = value.place if isinstance(value, Scalar) else key.place
                with errors.collecting():
                    fields[name] = self.keys[name][0].read(value, scope)
            seen.add(name)
        for name in self.required:
            if name not in fields.places and not any(
                f"`{name}`" in fault.remedy for fault in errors.faults
            ):
                errors.add(
                    node.place,
                    f"the key `{name}` is missing",
                    f"Add `{name}`: {self.keys[name][1]}.",
                )
        errors.check()
        return fields

    def json(self) -> Json:
        properties = {
            name: {"description": text, "anyOf": [shape.json(), {"type": "null"}]}
            for name, (shape, text) in self.keys.items()
        }
        record: Json = {"type": "object", "properties": properties, "additionalProperties": False}
        if rules := self.needs() + self.exclusions():
            record["allOf"] = rules
        return record

    def needs(self) -> list[Json]:
        """The rules of the JSON Schema that ask for keys."""
        choices = [{"anyOf": [has_key(name) for name in group]} for group in self.one_of]
        return [has_key(name) for name in self.required] + choices

    def exclusions(self) -> list[Json]:
        """The rules of the JSON Schema that forbid two keys together."""
        return [
            {"not": {"type": "object", "allOf": [has_key(first), has_key(second)]}}
            for group in self.one_of
            for first, second in combinations(group, 2)
        ]


def has_key(key: str) -> Json:
    """The JSON Schema of a mapping that has this key, with a value that is not empty."""
    return {"required": [key], "properties": {key: {"not": {"type": "null"}}}}


@dataclass(frozen=True)
class Either(Shape):
    """One shape for a scalar, and others for a mapping or a list."""

    single: Shape | None
    pairs: Shape | None = None
    items: Shape | None = None

    def read(self, node: Node, scope: Scope) -> Any:
        shape = {Scalar: self.single, Pairs: self.pairs, Items: self.items}[type(node)]
        return (shape or self.single or self.items or self.pairs or Text()).read(node, scope)

    def json(self) -> Json:
        return {"anyOf": [shape.json() for shape in (self.single, self.pairs, self.items) if shape]}


@dataclass(frozen=True)
class Nested(Shape):
    """A shape that contains itself."""

    name: str
    shape: Callable[[], Shape]

    def read(self, node: Node, scope: Scope) -> Any:
        return self.shape().read(node, scope)

    def json(self) -> Json:
        return {"$ref": f"#/$defs/{self.name}"}
