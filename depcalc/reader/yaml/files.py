"""Reads a file, or standard input, as text."""

import sys

from ...runtime.limits import limit
from ..errors import Place, refusal
from .encoding import decode


def read_text(path: str) -> tuple[str, str]:
    """The text, and the name to call the file by. `-` is standard input."""
    name, most = "<stdin>" if path == "-" else path, limit("file_size") + 1
    try:
        if path == "-":
            data = sys.stdin.buffer.read(most)
        else:
            with open(path, "rb") as file:
                data = file.read(most)
    except OSError as error:
        cause = f"cannot read the file: {(error.strerror or str(error)).lower()}"
        raise refusal(
            Place(name),
            cause,
            "Check the path; `depcalc examples` lists the problems that come with depcalc.",
        ) from error
    return decode(data, name), name
