"""Ordinary files give the same result as clean ones."""

import json
import re

import pytest

from tests.support import TEMPLATES, ids, solve_bytes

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


def test_another_code_page_is_not_guessed():
    result = solve_bytes("kind: calculation\ntitle: Надёжность".encode("cp1251"))
    assert result.exit_code == 2 and "case.yaml:2:" in result.stderr and "UTF-8" in result.stderr
