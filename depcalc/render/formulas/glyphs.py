"""Text for a terminal: widths, control characters, and ASCII for consoles that have nothing else."""

import re
import unicodedata

from ...derivation.greek import GREEK

SUBSCRIPTS = dict(zip("0123456789,", "₀₁₂₃₄₅₆₇₈₉,"))
SUPERSCRIPTS = dict(zip("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"))
RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᵏᵗᵝⁿʲⁱᶜ", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₙₘₛₓᵣₜ₊₋"
_SCRIPTS = re.compile(f"[{RAISED}]+|[{LOWERED}]+")
_ASCII = {letter: name for name, letter in GREEK.items()} | {
    **dict(
        zip(
            "−–—·×′’‘“”─│╭╮╰╯┌┐└┘├┤┬┴┼⎡⎢⎣⎤⎥⎦⎛⎜⎝⎞⎟⎠▶◀▲▼✓✗•",
            "---*x'''\"\"-|+++++++++++++[[[]]]((()))><^v+x*",
        )
    ),
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~=",
    "∞": "inf",
    "√": "sqrt",
    "∫": "int",
    "→": "->",
    "↔": "<->",
    "…": "...",
    "⌈": "ceil(",
    "⌉": ")",
    "⌊": "floor(",
    "⌋": ")",
    "±": "+/-",
    "µ": "u",
    "Σ": "sum",
    "Ā": "A_avg",
    "∑": "sum",
    "∏": "prod",
}


def to_ascii(text: str) -> str:
    if text.isascii():
        return text

    def script(match: re.Match[str]) -> str:
        inner = unicodedata.normalize("NFKC", match[0])
        return ("^" if match[0][0] in RAISED else "_") + (
            inner if len(inner) == 1 or inner.isdigit() else f"({inner})"
        )

    text = re.sub("(?<=[α-ωΑ-Ω])(?=[α-ωa-z])|(?<=[a-z])(?=[α-ω])", "*", _SCRIPTS.sub(script, text))
    decomposed = "".join(
        c if c == "\u00a0" else unicodedata.normalize("NFKD", _ASCII.get(c, c)) for c in text
    )
    return "".join(
        c if c.isascii() or c == "\u00a0" else "?"
        for c in decomposed
        if not unicodedata.combining(c)
    )


def can_show(encoding: str | None) -> bool:
    try:
        "λ₂⎡╭▶−".encode(encoding or "ascii")
    except (UnicodeError, LookupError):
        return False
    return True


def printable(text: str) -> str:
    """A user's text without the characters that would steer a terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() or c in "\n\u00a0" else " " for c in text)
    )


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def padded(text: str, size: int) -> str:
    return text + " " * (size - width(text))


def wrapped(text: str, size: int) -> list[str]:
    """Lines broken at spaces; a no-break space holds its neighbours together."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            for part in re.split("\u00a0(?=[-+−])", word) if width(word) > size else [word]:
                if line and width(line) + 1 + width(part) > size:
                    lines.append(line)
                    line = ""
                line = f"{line} {part}" if line else part
                while width(line) > size:
                    cut = next(i for i in range(size, 0, -1) if width(line[:i]) <= size or i == 1)
                    lines.append(line[:cut])
                    line = line[cut:]
        lines.append(line)
    return [line.replace("\u00a0", " ") for line in lines]
