"""Errors in what the user wrote, each with its place, cause and remedy."""

from __future__ import annotations

import difflib
import os
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ..runtime.limits import LimitError

_EXCERPT = 100
_SYNONYMS = {
    word: meanings
    for words, meanings in {
        "gspn spn san net": "petri",
        "ctmc dtmc chain": "markov",
        "rbd": "blocks",
        "matrix": "generator",
        "immediate": "weight",
        "users customers clients terminals": "population",
        "mttr": "mean_down_time",
        "pi": "probability",
        "e mean": "expected",
    }.items()
    for word in words.split()
}


@dataclass(frozen=True)
class Place:
    """A position in a file; lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1
    lines: Sequence[str] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def shifted(self, columns: int) -> Place:
        return replace(self, column=self.column + columns)

    def excerpt(self) -> list[str]:
        """The line, or the part of it around the column, with a mark below."""
        if not 0 < self.line <= len(self.lines) or not self.lines[self.line - 1].strip():
            return []
        text = self.lines[self.line - 1].rstrip()
        column = min(self.column - 1, len(text))
        start = max(0, column - _EXCERPT // 2) if len(text) > _EXCERPT else 0
        part = "".join(c if c.isprintable() else " " for c in text[start : start + _EXCERPT])
        return [part, " " * (column - start) + "^"]


@dataclass(frozen=True)
class Fault:
    place: Place
    cause: str
    remedy: str

    def __str__(self) -> str:
        return "\n".join(
            [
                f"{self.place}: {self.cause}",
                *(f"    {x}" for x in self.place.excerpt()),
                f"  {self.remedy}",
            ]
        )


class InputError(Exception):
    """Bad input.

    The text lists every fault as `file:line:column: cause`, with the line and a remedy.
    """

    def __init__(self, *faults: Fault) -> None:
        self._faults = tuple(
            sorted(
                dict.fromkeys(faults), key=lambda f: (f.place.file, f.place.line, f.place.column)
            )
        )
        super().__init__(*self._faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self._faults))


def faults_of(error: InputError) -> tuple[Fault, ...]:
    return error._faults


def refusal(place: Place, cause: str, remedy: str) -> InputError:
    return InputError(Fault(place, cause, remedy))


class Unanswerable(Exception):
    """A question cannot be answered. Whoever evaluates the question adds its place."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.remedy = remedy


@contextmanager
def located(place: Place) -> Iterator[None]:
    """Give a place to the failures that solvers and arithmetic raise without one."""
    try:
        yield
    except (Unanswerable, LimitError) as error:
        raise refusal(place, str(error), error.remedy) from error
    except (OverflowError, MemoryError, RecursionError) as error:
        raise refusal(
            place, "this is too large to compute", "Make the model or its numbers smaller."
        ) from error
    except ArithmeticError as error:
        if (remedy := getattr(error, "remedy", None)) is None:
            raise our_fault(place, error) from error
        raise refusal(place, f"this has no value: {error}", remedy) from error


OUR_FAULT = "This is a fault in depcalc, not in your file. Please report it, with the file."


def our_fault(place: Place, error: Exception) -> InputError:
    if os.environ.get("DEPCALC_TRACEBACK"):
        traceback.print_exception(error)
    return refusal(place, f"depcalc failed here ({type(error).__name__})", OUR_FAULT)


@contextmanager
def owning_up(place: Place) -> Iterator[None]:
    """Report a failure that no input explains as our own, so that other questions go on."""
    try:
        with located(place):
            yield
    except InputError:
        raise
    except Exception as error:
        raise our_fault(place, error) from error


class Collector:
    """Gathers faults, so that one run reports them all."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults += faults_of(error)

    def add(self, place: Place, cause: str, remedy: str) -> None:
        self.faults.append(Fault(place, cause, remedy))

    def check(self) -> None:
        if self.faults:
            raise InputError(*self.faults)


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word[:80].lower(), list(by_lower)[:2000], 1, cutoff)
    return by_lower[close[0]] if close else None


def related(word: str, choices: Iterable[str]) -> str | None:
    """The choice that textbooks also know by this word."""
    return next(
        (choice for choice in _SYNONYMS.get(word.lower(), "").split() if choice in choices), None
    )


def suggestion(
    word: str, choices: Iterable[str], otherwise: str = "There is none to choose from."
) -> str:
    """A remedy that names the nearest choice, or else lists them."""
    options = list(choices)
    if close := related(word, options) or nearest(word, options):
        return f"Did you mean `{close}`?"
    if not options:
        return otherwise
    more = ", ..." if len(options) > 30 else ""
    return f"Choose from: {', '.join(options[:30])}{more}."
