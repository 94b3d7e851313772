"""`depcalc draw`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from . import console
from .options import Ascii, Digits, Limits, Problems, Settings


class Format(StrEnum):
    svg = "svg"
    dot = "dot"
    text = "text"


def draw(
    file: Annotated[str, typer.Argument(help="The problem file; - is standard input.")],
    problem: Problems = None,
    diagram: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this diagram, such as chain or net.")
    ] = None,
    format: Annotated[
        Format | None, typer.Option("--format", "-f", help="Without it: the ending of -o, else text.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file, or a folder. Further diagrams get their names added.")
    ] = None,
    settings: Settings = None,
    digits: Digits = 6,
    ascii: Ascii = False,
    limit: Limits = None,
) -> None:
    """Draw the diagrams alone, as SVG or DOT, or in the terminal."""
    from ..render.drawing.pictures import dot, scene_of
    from ..render.drawing.svg import svg
    from ..render.extras import ExportError
    from ..render.options import Options
    from ..render.terminal import Terminal
    from ..solver.drawings import diagrams_of
    from ..spec.errors import InputError

    folder = output if output and (output.is_dir() or not output.suffix) else None
    kind = (
        format.value
        if format
        else "svg"
        if folder
        else {".gv": "dot", ".txt": "text"}.get(output.suffix, output.suffix[1:].lower())
        if output
        else "text"
    )
    if kind not in Format.__members__:
        console.fail(f"cannot tell the format of {output}", "End its name in .svg or .dot.")
    try:
        with console.running(limit, None):
            found = diagrams_of(file, problem or [], console.assignments(settings, "--set"))
    except InputError as error:
        console.complain(str(error))
        raise typer.Exit(2) from error
    names = ", ".join(dict.fromkeys(name for _, name, _ in found))
    found = [entry for entry in found if diagram in (None, entry[1])]
    if not found:
        console.fail(
            "there is no such diagram",
            f"Choose from: {names}." if names else "Transfers, laws and calculations have none.",
        )
    if kind == "svg" and not output and len(found) > 1:
        console.complain(
            f"depcalc: this is the first of {len(found)} diagrams; choose with --problem and --diagram, or "
            "add -o FOLDER"
        )
        found = found[:1]
    terminal = Terminal(
        Options(digits=digits, width=console.columns(), ascii=ascii or not output and console.needs_ascii())
    )
    try:
        texts = [
            svg(scene_of(picture, digits))
            if kind == "svg"
            else dot(picture, digits)
            if kind == "dot"
            else terminal.titled(f"{id}: {name}", picture)
            for id, name, picture in found
        ]
    except ExportError as error:
        console.fail(str(error), error.remedy)
    if not output:
        console.show((line, "") for text in texts for line in text.splitlines()) if kind == "text" else console.emit(
            "".join(texts)
        )
        return
    stems = [re.sub(r"[^\w-]+", "_", f"{id}-{name}") for id, name, _ in found]
    stems = [stem + f"-{i}" * (stems.count(stem) > 1) for i, stem in enumerate(stems)]
    paths = [
        folder / f"{stem}.{kind.replace('text', 'txt')}" if folder else output.with_stem(f"{output.stem}-{stem}")
        for stem in stems
    ]
    paths[0] = paths[0] if folder else output
    if folder:
        console.make_folder(folder)
    for path, text in zip(paths, texts):
        console.write_file(path, text.encode("utf-8", "replace"), [file])
        console.complain(f"Wrote {path}")
