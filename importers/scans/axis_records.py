"""The `CX` and `CZ` lines that SMD shares with Taylor Hobson's formats."""

from dataclasses import dataclass

from importers import limits, units
from importers.errors import CorruptFile, UnsupportedContent
from importers.text import cells


@dataclass(frozen=True)
class AxisRecord:
    listed: bool
    count: int
    unit: float
    """µm."""
    scale: float
    """What a listed value is multiplied by."""
    step: float | None


def keyword_lines(record: bytes) -> dict[str, str]:
    """Each line under its first word."""
    header: dict[str, str] = {}
    for line in record[: 2**16].decode(errors="replace").replace("\0", " ").splitlines():
        if words := line.split():
            cells.add_entry(header, words[0].upper(), " ".join(words[1:]))
    return header


def axis_record(header: dict[str, str], name: str) -> AxisRecord:
    """From `CX I 8000 um 1.0e0 D 0.5`."""
    kind, count_text, unit_text, scale_text, _, step = [*header.get(name, "").split(), *[""] * 6][:6]
    count, scale = cells.number(count_text), cells.number(scale_text)
    if not count or count < 1 or not scale:
        raise CorruptFile(f"the header's {name} line is missing or damaged")
    limits.check(count, limits.POINTS, "points")
    unit = units.factor(unit_text, units.LENGTH)
    if unit is None:
        raise UnsupportedContent(f"its {name} axis is in {unit_text[:20]!r}, so these are not heights along a line")
    return AxisRecord(kind.upper() == "A", round(count), unit, scale, cells.number(step))
