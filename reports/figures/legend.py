"""The legend above a plot, in as many columns as fit."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from reports.figures import svg
from reports.figures.fonts import text_width, wrapped
from reports.figures.layers import Look
from reports.figures.style import FONT_SIZE, LINE

_SIGN, _GAP = 1.8 * FONT_SIZE, 0.5 * FONT_SIZE
_BESIDE_THE_TEXT = 3.6 * FONT_SIZE
_MOST_ROWS = 6


def legend(series: Mapping[str, Sequence[Look]], box: svg.Box) -> tuple[str, float]:
    """Its markup, and how much of the box's height it takes."""
    entries = [(wrapped(label, box.width - _BESIDE_THE_TEXT, 1), looks[:2]) for label, looks in series.items()]
    widths = [text_width(label) + _BESIDE_THE_TEXT for label, _ in entries]
    count = next((n for n in range(len(widths), 1, -1) if sum(_column_widths(widths, n)) <= box.width), 1)
    room = count * _MOST_ROWS
    if len(entries) > room:
        entries, widths = [*entries[: room - 1], (f"and {len(entries) - room + 1} more", [])], widths[:room]
    if not entries:
        return "", 0
    drawn: list[str] = []
    left = box.left
    for column, width in zip(_columns(len(entries), count), _column_widths(widths, count), strict=True):
        for row, (label, looks) in enumerate(entries[column]):
            middle = box.top + (row + 0.5) * LINE
            drawn += (look.key(svg.Box(left, middle - 0.35 * FONT_SIZE, _SIGN, 0.7 * FONT_SIZE)) for look in looks)
            drawn.append(svg.text(label, left + _SIGN + _GAP, middle))
        left += width
    return "".join(drawn), math.ceil(len(entries) / count) * LINE + 3


def _columns(entries: int, count: int) -> list[slice]:
    rows, longer = divmod(entries, count)
    return [slice(*ends) for ends in pairwise(column * rows + min(column, longer) for column in range(count + 1))]


def _column_widths(widths: list[float], count: int) -> list[float]:
    return [max(widths[column]) for column in _columns(len(widths), count)]
