"""Works out a printed side that has only numbers, from its text alone."""

import re

from tests.render.readers import arithmetic
from tests.render.readers.json_text import scripts

# A second and a byte are not 1, so that a unit that is left out changes the value.
SECOND, BYTE = 1.3, 0.7
SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86_400}
SECONDS |= {"week": 7 * 86_400, "month": 730 * 3600, "year": 365 * 86_400}
SECONDS |= {f"{name}s": SECONDS[name] for name in ("week", "month", "year")}
BYTES = {
    prefix + name: 1000**power * size
    for power, prefix in enumerate(("", "k", "M", "G"))
    for name, size in (("B", 1), ("bit", 1 / 8))
}
SIZES = {name: size * SECOND for name, size in SECONDS.items()}
SIZES |= {name: size * BYTE for name, size in BYTES.items()}
_UNIT = rf"(?:{'|'.join(sorted(SIZES, key=len, reverse=True))})(?![A-Za-z_(])[²³]?"
_MEASURED = re.compile(rf"([\d.]+(?:×10[⁻⁰¹²³⁴-⁹]+)?|10[⁻⁰¹²³⁴-⁹]+) ((?:{_UNIT})?/{_UNIT}|{_UNIT})")
_SCIENTIFIC = re.compile(r"[\d.]+×10[⁻⁰¹²³⁴-⁹]+")


def units_in(side):
    """The units of time, and those of data, that stand in a side."""
    names = {
        name.rstrip("s") if name.endswith(("ks", "hs", "rs")) else name
        for match in _MEASURED.finditer(side)
        for name in re.findall(r"[A-Za-zµ]+", match[2])
    }
    return names & SECONDS.keys(), names & BYTES.keys()


def value(side):
    """None if the side has a name in it."""

    def measured(match):
        unit = re.sub(r"[A-Za-zµ]+", r'"\g<0>"', match[2])
        return "{" + match[1] + ("" if unit.startswith("/") else "·") + unit + "}"

    text = _MEASURED.sub(measured, side)
    text = scripts(_SCIENTIFIC.sub(r"{\g<0>}", text)).replace("%", "⟨%⟩")
    if re.search(r"[^\W\d]|[Σ∫∞…]", re.sub(r'"[^"]*"|e\^|(ln|min|max|C)\(', "", text)):
        return None
    return arithmetic.value(text.replace("min(", "least("), SIZES | {"least": min})
