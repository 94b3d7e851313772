"""Verdicts: one student's in full, or a whole class in one table."""

from collections.abc import Iterable, Iterator, Sequence

from ..derivation.results import Mark, Script
from ..derivation.steps import Table
from .options import Options, answer_rows
from .spreadsheet import csv_text
from .terminal.layout import StyledLine, Terminal

_SIGNS = {"correct": ("✓", "green"), "wrong": ("✗", "red"), "unreadable": ("?", "yellow")}


def _marks(script: Script) -> dict[str, Mark]:
    return {
        f"{problem.id}: {mark.outcome.label}": mark
        for problem in script.problems
        for mark in problem.marks
    }


def _score(script: Script, questions: Iterable[str]) -> int:
    marks = _marks(script)
    return sum(marks[question].verdict == "correct" for question in questions if question in marks)


def script_lines(script: Script, options: Options, reveal: bool) -> Iterator[StyledLine]:
    terminal = Terminal(options)
    for problem in script.problems:
        yield from terminal.rule(f"{problem.id} · {problem.title}" if problem.title else problem.id)
        for mark in problem.marks:
            sign, style = _SIGNS[mark.verdict]
            yield from terminal.text(
                f"{sign} {mark.verdict}: {mark.outcome.label} = {mark.answer}", style=style
            )
            yield from terminal.text(mark.hint, 4) if mark.hint else ()
            if reveal and mark.verdict != "correct" and not mark.outcome.error:
                ((_, right),) = answer_rows([mark.outcome])
                yield from terminal.text(
                    f"The right answer is {terminal.math.prose(right, glue=True)}.", 4
                )
                yield "", ""
                yield from terminal.steps(mark.steps)
        yield from terminal.warnings(problem.warnings)
        yield "", ""
    yield f"{_score(script, _marks(script))} of {len(_marks(script))} correct", "bold"


def _columns(scripts: Sequence[Script], asked: Sequence[str]) -> list[str]:
    """The problem file's questions. Only where it has none for a problem do the students' own labels count."""
    covered = {question.partition(": ")[0] for question in asked}
    others = [
        question
        for script in scripts
        for question, mark in _marks(script).items()
        if question.partition(": ")[0] not in covered and not mark.outcome.error
    ]
    return list(dict.fromkeys([*asked, *others]))


def class_lines(
    scripts: Sequence[Script], asked: Sequence[str], options: Options
) -> Iterator[StyledLine]:
    """A row for each student and a numbered column for each question."""
    terminal, questions = Terminal(options), _columns(scripts, asked)
    rows = []
    for script in scripts:
        marks = _marks(script)
        signs = [
            "" if script.error else _SIGNS[marks[q].verdict][0] if q in marks else "-"
            for q in questions
        ]
        rows.append(
            (
                script.source,
                "unreadable file"
                if script.error
                else f"{_score(script, questions)} of {len(questions)}",
                *signs,
            )
        )
    header = ("student", "correct", *(str(i) for i in range(1, len(questions) + 1)))
    yield from ((line, "") for line in terminal.table(Table(header, tuple(rows))))
    yield "", ""
    yield from terminal.text("✓ correct, ✗ wrong, ? unreadable, - not answered")
    for i, question in enumerate(questions, 1):
        yield from terminal.text(f"{i}  {question}")


def class_csv(scripts: Sequence[Script], asked: Sequence[str]) -> str:
    questions = _columns(scripts, asked)
    rows = [
        [
            "student",
            "correct",
            "questions",
            *(q + end for q in questions for end in ("", " answer", " hint")),
            "error",
        ]
    ]
    for script in scripts:
        marks = _marks(script)
        absent = ("" if script.error else "missing", "", "")
        cells = [
            (marks[q].verdict, marks[q].answer, marks[q].hint) if q in marks else absent
            for q in questions
        ]
        rows.append(
            [
                script.source,
                str(_score(script, questions)),
                str(len(questions)),
                *(c for group in cells for c in group),
                script.error or "",
            ]
        )
    return csv_text(rows)
