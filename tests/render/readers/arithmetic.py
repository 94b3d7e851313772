"""Evaluates the one-line notation into which each reader turns a printed formula.

Braces group, "quotes" hold an upright word and ⟨angles⟩ a unit. Factors side by side multiply,
and products and quotients go from left to right. Values are in seconds and bytes.
No reader shares code with depcalc, so a fault in a printer cannot cancel out.
"""

import math
import re
from dataclasses import dataclass, field

import mpmath

UNITS = {"%": 0.01, "ms": 1e-3, "s": 1, "h": 3600, "B": 1, "kB": 1e3, "MB": 1e6, "Mbit": 1e6 / 8}
BUILT_IN = {
    "e": math.e,
    "π": math.pi,
    "∞": math.inf,
    "exp": math.exp,
    "ln": math.log,
    "max": max,
    "min": min,
    "C": lambda n, k: math.comb(round(n), round(k)),
}
BRACKETS = {
    "(": (")", float),
    "{": ("}", float),
    "|": ("|", abs),
    "⌈": ("⌉", math.ceil),
    "⌊": ("⌋", math.floor),
}


@dataclass
class Page:
    """What a reader found. A matrix is a list of rows, and `rows` are those of all tables."""

    equations: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    matrices: list = field(default_factory=list)


def word(text):
    """Upright text is the d of an integral, a unit if a space leads it, or else a name."""
    if not text.strip():
        return ""
    if text == " d":
        return "ⅆ"
    if text.startswith(" ") or text == "%":
        return f"⟨{text.strip()}⟩"
    return f'"{text}"'


def quotient(top, bottom):
    return "{{" + top + "}/{" + bottom + "}}"


def sides(equation):
    """An equation cut at each = that is not within the limits of a sum."""
    parts, depth = [""], 0
    for character in equation:
        depth += {"{": 1, "}": -1}.get(character, 0)
        if character == "=" and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return parts


def value(formula, names):
    """The formula's value. `names` holds numbers and functions; any other name is an error."""
    names = BUILT_IN | names
    stems = sorted({name.partition("_")[0] for name in names}, key=len, reverse=True)
    pattern = "|".join([r'"[^"]*"|⟨[^⟩]*⟩|\d+(?:\.\d+)?', *map(re.escape, stems), r"\S"])
    parser = _Parser(re.findall(pattern, formula.replace("{}", "")), names)
    function = parser.sum()
    assert not parser.tokens, f"{parser.tokens} is left over in {formula}"
    return function(names)


def _binary(sign, left, right):
    operation = {
        "+": lambda a, b: a + b,
        "−": lambda a, b: a - b,
        "·": lambda a, b: a * b,
        "×": lambda a, b: a * b,
        "/": lambda a, b: a / b,
        "^": lambda a, b: a**b,
    }[sign]
    return lambda names: operation(left(names), right(names))


def _applied(function, *arguments):
    return lambda names: function(*(argument(names) for argument in arguments))


class _Parser:
    """Recursive descent. Each rule gives a function from the names to a value."""

    def __init__(self, tokens, names):
        self.tokens, self.known = tokens, names

    def peek(self):
        return self.tokens[0] if self.tokens else "="

    def take(self, *expected):
        for token in expected:
            assert self.peek() == token, f"expected {token} at {self.tokens}"
            self.tokens.pop(0)

    def accept(self, token):
        found = self.peek() == token
        if found:
            self.take(token)
        return found

    def sum(self):
        total = _applied(lambda x: -x, self.product()) if self.accept("−") else self.product()
        while self.peek() in "+−":
            total = _binary(self.tokens.pop(0), total, self.product())
        return total

    def product(self):
        result = self.power()
        while self.peek() not in "+−=,)}|⌉⌋ⅆ":
            sign = self.tokens.pop(0) if self.peek() in "·×/" else "·"
            result = _binary(sign, result, self.power())
        return result

    def power(self):
        result = self.primary()
        if self.accept("^"):
            result = _binary("^", result, self.power())
        if self.accept("!"):
            result = _applied(lambda x: math.gamma(x + 1), result)
        return result

    def primary(self):
        token = self.tokens.pop(0)
        if token[0].isdigit():
            return lambda names: float(token)
        if token[0] == "⟨":
            top, _, bottom = token[1:-1].partition("/")
            return lambda names: UNITS[top or "s"] / UNITS[bottom or "s"]
        if token in BRACKETS:
            closer, function = BRACKETS[token]
            inner = self.sum()
            self.take(closer)
            return _applied(function, inner)
        rules = {"√": self.root, "Σ": self.series, "∫": self.integral}
        return rules[token]() if token in rules else self.name(token.strip('"'))

    def root(self):
        return _applied(math.sqrt, self.primary())

    def series(self):
        self.take("_", "{")
        index = self.tokens.pop(0)
        self.take("=")
        low = self.sum()
        self.take("}", "^")
        high, term = self.primary(), self.product()
        return lambda names: sum(
            term(names | {index: k}) for k in range(round(low(names)), round(high(names)) + 1)
        )

    def integral(self):
        self.take("_")
        low = self.primary()
        self.take("^")
        high, body = self.primary(), self.product()
        self.take("ⅆ", "t")

        def area(names):
            """In thousands of hours, so that a lifetime is of the order of 1."""
            scale = 1000 * UNITS["h"]
            ends = [low(names) / scale, high(names) / scale]
            return scale * mpmath.fp.quad(lambda u: body(names | {"t": u * scale}), ends)

        return area

    def name(self, name):
        if self.accept("′"):
            name += "′"
        if self.accept("_"):
            self.take("{")
            name += "_"
            while not self.accept("}"):
                name += self.tokens.pop(0).strip('"')
        if not callable(self.known.get(name)):
            return lambda names: names[name]
        if not self.accept("("):  # a function whose time is written only on the left
            return lambda names: names[name](names["the time asked"])
        arguments = [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        self.take(")")
        return _applied(self.known[name], *arguments)
