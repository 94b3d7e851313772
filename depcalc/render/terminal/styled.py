"""A line for the terminal, with its colour."""

from typing import NamedTuple


class StyledLine(NamedTuple):
    text: str
    style: str = ""  # as rich names it
    span: int | None = None  # how many characters have the style, if not all


BLANK = StyledLine("")
