"""Reads the formulas of the Typst source from which a PDF is set."""

import re

from tests.render.readers.arithmetic import Page, quotient, word

SYMBOLS = {
    "sum": "Σ",
    "integral": "∫",
    "dif": "ⅆ",
    "dot.c": "·",
    "times": "×",
    "slash": "/",
    "-": "−",
    "'": "′",
    '","': ",",
    "\\(": "(",
    "\\)": ")",
    **dict.fromkeys(["thin", "quad", "#none;", '""', "&", "\\"], ""),
}
FENCES = {
    "lr((": "()",
    "abs(": "||",
    "ceil(": "⌈⌉",
    "floor(": "⌊⌋",
    "sqrt(": ("√{", "}"),
    "display(": ("", ""),
    'class("normal",': ("", ""),
}
WORD = r'(#h\(0.22em\) )?class\("normal", upright\(#"([^"]*)"\)\)'
TOKEN = re.compile(
    WORD + r'|class\("normal",|mat\(delim: #none,|lr\(\(|[a-z]{2,}\(|#none;|"[^"]*"'
    r"|\\[()]|[bt]:|[a-z.]{3,}|\S"
)


def formula(source):
    return _arguments(_tokens(source))[0][0]


def _tokens(source):
    return [match[0] for match in TOKEN.finditer(source + ")")]


def _arguments(tokens):
    """What stands before the closing bracket, as rows cut at ; of entries cut at a comma."""
    rows = [[""]]
    while (token := tokens.pop(0)) != ")":
        if token == ";":
            rows.append([""])
        elif token == ",":
            rows[-1].append("")
        else:
            rows[-1][-1] += _item(token, tokens)
    return rows


def _item(token, tokens):
    if match := re.fullmatch(WORD, token):
        return word(f" {match[2]}" if match[1] else match[2])
    if token in FENCES:
        [[inner]] = _arguments(tokens)
        if token == "lr((":
            assert tokens.pop(0) == ")"
        return FENCES[token][0] + inner + FENCES[token][1]
    if token == "frac(":
        return quotient(*_arguments(tokens)[0])
    if token == "attach(":
        base, *scripts = _arguments(tokens)[0]
        return base + "".join({"b:": "_{", "t:": "^{"}[s[:2]] + s[2:] + "}" for s in scripts)
    if token == "mat(delim: #none,":
        return "".join(line for [line] in _arguments(tokens))
    return SYMBOLS.get(token, token)


def _cell(source):
    """The formula with which a cell starts, or else its text."""
    source = source.removeprefix("#box(inset: (y: 0.35em), ").replace("$#sym.zws;$", " ")
    if source.startswith("$"):
        return formula(source.split("$")[1])
    return source


def read(document):
    page = Page()
    for source in re.findall(r"^#step\((?:framed\()?\$(.*?)\$", document, re.S | re.M):
        if match := re.fullmatch(r" \w = mat\((.*)\) ", source):
            page.matrices.append(_arguments(_tokens(match[1])))
        else:
            page.equations.append(formula(source))
    for line in re.findall(r"^\[(.*)\],$", document, re.M):
        page.rows.append([_cell(cell) for cell in line.split("], [")])
    return page
