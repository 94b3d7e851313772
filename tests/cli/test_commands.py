"""The commands around `solve`, and depcalc as a process."""

import json
import os
import signal
import subprocess
import sys

import pytest

import depcalc
from tests.support import PROBLEMS, ROOT, run

KINDS = [
    "blocks",
    "fault_tree",
    "markov",
    "petri",
    "queue",
    "network",
    "transfer",
    "laws",
    "calculation",
]
DEPCALC = [sys.executable, "-m", "depcalc"]
SUM = "kind: calculation\nfind: {total: %d + 1000}"


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_file_solves_as_it_stands(kind):
    result = run("solve", "-", "--format", "json", stdin=run("new", kind).stdout.encode())
    (problem,) = json.loads(result.stdout)["problems"]
    assert (result.exit_code, problem["kind"], problem["warnings"]) == (0, kind, [])
    assert run("measures", kind).stdout.strip()


def test_examples_are_listed_and_copied(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listing = run("examples").stdout
    assert [path.stem for path in PROBLEMS if path.stem not in listing] == []
    run("examples", "exam")
    assert (tmp_path / "exam.yaml").read_bytes() == (ROOT / "problems" / "exam.yaml").read_bytes()
    (tmp_path / "exam.yaml").write_text("mine")
    assert run("examples", "exam").exit_code == 2 and (tmp_path / "exam.yaml").read_text() == "mine"


def test_several_files_and_one_problem(tmp_path):
    (tmp_path / "a.yaml").write_text(SUM % 1)
    both = run(
        "solve", tmp_path / "a.yaml", tmp_path / "missing.yaml", "-", stdin=(SUM % 2).encode()
    )
    assert (
        both.exit_code == 2
        and "1001" in both.stdout
        and "1002" in both.stdout
        and "missing.yaml" in both.stderr
    )
    one = run("solve", ROOT / "problems" / "exam.yaml", "--problem", "coverage", "--format", "json")
    assert [problem["id"] for problem in json.loads(one.stdout)["problems"]] == ["coverage"]


def test_digits_and_version():
    third = run(
        "solve",
        "-",
        "--digits",
        "12",
        "--steps",
        "answers",
        stdin=b"kind: calculation\nfind: {q: sqrt(2)}",
    )
    assert third.stdout.split()[-1] == "1.41421356237"
    assert depcalc.__version__ in run("--version").stdout


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_console_without_unicode(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run(
        [*DEPCALC, "solve", "problems/exam.yaml"], capture_output=True, cwd=ROOT, env=environment
    )
    assert (
        (done.returncode, done.stderr) == (0, b"")
        and b"lambda" in done.stdout
        and b"?" not in done.stdout
    )


def test_a_closed_pipe_ends_quietly():
    command = [*DEPCALC, "solve", "problems/exam.yaml"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_watch_solves_again_and_stops_on_ctrl_c(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text(SUM % 1)
    command = [*DEPCALC, "solve", path, "--watch", "--steps", "answers"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=restore
    ) as process:
        assert any(b"1001" in line for line in process.stdout)
        path.write_text(SUM % 222)
        assert any(b"1222" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130
