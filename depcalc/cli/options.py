"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ProblemIds = Annotated[
    list[str] | None,
    typer.Option("--problem", "-p", metavar="ID", help="Only this problem; may be repeated."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Give a name a value; NAME= makes it a symbol. May be repeated.",
    ),
]
Digits = Annotated[int, typer.Option(min=1, max=20, help="Significant digits to print.")]
Ascii = Annotated[bool, typer.Option("--ascii", help="Print ASCII only.")]
MaxStates = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="The most states to explore (3,000,000)."),
]
LimitChanges = Annotated[
    list[str] | None,
    typer.Option("--limit", metavar="NAME=N", help="Raise the limit that an error names."),
]
OutputFile = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Write to this file, in the format of its ending."),
]
