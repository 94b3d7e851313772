"""A scene as SVG."""

from html import escape

from .curves import Position
from .scene import FONT_SIZE, INK, Ellipse, Label, Scene, Stroke, label_runs

_FONTS = "'Libertinus Serif','Times New Roman','Liberation Serif',Times,serif"


def _points(points: tuple[Position, ...]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _text(label: Label) -> str:
    spans, height = [], 0.0
    for run in label_runs(label.content):
        if run.text:
            wanted = -0.3 * run.level * FONT_SIZE
            size = 0.75 * FONT_SIZE if run.level else FONT_SIZE
            style = f'font-size="{size:.1f}"'
            if wanted != height:
                style += f' dy="{wanted - height:.1f}"'
            if run.italic:
                style += ' font-style="italic"'
            spans.append(f"<tspan {style}>{escape(run.text)}</tspan>")
            height = wanted
    x, y = label.at
    position = f'x="{x:.1f}" y="{y + 0.33 * FONT_SIZE:.1f}" text-anchor="{label.anchor}"'
    return f'<text {position} fill="{INK}" xml:space="preserve">{"".join(spans)}</text>'


def _shape(shape: Stroke | Ellipse | Label) -> str:
    if isinstance(shape, Label):
        return _text(shape)
    dashes = ' stroke-dasharray="4 3"' if shape.dashed else ""
    if isinstance(shape, Ellipse):
        (x, y), (a, b) = shape.centre, shape.radii
        extent = f'cx="{x:.1f}" cy="{y:.1f}" rx="{a:.1f}" ry="{b:.1f}"'
        return f'<ellipse {extent} fill="{shape.fill}" stroke="{INK}" stroke-width="0.8"{dashes}/>'
    command = "C" if shape.curved else "L"
    outline = f"M{_points(shape.points[:1])} {command}{_points(shape.points[1:])}"
    if shape.fill:
        outline += "Z"
    stroke = f'stroke="{shape.colour}" stroke-width="{shape.thickness}"{dashes}'
    return f'<path d="{outline}" fill="{shape.fill or "none"}" {stroke}/>'


def svg(scene: Scene, fluid: bool = False) -> str:
    """A `fluid` drawing takes the width of what contains it."""
    size = f'viewBox="0 0 {scene.width:.1f} {scene.height:.1f}"'
    if not fluid:
        size = f'width="{scene.width:.0f}pt" height="{scene.height:.0f}pt" {size}'
    shapes = "\n".join(map(_shape, scene.shapes))
    paper = '<rect width="100%" height="100%" fill="#fff"/>'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{_FONTS}" role="img">'
    return f"{opening}\n{paper}\n{shapes}\n</svg>\n"
