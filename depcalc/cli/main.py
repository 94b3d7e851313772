"""The command line. Commands import the solvers only when they run."""

import errno
import gc
import io
import os
import sys
from typing import Annotated

import typer

from .. import __version__
from .check import check
from .draw import draw
from .solve import solve
from .starters import examples, measures, new, schema

app = typer.Typer(
    help="Worked solutions for dependability and performance problems.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"depcalc {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


for command in (solve, check, draw, new, examples, measures, schema):
    app.command()(command)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    return sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None


def main() -> None:
    gc.set_threshold(50_000, 20, 20)  # formulas are many small objects with no cycles
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        try:
            app(prog_name="depcalc")
        finally:
            gc.freeze()  # spares the collection at exit
            sys.stdout.flush()
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        # Python flushes once more at exit, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(0)
