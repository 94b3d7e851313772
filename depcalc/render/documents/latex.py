"""A solution as one LaTeX file, for a stock pdflatex."""

from ..drawing.graphs.layered import fit
from ..drawing.scene import INK, Ellipse, Label, Position, Scene, Stroke
from ..formulas.boxes import Box, BoxRow
from ..formulas.runs import is_tall
from .latex_math import aligned, bracket_matrix, latex_math, latex_script, latex_text
from .writer import Writer, preamble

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
        f"scale={scale * label.size / 11.5:.3f}",
        f"text={_colour(label.colour)}",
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
        style.append(f"line width={0.7 * shape.thickness:.2f}pt")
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

    def heading(self, level: int, text: str) -> str:
        if level == 1:
            return rf"{{\LARGE\bfseries {text}\par}}"
        command = "section" if level == 2 else "subsubsection"
        return rf"\keep\{command}*{{{text}}}"

    def paragraph(self, text: str) -> str:
        return text

    def caption(self, text: str) -> str:
        return rf"\nopagebreak\hspace*{{1em}}{{\small\itshape {text}}}"

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        formula = rf"$\displaystyle {aligned(rows)}$"
        if boxed:
            formula = rf"\setlength{{\fboxsep}}{{5pt}}\fbox{{{formula}}}"
        return rf"\step{{{formula}}}{{{mark}}}"

    def table(self, header: list[str], rows: list[list[str]], widths: list[float]) -> str:
        columns = "".join(
            rf">{{\raggedright\arraybackslash}}p{{{width:.1f}em}}" for width in widths
        )
        lines = [" & ".join(row) + r" \\" for row in (header, *rows)]
        return "\n".join(
            [
                rf"\begin{{longtable}}{{{columns}}}",
                lines[0] + r" \hline \endhead",
                *lines[1:],
                r"\end{longtable}",
            ]
        )

    def matrix(self, name: str, rows: list[list[Box]], ems: float) -> str:
        return rf"\step{{${bracket_matrix(name, rows)}$}}{{}}"

    def drawing(self, scene: Scene) -> str:
        scale = fit((scene.width, scene.height))
        begin = (
            rf"\ifdrawings\hspace*{{1em}}\begin{{tikzpicture}}[x={scale:.4f}pt,y=-{scale:.4f}pt]"
        )
        frame = rf"\useasboundingbox (0,0) rectangle {_point((scene.width, scene.height))};"
        end = r"\end{tikzpicture}\else\emph{This drawing needs the package TikZ.}\fi"
        return "\n".join([begin, frame, *(_tikz(shape, scale) for shape in scene.shapes), end])

    def document(self, title: str, body: str) -> str:
        return f"{_PREAMBLE}\\begin{{document}}\n\n{body}\n\\end{{document}}\n"
