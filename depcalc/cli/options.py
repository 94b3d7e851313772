"""The options that several commands share."""

from typing import Annotated

import typer

Problems = Annotated[
    list[str] | None, typer.Option("--problem", "-p", metavar="ID", help="Only this problem; may be repeated.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a name a value; NAME= makes it a symbol. May be repeated."),
]
Digits = Annotated[int, typer.Option(min=1, max=20, help="Significant digits to print.")]
Ascii = Annotated[bool, typer.Option("--ascii", help="Print ASCII only.")]
MaxStates = Annotated[int | None, typer.Option(min=1, metavar="N", help="The most states to explore (3,000,000).")]
Limits = Annotated[
    list[str] | None, typer.Option("--limit", metavar="NAME=N", help="Raise the limit that an error names.")
]
