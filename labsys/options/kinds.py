"""The kinds of value that an option can take.

Each parser takes text as a person types it, or a Python value in labsys's unit, such as its own output.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from numbers import Real
from typing import Any

from importers.errors import LabsysError
from labsys.units import parse_quantity, split_quantity

Parser = Callable[[Any], Any]
Region = tuple[float | None, float | None, float | None, float | None]
"""x from, x to, y from, y to, in µm on the height map's axes. None leaves that side open."""
MaskShape = Region | tuple[float, float, float, float, str]
"""A region, or its four ends and the word `round` for the ellipse within it."""
Depth = tuple[float, str]
"""A number with the unit `µm`, or `%` of the total height."""
_MOST_CORNERS = 200


def number(unit: str, wanted: str = "a number", holds: Callable[[float], bool] = math.isfinite) -> Parser:
    def parse(typed: Any) -> float:
        value = parse_quantity(typed, unit) if isinstance(typed, str) else typed
        if isinstance(value, bool) or not isinstance(value, Real) or not (math.isfinite(value) and holds(float(value))):
            raise LabsysError(f"it must be {wanted}, not {typed!r}")
        return float(value)

    return parse


def positive(unit: str) -> Parser:
    return number(unit, "above zero", lambda value: value > 0)


position = number("µm", "a position")
length = number("µm", "a length above zero", lambda value: value > 0)


def one_of(choices: tuple[str, ...]) -> Parser:
    """Letter case, spaces and hyphens do not matter."""

    def plain(text: object) -> str:
        return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(text)[:200]).casefold()))

    def parse(typed: Any) -> str:
        for choice in choices:
            if plain(choice) == plain(typed):
                return choice
        raise LabsysError(f"it must be one of {', '.join(choices)}, not {typed!r}")

    return parse


def nesting_index(typed: Any) -> float | str | None:
    """A filter's wavelength, `auto`, or None for no filter."""
    word = typed.strip().casefold() if isinstance(typed, str) else typed
    if word is None or word in ("none", "off"):
        return None
    return "auto" if word == "auto" else float(length(typed))


def switch(typed: Any) -> bool:
    words = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
    word = str(typed).strip().casefold()
    if word not in words:
        raise LabsysError(f"it must be true or false, not {typed!r}")
    return words[word]


def words(typed: Any) -> tuple[str, ...]:
    listed = typed.replace(",", " ").split() if isinstance(typed, str) else typed
    if not hasattr(listed, "__iter__"):
        raise LabsysError(f"it must be a list of names, not {typed!r}")
    return tuple(map(str, listed))


def region(typed: Any) -> Region:
    """`x=1mm..3mm,y=..2mm`, where either axis and either end may be left out, or the four ends."""
    ends = _ends_in(typed) if isinstance(typed, str) else typed
    if not isinstance(ends, tuple | list) or len(ends) != 4:
        raise LabsysError(f"it must be 4 positions in µm, or text such as x=1mm..3mm,y=0mm..2mm, not {typed!r}")
    left, right, low, high = (None if end is None else position(end) for end in ends)
    if any(start is not None and end is not None and start >= end for start, end in ((left, right), (low, high))):
        raise LabsysError(f"a region must start before it ends, but {typed!r} does not")
    return left, right, low, high


def mask_shape(typed: Any) -> MaskShape:
    """A region, or `round x=1mm..2mm,y=0mm..1mm` for the circle or ellipse within one."""
    if isinstance(typed, str) and typed.strip().casefold().startswith("round"):
        left, right, low, high = region(typed.strip()[len("round") :])
    elif isinstance(typed, tuple | list) and len(typed) == 5 and typed[4] == "round":
        left, right, low, high = region(typed[:4])
    else:
        return region(typed)
    if left is None or right is None or low is None or high is None:
        raise LabsysError(f"a round mask needs all four ends, as in round x=1mm..2mm,y=0mm..1mm, not {typed!r}")
    return left, right, low, high, "round"


def _ends_in(typed: str) -> list[str | None]:
    start, *parts = re.split(r"([xy])\s*=", " ".join(typed.split()) if "=" in typed else f"x={typed}", flags=re.I)
    spans = {axis.lower(): span.rstrip(" ,;").split("..") for axis, span in zip(parts[::2], parts[1::2], strict=True)}
    if start.strip(" ,;") or len(spans) * 2 != len(parts) or any(len(span) != 2 for span in spans.values()):
        raise LabsysError(f"write {typed!r} in the form x=1mm..3mm,y=0mm..2mm")
    return [end.strip() or None for axis in "xy" for end in spans.get(axis, ["", ""])]


def polygon(typed: Any) -> tuple[tuple[float, float], ...]:
    """Corners as `1mm,1mm; 3mm,1mm; 2mm,2mm` or as pairs of x and y, or a rectangle written like a region."""
    corners = typed
    if isinstance(typed, str) and ".." in typed:
        left, right, low, high = region(typed)
        corners = [(left, low), (right, low), (right, high), (left, high)]
    elif isinstance(typed, str):
        corners = [corner.split(",") for corner in typed.split(";") if corner.strip()]
    pairs = isinstance(corners, list | tuple) and all(
        isinstance(corner, list | tuple) and len(corner) == 2 and None not in corner for corner in corners
    )
    if not pairs or not 3 <= len(corners) <= _MOST_CORNERS:
        raise LabsysError(
            f"it must be 3 to {_MOST_CORNERS} corners such as 1mm,1mm; 3mm,1mm; 2mm,2.5mm, or a rectangle such as "
            f"x=1mm..3mm,y=0mm..2mm, not {typed!r}"
        )
    return tuple((position(x), position(y)) for x, y in corners)


def unless_none(parse: Parser) -> Parser:
    """The word `none` stands for no value, so that an edit can take back what a sheet says."""
    return lambda typed: None if isinstance(typed, str) and typed.strip().casefold() == "none" else parse(typed)


def several(parse_one: Parser, between: str = r"[|\n]") -> Parser:
    """A list, or text with a bar between its values. The word `none` is an empty list."""

    def parse(typed: Any) -> tuple[Any, ...]:
        values: list[Any] = []
        for one in typed if isinstance(typed, list | tuple) else [typed]:
            values += [part for part in re.split(between, one) if part.strip()] if isinstance(one, str) else [one]
        return tuple(value for value in map(unless_none(parse_one), values) if value is not None)

    return parse


def depth(typed: Any) -> Depth:
    """A length, or a share of the total height such as `10 %`."""
    text = f"{typed[0]} {typed[1]}" if isinstance(typed, list | tuple) and len(typed) == 2 else typed
    if isinstance(text, str) and split_quantity(text)[1] == "%":
        return number("%", "from 0 to 100 %", lambda share: 0 <= share <= 100)(text), "%"
    return number("µm", "a depth of zero or more", lambda value: value >= 0)(text), "µm"


def two_ratios(typed: Any) -> tuple[float, float]:
    """Material ratios in %, as `20%..80%` or as a pair."""
    ends = typed.split("..") if isinstance(typed, str) else typed
    if isinstance(ends, list | tuple) and len(ends) == 2:
        first, second = map(number("%", "from 0 to 100 %", lambda ratio: 0 <= ratio <= 100), ends)
        if first < second:
            return first, second
    raise LabsysError(f"it must be two material ratios, the lower first, as in 20%..80%, not {typed!r}")
