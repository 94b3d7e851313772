"""Plots in the terminal."""

from ..derivation.diagrams import Plot
from .drawing.plots import axes
from .glyphs import wrapped
from .text_math import TextMath

_MARKERS = "*+xo#@%&"
_HEIGHT = 18


def plot_lines(plot: Plot, math: TextMath, size: int) -> list[str]:
    """The title, the plot, and its legend below it, where it hides nothing."""
    import plotext

    across, up = axes(plot)
    figure, room = plotext.figure, min(size, 100) - 6
    plotext.terminal.limit(False, False)
    figure.clear()
    figure.plot_size(room, _HEIGHT)
    legend, solid = [], 0
    for line in plot.lines:
        legend.append(("." if line.bound else _MARKERS[solid % len(_MARKERS)], line))
        solid += not line.bound
    for marker, line in sorted(legend, key=lambda entry: not entry[1].bound):
        xs, ys = zip(*((across.share(x), up.share(y)) for x, y in line.points))
        figure.draw(figure.signal(list(xs), list(ys), marker=marker).lines())
    for name, axis in (("x", across), ("y", up)):
        figure.ruler(name).lim(0, 1).ticks(
            [axis.share(tick) for tick in axis.ticks], [math.plain(text) for text in axis.texts]
        )
    drawn = [math.plain(line).rstrip() for line in figure.build().string(colorless=True).splitlines()]
    keys = [part for marker, line in legend for part in wrapped(math.plain(f"{marker} {line.label}"), room)]
    label = math.plain(plot.x_label)
    return [
        *wrapped(math.plain(plot.title), size),
        math.plain(plot.y_label),
        *drawn,
        label.center(room).rstrip(),
        *keys,
    ]
