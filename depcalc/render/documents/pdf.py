"""A solution as PDF, by way of Typst.

Every text goes in as a string literal, so none can be markup.
"""

import tempfile
from collections.abc import Iterator

from ...derivation.diagrams import Diagram
from ..drawing.graphs.layered import fit
from ..drawing.scene import Scene
from ..drawing.svg import svg
from ..extras import ExportError, optional
from ..formulas.boxes import Atom, Box, BoxRow, Fence, Frac, Scripted, Stack, starts_with
from ..formulas.glyphs import printable
from ..formulas.runs import is_tall
from .writer import COLUMN_GAP, Writer, preamble

_PREAMBLE = preamble("preamble.typ")
_FENCES = {"|": "abs", "⌈": "ceil", "⌊": "floor", "√": "sqrt"}
_SIGNS = {
    "Σ": "sum",
    "∫": "integral",
    ", ": '"," thin',
    "·": "dot.c",
    "−": "-",
    "×": 'class("normal", times)',
    "/": 'class("normal", slash)',
}


def _string(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'"{escaped}"'


def _letter(text: str) -> str:
    letter = text[0]
    if not (letter.isascii() or "α" <= letter.lower() <= "ω"):
        return f"italic({_string(text)})"
    return f"{letter}'" if text.endswith("′") else letter


def _word(text: str) -> str:
    word = f'class("normal", upright(#{_string(text.strip())}))'
    if text.startswith(" "):
        word = f"#h(0.22em) {word}"
    if text.endswith(" "):
        word = f"{word} #h(0.22em)"
    return word


def _math(box: Box) -> str:
    match box:
        case Atom("", _):
            return ""
        case Atom(text, "letter") if text[0].isalpha():
            return _letter(text)
        case Atom(text, "number") if text.isascii():
            return text
        case Atom(" d", "word"):
            return "dif"
        case Atom(text, "space"):
            return "thin" if text == " " else "quad"
        case Atom(text, "word" | "letter" | "number"):
            return _word(text)
        case Atom("·", _):
            return 'class("normal", thin dot.c thin)'
        case Atom(text, _):
            return _SIGNS.get(text) or " ".join(f"\\{c}" if c in "()" else c for c in text)
        case BoxRow(items):
            # With nothing on its left, Typst would space an operator as a sign.
            operand = '"" ' if starts_with(box, "operator") else ""
            return operand + "#none;".join(filter(None, map(_math, items)))
        case Stack(rows):
            return f"mat(delim: #none, {'; '.join(map(_math, rows))})"
        case Frac(top, bottom):
            return f"frac({_math(top)}, {_math(bottom)})"
        case Fence(inner, left) if left in _FENCES:
            return f"{_FENCES[left]}({_math(inner)})"
        case Fence(inner):
            return f"lr(( {_math(inner)} ))"
    assert isinstance(box, Scripted)
    scripts = "".join(
        f", {side}: {_math(part)}" for side, part in (("b", box.sub), ("t", box.sup)) if part
    )
    return f"attach({_math(box.base)}{scripts})"


class Typst(Writer):
    BREAK = "#sym.zws;"

    def escape(self, text: str) -> str:
        return f"#{_string(text)};" if text else ""

    def script(self, text: str, level: int) -> str:
        function = "super" if level > 0 else "sub"
        return f"#{function}(typographic: false, size: 0.72em)[{text}];"

    def math(self, box: Box, display: bool = False) -> str:
        if display and is_tall(box):
            return f"#box(inset: (y: 0.35em), $display({_math(box)})$);"
        return f"${_math(box).strip()}$"

    def heading(self, level: int, text: str) -> str:
        return f"#heading(level: {level})[{text}]"

    def paragraph(self, text: str) -> str:
        return f"#par[{text}]"

    def caption(self, text: str) -> str:
        styled = f'text(size: 9pt, style: "italic")[{text}]'
        return f"#block(above: 0.3em, inset: (left: 1.4em), {styled})"

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        lines = " \\\n".join(f"{_math(left)} & {_math(right)}" for left, right in rows)
        formula = f"framed($ {lines} $)" if boxed else f"$ {lines} $"
        return f"#step({formula}, [{mark}])"

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        columns = ", ".join(f"{width + COLUMN_GAP:.1f}em" for width in widths)
        head, *lines = (", ".join(f"[{cell}]" for cell in row) for row in (header, *rows))
        body = "".join(f"{line},\n" for line in lines)
        return f"#sheet(({columns},), table.header({head}),\n{body})"

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        entries = "; ".join(", ".join(map(_math, row)) for row in rows)
        return f"#step($ {name} = mat({entries}) $, [])"

    def drawing(self, scene: Scene) -> str:
        width = scene.width * fit((scene.width, scene.height))
        image = f'image(bytes({_string(svg(scene))}), format: "svg", width: {width:.1f}pt)'
        return f"#block(inset: (left: 1em), {image})"

    def figure(self, diagram: Diagram, caption: str = "") -> Iterator[str]:
        parts = "\n".join(super().figure(diagram, caption))
        yield f"#block(breakable: {str(self.skipped_drawings).lower()})[{parts}]"

    def document(self, title: str, body: str) -> str:
        return f"#set document(title: [{title}], date: none)\n{_PREAMBLE}\n{body}"


def compile_pdf(source: str) -> bytes:
    typst = optional("typst")
    with tempfile.TemporaryDirectory() as folder:  # an empty root, so that no file can be read
        try:
            return typst.compile(source.encode("utf-8", "replace"), root=folder)
        except RuntimeError as error:
            raise ExportError(
                f"the PDF could not be typeset: {error}", "Export to HTML or LaTeX instead."
            ) from error
