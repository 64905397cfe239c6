"""The few SVG elements that figures are made of. Lengths are in points, from the upper left corner."""

from dataclasses import dataclass
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from reports.figures.style import FONT_SIZE, INK
from reports.text import printable

LEADING = 1.2 * FONT_SIZE
_DENSE_PATH = 600


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def inset(self, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> "Box":
        return Box(self.left + left, self.top + top, self.width - left - right, self.height - bottom - top)

    @property
    def attributes(self) -> dict[str, float]:
        return {"x": self.left, "y": self.top, "width": self.width, "height": self.height}


def element(name: str, content: str = "", **attributes: object) -> str:
    """`content` is markup. An underscore in an attribute's name stands for a hyphen, and None leaves it out."""
    written = "".join(
        f' {key.replace("_", "-")}="{format(value, ".6g" if isinstance(value, float) else "")}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def page(width: float, height: float, content: str) -> str:
    paper = element("rect", width=width, height=height, fill="white")
    size = {"width": f"{width:g}pt", "height": f"{height:g}pt", "viewBox": f"0 0 {width:g} {height:g}"}
    look = {"font_family": "DejaVu Sans, Verdana, sans-serif", "font_size": FONT_SIZE, "stroke_linejoin": "round"}
    return element("svg", paper + content, xmlns="http://www.w3.org/2000/svg", **size, **look)


def text(
    words: str, x: float, y: float, anchor: str = "start", colour: str = INK, upright: bool = False, **look: object
) -> str:
    """`y` is the middle of the first line. Upright text reads upward, and `x` is then the middle of its first line."""
    lines = []
    for number, line in enumerate(printable(words).splitlines()):
        drop = number * LEADING + 0.36 * FONT_SIZE
        turned = {"transform": f"translate({x + drop:.2f} {y:.2f}) rotate(-90)"}
        place = turned if upright else {"x": float(x), "y": y + drop}
        lines.append(element("text", escape(line, quote=False), text_anchor=anchor, fill=colour, **place, **look))
    return "".join(lines)


def trace(x: ArrayLike, y: ArrayLike) -> str:
    """The data of a path through the points, broken wherever one is missing."""
    points = np.column_stack([x, y])
    known = np.isfinite(points).all(axis=1)
    starts = (known & ~np.r_[False, known[:-1]])[known]
    pair = "%.1f %.1f" if len(points) > _DENSE_PATH else "%.2f %.2f"
    form = "".join([f"M{pair}" if is_start else f" {pair}" for is_start in starts.tolist()])
    return form % tuple(points[known].ravel().tolist())


def stroke(path: str, colour: str, width: float, dashes: tuple[float, ...] = ()) -> str:
    """`dashes` are in widths of the line."""
    pattern = " ".join(f"{dash * width:.3g}" for dash in dashes) or None
    return element("path", d=path, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=pattern)


def shade(path: str, colour: str, opacity: float) -> str:
    return element("path", d=path, fill=colour, fill_opacity=opacity)


def outline(box: Box) -> str:
    return f"M{box.left:.2f} {box.top:.2f}H{box.right:.2f}V{box.bottom:.2f}H{box.left:.2f}Z"
