"""Which format a command writes, and how it reaches a file or a pipe."""

import codecs
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, run

PROBLEM = """
kind: blocks
components: {node: {failure_rate: 0.5}}
system: node
find: [mttf, reliability(t)]
answers: {mttf: 2, reliability(t): exp(-t/2)}
"""
WINDOWS_PIPE = """
import errno, io, os, sys
from depcalc.cli.main import main

class Closed(io.FileIO):
    def write(self, data):
        if os.path.sameopenfile(1, pipe):
            raise OSError(errno.EINVAL, "Invalid argument")
        return super().write(data)

pipe = os.dup(1)
sys.stdout = io.TextIOWrapper(io.BufferedWriter(Closed(1, "w", closefd=False)))
sys.modules[main.__module__].sys = type("Windows", (), vars(sys) | {"platform": "win32"})
main()
"""


@pytest.fixture
def problem(tmp_path):
    path = tmp_path / "node.yaml"
    path.write_text(PROBLEM)
    return path


@pytest.mark.parametrize(
    "command, name",
    [
        *(("check", name) for name in ("a.pdf", "a.PDF", "a.htm", "a.md", "a.xlsx")),
        *(("solve", name) for name in ("a.svg", "a.xyz", "a")),
        *(("draw", name) for name in ("a.pdf", "a.xyz")),
    ],
)
def test_an_ending_that_cannot_be_written_is_refused(command, name, problem, tmp_path):
    result = run(command, problem, "-o", tmp_path / name)
    assert result.exit_code == 2
    assert name in result.stderr and "End its name in" in result.stderr
    assert list(tmp_path.iterdir()) == [problem]


@pytest.mark.parametrize(
    "command, name, format",
    [
        *(("check", name, "text") for name in ("a.txt", "a.log", "a")),
        ("check", "a.JSON", "json"),
        ("solve", "a.htm", "html"),
        ("solve", "a.markdown", "md"),
        ("solve", "a.tex", "latex"),
        ("draw", "a.gv", "dot"),
        ("draw", "a.TXT", "text"),
    ],
)
def test_the_ending_chooses_the_format(command, name, format, problem, tmp_path):
    assert run(command, problem, "-o", tmp_path / name).exit_code == 0
    written = (tmp_path / name).read_text(encoding="utf-8")
    assert written == run(command, problem, "--format", format).stdout != ""


def test_the_option_overrules_the_ending(problem, tmp_path):
    run("check", problem, "--format", "json", "-o", tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_text().startswith("{")


@pytest.mark.parametrize("command", ["solve", "check"])
def test_a_csv_file_has_a_byte_order_mark_and_a_pipe_has_none(command, problem, tmp_path):
    line = [sys.executable, "-m", "depcalc", command, problem, "--format", "csv"]
    piped = subprocess.run(line, capture_output=True, cwd=ROOT, check=True).stdout
    with (tmp_path / "redirected.csv").open("wb") as file:
        subprocess.run(line, stdout=file, cwd=ROOT, check=True)
    run(command, problem, "-o", tmp_path / "named.csv")
    assert piped[:1].isalpha()
    assert (tmp_path / "named.csv").read_bytes() == codecs.BOM_UTF8 + piped
    assert (tmp_path / "redirected.csv").read_bytes() == codecs.BOM_UTF8 + piped


def test_a_failed_move_leaves_the_old_file_and_no_draft(problem, tmp_path, monkeypatch):
    target, folders = tmp_path / "a.txt", []
    target.write_text("old")

    def refuse(draft, _):
        folders.append(draft.parent)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", refuse)
    assert run("solve", problem, "-o", target).exit_code == 2
    assert folders == [tmp_path.resolve()]
    assert target.read_text() == "old" and set(tmp_path.iterdir()) == {problem, target}


@pytest.mark.skipif(os.name == "nt", reason="POSIX permissions")
def test_permissions_are_the_usual_ones_or_those_of_the_old_file(problem, tmp_path):
    target = tmp_path / "a.txt"
    run("solve", problem, "-o", target)
    assert target.stat().st_mode == problem.stat().st_mode
    target.chmod(0o600)
    run("solve", problem, "-o", target)
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.skipif(os.name == "nt", reason="imitates Windows")
@pytest.mark.parametrize("args", [["--help"], ["schema"], ["solve", "problems/exam.yaml"]])
def test_a_closed_pipe_ends_quietly_as_windows_reports_it(args):
    line = [sys.executable, "-c", WINDOWS_PIPE, *args]
    done = subprocess.run(line, capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
