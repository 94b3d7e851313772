"""Standard output, standard error and output files."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NoReturn

import typer

from ..render.glyphs import can_show, printable, to_ascii
from ..runtime.limits import LIMITS, limits
from ..runtime.progress import listening

_QUIET_SECONDS = 1.0  # work that ends sooner shows no progress bar


def columns() -> int:
    return min(shutil.get_terminal_size((80, 24)).columns, 200)


def needs_ascii() -> bool:
    return not can_show(sys.stdout.encoding)


def show(lines: Iterable[tuple[str, str]]) -> None:
    if not sys.stdout.isatty() or "NO_COLOR" in os.environ:
        sys.stdout.writelines(f"{text.rstrip()}\n" for text, _ in lines)
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(highlight=False)
    for text, style in lines:
        console.print(Text(text.rstrip(), style), soft_wrap=True)


def emit(text: str) -> None:
    """Write a document or data, which is UTF-8 whatever the console."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "replace"))
    sys.stdout.buffer.flush()


def complain(text: str) -> None:
    """Write to standard error, never wrapped."""
    sys.stdout.flush()
    text = printable(text)
    sys.stderr.write(f"{text if can_show(sys.stderr.encoding) else to_ascii(text)}\n")


def fail(cause: str, remedy: str) -> NoReturn:
    complain(f"depcalc: {cause}\n  {remedy}")
    raise typer.Exit(2)


def assignments(texts: Sequence[str] | None, option: str) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            fail(f"{option} {text}: expected name=value", f"Write, for example, {option} n=3.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}


def write_file(path: Path, content: bytes, inputs: Sequence[str] = ()) -> None:
    """Replace the file in one move, so that a failure leaves it as it was."""
    refuse_overwriting(path, inputs)
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            path.write_bytes(content)
            return
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".depcalc") as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        fail(f"cannot write {path}: {(error.strerror or str(error)).lower()}", "Check the folder and its permissions.")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        fail(f"cannot create {path}: {(error.strerror or str(error)).lower()}", "Choose another folder.")


def refuse_overwriting(path: Path, inputs: Sequence[str]) -> None:
    if path.exists() and any(os.path.exists(name) and path.samefile(name) for name in inputs):
        fail(f"{path} is an input file, which is never overwritten", "Choose another name for the output.")


@contextmanager
def running(changes: Sequence[str] | None, max_states: int | None) -> Iterator[None]:
    """Apply the limits given on the command line, and show the progress of long work on standard error."""
    bounds = {"states": max_states} if max_states else {}
    for name, value in assignments(changes, "--limit").items():
        if name not in LIMITS or not value.isdecimal() or len(value) > 18:
            fail(
                f"--limit {name}={value}: expected a limit and a whole number", f"The limits are: {', '.join(LIMITS)}."
            )
        bounds[name] = int(value)
    sys.set_int_max_str_digits(0)
    with ExitStack() as stack:
        bar: list[Any] = []
        start = time.monotonic()

        def listen(task: str, done: float, total: float | None) -> None:
            if not bar and time.monotonic() - start > _QUIET_SECONDS and sys.stderr.isatty():
                from rich.console import Console
                from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

                parts = (
                    TextColumn("{task.description}"),
                    BarColumn(),
                    TextColumn("{task.completed:,.0f}"),
                    TimeElapsedColumn(),
                )
                bar.append(stack.enter_context(Progress(*parts, console=Console(stderr=True), transient=True)))
                bar.append(bar[0].add_task(task, total=total))
            if bar:
                bar[0].tasks[0].total = total
                bar[0].update(bar[1], description=task, completed=done)

        with limits(bounds), listening(listen):
            yield
