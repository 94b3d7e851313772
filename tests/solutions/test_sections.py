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
        return [step["title"].partition(":")[0] for step in steps(text) if ":" in step["title"]]

    assert worked(PAIR + "find: {value: mttf, sweep: {n: [1, 2, 3, 9]}}") == ["For n = 3"]
    queue = "kind: queue\narrival_rate: a\nservice_rate: 2\n"
    assert worked(queue + "find: {value: R, sweep: {a: [1, 2, 3]}}") == ["For a = 1"]


def test_a_search_works_one_value_before_its_table():
    queue = "kind: queue\narrival_rate: 3/s\nservice_rate: 1/s\nservers: n\n"
    found = steps(queue + "find: {smallest: n, such_that: waiting_time < 0.2 s}")
    assert [step["id"] for step in found][-2:] == ["search.bracket", "search.answer"]
    assert [step for step in found if step["title"].startswith("Try n = 5: ")]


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
    assert [s for s in found if s["title"].startswith("With μ = 3/h, for λ = 2 /h: ")]


def test_a_comparison_shows_both_of_its_sides():
    found = steps("kind: calculation\nparameters: {size: 3 GB}\nfind: size/(10 MB/s) > 4 min")
    assert equations(found)[-1].endswith(" = 300 s")
    assert content(found, "text")[-1]["text"] == "300 s > 240 s is true. So the answer is yes."
