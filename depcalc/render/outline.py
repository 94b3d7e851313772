"""The order of a solution's parts, which the terminal and all documents share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ..derivation.diagrams import Plot
from ..derivation.results import Sheet, Worked
from ..derivation.steps import Block, Equation, Figure, Paragraph, Prose, Section, Step, Tag
from .options import Detail, visible


@dataclass(frozen=True)
class Entry:
    """A step as it is printed. It may lack a number, and then also a title."""

    number: str
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Chapter:
    """A section with its steps, or the steps that serve all questions, which have no heading."""

    heading: Prose
    lead: Prose
    entries: tuple[Entry, ...]


def outline(steps: Sequence[Step], detail: Detail) -> tuple[list[Chapter], dict[Tag, int]]:
    """The chapters to show, and the numbers of their equations, which run on through them all."""
    if detail in ("questions", "answers"):
        return [], {}
    chapters = []
    for section, members in groupby(steps, key=lambda step: step.section):
        shown, _ = visible(list(members), detail)
        if section is None:
            entries = tuple(Entry("", step.title, step.blocks) for step in shown)
            chapters.append(Chapter((), (), entries))
        elif shown or section.lead:
            chapters.append(_chapter(section, shown))
    return chapters, visible(steps, detail)[1]


def _chapter(section: Section, steps: list[Step]) -> Chapter:
    entries = [Entry(f"{i}.", step.title, step.blocks) for i, step in enumerate(steps, 1)]
    if len(entries) == 1:
        [only] = entries
        title = "" if _repeats(only.title, section.heading) else only.title
        entries = [replace(only, number="", title=title)]
    letter = (f"({section.letter}) ",) if section.letter else ()
    return Chapter((*letter, *section.heading), section.lead, tuple(entries))


def _repeats(title: str, heading: Prose) -> bool:
    words = " ".join(piece for piece in heading if isinstance(piece, str))
    return f" {title.casefold()} " in f" {words.casefold().replace(',', ' ')} "


def with_their_plots(sheet: Sheet) -> Iterator[tuple[Worked, list[Plot]]]:
    """Each problem, and the plots that follow it. The last takes those of any not shown."""
    earlier = [problem.id for problem in sheet.problems[:-1]]
    for problem in sheet.problems[:-1]:
        yield problem, [plot for plot in sheet.plots if plot.after == problem.id]
    for problem in sheet.problems[-1:]:
        yield problem, [plot for plot in sheet.plots if plot.after not in earlier]


def run_in(title: str) -> str:
    """A title as the start of a paragraph."""
    return title if not title or title.endswith((".", ":", "?", "!")) else f"{title}."


def _sort_of(block: Block) -> object:
    if isinstance(block, Paragraph):
        return object()  # equal to no other
    return Equation if isinstance(block, Equation) else Figure


def grouped(blocks: Iterable[Block]) -> list[list[Block]]:
    """What is laid out together: a run of equations, one of tables and figures, or a paragraph."""
    return [list(members) for _, members in groupby(blocks, key=_sort_of)]
