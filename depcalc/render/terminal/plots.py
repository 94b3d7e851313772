"""Plots in the terminal: by plotext where it is installed, else on a plain grid of characters."""

from itertools import cycle, pairwise
from types import ModuleType

from ...derivation.diagrams import Line, Plot
from ..drawing.axes import Axis, axes
from ..formulas.glyphs import wrapped
from ..formulas.text_math import TextMath

_MARKERS = "*+xo#@%&"
_HEIGHT = 18  # lines, with the frame and the numbers below it

_Trace = tuple[str, list[tuple[float, float]]]  # a marker, and points as shares of the two axes
_Tick = tuple[float, str]  # a share of the axis, and its text


def plot_lines(plot: Plot, math: TextMath, size: int) -> list[str]:
    """The title, the plot, and its legend below it, where it hides nothing."""
    across, up = axes(plot)
    room = min(size, 100) - 6
    markers = cycle(_MARKERS)
    legend: list[tuple[str, Line]] = [
        ("." if line.bound else next(markers), line) for line in plot.lines
    ]
    bounds_first = sorted(legend, key=lambda entry: not entry[1].bound)
    traces = [
        (marker, [(across.share(x), up.share(y)) for x, y in line.points])
        for marker, line in bounds_first
    ]
    x_ticks, y_ticks = _ticks(across, math), _ticks(up, math)
    try:
        import plotext
    except (ImportError, OSError):  # absent, or its compiled part does not load
        drawn = _on_grid(traces, x_ticks=x_ticks, y_ticks=y_ticks, room=room)
    else:
        drawn = _by_plotext(plotext, traces, x_ticks=x_ticks, y_ticks=y_ticks, room=room)
    keys = [math.plain(f"{marker} {line.label}") for marker, line in legend]
    return [
        *wrapped(math.plain(plot.title), size),
        math.plain(plot.y_label),
        *(math.plain(line).rstrip() for line in drawn),
        math.plain(plot.x_label).center(room).rstrip(),
        *(part for key in keys for part in wrapped(key, room)),
    ]


def _ticks(axis: Axis, math: TextMath) -> list[_Tick]:
    return [(axis.share(tick), math.plain(text)) for tick, text in zip(axis.ticks, axis.texts)]


def _by_plotext(
    plotext: ModuleType,
    traces: list[_Trace],
    x_ticks: list[_Tick],
    y_ticks: list[_Tick],
    room: int,
) -> list[str]:
    figure = plotext.figure
    plotext.terminal.limit(False, False)
    figure.clear()
    figure.plot_size(room, _HEIGHT)
    for marker, points in traces:
        xs, ys = zip(*points)
        figure.draw(figure.signal(list(xs), list(ys), marker=marker).lines())
    for name, ticks in (("x", x_ticks), ("y", y_ticks)):
        shares, texts = zip(*ticks)
        figure.ruler(name).lim(0, 1).ticks(list(shares), list(texts))
    return figure.build().string(colorless=True).splitlines()


def _on_grid(
    traces: list[_Trace],
    x_ticks: list[_Tick],
    y_ticks: list[_Tick],
    room: int,
) -> list[str]:
    """Each segment is sampled once for each cell along its longer side."""
    margin = max(len(text) for _, text in y_ticks)
    width, height = max(room - margin - 1, 2), _HEIGHT - 2

    def cell(share: float, count: int) -> int:
        return min(max(round(share * (count - 1)), 0), count - 1)

    grid = [[" "] * width for _ in range(height)]
    for marker, points in traces:
        for (x0, y0), (x1, y1) in pairwise([points[0], *points]):
            steps = int(max(abs(x1 - x0) * width, abs(y1 - y0) * height)) + 1
            for step in range(steps + 1):
                x, y = x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps
                grid[cell(y, height)][cell(x, width)] = marker
    edges = {cell(share, height): f"{text:>{margin}}┤" for share, text in y_ticks}
    rows = [edges.get(i, " " * margin + "│") + "".join(row) for i, row in enumerate(grid)]
    rule, numbers = ["─"] * width, ""
    for share, text in x_ticks:
        column = cell(share, width)
        rule[column] = "┬"
        start = max(0, min(margin + 1 + column - len(text) // 2, room - len(text)))
        if not numbers or start > len(numbers):  # else it would touch the number before it
            numbers = numbers.ljust(start) + text
    return [*reversed(rows), " " * margin + "└" + "".join(rule), numbers]
