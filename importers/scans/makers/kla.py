"""Text from KLA-Tencor's stylus profilers: one trace in several forms, or the traces of a map."""

import re

import numpy as np

from importers import units
from importers.counts import check_count
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Reading, Scan, StatedSettings
from importers.scans.no_data import without_marks
from importers.scans.rasters import raster_scans
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import parse_rows
from importers.text.scales import usual_factors

_ENTRIES = tuple(re.compile(rf'^"?{name}"?[\t,; ]', re.I | re.M) for name in ("recipe", "x-resolution"))
_FORMS = ("raw", "rawlevel", "normal", "rough")
"""From the least to the most processed."""
_WAVINESS = "wavi"


def recognises(source: Source) -> bool:
    return any(all(entry.search(document.head[:2000]) for entry in _ENTRIES) for document in source.documents[:1])


def read(source: Source) -> Reading:
    document = source.documents[0]
    if not document.tables:
        raise CorruptFile("the file is cut short: it has no heights. Copy it again")
    table = max(document.tables, key=lambda table: table.size)
    lines = [line for _, line in document.lines(0, min(table.start, 2**14))]
    header = cells.entries((re.sub(" {2,}", "\t", line) for line in lines[:-1]), document.dialect.separator)
    steps = {axis: cells.number(cells.look_up(header, f"{axis}-resolution")) or 0 for axis in "xy"}
    is_map = bool(cells.look_up(header, "number of traces"))
    forms, findings = ({"": _map(document, table, header)}, ()) if is_map else _trace(document, table, header)
    if not steps["x"] or (is_map and not steps["y"]):
        raise CorruptFile("the header has no usable resolution")
    usual = {"x": "µm", "y": "µm", "z": "Å"} if is_map else {"x": "µm", "z": "Å"}
    factors, assumed = usual_factors(usual, source.options, steps)
    scans: list[Scan] = []
    for name, z in forms.items():
        (scan,) = raster_scans(
            z * factors["z"],
            units.tidy(steps["x"] * factors["x"]),
            units.tidy(steps["y"] * factors.get("y", 1)),
            is_series=False,
            name=name,
            instrument="KLA-Tencor",
            header=header,
            stated=StatedSettings(filtered=cells.key(name) == "rough"),
            findings=assumed if scans else assumed + findings,
        )
        scans.append(without_marks(scan, z))
    return Reading("kla-tencor", tuple(scans), versions=len(scans) - 1)


def _declared(header: dict[str, str], *names: str) -> int:
    return int(cells.number(cells.look_up(header, *names)) or 0)


def _trace(document: Document, table: Table, header: dict[str, str]) -> tuple[dict[str, Floats], tuple[Finding, ...]]:
    """The columns are one trace, levelled and filtered in turn. The least processed comes first."""
    rows = (document.split(line) for line in reversed(table.lead[-2:]))
    row = next((row for row in rows if set(map(cells.key, row)) & set(_FORMS)), [])
    if not row:
        raise UnsupportedContent("it has none of the columns Raw, RawLevel, Normal and Rough. Export the raw trace")
    # The rows' numbers have no name, and blanks as separators leave no trace of that.
    names = [""] * (document.dialect.separator == cells.BLANKS and len(row) < table.width) + row
    keys = list(map(cells.key, names))
    chosen, *others = (keys.index(form) for form in (*_FORMS, _WAVINESS) if form in keys)
    if chosen >= table.width:
        raise CorruptFile(f"its rows lack the column {names[chosen]}")
    columns = parse_rows(document, [table])
    z = columns.column(chosen)
    others = [column for column in others if column in columns.filled() and column not in columns.faults]
    findings = check_count(_declared(header, "points") or z.size, z.size, closed=False)
    if others:
        listed = ", ".join(names[column] for column in others)
        message = f"Only {names[chosen]} is analysed. {listed} are the same trace, levelled or filtered."
        findings += (Finding("channels-skipped", "info", message),)
    return {names[column]: columns.column(column)[None] for column in (chosen, *others)}, findings


def _map(document: Document, table: Table, header: dict[str, str]) -> Floats:
    """Each row is a trace behind its number."""
    rows = parse_rows(document, [table])
    check_count(_declared(header, "number of traces"), rows.counts[0], closed=False, what="traces")
    check_count(_declared(header, "number of points", "points"), table.used_width - 1, closed=False)
    z = np.column_stack([rows.column(column) for column in range(1, table.used_width)])
    if np.isnan(z[:, -1]).any():
        raise CorruptFile("one of its traces is cut short. Copy the file again")
    return z
