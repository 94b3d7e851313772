"""Formulas on a grid of characters, with fractions stacked."""

from __future__ import annotations

from dataclasses import dataclass

from ...derivation.expr import Expr
from ...derivation.steps import Cell, Equation, Tag, prose
from .boxes import (
    CLOSERS,
    Atom,
    Box,
    BoxRow,
    Fence,
    Frac,
    Scripted,
    Stack,
    equation_lines,
    row,
)
from .glyphs import SUBSCRIPTS, SUPERSCRIPTS, padded, printable, to_ascii, width
from .notation import Notation

_TALL = {"(": "⎛⎜⎝", ")": "⎞⎟⎠", "|": "│││", "⌈": "⎡⎢⎢", "⌉": "⎤⎥⎥", "⌊": "⎢⎢⎣", "⌋": "⎥⎥⎦"}


@dataclass(frozen=True)
class TextBlock:
    """Lines of equal width, one of which is the baseline."""

    lines: tuple[str, ...]
    base: int = 0

    @property
    def width(self) -> int:
        return width(self.lines[0])


def beside(*pictures: TextBlock) -> TextBlock:
    if all(len(picture.lines) == 1 for picture in pictures):
        return TextBlock(("".join(picture.lines[0] for picture in pictures),))
    above = max(picture.base for picture in pictures)
    below = max(len(picture.lines) - picture.base for picture in pictures)
    columns = [
        [" " * p.width] * (above - p.base)
        + list(p.lines)
        + [" " * p.width] * (below - len(p.lines) + p.base)
        for p in pictures
    ]
    return TextBlock(tuple(map("".join, zip(*columns))), above)


def _centred(pictures: list[TextBlock], size: int) -> list[str]:
    return [
        padded(" " * ((size - p.width) // 2) + line, size) for p in pictures for line in p.lines
    ]


def _glued(text: str) -> str:
    depth, glued = 0, []
    for c, following in zip(text, text[1:] + " "):
        depth += (c == "(") - (c == ")")
        glued.append(
            "\u00a0" if c == " " and (depth or following not in "+−-=" or len(text) < 30) else c
        )
    return "".join(glued)


class TextMath:
    def __init__(self, digits: int, ascii: bool, numbers: dict[Tag, int] | None = None) -> None:
        self.ascii, self.numbers = ascii, numbers or {}
        self.tall, self.flat = Notation(digits, False, ascii), Notation(digits, True, ascii)

    def plain(self, text: str) -> str:
        return to_ascii(printable(text)) if self.ascii else printable(text)

    def _text(self, text: str) -> TextBlock:
        return TextBlock((self.plain(text).replace("\n", " "),))

    def inline(self, expr: Expr) -> str:
        return self.draw(self.flat(expr)).lines[0]

    def prose(self, cell: Cell, glue: bool = False) -> str:
        """With `glue`, a formula breaks only before its outermost operators."""
        texts = []
        for piece in prose(cell):
            if isinstance(piece, Expr):
                text = self.inline(piece)
                texts.append(_glued(text) if glue else text)
            else:
                texts.append(
                    self.plain(piece)
                    if isinstance(piece, str)
                    else f"({self.numbers.get(piece, '·')})"
                )
        return "".join(texts)

    def measure(self, box: Box) -> int:
        return self.draw(box).width

    def draw(self, box: Box) -> TextBlock:
        match box:
            case Atom(text, kind):
                return self._text(f" {text} " if kind in ("operator", "relation") else text)
            case BoxRow(items):
                return beside(*map(self.draw, items))
            case Frac(top, bottom):
                above, below = self.draw(top), self.draw(bottom)
                size = max(above.width, below.width)
                return TextBlock(
                    (*_centred([above], size), self.plain("─") * size, *_centred([below], size)),
                    len(above.lines),
                )
            case Stack(rows):
                pictures = [self.draw(line) for line in rows]
                size = max(picture.width for picture in pictures)
                return TextBlock(
                    tuple(padded(line, size) for picture in pictures for line in picture.lines)
                )
            case Fence(inner, "√"):
                single = (
                    len(row(inner).items) == 1
                    and not self.ascii
                    and isinstance(row(inner).items[0], Atom | Scripted)
                )
                return beside(self._text("√"), self.draw(inner if single else Fence(inner)))
            case Fence(inner, left):
                picture = self.draw(inner)
                return beside(
                    self._bracket(left, picture), picture, self._bracket(CLOSERS[left], picture)
                )
        return self._script(box)

    def _bracket(self, sign: str, inner: TextBlock) -> TextBlock:
        if len(inner.lines) == 1 or self.ascii:
            return self._text(sign)
        top, middle, bottom = tuple(_TALL[sign])
        return TextBlock((top, *[middle] * (len(inner.lines) - 2), bottom), inner.base)

    def _script(self, box: Scripted) -> TextBlock:
        base = self.draw(box.base)
        if box.base == Atom("Σ", "sign") and box.sub and box.sup:
            return beside(
                base,
                self._text("["),
                self.draw(box.sub),
                self._text("…"),
                self.draw(box.sup),
                self._text("]"),
            )
        marks = [self._mark(box.sub, "_", SUBSCRIPTS), self._mark(box.sup, "^", SUPERSCRIPTS)]
        return beside(base, TextBlock(("".join(marks),), base.base))

    def _mark(self, script: Box | None, sign: str, small: dict[str, str]) -> str:
        if script is None:
            return ""
        text = self.draw(script).lines[0]
        if not self.ascii and all(c in small for c in text):
            return "".join(small[c] for c in text)
        return sign + (
            text
            if len(row(script).items) == 1
            and " " not in text
            and (sign == "_" or text.isalnum() or len(text) == 1)
            else f"({text})"
        )

    def rows(self, equation: Equation, size: int) -> list[tuple[TextBlock, TextBlock]]:
        sides = [self.tall(side) for side in equation.sides]
        lines = equation_lines(sides, Atom(equation.relation, "relation"), size, self.measure)
        return [(self.draw(left), self.draw(right)) for left, right in lines]
