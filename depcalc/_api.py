"""The public Python API, which `depcalc` re-exports."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import yaml

from .derivation.results import Sheet
from .render.json_output import problem_data, sheets_data
from .render.options import Options
from .render.terminal import Terminal, plain_lines
from .runtime import limits as _limits
from .solver.solving import check_choices, solve_document
from .spec.document import Document, read_document
from .spec.errors import InputError, Place, refusal
from .spec.files import read_text

__all__ = ["Answer", "InputError", "Problem", "ProblemFile", "Solution", "load", "solve"]

_Source = str | os.PathLike[str] | Mapping[str, Any]
_Steps = Literal["answers", "normal", "full"]


@dataclass(frozen=True)
class Answer:
    """One result, with the same fields as in the JSON output. A question that failed has an `error`."""

    label: str
    value: Any
    unit: str
    expression: str | None
    approximate: bool = False
    error: str | None = None


@dataclass(frozen=True)
class Problem:
    """One problem, solved. `problem[label]` is one of its answers, and `steps` are as in the JSON output."""

    id: str
    kind: str
    title: str
    answers: tuple[Answer, ...]
    warnings: tuple[str, ...]
    steps: tuple[dict[str, Any], ...] = field(repr=False)

    def __getitem__(self, label: str) -> Answer:
        return {answer.label: answer for answer in self.answers}[label]


class Solution:
    """The problems of one file, solved. `solution[id]` is one of them. In a notebook it displays typeset."""

    def __init__(self, _sheet: Sheet, _options: Options) -> None:
        self._sheet, self._options = _sheet, _options
        data = [problem_data(problem, _sheet.source, _options) for problem in _sheet.problems]
        self.problems = tuple(
            Problem(
                p["id"],
                p["kind"],
                p["title"],
                tuple(Answer(**r) for r in p["results"]),
                tuple(p["warnings"]),
                tuple(p["steps"]),
            )
            for p in data
        )

    def __getitem__(self, id: str) -> Problem:
        return {problem.id: problem for problem in self.problems}[id]

    def __iter__(self) -> Iterator[Problem]:
        return iter(self.problems)

    def to_dict(self) -> dict[str, Any]:
        """What `depcalc solve --format json` prints."""
        return sheets_data([self._sheet], self._options)

    def __str__(self) -> str:
        """What `depcalc solve` prints, at 80 columns."""
        return plain_lines(Terminal(self._options).sheet(self._sheet))

    def __repr__(self) -> str:
        return f"<depcalc.Solution of {', '.join(problem.id for problem in self.problems)}>"

    def _repr_html_(self) -> str:
        from .render.documents.html import Html

        writer = Html(self._options)
        return writer.fragment(writer.body([self._sheet]))


class ProblemFile:
    """A file that has been read. Get one from `load`, and solve it with `solve` as often as you like."""

    def __init__(self, _document: Document) -> None:
        self._document = _document

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(self._document.problems)


def _as_text(value: Any, depth: int = 0) -> Any:
    if depth > _limits.limit("nesting"):
        raise refusal(
            Place("<dict>"),
            "the data are nested too deeply, or contain themselves",
            "Give plain nested dicts and lists.",
        )
    if isinstance(value, Mapping):
        return {_as_text(key, depth + 1): _as_text(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_text(item, depth + 1) for item in value]
    return value if value is None else f"({value})" if isinstance(value, Fraction) else str(value)


def load(source: _Source) -> ProblemFile:
    """Read a problem file, or a dict of the same shape. Bad input raises InputError."""
    if isinstance(source, Mapping):
        text, name = yaml.safe_dump(_as_text(source), sort_keys=False, allow_unicode=True, width=10**6), "<dict>"
    else:
        text, name = read_text(os.fspath(source))
    document = read_document(text, name)
    if document.faults:
        raise InputError(*document.faults)
    return ProblemFile(document)


def solve(
    source: _Source | ProblemFile,
    *,
    problems: str | Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    steps: _Steps = "normal",
    digits: int = 6,
    limits: Mapping[str, int] | None = None,
) -> Solution:
    """Solve all problems, or those named. `parameters` acts like --set, and None makes a name a symbol.

    A problem that cannot be read raises InputError. A question that fails only gives its answer an `error`.
    """
    if (
        steps not in ("answers", "normal", "full")
        or not 1 <= digits <= 20
        or not set(limits or ()) <= set(_limits.LIMITS)
    ):
        raise ValueError(
            f"steps is answers, normal or full; digits is 1 to 20; the limits are {', '.join(_limits.LIMITS)}"
        )
    ids = [problems] if isinstance(problems, str) else list(problems)
    settings = {name: _as_text(value) or "" for name, value in (parameters or {}).items()}
    with _limits.limits(limits or {}):
        document = (source if isinstance(source, ProblemFile) else load(source))._document
        check_choices([document], ids, settings)
        solved = solve_document(document, ids, settings)
    if solved.unreadable:
        raise InputError(*solved.unreadable)
    return Solution(solved.sheet, Options(steps, digits))
