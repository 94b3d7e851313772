"""The order of a document's parts, which is the same in every format."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from ...derivation.results import Sheet, Worked
from ...derivation.steps import Block, Equation, Figure, Matrix, Paragraph, Prose, Step, Table
from ..options import Detail, Options, answer_rows, heading, question_text
from ..outline import Entry, grouped, outline, run_in, with_their_plots
from .displays import set_displays, set_table
from .equations import set_equations
from .markup import LINE, Markup, Verbatim

_RUNNING = 52  # characters
_PARAGRAPH = 4 * LINE
_LONG = 250  # paragraphs, lines of equations, tables and figures: about eight pages


def _title(sheets: Sequence[Sheet]) -> str:
    """A file without a title takes that of its first problem."""
    titles = (sheet.title or "".join(p.title for p in sheet.problems[:1]) for sheet in sheets)
    return "; ".join(filter(None, titles)) or "Solution"


def _shortened(title: str) -> str:
    """To half a line."""
    return textwrap.wrap(title.strip() or "…", _RUNNING, max_lines=1, placeholder=" …")[0]


def _stripped(text: Prose) -> Prose:
    """Without spaces at its two ends."""
    pieces = [piece for piece in text if piece != ""]
    for end, strip in ((0, str.lstrip), (-1, str.rstrip)):
        if pieces and isinstance(piece := pieces[end], str):
            pieces[end] = strip(piece)
    return tuple(pieces)


def _ends_sentence(paragraph: Paragraph) -> bool:
    return any(isinstance(end, str) and end.endswith(".") for end in _stripped(paragraph.text)[-1:])


class Writer(Markup):
    """Writes one document. A subclass gives the markup of its format."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._listed_level = 0  # of the headings that the contents would list
        self._listed: list[tuple[str, str]] = []

    def write(self, sheets: Sequence[Sheet]) -> str:
        """A handout. A long one starts with a list of its problems, or of its only one's parts."""
        self._listed_level = 2 if sum(len(sheet.problems) for sheet in sheets) > 1 else 3
        parts = [part for sheet in sheets for part in self._sheet(sheet)]
        if len(parts) > _LONG and len(self._listed) > 1:
            has_title = bool(sheets[0].title) or self._listed_level == 3
            parts.insert(1 if has_title else 0, self.contents(self._listed))
        title, body = _title(sheets), "\n\n".join(parts) + "\n"
        return self.document(self.plain(title), self.plain(_shortened(title)), body)

    def body(self, sheets: Sequence[Sheet]) -> str:
        """For a notebook, which has no terminal beside it to show the warnings."""
        parts = [part for sheet in sheets for part in self._sheet(sheet)]
        warnings = [text for sheet in sheets for p in sheet.problems for text in p.warnings]
        parts += [self.paragraph(self.plain(f"Warning: {text}")) for text in warnings]
        return "\n\n".join(parts) + "\n"

    def _heading(self, level: int, text: str) -> str:
        if level != self._listed_level:
            return self.heading(level, text)
        anchor = f"part-{len(self._listed) + 1}"
        self._listed.append((anchor, text))
        return self.heading(level, text, anchor)

    def _statement(self, text: str) -> Iterator[str]:
        return (self.paragraph(self.plain(line)) for line in text.split("\n") if line.strip())

    def _sheet(self, sheet: Sheet) -> Iterator[str]:
        if sheet.title:
            yield self.heading(1, self.plain(sheet.title))
        yield from self._statement(sheet.statement)
        for problem, plots in with_their_plots(sheet):
            title = heading(problem, alone=len(sheet.problems) == 1)
            yield self._heading(2, self.plain(title))
            if self._listed_level == 2:
                yield from self.running(self.plain(_shortened(title)))
            yield from self._problem(problem)
            yield from set_displays(self, [Figure(plot) for plot in plots])

    def _problem(self, problem: Worked) -> Iterator[str]:
        detail = self.options.detail
        if detail != "answers":
            yield from self._statement(problem.statement)
        if detail == "questions":
            yield from self._steps(problem.setting, "normal")
            yield self._heading(3, "Find")
            for outcome in problem.outcomes:
                yield self.paragraph(self.plain(question_text(outcome)))
            return
        yield from self._steps(problem.steps, detail)
        rows = tuple(
            (Verbatim(asked) if isinstance(asked, str) else asked, answer)
            for asked, answer in answer_rows(problem.outcomes, detail)
        )
        if rows and detail != "answers":
            yield self._heading(3, "Answers")
        if rows:
            yield from set_table(self, Table(("question", "answer"), rows), tall=True)

    def _steps(self, steps: Sequence[Step], detail: Detail) -> Iterator[str]:
        chapters, self.numbers = outline(steps, detail)
        for chapter in chapters:
            if chapter.heading:
                yield self._heading(3, self.text(chapter.heading))
            if chapter.lead:
                yield self.paragraph(self.text(chapter.lead), keep=bool(chapter.entries))
            for entry in chapter.entries:
                yield from self._entry(entry, leads_on=entry is not chapter.entries[-1])

    def _entry(self, entry: Entry, leads_on: bool) -> Iterator[str]:
        """The title runs into the first paragraph. Prose stays on the page of what it leads to.

        That is the next step, if this one `leads_on` and has nothing but prose.
        """
        groups = grouped(self._run_together(entry.blocks))
        title = f"{entry.number} {entry.title}".strip()
        if isinstance(groups[0][0], Paragraph):
            title = run_in(title)
        elif entry.title:
            yield self.paragraph("", self.text(title), keep=True)
        shown = [i for i, group in enumerate(groups) if not isinstance(group[0], Paragraph)]
        for i, group in enumerate(groups):
            if isinstance(group[0], Paragraph):
                keep = (i < min(shown[0], 3) or i + 1 in shown) if shown else leads_on
                yield self.paragraph(self.text(group[0].text), self.text("" if i else title), keep)
            else:
                yield from self._group(group)

    def _run_together(self, blocks: Sequence[Block]) -> list[Block]:
        """Short paragraphs of whole sentences become one."""
        joined: list[Block] = []
        for block in blocks:
            last = joined[-1] if joined else None
            if isinstance(last, Paragraph) and isinstance(block, Paragraph):
                text = (*_stripped(last.text), " ", *_stripped(block.text))
                if _ends_sentence(last) and _ends_sentence(block) and self.ems(text) < _PARAGRAPH:
                    joined[-1] = Paragraph(text)
                    continue
            joined.append(block)
        return joined

    def _group(self, group: list[Block]) -> Iterator[str]:
        if equations := [block for block in group if isinstance(block, Equation)]:
            return set_equations(self, equations)
        return set_displays(self, [b for b in group if isinstance(b, Table | Matrix | Figure)])
