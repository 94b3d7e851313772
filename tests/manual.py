"""Reads the examples out of the README and the manual, and runs their commands."""

import re
import shlex
from pathlib import Path

from tests.support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def save(text):
    """Write a YAML example to the file that its first line names."""
    path = Path(text.split()[1])
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def replay(transcript):
    """The transcript as it comes out when its commands are run."""
    lines = []
    for command in re.findall(r"^\$ (.*)$", transcript, re.MULTILINE):
        result = run(*shlex.split(command)[1:])
        lines += [
            f"$ {command}",
            *(result.stdout + result.stderr).replace("\\", "/").rstrip().splitlines(),
        ]
    return "\n".join(lines) + "\n"
