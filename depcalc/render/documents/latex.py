"""A solution as one LaTeX file, for a stock pdflatex."""

from collections.abc import Iterator, Sequence

from ..drawing.curves import Position
from ..drawing.scene import INK, Ellipse, Label, Scene, Stroke
from ..formulas.boxes import Box
from ..formulas.runs import is_tall
from .latex_math import aligned, bracket_matrix, latex_math, latex_script, latex_text
from .markup import SetEquation, preamble
from .writer import Writer

_PREAMBLE = preamble("preamble.tex")
_ANCHORS = {"start": "mid west", "middle": "mid", "end": "mid east"}


def _point(point: Position) -> str:
    return f"({point[0]:.1f},{point[1]:.1f})"


def _colour(code: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(code[1:]))


def _node(label: Label, scale: float) -> str:
    if isinstance(label.content, str):
        text = latex_text(label.content)
    else:
        text = f"${latex_math(label.content)}$"
    options = [
        f"anchor={_ANCHORS[label.anchor]}",
        "inner sep=0",
        f"scale={scale:.3f}",
    ]
    return rf"\node[{','.join(options)}] at {_point(label.at)} {{{text}}};"


def _outline(stroke: Stroke) -> str:
    outline, *rest = map(_point, stroke.points)
    if stroke.curved:
        for first, second, end in zip(rest[0::3], rest[1::3], rest[2::3]):
            outline += f"..controls {first} and {second}..{end}"
    else:
        outline += "".join(f"--{point}" for point in rest)
    return f"{outline}--cycle" if stroke.fill else outline


def _tikz(shape: Stroke | Ellipse | Label, scale: float) -> str:
    if isinstance(shape, Label):
        return _node(shape, scale)
    style = []
    if shape.fill:
        style.append(f"fill={_colour(shape.fill)}")
    if shape.dashed:
        style.append("dashed")
    if isinstance(shape, Ellipse):
        across, up = shape.radii
        outline = f"{_point(shape.centre)} ellipse ({across:.1f} and {up:.1f})"
    else:
        outline = _outline(shape)
        style.append(f"line width={shape.thickness:.2f}pt")
        if shape.colour != INK:
            style.append(f"draw={_colour(shape.colour)}")
    return rf"\draw[{','.join(style)}] {outline};"


class Latex(Writer):
    BREAK = r"\allowbreak{}"

    def escape(self, text: str) -> str:
        return latex_text(text)

    def script(self, text: str, level: int) -> str:
        return latex_script(text, level)

    def math(self, box: Box, display: bool = False) -> str:
        if display and is_tall(box):
            return rf"\(\displaystyle\rule[-2ex]{{0pt}}{{5.4ex}}{latex_math(box)}\)"
        return rf"\({latex_math(box)}\)"

    def heading(self, level: int, text: str, anchor: str = "") -> str:
        if level == 1:
            return rf"{{\LARGE\bfseries {text}\par}}"
        source = rf"\section*{{{text}}}" if level == 2 else rf"\subsection*{{{text}}}"
        if anchor:
            source += rf"\addcontentsline{{toc}}{{section}}{{{text}}}\nobreak"
        return source

    def running(self, text: str) -> Iterator[str]:
        yield rf"\markright{{{text}}}\nobreak"

    def contents(self, entries: Sequence[tuple[str, str]]) -> str:
        return r"\contents"

    def paragraph(self, text: str, title: str = "", keep: bool = False) -> str:
        if title:
            text = rf"\runin{{{title}}} {text}".rstrip()
        return rf"{text}\together" if keep else text

    def equation(self, equation: SetEquation) -> str:
        formula = rf"$\displaystyle {aligned(equation.rows)}$"
        if equation.boxed:
            formula = rf"\fbox{{{formula}}}"
        source = rf"\step{{{formula}}}{{{equation.mark}}}"
        if equation.keep:
            source += r"\nobreak"
        if equation.widest:
            own, widest = latex_math(equation.rows[0][0]), latex_math(equation.widest)
            return f"\\lineup{{{own}}}{{{widest}}}%\n{source}"
        return source

    def several(self, equations: Sequence[str], widths: Sequence[float]) -> str:
        return self.beside(equations, widths)

    def table(
        self, header: list[str], rows: list[list[str]], widths: list[float], whole: bool
    ) -> str:
        columns = "".join(f"L{{{width:.1f}em}}" for width in widths)
        head, *lines = (" & ".join(row) + r" \\" for row in (header, *rows))
        name, rule = ("tabular", r"\hline") if whole else ("longtable", r"\hline \endhead")
        opening = rf"\begin{{{name}}}{{@{{}}{columns}@{{}}}}"
        source = "\n".join([opening, f"{head} {rule}", *lines, rf"\end{{{name}}}"])
        return rf"\shown{{{source}}}" if whole else source

    def matrix(self, name: str, rows: list[list[Box]], mark: str) -> str:
        return rf"\step{{${bracket_matrix(name, rows)}$}}{{{mark}}}"

    def drawing(self, scene: Scene) -> str:
        scale = scene.fit
        begin = rf"\ifdrawings\begin{{tikzpicture}}[x={scale:.4f}pt,y=-{scale:.4f}pt]"
        frame = rf"\useasboundingbox (0,0) rectangle {_point((scene.width, scene.height))};"
        end = r"\end{tikzpicture}\else\emph{This drawing needs the package TikZ.}\fi"
        return "\n".join([begin, frame, *(_tikz(shape, scale) for shape in scene.shapes), end])

    def figure(self, drawing: str, caption: str) -> str:
        source = rf"\shown{{{drawing}}}"
        return rf"{source}\nobreak\shown{{\emph{{{caption}}}}}" if caption else source

    def beside(self, parts: Sequence[str], widths: Sequence[float]) -> str:
        panels = (f"\\panel{{{width:.1f}em}}{{%\n{part}}}" for part, width in zip(parts, widths))
        return r"\beside{" + r"\gutter".join(panels) + "}"

    def document(self, title: str, running: str, body: str) -> str:
        opening = f"\\begin{{document}}\n\\newcommand{{\\runningtitle}}{{{running}}}"
        return f"{_PREAMBLE}{opening}\n\n{body}\n\\end{{document}}\n"
