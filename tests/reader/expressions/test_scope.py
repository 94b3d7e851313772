"""What the names of a problem mean."""

from tests.support import solve_text


def test_warnings_about_names():
    result = solve_text(
        "kind: queue\nparameters: {speed: 5, spare: 1}\narrival_rate: 1\nservice_rate: sped"
    )
    said = " ".join((result.stdout + result.stderr).split())
    assert result.exit_code == 0 and "did you mean `speed`" in said and "`spare`" in said
