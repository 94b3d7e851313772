"""A solution as one LaTeX file, for a stock pdflatex."""

from ..drawing.graphs import fit
from ..drawing.scene import INK, Ellipse, Label, Position, Scene, Stroke
from ..formulas.boxes import Box, BoxRow
from ..formulas.runs import is_tall
from .latex_math import aligned, bracket_matrix, latex_math, latex_text
from .writer import Writer

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[margin=2.1cm]{geometry}
\usepackage{amsmath,graphicx,longtable,array}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\newif\ifdrawings
\IfFileExists{tikz.sty}{\usepackage{tikz}\drawingstrue}{}
\setcounter{MaxMatrixCols}{20}
\setcounter{secnumdepth}{0}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt}
\setlength{\LTpre}{4pt}\setlength{\LTpost}{4pt}\setlength{\LTleft}{0pt}
\renewcommand{\arraystretch}{1.2}
\raggedright
\newsavebox{\formula}\newsavebox{\remark}\newlength{\room}
% A formula with a remark on its right; it shrinks if it would not fit.
\newcommand{\step}[2]{\par\sbox{\formula}{#1}\sbox{\remark}{\small #2}%
  \setlength{\room}{\dimexpr\linewidth-1.6em-\ifdim\wd\remark>.35\linewidth 0pt\else\wd\remark\fi\relax}%
  \hspace*{1em}\ifdim\wd\formula>\room\resizebox{\room}{!}{\usebox{\formula}}\else\usebox{\formula}\fi
  \ifdim\wd\remark>.35\linewidth\par{\small #2}\else\hspace{0pt plus 1filll}\usebox{\remark}\fi\par\smallskip}
% Starts a new page unless a few lines still fit on this one.
\newcommand{\keep}{\par\vskip 0pt plus 5\baselineskip\penalty-100\vskip 0pt plus -5\baselineskip
  \vskip 5\baselineskip\penalty9999\vskip -5\baselineskip}
"""


def _point(point: Position) -> str:
    return f"({point[0]:.1f},{point[1]:.1f})"


def _colour(code: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(code[1:]))


def _tikz(shape: Stroke | Ellipse | Label, scale: float) -> str:
    if isinstance(shape, Label):
        text = (
            latex_text(shape.content)
            if isinstance(shape.content, str)
            else f"${latex_math(shape.content)}$"
        )
        anchor = {"start": "mid west", "middle": "mid", "end": "mid east"}[shape.anchor]
        options = f"anchor={anchor},inner sep=0,scale={scale * shape.size / 11.5:.3f},text={_colour(shape.colour)}"
        return rf"\node[{options}] at {_point(shape.at)} {{{text}}};"
    style = [f"fill={_colour(shape.fill)}"] if shape.fill else []
    style += ["dashed"] * shape.dashed
    if isinstance(shape, Ellipse):
        return rf"\draw[{','.join(style)}] {_point(shape.centre)} ellipse ({shape.radii[0]:.1f} and {shape.radii[1]:.1f});"
    first, *rest = map(_point, shape.points)
    segments = (
        [f"..controls {a} and {b}..{c}" for a, b, c in zip(*[iter(rest)] * 3)]
        if shape.curved
        else [f"--{p}" for p in rest]
    )
    style += [
        f"line width={0.7 * shape.thickness:.2f}pt",
        *[f"draw={_colour(shape.colour)}"] * (shape.colour != INK),
    ]
    return rf"\draw[{','.join(style)}] {first}{''.join(segments)}{'--cycle' * bool(shape.fill)};"


class Latex(Writer):
    BREAK = r"\allowbreak{}"

    def escape(self, text: str) -> str:
        return latex_text(text)

    def script(self, text: str, level: int) -> str:
        return f"\\text{'super' if level > 0 else 'sub'}script{{{text}}}"

    def math(self, box: Box, display: bool = False) -> str:
        return (
            rf"\(\displaystyle\rule[-2ex]{{0pt}}{{5.4ex}}{latex_math(box)}\)"
            if display and is_tall(box)
            else rf"\({latex_math(box)}\)"
        )

    def heading(self, level: int, text: str) -> str:
        return (
            rf"{{\LARGE\bfseries {text}\par}}"
            if level == 1
            else rf"\keep\{'section' if level == 2 else 'subsubsection'}*{{{text}}}"
        )

    def paragraph(self, text: str) -> str:
        return text

    def caption(self, text: str) -> str:
        return rf"\nopagebreak\hspace*{{1em}}{{\small\itshape {text}}}"

    def equation(self, rows: list[tuple[BoxRow, BoxRow]], mark: str, boxed: bool) -> str:
        formula = rf"$\displaystyle {aligned(rows)}$"
        return (
            rf"\step{{\setlength{{\fboxsep}}{{5pt}}\fbox{{{formula}}}}}{{{mark}}}"
            if boxed
            else rf"\step{{{formula}}}{{{mark}}}"
        )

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
