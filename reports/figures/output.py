"""Figures as SVG text and as files."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from importers.errors import LabsysError
from reports.figures.panel import Box, draw_panel, wrapped
from reports.figures.style import FONT_SIZE, MUTED, house_settings
from storage.plots import Plot

WIDE = (482.0, 200.0)
"""Width and height in points of a figure across an A4 page."""
HALF = (234.0, 165.0)

_SHEET_PANEL = (400.0, 270.0)
_DOTS_PER_INCH = 170
_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


@dataclass(frozen=True)
class Frame:
    """Where the axes lie, as fractions of the image from its upper left corner, and the values at their ends."""

    left: float
    right: float
    top: float
    bottom: float
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    log_x: bool = False

    def x_at(self, across: float) -> float:
        """The x value at a fraction of the image's width."""
        share = (across - self.left) / (self.right - self.left)
        first, last = self.x_range
        return first * (last / first) ** share if self.log_x else first + (last - first) * share


@dataclass(frozen=True)
class Drawing:
    svg: str
    frame: Frame


def draw(plot: Plot, size: tuple[float, float] = WIDE, decimal: str = ".", rows: Sequence[str] = ()) -> Drawing:
    """The plot without its title and caption, which the page around it sets as text."""
    with house_settings():
        figure = _figure(*size)
        axes = draw_panel(figure, Box(0, 0, *size), plot, decimal, rows)
        svg = _encode(figure, "svg").decode()
    place = axes.get_position()
    left, right, top, bottom = map(float, (place.x0, place.x1, 1 - place.y1, 1 - place.y0))
    x0, x1, y0, y1 = map(float, axes.axis())
    frame = Frame(left, right, top, bottom, (x0, x1), (y0, y1), plot.log_x)
    return Drawing(svg[svg.index("<svg") :], frame)


def to_svg(plot: Plot, size: tuple[float, float] = WIDE) -> str:
    return draw(plot, size).svg


def save_plots(plots: Sequence[Plot], path: str | PathLike[str]) -> None:
    """One sheet with every plot, its title and its caption. The extension chooses PNG, SVG or PDF."""
    path = Path(path)
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in _NO_DATES:
        raise LabsysError(f"{path}: plots are saved as .png, .svg or .pdf; end the name with one of those")
    if not plots:
        raise LabsysError(f"{path}: this result has nothing to plot")
    with house_settings():
        content = _encode(_sheet(plots), file_format)
    path.write_bytes(content)


def _sheet(plots: Sequence[Plot]) -> Figure:
    columns = 1 if len(plots) == 1 else max(2, round(math.sqrt(len(plots) / 1.5)))
    rows = math.ceil(len(plots) / columns)
    width, height = (560.0, 330.0) if len(plots) == 1 else _SHEET_PANEL
    figure = _figure(columns * width, rows * height)
    for number, plot in enumerate(plots):
        row, column = divmod(number, columns)
        box = Box(column * width, (rows - 1 - row) * height, width, height).inset(12, 10, 12, 10)
        left, bottom, _, tall = box.fractions(figure)
        title = wrapped(plot.title, box.width / 1.45, 1)
        figure.text(left, bottom + tall, title, va="top", weight="bold", size=1.25 * FONT_SIZE)
        caption = wrapped(plot.caption, box.width, 6)
        figure.text(left, bottom, caption, va="bottom", color=MUTED)
        caption_height = 1.3 * FONT_SIZE * len(caption.splitlines()) + 3
        draw_panel(figure, box.inset(bottom=caption_height, top=16), plot)
    return figure


def _figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width / 72, height / 72), dpi=72)


def _encode(figure: Figure, file_format: str) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format=file_format, dpi=_DOTS_PER_INCH, metadata=_NO_DATES[file_format])
    return output.getvalue()
