"""A solution by questions has the same sections, numbers and letters in every format."""

import re
from html import unescape

import pytest

from depcalc.derivation.expr import Sym, lift
from depcalc.derivation.results import Outcome, Sheet, Worked
from depcalc.derivation.steps import Equation, Paragraph, Section, Step, Tag
from depcalc.render.export import export
from depcalc.render.json_output import sheets_data
from depcalc.render.options import Options
from tests.render.formats import source_for_pdf
from tests.support import solve_text

FORMS = ("text", "pdf", "tex", "html", "md")
UP = Section("a", "up", ("Availability of the system",), lead=("Find each part first.",))
LIFE = Section("b", "life", ("Mean life",))
COST = Section("c", "cost", ("Cost at ", Sym("t")))


def step(title, section, numbered=False):
    equation = Equation((Sym("x"), lift(7)), tag=Tag() if numbered else None)
    return Step("step", title, (Paragraph(("Some words.",)), equation), section=section)


STEPS = (
    step("Given", None),
    step("Balance", UP, numbered=True),
    step("Normalise", UP),
    step("Mean life", LIFE),
    step("Prices", COST, numbered=True),
    step("Total", COST),
)
OUTCOMES = tuple(Outcome(s.question, s.question, shown="7", letter=s.letter) for s in (UP, LIFE))


def sheets(steps=STEPS):
    return [Sheet("-", "", (Worked("1", "calculation", steps=steps, outcomes=OUTCOMES),))]


def words(form, steps=STEPS, detail="normal"):
    """The text of a document, with most of its markup gone."""
    with source_for_pdf():
        text = export(sheets(steps), form, Options(detail))[0].decode()
    text = text[text.rindex("Calculation") :]
    if form == "html":
        text = unescape(re.sub("<[^>]*>", " ", text))
    if form == "pdf":
        text = " ".join(re.findall(r'(?<=#")[^"]*|Answers|Find(?=])', text))
    return " ".join(re.sub(r"\\\w+|[{}*]", " ", text).split())


@pytest.mark.parametrize("form", FORMS)
def test_steps_are_numbered_within_sections_and_equations_throughout(form):
    expected = [
        "Given. Some words.",
        "(a) Availability of the system Find each part first. 1. Balance. Some words.",
        "(1)",
        "2. Normalise. Some words.",
        "(b) Mean life Some words.",
        "(c) Cost at",
        "1. Prices.",
        "(2)",
        "2. Total.",
        "Answers",
        "(a) up",
        "(b) life",
    ]
    assert re.search(".*".join(map(re.escape, expected)), words(form))
    assert not re.search(r"\d\. Given", words(form))


@pytest.mark.parametrize("form", FORMS)
def test_a_lone_step_keeps_a_title_that_says_more_than_the_heading(form):
    steps = (step("Integrate", Section("", "life", ("Mean life",))),)
    text = words(form, steps)
    assert "Mean life Integrate. Some words." in text and "()" not in text


@pytest.mark.parametrize("form", FORMS)
def test_an_exercise_sheet_has_the_same_letters(form):
    assert "Find (a) up (b) life" in words(form, detail="questions")


def test_json_names_the_question_of_each_step():
    steps = sheets_data(sheets(), Options())["problems"][0]["steps"]
    assert [step["question"] for step in steps] == [None, "up", "up", "life", "cost", "cost"]
    assert set(steps[0]) == {"id", "title", "question", "content"}
    assert steps[1]["section"] == {
        "letter": "a",
        "heading": "Availability of the system",
        "lead": "Find each part first.",
    }
    assert steps[-1]["section"]["heading"] == "Cost at t"


@pytest.mark.parametrize("flags", [(), ("--questions-only",)])
@pytest.mark.parametrize(
    ("find", "first", "second"),
    [
        ("{sum: 1 + 2, twice: 2 * 4}", r"\(a\) sum", r"\(b\) twice"),
        ("{b: 1+2, d: 2*4}", r"\(b\) .*1 ?\+ ?2", r"\(d\) .*2[*·]4"),
    ],
)
def test_the_command_letters_a_sheet_and_its_answers_alike(find, first, second, flags):
    lines = solve_text(f"kind: calculation\nfind: {find}", *flags).stdout.strip().splitlines()
    assert re.match(first, lines[-2].strip()) and re.match(second, lines[-1].strip())
