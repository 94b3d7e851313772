"""Design questions, against enumeration and algebra."""

import math

import pytest

from tests.support import close, refusal, results, solve_text, values

PARALLEL = {
    "kind": "blocks",
    "components": {"x": {"reliability": 0.05}},
    "system": {"parallel": "x", "n": "n"},
}


def ask(problem, **question):
    return values(problem | {"find": {"q": question}})["q"]


@pytest.mark.parametrize(
    "goal, condition, test",
    [
        ("smallest", "reliability >= 0.98", lambda n, r: r >= 0.98),
        ("smallest", "reliability >= 0.999 and n <= 140", lambda n, r: r >= 0.999 and n <= 140),
        ("largest", "reliability >= 0.999 and n <= 140", lambda n, r: r >= 0.999 and n <= 140),
        ("smallest", "abs(reliability - 0.999) < 0.0001", lambda n, r: abs(r - 0.999) < 0.0001),
        ("largest", "reliability - 0.0001*n >= 0.9855", lambda n, r: r - 0.0001 * n >= 0.9855),
    ],
)
def test_counts_against_enumeration(goal, condition, test):
    fitting = [n for n in range(1, 1000) if test(n, 1 - 0.95**n)]
    assert (
        ask(PARALLEL, **{goal: "n", "such_that": condition})
        == fitting[0 if goal == "smallest" else -1]
    )


def test_a_window_beyond_unstable_values():
    def wait(servers):
        blocking = 1.0
        for k in range(1, servers + 1):
            blocking = 100 * blocking / (k + 100 * blocking)
        return blocking / (1 - 100 / servers * (1 - blocking)) / (servers - 100)

    queue = {"kind": "queue", "arrival_rate": 100, "service_rate": 1, "servers": "c"}
    quick = next(c for c in range(101, 200) if wait(c) < 0.01)
    cheap = next(c for c in range(101, 200) if c + 1000 * wait(c) <= 124)
    assert ask(queue, smallest="c", such_that="waiting_time < 0.01 and utilization > 0.8") == quick
    assert ask(queue, smallest="c", such_that="c + 10*in_queue <= 124") == cheap


@pytest.mark.parametrize(
    "question, expected",
    [
        ({"solve": "x", "such_that": "(x-40)*(x-50)*(x-500) == 0"}, 40),
        ({"solve": "x", "such_that": "(x-41.3)*(x-41.4)*(x-500) == 0"}, 41.3),
        ({"solve": "x", "such_that": "(x - 2.1)^2 == 0"}, 2.1),
        ({"solve": "x", "such_that": "floor(x) == 3"}, 3),
        ({"solve": "x", "such_that": "x^2 == 2e-40"}, math.sqrt(2e-40)),
        (
            {"largest": "x", "such_that": "sin(x) > 0.5", "between": [0, 100]},
            30 * math.pi + 5 * math.pi / 6,
        ),
        ({"smallest": "x", "such_that": "x > 41.3 and x^2 < 1710"}, 41.3),
    ],
)
def test_roots(question, expected):
    assert ask({"kind": "calculation"}, **question) == close(expected)


def test_tmr_and_simplex_cross_at_ln_2_over_lambda():
    tmr = {
        "kind": "blocks",
        "components": {"x": {"failure_rate": 0.001}},
        "system": {"voting": "x", "n": 3},
    }
    assert ask(tmr, solve="t", such_that="reliability(t) == exp(-0.001*t)") == close(
        1000 * math.log(2)
    )


@pytest.mark.parametrize(
    "model, target",
    [
        ("kind: queue\narrival_rate: 1\nservice_rate: 2\ncapacity: n", "throughput >= 1"),
        ("kind: network\npopulation: n\nstations: {a: 0.02, b: 0.01}", "throughput >= 50"),
        (
            "kind: blocks\ncomponents: {x: {reliability: 0.5}}\nsystem: {parallel: x, n: n}",
            "reliability >= 1",
        ),
    ],
)
def test_a_limit_that_is_only_approached_is_not_reached(model, target):
    assert "no " in refusal(f"{model}\nfind: {{q: {{smallest: n, such_that: {target}}}}}")
    below = target.replace(">=", "<")
    assert (
        results(f"{model}\nfind: {{q: {{largest: n, such_that: {below}}}}}")["q"]["value"] == "inf"
    )


def test_a_limit_that_is_reached():
    assert ask({"kind": "calculation"}, smallest="x", such_that="min(x/10, 50) >= 50") == close(500)
    tenth = PARALLEL | {"components": {"x": {"reliability": 0.9}}}
    assert ask(tenth, smallest="n", such_that="reliability >= 1 - 1e-25") == 25


def test_the_best_that_can_be_reached_is_named():
    message = refusal("""
        kind: blocks
        components: {x: {reliability: 0.5}, voter: {reliability: 0.9}}
        system: {series: [{parallel: x, n: n}, voter]}
        find: {q: {smallest: n, such_that: reliability >= 0.95}}
    """)
    assert "the best that can be reached is 0.9" in " ".join(message.split())


def test_a_name_that_the_question_does_not_use():
    message = refusal(
        "kind: calculation\nparameters: {a: 1}\nfind: {q: {solve: b, such_that: a == 2}}"
    )
    assert message.startswith("<stdin>:3:") and "does not depend on `b`" in message


def test_the_answer_is_shown_in_the_unit_of_the_parameter():
    text = """
        kind: blocks
        parameters: {repair: 3 d}
        components: {x: {mttf: 990 d, mttr: repair}}
        system: x
        find: {q: {largest: repair, such_that: availability >= 99%}}
    """
    assert results(text)["q"]["value"] == close(240)
    assert solve_text(text, "--steps", "answers").stdout.split()[-2:] == ["10", "d"]


def test_a_threshold_on_tokens_is_a_count():
    """Of three units, each up 10/11 of the time, two are up with 0.977, and three with 0.751."""
    transitions = {
        "x": {"rate": "0.1*a", "from": "a", "to": "b"},
        "y": {"rate": "b", "from": "b", "to": "a"},
    }
    net = {"kind": "petri", "places": {"a": 3, "b": 0}, "transitions": transitions, "up": "a >= k"}
    assert ask(net, smallest="k", such_that="availability < 0.9") == 3


def test_derivative_and_ranking():
    components = {"a": {"failure_rate": "lambda"}, "b": {"failure_rate": 0.03}}
    pair = {
        "kind": "blocks",
        "parameters": {"lambda": 0.01},
        "components": components,
        "system": {"series": ["a", "b"]},
    }
    assert ask(pair, derivative="mttf", by="lambda") == close(-1 / 0.04**2)
    assert ask(pair, rank="mttf") == ["b", "a"]


def test_a_queue_that_one_failure_too_many_always_overloads():
    message = refusal("""
        kind: queue
        arrival_rate: 15/s
        service_time: 100 ms
        servers: c
        failures: {mttf: 1000 h, mttr: 10 h}
        find: {q: {smallest: c, such_that: response_time <= 200 ms}}
    """)
    assert "infinite" in message and "`capacity`" in message


def test_a_search_on_an_approximation_is_one():
    network = "kind: network\nmethod: schweitzer\npopulation: n\nstations: {a: 1, b: 2}"
    assert (
        results(network + "\nfind: {q: {largest: n, such_that: R <= 20}}")["q"]["approximate"]
        is True
    )
