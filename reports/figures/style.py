"""Colours, type and line weights."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import matplotlib.style

from storage.plots import Emphasis

INK = "#1f2933"
MUTED = "#5f6b76"
FONT_SIZE = 7.0

# After Okabe and Ito, so that the series stay apart for colour-blind readers. Dashes keep them apart in grey print.
COLOURS: dict[Emphasis, tuple[str, ...]] = {
    "main": ("#14508c", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#1f2933"),
    "raw": ("#aab4be",),
    "fit": (INK, "#009e73", "#d55e00"),
    "model": ("#d98300", "#00876c", "#a2559c"),
    "limit": ("#b3261e",),
}
LINE_WIDTHS: dict[Emphasis, float] = {"main": 1.0, "raw": 0.5, "fit": 1.0, "model": 1.1, "limit": 0.9}
DASHES: dict[Emphasis, tuple[Any, ...]] = {
    "main": ("-",),
    "raw": ("-",),
    "fit": ("-", (0, (4, 2))),
    "model": ((0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.5))),
    "limit": ((0, (3, 2)), (0, (1, 1.5))),
}
BAND = "#2b8cbe"
DENSE = "#3f7fbf"
"""A line of thousands of points is lighter, so that what is drawn over it shows."""
MARKERS = ("o", "s", "D", "^", "v", "P", "X")

_SETTINGS: dict[str, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": FONT_SIZE,
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "axes.ymargin": 0.07,
    "grid.color": "#e4e8ec",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.3,
    "legend.labelspacing": 0.4,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "svg.fonttype": "none",
    "svg.hashsalt": "labsys",
    "pdf.fonttype": 42,
} | {
    f"{axis}tick.{name}": value
    for axis in "xy"
    for name, value in {"color": MUTED, "major.size": 2.5, "major.width": 0.6, "major.pad": 2.5}.items()
}
_LOCK = threading.RLock()


@contextmanager
def house_settings() -> Iterator[None]:
    """matplotlib's settings are global, so one thread draws at a time, and a user's own matplotlibrc is set aside."""
    with _LOCK, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        warnings.filterwarnings("ignore", message="Data has no positive values")
        yield
