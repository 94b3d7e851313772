"""The small problems in problems/, one for each kind, printed in every format."""

import tempfile
from functools import cache
from pathlib import Path
from unittest.mock import patch

from tests.render.readers import json_text, latex, markdown, mathml, terminal, typst_source
from tests.support import run

FOLDER = Path(__file__).parent / "problems"
KINDS = sorted(path.stem for path in FOLDER.glob("*.yaml"))
READERS = {
    "text": terminal.read,
    "json": json_text.read,
    "md": markdown.read,
    "tex": latex.read,
    "html": mathml.read,
    "pdf": typst_source.read,
}


def source_for_pdf():
    """Within this context, a PDF holds the Typst source from which it would be set."""
    return patch("typst.compile", lambda source, **options: source)


@cache
def printed(kind, form):
    """The full solution, in a format of READERS or in `ascii`."""
    problem = (FOLDER / f"{kind}.yaml").read_bytes()
    command = ("solve", "-", "--steps", "full")
    if form == "pdf":
        with tempfile.TemporaryDirectory() as folder, source_for_pdf():
            target = Path(folder, "solution.pdf")
            result = run(*command, "-o", target, stdin=problem)
            assert result.exit_code == 0, result.stderr
            return target.read_text(encoding="utf-8")
    options = ("--ascii",) if form == "ascii" else ("--format", form)
    result = run(*command, *options, stdin=problem)
    assert result.exit_code == 0, result.stderr
    return result.stdout
