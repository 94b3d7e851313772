"""`depcalc draw`."""

from __future__ import annotations

import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..render.terminal.styled import StyledLine
from . import console
from .formats import choose_format, ending
from .options import Ascii, Assignments, Digits, LimitChanges, ProblemIds

if TYPE_CHECKING:
    from ..render.options import Options
    from ..solver.figures.drawings import NamedDiagram


class DrawFormat(StrEnum):
    svg = "svg"
    dot = "dot"
    text = "text"


def draw(
    file: Annotated[str, typer.Argument(help="The problem file; - is standard input.")],
    problem: ProblemIds = None,
    diagram: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this diagram, such as chain or net.")
    ] = None,
    format: Annotated[
        DrawFormat | None,
        typer.Option("--format", "-f", help="Without it: the ending of -o, else text."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A file, or a folder. Further diagrams get their names added."
        ),
    ] = None,
    settings: Assignments = None,
    digits: Digits = 6,
    ascii: Ascii = False,
    limit: LimitChanges = None,
) -> None:
    """Draw the diagrams alone, as SVG or DOT, or in the terminal."""
    from ..reader.errors import InputError
    from ..render.extras import ExportError
    from ..render.options import Options
    from ..solver.figures.drawings import diagrams_of

    into_folder = output is not None and (output.is_dir() or not output.suffix)
    if into_folder and format is None:
        format = DrawFormat.svg
    kind = choose_format(format, output, offered=list(DrawFormat))
    try:
        with console.running(limit, None):
            found = diagrams_of(file, problem or [], console.assignments(settings, "--set"))
    except InputError as error:
        console.complain(str(error))
        raise typer.Exit(2) from error
    found = _named(found, diagram)
    if kind == "svg" and not output and len(found) > 1:
        console.complain(
            f"depcalc: this is the first of {len(found)} diagrams; "
            "choose with --problem and --diagram, or add -o FOLDER"
        )
        found = found[:1]
    options = Options(digits=digits, width=console.columns(), ascii=console.in_ascii(ascii, output))
    try:
        texts = [_drawn(drawing, kind, options) for drawing in found]
    except ExportError as error:
        console.fail(str(error), error.remedy)
    if output is None:
        _print(texts, kind)
        return
    if into_folder:
        console.make_folder(output)
        paths = [output / f"{stem}{ending(kind)}" for stem in _stems(found)]
    else:
        paths = [output, *(output.with_stem(f"{output.stem}-{stem}") for stem in _stems(found)[1:])]
    for path, text in zip(paths, texts):
        console.write_file(path, text.encode("utf-8", "replace"), [file])
        console.complain(f"Wrote {path}")


def _named(drawings: list[NamedDiagram], wanted: str | None) -> list[NamedDiagram]:
    """The drawings of that name, or all of them."""
    if not drawings:
        console.fail("there is no such diagram", "Transfers, laws and calculations have none.")
    chosen = [drawing for drawing in drawings if wanted in (None, drawing[1])]
    if not chosen:
        names = ", ".join(dict.fromkeys(name for _, name, _ in drawings))
        console.fail("there is no such diagram", f"Choose from: {names}.")
    return chosen


def _drawn(drawing: NamedDiagram, kind: str, options: Options) -> str:
    from ..render.drawing.dot import dot
    from ..render.drawing.pictures import scenes_of
    from ..render.drawing.svg import svg
    from ..render.terminal.layout import Terminal

    id, name, picture = drawing
    if kind == "svg":
        return svg(scenes_of(picture, options.digits)[0])
    if kind == "dot":
        return dot(picture, options.digits)
    return Terminal(options).titled(f"{id}: {name}", picture)


def _print(texts: list[str], kind: str) -> None:
    if kind == "text":
        console.show(StyledLine(line) for text in texts for line in text.splitlines())
    else:
        console.emit("".join(texts))


def _stems(drawings: list[NamedDiagram]) -> list[str]:
    """A file name for each drawing, numbered where two would be the same."""
    stems = [re.sub(r"[^\w-]+", "_", f"{id}-{name}") for id, name, _ in drawings]
    return [f"{stem}-{i}" if stems.count(stem) > 1 else stem for i, stem in enumerate(stems)]
