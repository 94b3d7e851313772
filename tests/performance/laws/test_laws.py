"""What the operational laws say of missing and contradictory data."""

from tests.support import refusal, solve_text


def test_laws_say_what_is_missing():
    message = refusal(
        "kind: laws\nthroughput: 2\nstations: {disk: {visits: 3}}\nfind: [disk.utilization]"
    )
    assert "service_time" in message or "demand" in message


def test_laws_warn_of_contradictions_and_answer():
    result = solve_text(
        "kind: laws\nperiod: 10\ncompletions: 50\nthroughput: 6\nfind: [throughput]"
    )
    assert result.exit_code == 0 and "contradict" in result.stdout + result.stderr
