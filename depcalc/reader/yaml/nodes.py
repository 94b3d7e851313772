"""YAML as a tree of texts with positions."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ..errors import Place, refusal

_NOTHING = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Scalar:
    text: str
    place: Place
    quoted: bool = False

    def at(self, offset: int) -> Place:
        """The place of a character of the text."""
        return self.place.shifted(offset + self.quoted)

    def part(self, start: int, end: int | None = None) -> Scalar:
        text = self.text[start:end]
        return Scalar(text.strip(), self.at(start + len(text) - len(text.lstrip())))


@dataclass(frozen=True)
class Items:
    items: tuple[Node, ...]
    place: Place


@dataclass(frozen=True)
class Pairs:
    pairs: tuple[tuple[Scalar, Node], ...]
    place: Place
    _index: dict[str, Node] = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_index", {keyword(key.text): value for key, value in self.pairs})

    def get(self, key: str) -> Node | None:
        """The value under a keyword, unless it is empty."""
        value = self._index.get(key)
        return None if value is None or is_empty(value) else value

    def changed(self, **changes: Node | str | None) -> Pairs:
        """A copy with keywords replaced, added or, for None, removed."""
        kept = [(key, value) for key, value in self.pairs if keyword(key.text) not in changes]
        for name, value in changes.items():
            if value is not None:
                kept.append(
                    (
                        Scalar(name, self.place),
                        Scalar(value, self.place) if isinstance(value, str) else value,
                    )
                )
        return Pairs(tuple(kept), self.place)


Node = Scalar | Items | Pairs


def keyword(text: str) -> str:
    """Keys and option words ignore letter case, and a space or hyphen equals an underscore."""
    return re.sub(r"[\s\-–]+", "_", text.strip().lower())


def is_empty(node: Node) -> bool:
    return isinstance(node, Scalar) and not node.quoted and node.text in _NOTHING


def items_of(node: Node) -> tuple[Node, ...]:
    """A list's items; a single item stands for a list."""
    return node.items if isinstance(node, Items) else (node,)


def scalar(node: Node, what: str = "a single value") -> Scalar:
    if isinstance(node, Scalar):
        if is_empty(node):
            raise refusal(node.place, "the value is missing", f"Write {what} here.")
        return node
    found = "a list" if isinstance(node, Items) else "a mapping"
    raise refusal(
        node.place,
        f"expected {what}, but found {found}",
        "If the text has `: ` or brackets, put it in quotes.",
    )


def mapping(node: Node, what: str = "keys with values") -> Pairs:
    if isinstance(node, Pairs):
        return node
    found = "a list" if isinstance(node, Items) else f"`{node.text[:60]}`"
    raise refusal(
        node.place,
        f"expected {what}, but found {found}",
        "Write `key: value`, with a space after the colon.",
    )


def plain(node: Node) -> object:
    """The tree without positions, to compare with another."""
    if isinstance(node, Scalar):
        return node.text
    if isinstance(node, Items):
        return [plain(item) for item in node.items]
    return [(key.text, plain(value)) for key, value in node.pairs]
