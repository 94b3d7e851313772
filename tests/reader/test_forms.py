"""Ordinary files give the same result as clean ones."""

import json
import re

import pytest

from tests.support import TEMPLATES, close, ids, refusal, solve_bytes, solve_text, values

FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: ("# café\n" + text).encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub("(?m)^(  )+", lambda m: "\t" * (len(m[0]) // 2), text).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "curly quotes": lambda text: re.sub(r"(?m)^kind: (\w+)", r"kind: “\1”", text).encode(),
    "typeset signs": lambda text: (
        text.replace(" * ", " × ").replace("1 - ", "1 − ").replace("->", "→").encode()
    ),
    "Markdown fence": lambda text: f"```yaml\n{text}```\n".encode(),
    "Greek": lambda text: text.replace("lambda", "λ").replace("mu", "µ").encode(),
}


def answers(content):
    result = solve_bytes(content)
    assert result.exit_code == 0, result.stderr
    return [
        (r["value"], r["expression"]) for r in json.loads(result.stdout)["problems"][0]["results"]
    ]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("path", TEMPLATES, ids=ids(TEMPLATES))
def test_saved_in_another_form(path, form):
    text = path.read_text(encoding="utf-8")
    assert answers(FORMS[form](text)) == answers(text.encode())


@pytest.mark.parametrize(
    "text, value",
    [
        ("12,5", 12.5),
        ("0,022", 0.022),
        ("130'000", 130_000),
        ("1,000,000", 1e6),
        ("25 000", 25_000),
        ("4×10^-3", 0.004),
        ("2·10⁻³", 0.002),
        ("010", 10),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2 giorni", 172_800),
        ("3 ore", 10_800),
        ("200days", 17_280_000),
        ("120 requests per minute", 2),
        ("36 h⁻¹", 0.01),
        ("1/4 s", 0.25),
        ("(1/8) min", 7.5),
        ("5 µs", 5e-6),
        ("400 B / 1 Gbit/s", 3.2e-6),
        ("2 KiB", 2048),
        ("3600 FIT", 1e-9),
        ("sum(i^2, i, 1, 4)", 30),
    ],
)
def test_numbers_and_units(text, value):
    assert values(f"kind: calculation\nparameters:\n  x₁: {text}\nfind: [x_1]")["x_1"] == close(
        value
    )


@pytest.mark.parametrize(
    "text, words",
    [
        ("1,338", ["1338", "1.338"]),
        ("11/6 lambda", ["two readings"]),
        ("1 h + 1 B", ["a time"]),
        ("1/0", ["denominator is 0"]),
        ("__import__('os')", []),
        ("x", ["circular"]),
    ],
)
def test_refused_values(text, words):
    message = refusal(f"kind: calculation\nparameters:\n  x: {text}\nfind: [x]")
    assert message.startswith("<stdin>:3:") and all(word in message for word in words)


def test_another_code_page_is_not_guessed():
    result = solve_bytes("kind: calculation\ntitle: Надёжность".encode("cp1251"))
    assert result.exit_code == 2 and "case.yaml:2:" in result.stderr and "UTF-8" in result.stderr


def test_a_fraction_of_a_unit_gets_the_right_remedy():
    assert "(1/8) min" in refusal("kind: queue\narrival_rate: 4/min\nservice_time: 1/8 min")


def test_all_errors_come_in_one_run():
    message = refusal("kind: queue\narival_rate: 1\nservice_time: 2/s\nservers: 1.5")
    assert re.findall(r"(?m)^<stdin>:(\d):", message) == ["2", "3", "4"]


def test_warnings_about_names():
    result = solve_text(
        "kind: queue\nparameters: {speed: 5, spare: 1}\narrival_rate: 1\nservice_rate: sped"
    )
    said = " ".join((result.stdout + result.stderr).split())
    assert result.exit_code == 0 and "did you mean `speed`" in said and "`spare`" in said


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
CALCULATE = "kind: calculation\nfind:\n  q: "
CYCLE = """
kind: petri
places: {a: 500, b: 0}
transitions: {x: {rate: 1, from: a, to: b}}
find: [states]
"""


@pytest.mark.parametrize(
    "limit, text, options",
    [
        ("file_size", "# " + "x" * 5_000_000, []),
        ("nesting", "a: " + "[" * 5000, []),
        ("nesting", CALCULATE + "(" * 5000 + "1" + ")" * 5000, []),
        ("nodes", ALIASES, []),
        ("exponent", CALCULATE + "9^9^9^9", []),
        ("count", "kind: queue\narrival_rate: 1\nservice_time: 1\nservers: 1e12", []),
        ("sum", CALCULATE + "sum(i, i, 1, 1e9)", []),
        ("sweep", CALCULATE + "{value: x, sweep: {x: {from: 0, to: 1, points: 900000}}}", []),
        ("states", CYCLE, ["--max-states", "100"]),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_limits_are_named_with_the_way_to_raise_them(limit, text, options):
    message = refusal(text, *options)
    assert f"`{limit}`" in message and re.search(r"--limit|--max-states", message)


def test_symbolic_work_falls_back_to_numbers():
    text = """
        kind: markov
        parameters: {a: 1, b: 2, c: 4}
        transitions: {x -> y: a, y -> z: b, z -> x: c}
        find: [probability(x)]
    """
    result = solve_text(text, "--limit", "symbolic=1", "--format", "json")
    assert json.loads(result.stdout)["problems"][0]["results"][0]["value"] == close(4 / 7)
