"""Figures as SVG text and as files."""

import math
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from importers.errors import LabsysError
from reports.figures import svg
from reports.figures.fonts import DEJAVU, wrapped
from reports.figures.panel import draw_panel
from reports.figures.style import FONT_SIZE, MUTED
from storage.plots import Plot

WIDE = (482.0, 200.0)
"""Width and height in points of a figure across an A4 page."""
HALF = (234.0, 165.0)

_SHEET_PANEL = (400.0, 270.0)
_DOTS_PER_INCH = 170
_PAGE = '#set document(date: none)\n#set page(width: auto, height: auto, margin: 0pt)\n#image("sheet.svg")'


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
    panel, (width, height) = draw_panel(svg.Box(0, 0, *size), plot, decimal, rows), size
    (left, right), (bottom, top) = panel.x.places, panel.y.places
    ranges = panel.x.limits, panel.y.limits
    frame = Frame(left / width, right / width, top / height, bottom / height, *ranges, plot.log_x)
    return Drawing(svg.page(width, height, panel.markup), frame)


def to_svg(plot: Plot, size: tuple[float, float] = WIDE) -> str:
    return draw(plot, size).svg


def save_plots(plots: Sequence[Plot], path: str | PathLike[str]) -> None:
    """One sheet with every plot, its title and its caption. The extension chooses PNG, SVG or PDF."""
    path = Path(path)
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in ("png", "svg", "pdf"):
        raise LabsysError(f"{path}: plots are saved as .png, .svg or .pdf; end the name with one of those")
    if not plots:
        raise LabsysError(f"{path}: this result has nothing to plot")
    sheet = f'<?xml version="1.0" encoding="utf-8"?>\n{_sheet(plots)}'.encode()
    path.write_bytes(sheet if file_format == "svg" else _converted(sheet, file_format))


def _sheet(plots: Sequence[Plot]) -> str:
    columns = 1 if len(plots) == 1 else max(2, round(math.sqrt(len(plots) / 1.5)))
    rows = math.ceil(len(plots) / columns)
    width, height = (560.0, 330.0) if len(plots) == 1 else _SHEET_PANEL
    drawn: list[str] = []
    for number, plot in enumerate(plots):
        row, column = divmod(number, columns)
        box = svg.Box(column * width, row * height, width, height).inset(12, 10, 12, 10)
        title, caption = wrapped(plot.title, box.width / 1.45, 1), wrapped(plot.caption, box.width, 6)
        caption_height = svg.LEADING * len(caption.splitlines())
        drawn += (
            svg.text(title, box.left, box.top + 5, font_weight="bold", font_size=1.25 * FONT_SIZE),
            draw_panel(box.inset(bottom=caption_height + 5, top=16), plot).markup,
            svg.text(caption, box.left, box.bottom - caption_height + svg.LEADING / 2, colour=MUTED),
        )
    return svg.page(columns * width, rows * height, "".join(drawn))


def _converted(sheet: bytes, file_format: Any) -> bytes:
    import typst

    with tempfile.TemporaryDirectory(prefix="labsys-plots-") as folder:
        Path(folder, "sheet.svg").write_bytes(sheet)
        (source := Path(folder, "sheet.typ")).write_text(_PAGE, encoding="utf-8")
        fonts: dict[str, Any] = {"font_paths": [str(DEJAVU)], "ignore_system_fonts": True}
        content: bytes = typst.compile(str(source), format=file_format, ppi=_DOTS_PER_INCH, **fonts)
        return content
