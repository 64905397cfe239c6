"""One plot in one box. Margins come from the measured text, which is several times quicker than a layout engine."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path

from reports.figures.layers import Painter
from reports.figures.style import FONT_SIZE
from reports.figures.ticks import set_ticks
from reports.text import printable
from storage.plots import Plot

_LINE = 1.45 * FONT_SIZE
_LEGEND_KEY = 3.6 * FONT_SIZE
_MOST_LEGEND_ROWS = 6
_BAR_GAP, _BAR_WIDTH, _BAR_TEXT = 7, 7, 46
# A long, narrow scan drawn to scale would be a sliver.
_MOST_ELONGATED = 2.5


@dataclass(frozen=True)
class Box:
    """In points, from the figure's lower left corner."""

    left: float
    bottom: float
    width: float
    height: float

    def inset(self, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> "Box":
        return Box(self.left + left, self.bottom + bottom, self.width - left - right, self.height - bottom - top)

    def fractions(self, figure: Figure) -> tuple[float, float, float, float]:
        width, height = figure.get_size_inches() * 72
        return self.left / width, self.bottom / height, self.width / width, self.height / height


def draw_panel(figure: Figure, box: Box, plot: Plot, decimal: str = ".", rows: Sequence[str] = ()) -> Axes:
    """`rows` names the y values 0, 1, 2 and so on, in place of numbers."""
    axes = figure.add_axes(box.fractions(figure))
    if plot.log_x:
        axes.set_xscale("log", nonpositive="mask")
    if plot.log_y:
        axes.set_yscale("log", nonpositive="mask")
    painter = Painter(axes, plot)
    for layer in plot.layers:
        painter.paint(layer)
    for limits, set_limits in ((plot.x_range, axes.set_xlim), (plot.y_range, axes.set_ylim)):
        if limits and limits[0] != limits[1] and all(map(math.isfinite, limits)):
            set_limits(*limits)
    axes.grid(painter.colour_bar is None)

    indent = 40 if box.width > 300 else 4
    entries, columns = _legend_layout(painter.legend, box.width - indent)
    legend_height = math.ceil(len(entries) / columns) * _LINE + 3 if entries else 0
    inner = box.inset(bottom=2.7 * _LINE, top=legend_height + 5)
    y_labels = set_ticks(axes.yaxis, axes.get_ylim(), plot.log_y, max(3, int(inner.height / 16)), decimal)
    if rows:
        y_labels = [wrapped(row, box.width / 2.6, 1) for row in rows]
        axes.set_yticks(range(len(rows)), y_labels)
    y_title = wrapped(plot.y_label, inner.height + 2 * _LINE)
    left = max(map(text_width, y_labels), default=0) + 10 + _LINE * len(y_title.splitlines())
    inner = inner.inset(left=left, right=_BAR_GAP + _BAR_WIDTH + _BAR_TEXT if painter.colour_bar else 12)
    if plot.equal_axes:
        inner = _to_scale(axes, inner)
    _set_x_ticks(axes, plot.log_x, inner.width, decimal)
    axes.set_position(inner.fractions(figure))
    axes.set_xlabel(printable(plot.x_label), labelpad=3)
    axes.set_ylabel(y_title, labelpad=4)
    if entries:
        corner = Box(box.left + indent, box.bottom + box.height - 1, 0, 0).fractions(figure)[:2]
        figure.legend(list(entries.values()), list(entries), ncols=columns, loc="upper left", bbox_to_anchor=corner)
    _add_colour_bar(figure, painter, inner, decimal)
    return axes


def text_width(text: str) -> float:
    font = FontProperties(size=FONT_SIZE)
    return max(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in text.split("\n"))


def wrapped(text: str, width: float, most_lines: int = 2) -> str:
    text = " ".join(printable(text).split())
    needed = text_width(text)
    if needed <= width:
        return text
    return textwrap.fill(text, max(8, int(0.95 * len(text) * width / needed)), max_lines=most_lines, placeholder="…")


def _set_x_ticks(axes: Axes, log: bool, width: float, decimal: str) -> None:
    for most in range(max(3, int(width / 28)), 1, -1):
        labels = set_ticks(axes.xaxis, axes.get_xlim(), log, most, decimal)
        if len(labels) * (max(map(text_width, labels), default=0) + 16) <= width:
            return


def _legend_layout(series: dict[str, list[Any]], width: float) -> tuple[dict[str, Any], int]:
    """The entries, and the most columns in which they fit."""
    # matplotlib hides a label that starts with an underscore; a hair space in front keeps it.
    entries: dict[str, Any] = {
        ("\u200a" if label.startswith("_") else "") + wrapped(label, width - _LEGEND_KEY, 1): tuple(handles[:2])
        for label, handles in series.items()
    }
    widths = [text_width(label) + _LEGEND_KEY for label in entries]
    columns = next((count for count in range(len(widths), 1, -1) if _legend_width(widths, count) <= width), 1)
    room = columns * _MOST_LEGEND_ROWS
    if len(entries) > room:
        entries = dict(list(entries.items())[: room - 1]) | {
            f"and {len(entries) - room + 1} more": Patch(visible=False)
        }
    return entries, columns


def _legend_width(widths: list[float], columns: int) -> float:
    rows, longer = divmod(len(widths), columns)
    starts = [column * rows + min(column, longer) for column in range(columns + 1)]
    return sum(max(widths[starts[column] : starts[column + 1]]) for column in range(columns))


def _to_scale(axes: Axes, box: Box) -> Box:
    (x0, x1), (y0, y1) = axes.get_xlim(), axes.get_ylim()
    ratio = abs((x1 - x0) / (y1 - y0))
    if not 1 / _MOST_ELONGATED < ratio < _MOST_ELONGATED * max(1, box.width / box.height):
        return box
    width, height = min(box.width, box.height * ratio), min(box.height, box.width / ratio)
    return Box(box.left + (box.width - width) / 2, box.bottom + (box.height - height) / 2, width, height)


def _add_colour_bar(figure: Figure, painter: Painter, beside: Box, decimal: str) -> None:
    if painter.colour_bar is None:
        return
    image, layer = painter.colour_bar
    box = replace(beside, left=beside.left + beside.width + _BAR_GAP, width=_BAR_WIDTH)
    bar = figure.colorbar(image, cax=figure.add_axes(box.fractions(figure)))
    bar.outline.set_visible(False)
    bar.set_label(wrapped(layer.label, max(box.height, 90) + _LINE, 1), labelpad=3)
    set_ticks(bar.ax.yaxis, bar.ax.get_ylim(), layer.log, max(2, int(box.height / 22)), decimal)
