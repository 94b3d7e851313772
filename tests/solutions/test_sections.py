"""A solution goes by its questions, does shared work once, and shows only what a change changes."""

import json
import math
import re

from tests.support import solve_text

UNIT = """
kind: markov
parameters: {lambda: 1/h, mu: 9/h}
transitions: {U -> D: lambda, D -> U: mu}
up: U
"""
PAIR = """
kind: blocks
components: {pump: {mttf: 100 d}}
system: {parallel: pump, n: n}
"""


def steps(text, problem=-1):
    result = solve_text(text, "--format", "json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["problems"][problem]["steps"]


def sections(text):
    return {step["question"]: step["section"] for step in steps(text) if step["question"]}


def content(found, type, question=None):
    chosen = [step for step in found if question in (None, step["question"])]
    return [block for step in chosen for block in step["content"] if block["type"] == type]


def equations(found, question=None):
    return [block["text"] for block in content(found, "equation", question)]


def test_each_step_names_its_question_and_the_model_names_none():
    questions = [s["question"] for s in steps(UNIT + "find: {up: availability, life: mttf}")]
    assert list(dict.fromkeys(questions)) == [None, "up", "life"]


def test_sections_are_headed_in_words():
    found = sections(
        UNIT
        + """find:
          one: availability(2 h)
          two: 1 - reliability(t)
          three: {value: availability(2 h), with: {lambda: 2 mu}}
          four: {smallest: mu, such_that: availability(1 h) >= 99%}
          five: availability(1 h) > 0.5
        """.rstrip()
    )
    assert [(section["letter"], section["heading"]) for section in found.values()] == [
        ("a", "Availability at t = 2 h"),
        ("b", "Complement of the reliability at time t"),
        ("c", "Availability at t = 2 h, with λ = 2 μ"),
        ("d", "Smallest value of μ for which the availability at t = 1 h is at least 99%"),
        ("e", "Whether the availability at t = 1 h is above 0.5"),
    ]


def test_labels_that_are_the_letters_of_an_exam_are_kept():
    found = sections(UNIT + "find: {1b: availability, 1d: mttf}")
    assert [section["letter"] for section in found.values()] == ["1b", "1d"]


def test_a_later_section_cites_a_result_in_place_of_deriving_it():
    text = "kind: queue\narrival_rate: 1/s\nservice_rate: 4/s\nfind: [in_system, response_time]"
    assert re.search(r"From \(a\) we have .*N = 0\.333333", sections(text)["response_time"]["lead"])
    assert not [line for line in equations(steps(text), "response_time") if line.startswith("N =")]


def test_with_repeats_no_line():
    found = steps(UNIT + "find: {old: availability, new: {value: availability, with: {mu: 3/h}}}")
    assert equations(found, "new")[-1].endswith("= 0.75")
    assert set(equations(found, "new")).isdisjoint(equations(found, "old"))
    assert not content(found, "diagram", "new")


def test_a_sweep_works_a_typical_value():
    def worked(text):
        return [
            step["title"].partition(", ")[2] for step in steps(text) if ", for" in step["title"]
        ]

    assert worked(PAIR + "find: {value: mttf, sweep: {n: [1, 2, 3, 9]}}") == ["for n = 3"]
    queue = "kind: queue\narrival_rate: a\nservice_rate: 2\n"
    assert worked(queue + "find: {value: R, sweep: {a: [1, 2, 3]}}") == ["for a = 1"]


def test_a_search_works_one_value_before_its_table():
    queue = "kind: queue\narrival_rate: 3/s\nservice_rate: 1/s\nservers: n\n"
    found = steps(queue + "find: {smallest: n, such_that: waiting_time < 0.2 s}")
    assert [step["id"] for step in found][-2:] == ["search.bracket", "search.answer"]
    assert [step for step in found if step["title"].endswith("with n = 5")]


def test_a_quadratic_is_solved_by_its_formula():
    """3x² − 2x³ = x has the roots 1/2 and 1, so TMR and one unit cross at ln 2/λ."""
    found = steps("""
        kind: blocks
        components: {unit: {failure_rate: 0.001/h}}
        system: {voting: unit, n: 3}
        find: {solve: t, such_that: reliability(t) == unit.reliability(t)}
    """)
    assert "2x² − 3x + 1 = 0" in equations(found)
    assert equations(found)[-1] == f"t = {1000 * math.log(2):.6g} h"


def test_a_borrowed_result_is_cited_if_it_is_printed_and_else_derived():
    text = """
        problems:
          - {id: one, kind: queue, arrival_rate: 1/s, service_rate: 4/s, find: %s}
          - {id: two, kind: calculation, find: {twice: 2 * one.response_time}}
    """
    cited, derived = steps(text % "response_time"), steps(text % "utilization")
    assert [step["title"] for step in cited] == ["From problem one", "Result"]
    assert equations(cited)[0] == "R_one = 0.333333 s"
    assert derived[0]["title"].startswith("Problem one: ")
    assert not [line for line in equations(derived) if line.startswith("ρ =")]


def test_the_data_are_converted_once_and_the_answer_is_in_their_unit():
    found = steps(PAIR + "parameters: {n: 2}\nfind: [mttf, reliability(2 weeks)]")
    assert "Work in days: 2 weeks = 14 d." in [block["text"] for block in content(found, "text")]
    assert equations(found, "mttf")[-1].endswith(" = 150 d")
    assert not [line for line in equations(found) if re.search(r"\bh\b", line)]


def test_a_sweep_under_with_repeats_no_model():
    found = steps(UNIT + "find: {value: mttf, with: {mu: 3/h}, sweep: {lambda: [1/h, 2/h, 3/h]}}")
    assert len(content(found, "diagram")) == 1
    assert [s for s in found if s["title"].endswith(", with μ = 3/h, for λ = 2 /h")]


def test_a_comparison_shows_both_of_its_sides():
    found = steps("kind: calculation\nparameters: {size: 3 GB}\nfind: size/(10 MB/s) > 4 min")
    assert equations(found)[-1].endswith(" = 300 s")
    assert content(found, "text")[-1]["text"] == "300 s > 240 s is true. So the answer is yes."


def test_values_go_into_an_earlier_formula():
    """The pair's mean life is (3λ + μ)/(2λ²)."""
    found = steps("""
        kind: markov
        transitions: {2 -> 1: 2 lambda, 1 -> 2: mu, 1 -> F: lambda}
        down: F
        find: {general: mttf, here: {value: mttf, with: {lambda: 0.1/h, mu: 1/h}}}
    """)
    (step,) = (step for step in found if step["question"] == "here")
    assert step["section"]["lead"] == "From (a) we have MTTF."
    assert equations(found, "here")[-2].startswith("MTTF = (3λ + μ)/(2λ²) = ")
    assert equations(found, "here")[-1] == "MTTF = 65 h"


def test_a_linear_equation_is_solved_where_another_symbol_cancels():
    """(1 + 1.25c)/(1.25λ) = 1.5/λ at c = 0.7."""
    found = steps("""
        kind: blocks
        components: {unit: {failure_rate: lambda}}
        system: {standby: unit, n: 2, dormancy: 0.25, coverage: c}
        find: {solve: c, such_that: mttf == 1.5/lambda}
    """)
    assert "10c − 7 = 0" in equations(found)
    assert found[-1]["section"]["heading"].endswith("the mean time to failure equals 1.5/λ")


def test_a_search_shows_its_equation_and_keeps_its_trials_out_of_the_data():
    found = steps("""
        kind: network
        parameters: {load: 60/min}
        arrival_rate: load
        stations: {a: 100 ms, b: 150 ms, c: 170 ms}
        find: {largest: load, such_that: response_time <= 1 s}
    """)
    assert [step["id"] for step in found][-3:] == [
        "search.equation",
        "search.bracket",
        "search.answer",
    ]
    assert not [block for block in content(found[:1], "text") if "/min" in block["text"]]


def test_a_rate_is_answered_in_the_unit_of_the_rates():
    """M/M/1/1 loses the share ρ/(1 + ρ) = 1/3."""
    found = steps("kind: queue\narrival_rate: 6/h\nservice_time: 5 min\ncapacity: 1\nfind: X")
    assert equations(found)[-1] == "X = 0.0666667 /min = 4 /h"


def test_long_times_in_a_queue_are_not_turned_into_seconds():
    found = steps("""
        kind: queue
        arrival_rate: 1/s
        service_rate: 2/s
        capacity: 2
        failures: {mttf: 99 h, mttr: 1 h}
        find: availability
    """)
    assert "A = 99 h/(99 h + 1 h) = 0.99" in equations(found)


def test_the_answers_are_listed_in_words_unless_they_stand_alone():
    text = "kind: queue\narrival_rate: 1/s\nservice_rate: 4/s\nfind: [response_time]"
    assert "response_time" not in solve_text(text).stdout
    assert "response_time" in solve_text(text, "--steps", "answers").stdout
