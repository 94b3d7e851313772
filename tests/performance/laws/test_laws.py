"""Which operational laws are used, and what they say of missing and contradictory data."""

from tests.support import printed, refusal, solve_text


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


def test_a_demand_builds_on_the_busy_time_that_another_question_needs():
    text = printed("""
        kind: laws
        period: 100 s
        completions: 300
        stations: {cpu: {busy_time: 60 s}, disk: {completions: 3000, service_time: 25 ms}}
        find: [disk.utilization, max_throughput]
    """)
    assert "V_disk" not in text and "Service demand law" not in text
    assert "So disk is the bottleneck." in text
