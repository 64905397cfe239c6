"""DejaVu Sans, which sets the figures. It comes with matplotlib, whose code takes too long to import for that."""

import io
import textwrap
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont

from reports.figures.style import FONT_SIZE
from reports.text import printable

DEJAVU = Path(getattr(find_spec("matplotlib"), "origin", "")).parent / "mpl-data" / "fonts" / "ttf"


def characters_of(font: bytes | None = None) -> set[int]:
    """The code points that a font has; by default DejaVu Sans."""
    return set(TTFont(io.BytesIO(font), fontNumber=0, lazy=True).getBestCmap() or () if font else _widths())


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """Of its longest line, in points. A letter from another font is taken to be square."""
    widths = _widths()
    return FONT_SIZE * max(sum(widths.get(ord(letter), 1.0) for letter in line) for line in text.split("\n"))


def wrapped(text: str, width: float, most_lines: int = 2) -> str:
    text = " ".join(printable(text).split())
    needed = text_width(text)
    if needed <= width:
        return text
    return textwrap.fill(text, max(8, int(0.95 * len(text) * width / needed)), max_lines=most_lines, placeholder="…")


@cache
def _widths() -> dict[int, float]:
    font = TTFont(io.BytesIO((DEJAVU / "DejaVuSans.ttf").read_bytes()), lazy=True)
    metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
    return {code: metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
