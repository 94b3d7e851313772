"""The commands that get a user started: `new`, `examples`, `measures` and `schema`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..render.formulas.glyphs import to_ascii, wrapped
from ..render.terminal.styled import BLANK, StyledLine
from ..solver.registry import KINDS, model_class, template_of
from . import console

_PACKAGE = Path(__file__).parent.parent
KindName = Annotated[
    str,
    typer.Argument(
        metavar="KIND", help=f"One of: {', '.join(KINDS)}.", autocompletion=lambda: list(KINDS)
    ),
]


def _problems_folder() -> Path:
    """In the wheel the problems are inside the package; in a checkout, beside it."""
    return (
        _PACKAGE / "problems" if (_PACKAGE / "problems").is_dir() else _PACKAGE.parent / "problems"
    )


def _choice(word: str, options: list[str], what: str) -> str:
    from ..reader.errors import suggestion
    from ..reader.yaml.nodes import keyword

    found = next((option for option in options if keyword(option) == keyword(word)), None)
    if found is None:
        console.fail(f"unknown {what} `{word}`", suggestion(word, options))
    return found


def _create(path: Path, content: bytes) -> None:
    if path.exists():
        console.fail(f"{path} exists already", "Choose another name, or remove it first.")
    console.write_file(path, content)
    console.complain(f"Wrote {path}. Next: depcalc solve {path}")


def _listing(rows: list[tuple[str, str]]) -> None:
    column = min(34, max(len(name) for name, _ in rows) + 2)
    lines = []
    for name, text in rows:
        shown = to_ascii(text) if console.needs_ascii() else text
        first, *rest = wrapped(shown, max(20, console.columns() - column))
        if len(name) < column - 1:
            lines.append(name.ljust(column) + first)
        else:
            lines += [name, " " * column + first]
        lines += [" " * column + line for line in rest]
    console.show(map(StyledLine, lines))


def new(
    kind: KindName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write it to this new file.")
    ] = None,
) -> None:
    """Print a short problem file to start from."""
    name = _choice(kind, list(KINDS), "kind")
    content = template_of(name).read_bytes()
    if output:
        _create(output, content)
    else:
        console.emit(content.decode())


def _summary(path: Path) -> str:
    lines = path.read_text(encoding="utf-8").splitlines()
    title = next((line for line in lines if line.startswith("title:")), "")
    return title.removeprefix("title:").strip(" '\"")


def examples(
    name: Annotated[
        str | None, typer.Argument(help="The example to copy into the current folder.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Copy it here instead; - prints it.")
    ] = None,
) -> None:
    """List the problems that come with depcalc, or copy one."""
    files = {path.stem: path for path in sorted(_problems_folder().glob("*.yaml"))}
    if name is None:
        _listing([(stem, _summary(path)) for stem, path in files.items()])
        console.show([BLANK, StyledLine("Copy one with: depcalc examples NAME")])
        return
    source = files[_choice(name.removesuffix(".yaml"), list(files), "example")]
    if str(output) == "-":
        console.emit(source.read_text(encoding="utf-8"))
    elif output and output.is_dir():
        _create(output / source.name, source.read_bytes())
    else:
        _create(output or Path(source.name), source.read_bytes())


def measures(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help=f"One of: {', '.join(KINDS)}.")
    ] = None,
) -> None:
    """List what can be asked of a kind of problem."""
    if kind is None:
        _listing([(name, model_class(name).SUMMARY) for name in KINDS])
        return
    rows = []
    for measure in model_class(_choice(kind, list(KINDS), "kind")).MEASURES.values():
        usage, text = measure.usage(), measure.help
        if kind == "petri":
            usage = usage.replace("(state", "(condition")
        if measure.aliases:
            text += f" (also {', '.join(measure.aliases)})"
        rows.append((usage, text))
    anything = (
        "any expression",
        "in the parameters, and in other problems' measures as ID.measure",
    )
    _listing(rows or [anything])


def schema() -> None:
    """Print a JSON Schema of the problem file, for editors."""
    from ..solver.json_schema import file_schema

    console.emit(json.dumps(file_schema(), indent=1) + "\n")
