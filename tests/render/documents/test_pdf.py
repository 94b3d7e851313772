"""What happens when a PDF cannot be made."""

import sys

from depcalc.render import extras
from depcalc.render.documents import pdf
from tests.support import TEMPLATES, run


def test_a_failed_export_leaves_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "a.pdf"
    target.write_bytes(b"old")
    monkeypatch.setattr(pdf.Typst, "write", lambda *args: "#panic()")
    assert run("solve", TEMPLATES[0], "-o", target).exit_code == 2
    assert target.read_bytes() == b"old" and list(tmp_path.iterdir()) == [target]


def test_without_the_extra_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    result = run("solve", TEMPLATES[0], "-o", tmp_path / "a.pdf")
    assert (
        result.exit_code == 2 and extras.REMEDY in result.stderr and "pip install" in extras.REMEDY
    )
