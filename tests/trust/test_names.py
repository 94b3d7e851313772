"""What a name means in a question: a measure, a parameter, a label, or a value of `with`."""

import math

import pytest

from tests.oracles import formula_at
from tests.support import close, printed, refusal, results, solve_text, values, warnings

PAIR = "kind: blocks\ncomponents: {u: {mttf: %s}}\nsystem: {parallel: u, n: n}\n"
QUEUE = (
    "kind: queue\n"
    "parameters: {lambda: 1, mu: 4, cost: 10 lambda}\n"
    "arrival_rate: lambda\n"
    "service_rate: mu\n"
    "find:\n"
)


def test_a_symbol_with_a_measures_name():
    text = PAIR % "MTTF" + "parameters: {n: 2}\nfind: [MTTF]"
    assert formula_at(results(text)["MTTF"]["expression"], MTTF=10) == close(15)
    assert "MTTF_sys" in printed(text)


def test_a_parameter_named_like_a_function_of_time():
    text = (
        "kind: blocks\n"
        "parameters: {reliability: 0.9}\n"
        "components: {u: {reliability: reliability, at: 5}}\n"
        "system: u\n"
    )
    assert values(text + "find: {r: reliability(10)}") == {"r": close(0.81)}


def test_letters_and_measures_of_a_station_leave_the_parameter_its_name():
    text = "kind: network\nparameters: {X: 7, visits: 3}\narrival_rate: 1\n"
    text += "stations: {a: {service_time: 0.1, visits: visits}}"
    assert values(text + "\nfind: [X, visits, a.visits]") == {"X": 7, "visits": 3, "a.visits": 3}


def test_searching_for_a_parameter_by_the_measure_of_its_name():
    text = (
        PAIR % "mttf"
        + "parameters: {n: 2, mttf: 1 h}\nfind: {m: {smallest: mttf, such_that: mttf >= 300 h}}"
    )
    assert values(text) == {"m": close(200)}


def test_check_warns_of_the_two_meanings():
    text = PAIR % "mttf" + "parameters: {n: 2, mttf: 10 h}\nanswers: {mttf: 1.5 mttf}"
    result = solve_text(text, command="check")
    assert result.exit_code == 0
    assert "Warning" in result.stdout


def test_an_earlier_answer_keeps_its_value_beside_a_measure():
    find = (
        "find:\n"
        "  base: mttf\n"
        "  gain: {value: mttf / base, with: {n: 2}}\n"
        "  k: {smallest: n, such_that: mttf >= 2 base}"
    )
    assert values(PAIR % "6 h" + "parameters: {n: 1}\n" + find) == {"base": 6, "gain": 1.5, "k": 4}


def test_a_question_of_labels_alone_asks_them_again():
    found = values(QUEUE + "  total: mu + 6 N\n  table: {value: total, sweep: {mu: [2, 3]}}")
    assert found["table"] == close([2 + 6 / 1, 3 + 6 / 2])


def test_a_symbol_left_in_an_earlier_answer_gets_its_value():
    text = (
        "kind: queue\n"
        "arrival_rate: lambda\n"
        "service_rate: mu\n"
        "find:\n"
        "  best: {solve: mu, such_that: R == 2}\n"
    )
    assert values(text + "  u: {value: U, with: {lambda: 3, mu: best}}")["u"] == close(3 / 3.5)


def test_a_label_of_another_problem_in_either_order():
    text = """
        problems:
          - id: b
            kind: queue
            arrival_rate: 1/h
            service_time: a.life / 4
            find: {u: utilization}
          - {id: a, kind: blocks, components: {u: {mttf: 2 h}}, system: u, find: {life: mttf}}
    """
    assert values(text)["u"] == close(0.5)


def test_labels_in_a_circle():
    text = (
        "problems:\n"
        "- {id: a, kind: calculation, find: {x: b.y}}\n"
        "- {id: b, kind: calculation, find: {y: a.x}}"
    )
    assert "circular" in refusal(text)


@pytest.mark.parametrize(
    "find, words",
    [
        ("  a: 2 later\n  later: N", "label of a later question"),
        ("  r: R\n  b: {value: r * X, with: {mu: 9}}", "keeps its earlier answer"),
        ("  R: W\n  b: 2 R", "is the measure here"),
        ("  mu: N\n  b: 2 mu", "is the parameter here"),
        ("  a: {value: N, with: {mu: 9}, sweep: {mu: [2, 3]}}", "not used"),
        ("  a: {value: N, with: {lambda: mu/4, mu: 3 lambda}}", "old value"),
    ],
)
def test_a_name_that_may_not_be_what_is_meant_is_warned_of(find, words):
    assert words in warnings(QUEUE + find)


def test_a_label_without_an_answer():
    assert "`x` has no answer" in refusal(QUEUE + "  x: 1/0\n  y: 2 x")


def test_with_leaves_no_trace_in_later_questions():
    assert values(QUEUE + "  a: {value: cost + N, with: {lambda: 2}}\n  b: cost") == {
        "a": 21,
        "b": 10,
    }


def test_values_of_a_sweep_follow_the_other_name():
    found = values(QUEUE + "  a: {value: U, sweep: {mu: [2 lambda, 4 lambda], lambda: [1, 5]}}")
    assert found["a"] == [[0.5, 0.5], [0.25, 0.25]]


def test_with_reaches_the_parameters_of_another_problem():
    text = """
        problems:
          - id: q
            kind: queue
            parameters: {lambda: 1, mu: 8}
            arrival_rate: lambda
            service_rate: mu
            find: [N]
          - kind: calculation
            find: {a: {value: q.U, with: {lambda: 2 lambda}}, b: {value: q.U, with: {mu: 5 lambda}}}
    """
    found = values(text)
    assert (found["a"], found["b"]) == (0.25, 0.2)


def test_a_value_for_t_leaves_a_formula_in_t_a_function():
    text = (
        "kind: blocks\n"
        "parameters: {t: 1 h}\n"
        "components: {u: {reliability: exp(-t/5 h)}}\n"
        "system: u\n"
    )
    found = values(text + "find: {now: reliability, later: reliability(2 t), mean: mttf}")
    assert found == close({"now": math.exp(-0.2), "later": math.exp(-0.4), "mean": 5})


@pytest.mark.parametrize("question", ["W <= 5", "R + 5", "waiting_time_cdf(5)"])
def test_a_bare_number_beside_minutes(question):
    said = warnings(
        f"kind: queue\narrival_rate: 1/min\nservice_rate: 2/min\nfind: {{a: {question}}}"
    )
    assert "5 seconds" in said and "5 minutes" in said


def test_a_derived_letter_is_kept_apart_from_a_parameter():
    text = (
        "kind: queue\n"
        "parameters: {lambda: 1/s}\n"
        "arrival_rate: 2 lambda\n"
        "service_rate: 5/s\n"
        "find: [N]"
    )
    assert "λ_sys = 2λ" in printed(text)


TWO_LAMBDAS = """
    problems:
      - id: a
        kind: blocks
        parameters: {lambda: 3}
        components: {u: {failure_rate: lambda}}
        system: u
        find: [mttf]
      - kind: blocks
        parameters: {lambda: 1}
        components: {x: {model: a}, y: {failure_rate: lambda}}
        system: {series: [x, y]}
        find: {q: %s}
"""


def test_each_problem_doubles_its_own_value():
    assert values(TWO_LAMBDAS % "{value: mttf, with: {lambda: 2 lambda}}")["q"] == close(1 / 8)
    assert "different values" in refusal(TWO_LAMBDAS % "{derivative: mttf, by: lambda}")


def test_a_measure_in_a_value_of_with():
    found = values(
        PAIR % "5 h" + "parameters: {n: 1}\nfind: {r: {value: reliability(t), with: {t: mttf}}}"
    )
    assert found == {"r": close(math.exp(-1))}


@pytest.mark.parametrize(
    "question, words",
    [
        ("a.mttf * lambda", "hours in problem a but in seconds"),
        ("{value: a.R(t), with: {t: 9}}", "9 seconds"),
    ],
)
def test_what_has_no_unit_across_problems(question, words):
    lender = (
        "{id: a, kind: blocks, components: {u: {failure_rate: lambda}}, system: u, find: [mttf]}"
    )
    assert words in warnings(
        f"problems:\n- {lender}\n- {{kind: calculation, find: {{q: {question}}}}}"
    )
