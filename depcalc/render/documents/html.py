"""A solution as one HTML file that works offline: MathML and inline SVG, with no script."""

from html import escape

from ..drawing.scene import Scene
from ..drawing.svg import svg
from ..formulas.boxes import CLOSERS, Atom, Box, BoxRow, Fence, Frac, Scripted, Stack
from ..formulas.glyphs import printable
from ..formulas.runs import is_tall
from .writer import LINE, Writer

STYLE = """
.depcalc{max-width:47em;margin:0 auto;padding:1em;
font:18px/1.45 'Libertinus Serif','Times New Roman','Liberation Serif',serif;
color:#1a1a1a;background:#fff;overflow-wrap:anywhere}
.depcalc h1{font-size:1.7em;line-height:1.2}
.depcalc h2{font-size:1.3em;margin:1.8em 0 .5em;border-bottom:1px solid #999}
.depcalc h3{font-size:1em;margin:1.2em 0 .2em}
.depcalc p{margin:.35em 0}
.depcalc math{font-family:'Latin Modern Math','STIX Two Math','Cambria Math','Libertinus Math',math}
.depcalc .equation{display:flex;align-items:center;gap:1em;margin:.3em 0 .3em 1.2em;break-inside:avoid}
.depcalc .formula{overflow-x:auto;overflow-y:hidden;padding:.25em .2em}
.depcalc .boxed{border:1px solid #333;padding:.45em .7em;background:#f6faf6}
.depcalc .mark{margin-left:auto;font-size:.85em;color:#555;text-align:right;flex:none;max-width:35%}
.depcalc mtd{padding:.18em 0}
.depcalc .left{text-align:right;text-align:-webkit-right}
.depcalc .right{text-align:left;text-align:-webkit-left}
.depcalc .matrix{--edge:linear-gradient(#222,#222);border:solid #222;border-width:0 1px;
background:var(--edge) 0 0,var(--edge) 100% 0,var(--edge) 0 100%,var(--edge) 100% 100%;
background-size:.35em 1px;background-repeat:no-repeat}
.depcalc .matrix mtd{padding:.2em .5em}
.depcalc .table{overflow-x:auto;overflow-y:hidden;padding-bottom:.4em;margin:.5em 0 .5em 1.2em}
.depcalc table{border-collapse:collapse;overflow-wrap:break-word}
.depcalc th{text-align:left;font-weight:normal;border-bottom:1px solid #333}
.depcalc th,.depcalc td{padding:.2em 1.2em .2em 0;text-align:left}
.depcalc figure{margin:.6em 0 .2em 1.2em}
.depcalc svg{max-width:100%;height:auto}
.depcalc .caption{margin-left:1.4em;font-size:.85em;font-style:italic;color:#555}
"""


def _operator(text: str, attributes: str = "") -> str:
    return f"<mo{attributes}>{escape(text)}</mo>"


def mathml(box: Box) -> str:
    match box:
        case Atom("", _):
            return ""
        case Atom(text, "number"):
            return f"<mn>{text}</mn>"
        case Atom(text, "letter"):
            return (
                f"<mi>{escape(text[0])}</mi>"
                if len(text) == 1
                else f"<mrow><mi>{escape(text[0])}</mi><mi>{escape(text[1:])}</mi></mrow>"
            )
        case Atom(text, "word" | "space"):
            return "<mtext>" + escape(printable(text)).replace(" ", "&#160;") + "</mtext>"
        case Atom(text, "operator" | "relation" | "times" as kind):
            gap = {"operator": 0.22, "relation": 0.28, "times": 0.08}[kind]
            return _operator(text, f' lspace="{gap}em" rspace="{gap}em"')
        case Atom(text, _):
            return _operator(
                text.strip().replace("Σ", "∑"),
                f' lspace="0" rspace="{0.17 * text.endswith(" ")}em" stretchy="false"',
            )
        case BoxRow(items):
            return f"<mrow>{''.join(map(mathml, items))}</mrow>"
        case Stack(rows):
            return (
                "<mtable>"
                + "".join(f"<mtr><mtd>{mathml(row)}</mtd></mtr>" for row in rows)
                + "</mtable>"
            )
        case Frac(top, bottom):
            return f"<mfrac>{mathml(top)}{mathml(bottom)}</mfrac>"
        case Fence(inner, "√"):
            return f"<msqrt>{mathml(inner)}</msqrt>"
        case Fence(inner, left):
            style = ' lspace="0" rspace="0"' + ' stretchy="false"' * (not is_tall(inner))
            return f"<mrow>{_operator(left, style)}{mathml(inner)}{_operator(CLOSERS[left], style)}</mrow>"
    assert isinstance(box, Scripted)
    tag = (
        "munderover"
        if box.base == Atom("Σ", "sign")
        else "m" + "sub" * bool(box.sub) + "sup" * bool(box.sup)
    )
    return (
        f"<{tag}>{''.join(mathml(part) for part in (box.base, box.sub, box.sup) if part)}</{tag}>"
    )


class Html(Writer):
    BREAK = "<wbr>"

    def escape(self, text: str) -> str:
        return escape(text)

    def script(self, text: str, level: int) -> str:
        return f"<sup>{text}</sup>" if level > 0 else f"<sub>{text}</sub>"

    def math(self, box: Box, display: bool = False) -> str:
        return f"""<math{' displaystyle="true"' * display}>{mathml(box)}</math>"""

    def heading(self, level: int, text: str) -> str:
        return f"<h{level}>{text}</h{level}>"

    def paragraph(self, text: str) -> str:
        return f"<p>{text}</p>"

    def caption(self, text: str) -> str:
        return f'<p class="caption">{text}</p>'

    def _display(self, content: str, mark: str = "", boxed: bool = False, style: str = "") -> str:
        formula = f'<div class="formula{" boxed" * boxed}"{style}><math displaystyle="true">{content}</math></div>'
        return (
            f'<div class="equation">{formula}'
            + f'<div class="mark">{mark}</div>' * bool(mark)
            + "</div>"
        )

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        if len(rows) == 1:
            return self._display("".join(map(mathml, rows[0])), mark, boxed)
        lines = (
            f'<mtr><mtd class="left">{mathml(left)}</mtd><mtd class="right">{mathml(right)}</mtd></mtr>'
            for left, right in rows
        )
        return self._display(
            f'<mtable displaystyle="true" columnalign="right left">{"".join(lines)}</mtable>',
            mark,
            boxed,
        )

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        head = "".join(f"<th>{cell}</th>" for cell in header)
        body = "\n".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
        return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>'

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        lines = "".join(
            f"<mtr>{''.join(f'<mtd>{mathml(entry)}</mtd>' for entry in row)}</mtr>" for row in rows
        )
        shrunk = f' style="font-size:{LINE / ems:.2f}em"' * (ems > LINE)
        return self._display(
            f'<mi>{name}</mi><mo>=</mo><mtable class="matrix">{lines}</mtable>', style=shrunk
        )

    def drawing(self, scene: Scene) -> str:
        return f'<figure style="max-width:{scene.width / 10.5:.1f}em">{svg(scene, fluid=True)}</figure>'

    def fragment(self, body: str) -> str:
        return f'<style>{STYLE}</style>\n<div class="depcalc">\n{body}</div>\n'

    def document(self, title: str, body: str) -> str:
        head = (
            '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{title}</title>"
        )
        return (
            f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{head}\n<style>{STYLE}</style>\n</head>\n<body '
            f'class="depcalc">\n{body}</body>\n</html>\n'
        )
