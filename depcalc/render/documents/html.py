"""A solution as one HTML file that works offline: MathML and inline SVG, with no script."""

from collections.abc import Iterable
from html import escape

from ..drawing.scene import Scene
from ..drawing.svg import svg
from ..formulas.boxes import CLOSERS, Atom, Box, BoxRow, Fence, Frac, Scripted, Stack
from ..formulas.glyphs import printable
from ..formulas.runs import is_tall
from .writer import LINE, Writer, preamble

STYLE = "\n" + preamble("style.css")
_GAPS = {"operator": 0.22, "relation": 0.28, "times": 0.08}  # ems on each side


def _operator(text: str, attributes: str = "") -> str:
    return f"<mo{attributes}>{escape(text)}</mo>"


def _elements(tag: str, contents: Iterable[str]) -> str:
    """One element for each content."""
    return "".join(f"<{tag}>{content}</{tag}>" for content in contents)


def _atom(atom: Atom) -> str:
    text = atom.text
    if not text:
        return ""
    match atom.kind:
        case "number":
            return f"<mn>{text}</mn>"
        case "letter" if len(text) == 1:
            return f"<mi>{escape(text)}</mi>"
        case "letter":
            return f"<mrow><mi>{escape(text[0])}</mi><mi>{escape(text[1:])}</mi></mrow>"
        case "word" | "space":
            return "<mtext>" + escape(printable(text)).replace(" ", "&#160;") + "</mtext>"
        case "operator" | "relation" | "times":
            gap = _GAPS[atom.kind]
            return _operator(text, f' lspace="{gap}em" rspace="{gap}em"')
    gap = 0.17 if text.endswith(" ") else 0.0
    sign = text.strip().replace("Σ", "∑")
    return _operator(sign, f' lspace="0" rspace="{gap}em" stretchy="false"')


def _script_tag(box: Scripted) -> str:
    if box.base == Atom("Σ", "sign"):
        return "munderover"
    if box.sub and box.sup:
        return "msubsup"
    return "msub" if box.sub else "msup"


def mathml(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case BoxRow(items):
            return f"<mrow>{''.join(map(mathml, items))}</mrow>"
        case Stack(rows):
            lines = "".join(f"<mtr><mtd>{mathml(row)}</mtd></mtr>" for row in rows)
            return f"<mtable>{lines}</mtable>"
        case Frac(top, bottom):
            return f"<mfrac>{mathml(top)}{mathml(bottom)}</mfrac>"
        case Fence(inner, "√"):
            return f"<msqrt>{mathml(inner)}</msqrt>"
        case Fence(inner, left):
            style = ' lspace="0" rspace="0"'
            if not is_tall(inner):
                style += ' stretchy="false"'
            opening, closing = _operator(left, style), _operator(CLOSERS[left], style)
            return f"<mrow>{opening}{mathml(inner)}{closing}</mrow>"
    assert isinstance(box, Scripted)
    tag = _script_tag(box)
    parts = "".join(mathml(part) for part in (box.base, box.sub, box.sup) if part)
    return f"<{tag}>{parts}</{tag}>"


class Html(Writer):
    BREAK = "<wbr>"

    def escape(self, text: str) -> str:
        return escape(text)

    def script(self, text: str, level: int) -> str:
        return f"<sup>{text}</sup>" if level > 0 else f"<sub>{text}</sub>"

    def math(self, box: Box, display: bool = False) -> str:
        style = ' displaystyle="true"' if display else ""
        return f"<math{style}>{mathml(box)}</math>"

    def heading(self, level: int, text: str) -> str:
        return f"<h{level}>{text}</h{level}>"

    def paragraph(self, text: str) -> str:
        return f"<p>{text}</p>"

    def caption(self, text: str) -> str:
        return f'<p class="caption">{text}</p>'

    def _display(self, content: str, mark: str = "", boxed: bool = False, style: str = "") -> str:
        classes = "formula boxed" if boxed else "formula"
        parts = f'<div class="{classes}"{style}><math displaystyle="true">{content}</math></div>'
        if mark:
            parts += f'<div class="mark">{mark}</div>'
        return f'<div class="equation">{parts}</div>'

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        if len(rows) == 1:
            return self._display("".join(map(mathml, rows[0])), mark, boxed)
        lines = "".join(
            f'<mtr><mtd class="left">{mathml(left)}</mtd>'
            f'<mtd class="right">{mathml(right)}</mtd></mtr>'
            for left, right in rows
        )
        table = f'<mtable displaystyle="true" columnalign="right left">{lines}</mtable>'
        return self._display(table, mark, boxed)

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        head = f"<thead><tr>{_elements('th', header)}</tr></thead>"
        body = "\n".join(f"<tr>{_elements('td', row)}</tr>" for row in rows)
        return f'<div class="table"><table>{head}<tbody>\n{body}\n</tbody></table></div>'

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        lines = _elements("mtr", (_elements("mtd", map(mathml, row)) for row in rows))
        shrunk = f' style="font-size:{LINE / ems:.2f}em"' if ems > LINE else ""
        content = f'<mi>{name}</mi><mo>=</mo><mtable class="matrix">{lines}</mtable>'
        return self._display(content, style=shrunk)

    def drawing(self, scene: Scene) -> str:
        ems = scene.width / 10.5
        return f'<figure style="max-width:{ems:.1f}em">{svg(scene, fluid=True)}</figure>'

    def fragment(self, body: str) -> str:
        return f'<style>{STYLE}</style>\n<div class="depcalc">\n{body}</div>\n'

    def document(self, title: str, body: str) -> str:
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n'
            '<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{title}</title>\n"
            f"<style>{STYLE}</style>\n"
            f'</head>\n<body class="depcalc">\n{body}</body>\n</html>\n'
        )
