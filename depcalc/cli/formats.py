"""Chooses the output format, for every command."""

from collections.abc import Sequence
from pathlib import Path

from . import console

_SYNONYMS = {"latex": "tex", "markdown": "md", "htm": "html", "txt": "text", "gv": "dot"}
# Endings that promise something other than plain text.
_NOT_TEXT = {
    *("pdf", "html", "tex", "md", "typ", "ps", "eps", "rtf", "doc", "docx", "odt"),
    *("json", "csv", "tsv", "xml", "yaml", "yml", "xls", "xlsx", "ods", "zip"),
    *("svg", "dot", "png", "jpg", "jpeg", "gif"),
}


def ending(format: str) -> str:
    return ".txt" if format == "text" else f".{format}"


def choose_format(
    asked: str | None, output: Path | None, offered: Sequence[str], *, any_text_ending: bool = False
) -> str:
    """The format that --format asks for, else that of the output's ending, else text.

    With `any_text_ending`, a name that promises no format, such as marks.log, gets text.
    """
    if asked:
        return _SYNONYMS.get(asked, str(asked))
    if output is None:
        return "text"
    suffix = output.suffix.lower().removeprefix(".")
    named = _SYNONYMS.get(suffix, suffix)
    if named in offered:
        return named
    *others, last = map(ending, offered)
    remedy = f"End its name in {', '.join(others)} or {last}, or choose with --format."
    if named in _NOT_TEXT:
        console.fail(f"cannot write {output}: this command has no format {named}", remedy)
    if not any_text_ending:
        console.fail(f"cannot tell the format of {output}", remedy)
    return "text"
