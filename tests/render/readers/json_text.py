"""Reads formulas on one line of text, and so the steps of the JSON output."""

import json
import re
import unicodedata

from tests.render.readers.arithmetic import UNITS, Page

UNIT = "|".join(UNITS)


def _script(sign):
    return lambda match: sign + "{" + unicodedata.normalize("NFKC", match[0]) + "}"


def scripts(text):
    text = re.sub("[₀-₉]+(,[₀-₉]+)*", _script("_"), text)
    return re.sub("[⁻⁰¹²³⁴-⁹]+", _script("^"), text)


def formula(text):
    text = text.partition(" (complement ")[0]
    text = re.sub(r"_([A-Za-z0-9]+)", r"_{\1}", text)
    text = scripts(text)
    text = re.sub(r"Σ\[(.*?)…(.*?)\]", r"Σ_{\1}^{\2}", text)
    text = re.sub(rf"(?<=[\d}}]) ((?:{UNIT})?/[sh]|{UNIT})\b", r"⟨\1⟩", text)
    return text.replace("%", "⟨%⟩").replace(" dt", "ⅆt")


def read(document):
    page = Page()
    steps = [step for problem in json.loads(document)["problems"] for step in problem["steps"]]
    for block in (block for step in steps for block in step["content"]):
        rows = [[formula(cell) for cell in row] for row in block.get("rows", ())]
        if block["type"] == "equation":
            page.equations.append(formula(block["text"]))
        elif block["type"] == "matrix":
            page.matrices.append(rows)
        else:
            page.rows += rows
    return page
