"""Standard output, standard error and output files."""

import codecs
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from ..render.formulas.glyphs import can_show, printable, to_ascii
from ..render.terminal.styled import StyledLine
from ..runtime.limits import LIMITS, limits
from ..runtime.progress import listening

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 1.0  # work that ends sooner shows no progress bar


def columns() -> int:
    return min(shutil.get_terminal_size((80, 24)).columns, 200)


def needs_ascii() -> bool:
    return not can_show(sys.stdout.encoding)


def in_ascii(asked: bool, output: Path | None) -> bool:
    """Whether to write ASCII only: if asked to, or on a console that cannot show more."""
    return asked or (output is None and needs_ascii())


def show(lines: Iterable[StyledLine]) -> None:
    if not sys.stdout.isatty() or "NO_COLOR" in os.environ:
        sys.stdout.writelines(f"{line.text.rstrip()}\n" for line in lines)
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(highlight=False)
    for line in lines:
        text = Text(line.text.rstrip())
        text.stylize(line.style, 0, line.span)
        console.print(text, soft_wrap=True)


def emit(text: str) -> None:
    """Write a document or data, which is UTF-8 whatever the console."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "replace"))
    sys.stdout.buffer.flush()


def _starts_a_file() -> bool:
    """Whether standard output is redirected to a file that is still empty."""
    try:
        status = os.fstat(sys.stdout.fileno())
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0


def deliver(content: bytes, format: str, output: Path | None, inputs: Sequence[str]) -> None:
    """Write to the output file, or else to standard output.

    A CSV file starts with a byte-order mark, without which Excel misreads UTF-8. A pipe gets none,
    because a program would take it for part of the first heading.
    """
    if format == "csv" and (output or _starts_a_file()):
        content = codecs.BOM_UTF8 + content
    if output:
        write_file(output, content, inputs)
    else:
        emit(content.decode())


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
    parts = (text.partition("=") for text in texts or ())
    return {name.strip(): value for name, _, value in parts}


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _replace(target: Path, content: bytes) -> None:
    """The draft is a sibling, so it has the permissions that the folder gives any new file."""
    draft = target.with_name(f".depcalc-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: Path, content: bytes, inputs: Sequence[str] = ()) -> None:
    """Replace the file in one move, so that a failure leaves it as it was."""
    refuse_overwriting(path, inputs)
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        fail(f"cannot write {path}: {_reason(error)}", "Check the folder and its permissions.")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        fail(f"cannot create {path}: {_reason(error)}", "Choose another folder.")


def refuse_overwriting(path: Path, inputs: Sequence[str]) -> None:
    if path.exists() and any(os.path.exists(name) and path.samefile(name) for name in inputs):
        cause = f"{path} is an input file, which is never overwritten"
        fail(cause, "Choose another name for the output.")


class _ProgressBar:
    """A bar on standard error, which appears once the work has taken a while."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._start = time.monotonic()
        self._progress: Progress | None = None

    def report(self, task: str, done: float, total: float | None) -> None:
        if self._progress is None:
            if time.monotonic() - self._start <= _QUIET_SECONDS or not sys.stderr.isatty():
                return
            self._progress = self._open()
            self._progress.add_task(task, total=total)
        (bar,) = self._progress.tasks
        bar.total = total  # `update` cannot make a total unknown again
        self._progress.update(bar.id, description=task, completed=done)

    def _open(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        progress = Progress(
            TextColumn("{task.description}"),
            BarColumn(),
            TextColumn("{task.completed:,.0f}"),
            TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
        )
        return self._stack.enter_context(progress)


@contextmanager
def running(changes: Sequence[str] | None, max_states: int | None) -> Iterator[None]:
    """Apply the limits given on the command line, and show the progress of long work."""
    bounds = {"states": max_states} if max_states else {}
    for name, value in assignments(changes, "--limit").items():
        if name not in LIMITS or not value.isdecimal() or len(value) > 18:
            cause = f"--limit {name}={value}: expected a limit and a whole number"
            fail(cause, f"The limits are: {', '.join(LIMITS)}.")
        bounds[name] = int(value)
    sys.set_int_max_str_digits(0)
    with ExitStack() as stack, limits(bounds), listening(_ProgressBar(stack).report):
        yield
