"""From the bytes of a file, however it was saved, to text that YAML can read.

Lines keep their numbers.
"""

import codecs
import re

from ...runtime.limits import require
from ..errors import Place, located, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u200e\u200f\u00ad\x1a]")
_INDENT = re.compile(r"^[ \t]*(?:-[ \t]+)*", re.MULTILINE)
_FENCE = re.compile(r"^```(?:ya?ml)? *$", re.MULTILINE)
_BULLET = re.compile(r"^( *)[–—−•](?= )", re.MULTILINE)
_CURLY = re.compile(
    r"(^ *|[:-] +|[\[{,] *)(?:[“„]([^“”\"\n]*)[”“]|‘([^‘’'\n]*)’)(?= *(?:[,\]}:#]|$))", re.MULTILINE
)
_QUOTED_START = re.compile(
    r"(^ *|[:-] +|[\[{,] *)\"([^\"\n]*)\"(?=\.[^\W\d]| *(?:->|→))", re.MULTILINE
)
_UTF8_SIGN = re.compile(rb"[\xc2-\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_OTHER_CODE_PAGE = re.compile(rb"[\x81-\x84\x86-\x90\xa1-\xff]{4}|(?:[\x81-\x90].){3}")


def decode(data: bytes, file: str) -> str:
    """The text in the encoding that its mark or its zero bytes show, else UTF-8 or Windows-1252."""
    with located(Place(file)):
        require("file_size", len(data), "the file")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    for name in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = data.decode(name)
        except UnicodeDecodeError:
            continue
        if name == "cp1252" and _UTF8_SIGN.search(data):
            break  # partly UTF-8: either reading would garble some sign
        if name == "cp1252" and (foreign := _OTHER_CODE_PAGE.search(data)):
            place = Place(file, data.count(b"\n", 0, foreign.start()) + 1)
            raise refusal(
                place,
                "this is neither Unicode nor Windows-1252",
                "Save the file as plain text in UTF-8.",
            )
        if "\0" not in text:
            return text
    raise refusal(
        Place(file), "the file is not text in one encoding", "Save it as plain text in UTF-8."
    )


def tidy(text: str) -> str:
    """Line ends, spaces, indentation and list dashes as YAML wants them, and no Markdown fence."""
    text = re.sub("\r*\n|[\r\x85\u2028\u2029]", "\n", _INVISIBLE.sub("", text))
    text = _BULLET.sub(r"\1-", _SPACES.sub(" ", text))
    return _FENCE.sub("", text).replace("\f", " ")


def indentations(text: str) -> list[str]:
    """The text with its leading tabs expanded, once for each usual tab width."""
    if "\t" not in text:
        return [text]
    return [_without_tabs(text, width) for width in (2, 4, 8)]


def _without_tabs(text: str, width: int) -> str:
    return _INDENT.sub(lambda indent: indent[0].expandtabs(width), text).replace("\t", " ")


def with_yaml_quotes(text: str) -> str:
    """Straighten curly quotes around a whole value, and curl those that only begin one."""
    text = _CURLY.sub(lambda m: f'{m[1]}"{m[2]}"' if m[2] is not None else f"{m[1]}'{m[3]}'", text)
    return _QUOTED_START.sub(r"\1“\2”", text)
