"""Seeded damage to expressions and files yields only answers or located errors."""

import os
import random
import re

import pytest

from tests.support import TEMPLATES, ids, run

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 40))
WORDS = [
    "0",
    "1",
    "2",
    "3",
    "0.5",
    "1e-3",
    "1e400",
    "1,5",
    "1,338",
    "10",
    "-1",
    "x",
    "t",
    "n",
    "lambda",
    "λ",
    "e",
    "pi",
    "inf",
    "h",
    "ms",
    "kB",
    "%",
    "/s",
    "(",
    ")",
    "(",
    ")",
    "[",
    "]",
    ",",
    "+",
    "-",
    "*",
    "/",
    "^",
    "**",
    "!",
    "<",
    ">=",
    "==",
    "and",
    "or",
    "not",
    "exp(",
    "ln(",
    "sqrt(",
    "if(",
    "sum(",
    "min(",
    "ceil(",
    "binomial(",
    "²",
    "⁻¹",
    "₁",
    "'",
    '"',
    ".",
    "a.b",
    "mttf",
    "R(t)",
    "×",
    "∞",
    "√",
]
DEBRIS = [
    *WORDS,
    ":",
    "{",
    "}",
    "\n",
    "\t",
    "  ",
    "- ",
    "&a ",
    "*a",
    "<<: ",
    "!!set ",
    "? ",
    "|",
    "#",
    "\0",
    "~",
    "->",
]
LIMITS = ["--max-states", "3000", "--limit", "count=200", "--limit", "symbolic=200000"]


def survives(text, command="solve"):
    result = run(command, "-", *LIMITS, stdin=text.encode())
    assert result.exit_code in (0, 1) or re.match(r"<stdin>:\d+:\d+: \S", result.stderr), text
    assert result.exit_code != 1 or command == "check", text


def expression(rng):
    return rng.choice(["", " "]).join(rng.choices(WORDS, k=rng.randint(1, 7)))


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


@pytest.mark.parametrize("seed", range(6))
def test_expressions(seed):
    rng = random.Random(seed)
    for _ in range(2 * ROUNDS):
        survives(f"kind: calculation\nfind:\n  q: {quoted(expression(rng))}")
    for _ in range(ROUNDS // 4):
        answers = f"answers: {{R: {quoted(expression(rng))}}}"
        survives(f"kind: queue\narrival_rate: 1\nservice_rate: x\n{answers}", "check")


@pytest.mark.parametrize("path", TEMPLATES, ids=ids(TEMPLATES))
def test_files(path):
    rng, clean = random.Random(path.stem), re.sub(r" *#.*", "", path.read_text(encoding="utf-8"))
    for _ in range(ROUNDS):
        pieces = re.findall(r"[\w.]+|\s+|.", clean)
        numbers = [i for i, piece in enumerate(pieces) if piece[0].isdigit()]
        for _ in range(rng.randint(1, 2)):
            if rng.random() < 0.5:
                pieces[rng.choice(numbers)] = rng.choice(
                    ["0", "0", "1", "2", "x", "n", "-1", "0.5", "1e-300", "1e300", "inf", "t"]
                )
            else:
                pieces[rng.randrange(len(pieces))] = rng.choice(
                    ["", rng.choice(DEBRIS), rng.choice(pieces)]
                )
        survives("".join(pieces))
