"""What the header of a plain table says about units, spacing and size, in whichever words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from importers import units
from importers.text import cells

Header = dict[str, str]
OTHER_CHANNELS = "amplitude|error|deflection|intensit|deformation|indentation|stiffness|modulus"
"""A pattern for the names of channels that are not heights, even where they are in nanometres."""

_UNIT_WORD = re.compile(
    r"\bunits?\b|einheit|unités?|unità|unidad(?:es)?|jednot|jednost|единиц|単位|单位|단위|^[xyz]+units?$", re.I
)
_AXIS_WORDS = {
    "z": r"z(?:units?)?|heights?|vertical|depths?|elevations?|values?|data|image|valore?|höhen?|hodnot|値の単位|값",
    "x": r"x(?:units?)?|xy(?:units?)?|lateral|horizontal|length|distances?|positions?",
    "y": r"y(?:units?)?|xy(?:units?)?|lateral|horizontal|length|distances?|positions?",
}
_IN_PROSE = re.compile(r"((?:[^\W\d]+[ ,/&]+){0,4}?[^\W\d]+)(?: +in +|\s*[\[(]\s*(?:in )?)([^\s\])(,;.]+)(?![^\W\d])")
_ALL_WORDS = {"all", "dimensions", "coordinates", "xyz", "everything"}
_FILLERS = {"and", "are", "is", "given", "the", "of", "measured", "axis", "surface", "profile"}
_OTHER_UNITS = re.compile(r"[mµμunp]?[VAN]|deg|°C?|rad|k?Hz|%|a\.?u\.?|[kMG]?Pa|counts?")
_PER_POINT = re.compile(r"\s*(?:/|per )\s*(?:sample|pixel|pix|px|point|pt)s?\.?$", re.I)
_SPACING = (
    *("spacing", "point spacing", "pitch", "step", "step size", "sampling interval", "pixel size", "xy calibration"),
    *("pixel pitch", "pixel spacing", "sample spacing", "sampling distance", "sampling pitch", "point distance"),
    *(
        "lateral resolution",
        "lateral sampling",
        "xy pitch",
        "grid spacing",
        "punktabstand",
        "schrittweite",
        "xy-kalibrierung",
        "xy-justierung",
        "xyキャリブレーション",
    ),
)
_SPACING_OF_AN_AXIS = (*_SPACING, "resolution", "increment", "interval", "calibration", "scale", "delta", "pixel")
_EXTENTS = {
    "x": ("width", "breite", "largeur", "anchura", "larghezza", "largura", "šířka", "ширина", "幅", "폭"),
    "y": ("height", "höhe", "hauteur", "altura", "altezza", "výška", "высота", "高さ", "높이"),
}
_CHANNEL = (
    *("channel", "kanal", "kanál", "canal", "canale", "канал", "チャネル", "채널", "channel name"),
    *("output image data", "bilddatenausg", "出力画像データ", "data type", "signal"),
)
_SIDES = (
    *(("columns", "rows"), ("ncols", "nrows"), ("nx", "ny"), ("horizontal", "vertical"), ("horizontal", "vertikal")),
    *(("x-pixels", "y-pixels"), ("points x", "points y"), ("x points", "y points")),
    *(("horizont", "vertikal"), ("横", "縦"), ("水平", "垂直")),
    *(("samps/line", "number of lines"), ("samps/line", "lines")),
)
_CONVERSION = re.compile(r"(?:height|z) conversion factor ?\(?-> ?(\w+)\)?", re.I)
_LONGEST_LINE = 200
_FOOTER_LINES = 50
_WITHOUT_COLON = re.compile(r"[#%/ ]*((?:[^\W\d]+[ -]){0,2}(?:units?|einheit(?:en)?)) +\[?([^\W\d]+)\]?", re.I)
_NO_DATA = ("nodata value", "no data", "missing value", "invalid value", "void value", "invalid pixel value")


@dataclass(frozen=True)
class StatedUnit:
    text: str
    size: float | None
    """µm. None if it is no length."""


def length_unit(text: str, may_be_ampere: bool = False) -> StatedUnit:
    """Programs that cannot write Å write A."""
    plain = text.strip()
    if plain in ("A", "kA", "KA") and not may_be_ampere:
        return StatedUnit(text, units.factor(plain.replace("A", "Å"), units.LENGTH))
    return StatedUnit(text, units.factor(text, units.LENGTH))


def stated_unit(header: Header, axis: str) -> StatedUnit | None:
    """The unit of `x`, `y` or `z`: from a line about that axis, else from one about all."""
    if axis == "z" and (converted := _conversion(header)):
        return converted
    found: dict[str, StatedUnit] = {}
    for about, unit in _unit_statements(header, axis):
        found.setdefault(about, unit)
    if axis == "z" and not found and (nanometres := cells.number(cells.look_up(header, "bit2nm"))):
        return StatedUnit(f"{nanometres:g} nm", nanometres / 1e3)
    own = found.get(axis) or found.get("all")
    if axis == "z" and own and own.size and cells.look_up(header, "DataScaleNeeded").lower() == "yes":  # NT-MDT Nova
        scale = cells.number(cells.look_up(header, "scale data")) or 1
        return StatedUnit(f"{scale:g} {own.text}", scale * own.size)
    return own


def stated_length(header: Header) -> float | None:
    """µm over which a trace was measured. Without a pitch beside it, a plain `Length` may be the specimen's."""
    has_pitch = stated_spacing(header, "x")
    return _length(header, "x", "scan length", "length") if has_pitch else _length(header, "x", "scan length")


def with_further_statements(header: Header, footer: list[str], separator: str) -> Header:
    """Adds the lines below the rows, the parts of `Pitch: 2 um; Unit: nm`, and `Unit nm`, which has no colon."""
    found = dict(header)
    for name, value in cells.entries(footer[:_FOOTER_LINES], separator).items():
        cells.add_entry(found, name, value)
    for name, value in list(found.items()):
        if len(value) > _LONGEST_LINE:
            continue
        if name.startswith("line ") and (match := _WITHOUT_COLON.fullmatch(value)):
            cells.add_entry(found, match[1], match[2])
        first, *others = re.split(r"[;,] +(?=[^\W\d][\w ]{0,30}[:=])", value)
        if others and cells.quantity(first)[0] is not None:
            found[name] = first
            for own, text in cells.entries(others).items():
                cells.add_entry(found, own, text)
    return found


def stated_spacing(header: Header, axis: str, count: int = 0) -> float | None:
    """µm between points along `x` or `y`. With their `count`, the scan's width or height gives it too."""
    own = [f"d{axis}", *(name for word in _SPACING_OF_AN_AXIS for name in (f"{axis} {word}", f"{word} {axis}"))]
    if spacing := _length(header, axis, *own, f"pixel {_EXTENTS[axis][0]}"):
        return spacing
    if spacing := _length(header, axis, *_SPACING):
        return spacing
    if "ImageDataCsv" in header.values():
        # Keyence translates the entry's name, but keeps its XY.
        return _length(header, axis, *(name for name in header if "XY" in name))
    if _PER_POINT.search(cells.look_up(header, "resolution", "scan resolution")[:50]):
        return _length(header, axis, "resolution", "scan resolution")
    extent = _extent(header, axis) if count else None
    return extent and units.tidy(extent / count)


def size_rounding(header: Header, axis: str) -> float:
    """The share by which a width or height may be off for want of digits. Gwyddion prints three or four."""
    digits = re.match(r"[\d.,]+", cells.look_up(header, *_EXTENTS[axis])[:20])
    whole = int(re.sub(r"\D", "", digits[0]) or 0) if digits else 0
    return 0.5 / whole if whole else 0


def stated_sides(header: Header) -> tuple[int, int] | None:
    """The number of points along x and along y."""
    for names in _SIDES:
        texts = [cells.look_up(header, name) for name in names]
        if all(re.fullmatch(r"[0-9]{1,9}", text) for text in texts):
            return int(texts[0]), int(texts[1])
    both = re.fullmatch(r"([0-9]{1,9}) w ?= ?([0-9]{1,9})", cells.look_up(header, "h"))
    return (int(both[2]), int(both[1])) if both else None


def stated_channel(header: Header) -> str:
    return cells.look_up(header, *_CHANNEL)


def stated_no_data(header: Header) -> float | None:
    return cells.number(cells.look_up(header, *_NO_DATA))


def _conversion(header: Header) -> StatedUnit | None:
    """As in `height conversion factor (-> m) = 6.25e-8`, beside values in radians."""
    for name, value in header.items():
        match, factor = _CONVERSION.fullmatch(name), cells.number(value)
        if match and factor and (size := units.factor(match[1], units.LENGTH)):
            return StatedUnit(f"{factor:g} {match[1]}", factor * size)
    return None


def _unit_statements(header: Header, axis: str) -> Iterator[tuple[str, StatedUnit]]:
    """Each unit, with `axis` or `all` for what it is about."""
    for name, value in header.items():
        if len(name) + len(value) > _LONGEST_LINE:
            continue
        words = re.findall(r"[^\W\d_]+", name.lower())
        if name.startswith("line "):
            yield from _in_prose(value.strip('#%/\\" \t'), axis)
        elif _UNIT_WORD.search(" ".join(words)) and value:
            yield from _in_entry(words, value, axis)
        elif not re.search(r"\d", value):
            # `Height: nm`, or a comment.
            unit = length_unit(value, may_be_ampere=True)
            is_about_axis = len(words) <= 2 and _is_about(words, axis)
            yield from [(axis, unit)] if unit.size and is_about_axis else _in_prose(value, axis, bare=False)


def _in_entry(words: list[str], value: str, axis: str) -> Iterator[tuple[str, StatedUnit]]:
    others = [word for word in words if not _UNIT_WORD.search(word) and word not in _FILLERS]
    if _is_about(words, axis):
        unit = length_unit(value, may_be_ampere="height" not in words)
        # `Length unit` and `Data units` may be about all columns, and need not be a unit at all, as in `metric`.
        if unit.size or _OTHER_UNITS.fullmatch(value) or axis in words:
            yield axis, unit
    elif not others or set(others) <= {"output", "export", "de", "salida", "измерения", *_ALL_WORDS}:
        listed = re.split(r"[,; ]+", value)
        unit = length_unit(listed[-1 if axis == "z" else 0], may_be_ampere=True)
        if re.search(rf"\b{axis}\b", value, re.I):
            yield from _in_prose(re.sub(r"\s*[:=]\s*", " in ", value[:_LONGEST_LINE]), axis)
        elif unit.size or (axis == "z" and _OTHER_UNITS.fullmatch(value)):
            yield "all", unit


def _in_prose(line: str, axis: str, bare: bool = True) -> Iterator[tuple[str, StatedUnit]]:
    """`Heights in nm`, `x and y in mm, z [µm]`, or a unit alone in its line."""
    line = line[:_LONGEST_LINE]
    if bare and (unit := length_unit(line, may_be_ampere=True)).size:
        yield "all", unit
    for match in _IN_PROSE.finditer(line) if not re.search(r"\d", line) else ():
        words = [word for word in re.findall(r"[^\W\d_]+", match[1].lower()) if word not in _FILLERS]
        if (unit := length_unit(match[2], may_be_ampere=True)).size:
            if set(words) & _ALL_WORDS:
                yield "all", unit
            elif _is_about(words[-3:], axis):
                yield axis, unit


def _is_about(words: list[str], axis: str) -> bool:
    """A letter is surer than a word: `x data unit` is not about heights."""
    letters = [word for word in words if word in ("x", "y", "z", "xy")]
    return any(re.fullmatch(_AXIS_WORDS[axis], word) for word in letters or words)


def _length(header: Header, axis: str, *names: str) -> float | None:
    """A bare number counts only beside a line that gives the unit of this very axis."""
    value, text = cells.quantity(cells.look_up(header, *names))
    if not value:
        return None
    if text:
        size = units.factor(_PER_POINT.sub("", text[:50]), units.LENGTH)
    else:
        stated = (unit for own in (axis, "x") for about, unit in _unit_statements(header, own) if about == own)
        size = next((unit.size for unit in stated), None)
    return units.tidy(abs(value) * size) if size else None


def _extent(header: Header, axis: str) -> float | None:
    own = (f"{axis} length", f"{axis} range", f"scan size {axis}", f"{axis} scan size", f"scan {_EXTENTS[axis][0]}")
    if extent := _length(header, axis, *own, f"{axis} amplitude"):
        return extent
    if cells.look_up(header, "x-pixels") and (nanometres := cells.number(cells.look_up(header, f"{axis}-length"))):
        return abs(nanometres) / 1e3  # SPIP's own unit
    if cells.look_up(header, "samps/line") and (axis == "x" or cells.look_up(header, "aspect ratio") in ("", "1:1")):
        return _length(header, axis, "scan size")  # Nanoscope
    # A width alone may be the specimen's. Gwyddion gives it with the unit of the values.
    if stated_unit(header, "z") and all(_length(header, side, *_EXTENTS[side]) for side in "xy"):
        return _length(header, axis, *_EXTENTS[axis])
    return None
