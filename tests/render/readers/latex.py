"""Reads the formulas of a LaTeX document."""

import re

from tests.render.readers.arithmetic import Page, quotient, word

COMMANDS = {
    "lambda": "λ",
    "mu": "μ",
    "nu": "ν",
    "rho": "ρ",
    "pi": "π",
    "Pi": "Π",
    "cdot": "·",
    "times": "×",
    "sum": "Σ",
    "int": "∫",
    "infty": "∞",
    "sqrt": "√",
    "surd": "√",
    "lceil": "⌈",
    "rceil": "⌉",
    "lfloor": "⌊",
    "rfloor": "⌋",
    "vert": "|",
    "left": "",
    "right": "",
    "displaystyle": "",
    " ": " ",
    "%": "%",
    "_": "_",
}
LAYOUT = r"\\(?:begin|end)\{(?:aligned|gathered)\}|\\rule\[.*?\]\{.*?\}\{.*?\}|\\\\|&|\n"


def formula(source):
    source = re.sub(LAYOUT, " ", source).replace(r"{\times}", r"\times ")
    tokens = re.findall(r"\\[A-Za-z]+ ?|\\.|.", source)
    return _until_brace([*tokens, "}"])


def _argument(tokens):
    assert tokens.pop(0) == "{"
    return _until_brace(tokens)


def _until_brace(tokens):
    text = ""
    while (token := tokens.pop(0)) != "}":
        command = token[1:].strip() or " "
        if token == "{":
            text += "{" + _until_brace(tokens) + "}"
        elif not token.startswith("\\"):
            text += {"-": "−", "'": "′"}.get(token, token)
        elif command == "frac":
            text += quotient(_argument(tokens), _argument(tokens))
        elif command in ("mathrm", "text"):
            text += word(_argument(tokens))
        else:
            text += COMMANDS[command]
    return text


def add_display(page, source):
    """Put a displayed formula among the page's matrices or its equations."""
    if match := re.search(r"\\begin\{bmatrix\}(.*)\\end\{bmatrix\}", source, re.S):
        rows = match[1].split("\\\\")
        page.matrices.append([[formula(entry) for entry in row.split("&")] for row in rows])
    else:
        page.equations.append(formula(source))


def _cell(source):
    """The formula with which a cell starts, or else its text."""
    source = source.replace(r"\allowbreak{}", "").strip()
    if match := re.match(r"(\\\(.*?\\\))+", source):
        return formula(re.sub(r"\\[()]", "", match[0]))
    return source


def read(document):
    page, body = Page(), document.partition(r"\begin{document}")[2]
    for source in re.findall(r"^\\step\{[^$\n]*\$(.*?)\$", body, re.S | re.M):
        add_display(page, source)
    for table in re.findall(
        r"\\hline(?: \\endhead)?\n(.*?)\\end\{(?:longtable|tabular)\}", body, re.S
    ):
        for line in table.splitlines():
            page.rows.append([_cell(cell) for cell in line.removesuffix("\\\\").split(" & ")])
    return page
