"""The parts of a solution in the terminal."""

from tests.support import run


def test_an_exercise_sheet_has_no_answers():
    text = b"kind: queue\narrival_rate: 3\nservice_rate: 10\nfind: [in_system]"
    assert "0.428571" in run("solve", "-", "--steps", "answers", stdin=text).stdout
    sheet = run("solve", "-", "--questions-only", stdin=text).stdout
    assert "in_system" in sheet and "0.428571" not in sheet
