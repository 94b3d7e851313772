"""The public Python API, which `depcalc` re-exports."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import yaml

from .derivation.results import Outcome, Sheet, Worked
from .reader.document import Document, read_document
from .reader.errors import InputError, Place, refusal
from .reader.yaml.files import read_text
from .render.json_output import result_data, sheets_data, steps_data
from .render.options import Options
from .render.terminal.layout import Terminal, plain_lines
from .runtime import limits as _limits
from .solver.closed_forms import with_closed_forms
from .solver.run import check_choices, solve_document

if TYPE_CHECKING:
    from sympy import Basic

    from .derivation.expr import Expr

__all__ = ["Answer", "InputError", "Problem", "ProblemFile", "Solution", "load", "solve"]

_Source = str | os.PathLike[str] | Mapping[str, object]
_StepDetail = Literal["answers", "normal", "full"]


@dataclass(frozen=True)
class Answer:
    """One result, with the same fields as in the JSON output.

    A question that failed has an `error`. In a notebook an answer displays typeset.
    """

    label: str
    value: Any
    unit: str
    expression: str | None
    approximate: bool = False
    error: str | None = None

    @cached_property
    def sympy(self) -> Basic | None:
        """The `expression` in SymPy, or else the `value`. None if there is neither."""
        from .render.notebook import answer_in_sympy

        formula: Expr | None = vars(self).get("_formula")
        return answer_in_sympy(formula, self.value)

    @property
    def latex(self) -> str | None:
        """The same as LaTeX, for math mode."""
        from .render.notebook import latex

        return None if self.sympy is None else latex(self.sympy)

    def _repr_latex_(self) -> str | None:
        from .render.notebook import display

        if self.sympy is None:
            return None
        return display(
            self.label, self.sympy, value=self.value, unit=self.unit, approximate=self.approximate
        )

    def __getstate__(self) -> dict[str, object]:
        """Our formulas cannot be pickled, so a copy carries the SymPy form instead."""
        state = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return state | {"sympy": self.sympy}


def _answer(outcome: Outcome) -> Answer:
    answer = Answer(**result_data(outcome))
    # Not a field, so that equality, repr and `dataclasses.asdict` see only the JSON's data.
    vars(answer)["_formula"] = outcome.formula
    return answer


@dataclass(frozen=True)
class Problem:
    """One problem, solved. `problem[label]` is an answer, and `steps` are as in the JSON output."""

    id: str
    kind: str
    title: str
    answers: tuple[Answer, ...]
    warnings: tuple[str, ...]
    steps: tuple[dict[str, Any], ...] = field(repr=False)

    def __getitem__(self, label: str) -> Answer:
        return {answer.label: answer for answer in self.answers}[label]


def _problem(worked: Worked, options: Options) -> Problem:
    return Problem(
        id=worked.id,
        kind=worked.kind,
        title=worked.title,
        answers=tuple(map(_answer, worked.outcomes)),
        warnings=tuple(worked.warnings),
        steps=tuple(steps_data(worked.steps, options)),
    )


class Solution:
    """The problems of one file, solved. `solution[id]` is one. A notebook displays it typeset."""

    def __init__(self, _sheet: Sheet, _options: Options) -> None:
        self._sheet, self._options = _sheet, _options
        self.problems = tuple(_problem(worked, _options) for worked in _sheet.problems)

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
    """A file that has been read. Get one from `load`, and `solve` it as often as you like."""

    def __init__(self, _document: Document) -> None:
        self._document = _document

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(self._document.problems)


def _as_text(value: object, depth: int = 0) -> object:
    """The same data, with each scalar as it would be written in a file."""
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
    return None if value is None else _scalar_text(value)


def _scalar_text(value: object) -> str:
    return f"({value})" if isinstance(value, Fraction) else str(value)


def load(source: _Source) -> ProblemFile:
    """Read a problem file, or a dict of the same shape. Bad input raises InputError."""
    if isinstance(source, Mapping):
        text = yaml.safe_dump(_as_text(source), sort_keys=False, allow_unicode=True, width=10**6)
        name = "<dict>"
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
    parameters: Mapping[str, object] | None = None,
    steps: _StepDetail = "normal",
    digits: int = 6,
    limits: Mapping[str, int] | None = None,
) -> Solution:
    """Solve all problems, or those named. `parameters` acts like --set; None makes a name a symbol.

    A problem that cannot be read raises InputError. A question that fails only gives its answer
    an `error`.
    """
    if steps not in ("answers", "normal", "full"):
        raise ValueError("steps is answers, normal or full")
    if not 1 <= digits <= 20:
        raise ValueError("digits is 1 to 20")
    if not set(limits or ()) <= set(_limits.LIMITS):
        raise ValueError(f"the limits are {', '.join(_limits.LIMITS)}")
    ids = [problems] if isinstance(problems, str) else list(problems)
    settings = {
        name: "" if value is None else _scalar_text(value)
        for name, value in (parameters or {}).items()
    }
    with _limits.limits(limits or {}):
        document = (source if isinstance(source, ProblemFile) else load(source))._document
        check_choices([document], ids, settings)
        solved = with_closed_forms(solve_document(document, ids, settings))
    if solved.unreadable:
        raise InputError(*solved.unreadable)
    return Solution(solved.sheet, Options(steps, digits))
