"""CSV in which no text can become a spreadsheet formula."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence

from .formulas.glyphs import printable


def _inert(text: str) -> str:
    """Some spreadsheets split at semicolons, so what follows one is guarded too."""
    text = re.sub(r"(;)(\s*\"*\s*[=+\-@])", r"\1'\2", printable(text).replace("\n", " "))
    first = unicodedata.normalize("NFKC", text).lstrip()[:1]
    return f"'{text}" if first in ("=", "+", "-", "@") else text


def csv_text(rows: Iterable[Sequence[str | float]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_inert(c) if isinstance(c, str) else c for c in row] for row in rows
    )
    return text.getvalue()
