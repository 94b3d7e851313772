"""A solution as PDF, by way of Typst. Every text goes in as a string literal, so none can be markup."""

import tempfile
from collections.abc import Iterator

from ...derivation.diagrams import Diagram
from ..drawing.graphs import fit
from ..drawing.scene import Scene
from ..drawing.svg import svg
from ..extras import ExportError, optional
from ..formulas.boxes import Atom, Box, BoxRow, Fence, Frac, Scripted, Stack
from ..formulas.glyphs import printable
from ..formulas.runs import is_tall
from .writer import Writer

_PREAMBLE = """#set page(paper: "a4", margin: 2.1cm, numbering: "1")
#set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 11pt, hyphenate: false)
#set par(spacing: 0.75em)
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 2): it => block(above: 1.9em, below: 0.9em, width: 100%, sticky: true,
  stroke: (bottom: 0.5pt), inset: (bottom: 0.4em), text(size: 13.5pt, it.body))
#show heading.where(level: 3): it => block(above: 1.3em, below: 0.7em, sticky: true, text(size: 11pt, it.body))
#show math.equation.where(block: true): set align(left)
#set math.mat(delim: "[", column-gap: 1em, row-gap: 0.35em)
#let fitted(body) = layout(size => {
  let width = measure(body).width
  if width > size.width { scale(size.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})
#let step(body, mark) = block(above: 0.85em, below: 0.85em, inset: (left: 1.2em), breakable: false, layout(size => {
  let mark = text(size: 9.5pt, fill: luma(70), mark)
  grid(columns: (1fr, calc.min(measure(mark).width + 1pt, size.width / 3)), column-gutter: 0.5em,
    align: (left + horizon, right + horizon), fitted(body), mark)
}))
#let framed(body) = box(stroke: 0.7pt, inset: 7pt, fill: rgb("f6faf6"), body)
#let sheet(widths, ..cells) = block(inset: (left: 0.6em), table(columns: widths, inset: (x: 0.6em, y: 0.42em),
  align: left + horizon, stroke: (x, y) => if y == 0 { (bottom: 0.5pt) }, ..cells))
"""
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
    return (
        '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    )


def _math(box: Box) -> str:
    match box:
        case Atom("", _):
            return ""
        case Atom(text, "letter") if text[0].isalpha():
            return (
                f"{text[0]}{chr(39) * text.endswith('′')}"
                if text[0].isascii() or "α" <= text[0].lower() <= "ω"
                else f"italic({_string(text)})"
            )
        case Atom(text, "number") if text.isascii():
            return text
        case Atom(" d", "word"):
            return "dif"
        case Atom(text, "space"):
            return "thin" if text == " " else "quad"
        case Atom(text, "word" | "letter" | "number"):
            word = f'class("normal", upright(#{_string(text.strip())}))'
            return "#h(0.22em) " * text.startswith(" ") + word + " #h(0.22em)" * text.endswith(" ")
        case Atom("·", _):
            return 'class("normal", thin dot.c thin)'
        case Atom(text, _):
            return _SIGNS.get(text) or " ".join(f"\\{c}" if c in "()" else c for c in text)
        case BoxRow(items):
            return '"" ' * (
                bool(items) and isinstance(items[0], Atom) and items[0].kind == "operator"
            ) + "#none;".join(filter(None, map(_math, items)))
        case Stack(rows):
            return f"mat(delim: #none, {'; '.join(map(_math, rows))})"
        case Frac(top, bottom):
            return f"frac({_math(top)}, {_math(bottom)})"
        case Fence(inner, left):
            return (
                f"{_FENCES[left]}({_math(inner)})" if left in _FENCES else f"lr(( {_math(inner)} ))"
            )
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
        return f"#{'super' if level > 0 else 'sub'}(typographic: false, size: 0.72em)[{text}];"

    def math(self, box: Box, display: bool = False) -> str:
        return (
            f"#box(inset: (y: 0.35em), $display({_math(box)})$);"
            if display and is_tall(box)
            else f"${_math(box).strip()}$"
        )

    def heading(self, level: int, text: str) -> str:
        return f"#heading(level: {level})[{text}]"

    def paragraph(self, text: str) -> str:
        return f"#par[{text}]"

    def caption(self, text: str) -> str:
        return (
            f'#block(above: 0.3em, inset: (left: 1.4em), text(size: 9pt, style: "italic")[{text}])'
        )

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        formula = (
            "$ " + " \\\n".join(f"{_math(left)} & {_math(right)}" for left, right in rows) + " $"
        )
        return f"#step({f'framed({formula})' if boxed else formula}, [{mark}])"

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        columns = ", ".join(f"{width + 1.2:.1f}em" for width in widths)
        head, *body = (", ".join(f"[{cell}]" for cell in row) for row in (header, *rows))
        return (
            f"#sheet(({columns},), table.header({head}),\n"
            + "".join(f"{row},\n" for row in body)
            + ")"
        )

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        return (
            f"#step($ {name} = mat({'; '.join(', '.join(map(_math, row)) for row in rows)}) $, [])"
        )

    def drawing(self, scene: Scene) -> str:
        width = scene.width * fit((scene.width, scene.height))
        return f'#block(inset: (left: 1em), image(bytes({_string(svg(scene))}), format: "svg", width: {width:.1f}pt))'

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
