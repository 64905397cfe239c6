"""Zygo's text exports: ASCII and XYZ from MetroPro and Mx, and the slices of Mx."""

import re
from datetime import UTC, datetime
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from importers import limits, units
from importers.counts import check_count
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading, Scan
from importers.options import ReadOptions
from importers.scans.grids import omitted_points
from importers.scans.no_data import without_marks
from importers.scans.rasters import raster_scans, settled_spacing
from importers.scans.traces import even_trace
from importers.source import Source
from importers.text import cells
from importers.text.document import Document
from importers.text.rows import parse_rows, parse_stream
from importers.text.scales import usual_factors

_TITLE = re.compile(r'^[ "]*zygo (ascii|xyz) data file', re.I | re.M)
_SLICES = re.compile(r'[\s"]*x[ "]*([,;\t])[ "]*y[ "]*\1[ "]*slice[ ",;\t]*\n', re.I)
_SECTION_END = re.compile(rb"\n[ \t]*#[ \t,;]*(?=\n|\Z)")
_SPARSEST = 50
"""Points of the map for each byte of a file that lists only the measured ones."""
_NO_PHASE = 2147483640
_COUNTS_PER_FRINGE = {0: 4096, 1: 32768, 2: 131072}
# The header has no names. These are the places of its fields among the lines that start with a number.
_FIELDS = {
    "PhaseOriginX": (2, 0),
    "PhaseOriginY": (2, 1),
    "PhaseWidth": (2, 2),
    "PhaseHeight": (2, 3),
    "IntfScaleFactor": (3, 1),
    "WavelengthIn": (3, 2),
    "ObliquityFactor": (3, 4),
    "CameraRes": (3, 6),
    "TimeStamp": (3, 7),
    "PhaseRes": (6, 0),
    "DataSign": (6, 7),
}


def recognises(source: Source) -> bool:
    return bool(source.text and (_TITLE.search(source.text.head[:1000]) or _SLICES.match(source.text.head)))


def read(source: Source) -> Reading:
    document = source.documents[0]
    title = _TITLE.search(document.head[:1000])
    if not title:
        return Reading("zygo-slices", tuple(_slices(document, source.options)))
    kind = title[1].lower()
    head, *sections = _SECTION_END.split(document.data)
    if not sections:
        raise CorruptFile("the file is cut short within its header. Copy it again")
    fields = _fields(head[: 2**14].decode(errors="replace")[title.end() :].partition("\n")[2])
    nx, ny = int(fields.get("PhaseWidth", 0)), int(fields.get("PhaseHeight", 0))
    if min(nx, ny) < 1:
        raise UnsupportedContent("it holds no phase data, and so no heights. Export the surface map")
    limits.check(nx * ny, limits.POINTS, "points")
    if nx * ny > len(document.data) * (1 if kind == "ascii" else _SPARSEST):
        raise CorruptFile(f"the file is cut short: it is too small for its {nx} × {ny} points. Copy it again")
    z, findings = (_phases if kind == "ascii" else _listed)(sections, fields, nx, ny)
    pitch = units.tidy(fields.get("CameraRes", 0) * 1e6)
    dx, dy, typed = settled_spacing(pitch, pitch, source.options)
    stamp = fields.get("TimeStamp", 0)
    scans = raster_scans(
        z,
        dx,
        dy,
        is_series=False,
        instrument="Zygo",
        measured_at=datetime.fromtimestamp(stamp, UTC).replace(tzinfo=None) if 1e8 < stamp < 4e9 else None,
        header={name: f"{value:.12g}" for name, value in fields.items()},
        findings=findings + typed,
    )
    return Reading(f"zygo-{kind}", tuple(map(without_marks, scans)))


def _fields(head: str) -> dict[str, float]:
    head = re.sub(r'"[^"]{0,200}"', '""', head)  # A comment may run over several lines.
    rows = [re.split(r"[\s;]+", line.strip()) for line in head.split("\n") if re.match(r"\s*-?\d", line)]
    found = {
        name: cells.number(rows[line][place])
        for name, (line, place) in _FIELDS.items()
        if line < len(rows) and place < len(rows[line])
    }
    if "CameraRes" not in found:
        raise CorruptFile("its header lacks the lines that give the size and the scale")
    return {name: value for name, value in found.items() if value is not None}


def _phases(sections: list[bytes], fields: dict[str, float], nx: int, ny: int) -> tuple[Floats, tuple[Finding, ...]]:
    """The intensities come first, if there are any, and the phases last."""
    if sections[-1].strip() or len(sections) < 2:
        raise CorruptFile("the file is cut short: the # that closes its points is missing. Copy it again")
    phases = parse_stream(sections[-2])
    check_count(nx * ny, phases.size, closed=False)
    counts = _COUNTS_PER_FRINGE.get(int(fields.get("PhaseRes", -1)))
    fringe = fields.get("IntfScaleFactor", 0) * fields.get("WavelengthIn", 0) * (fields.get("ObliquityFactor") or 1)
    if not counts or not fringe:
        raise CorruptFile("its header gives no usable wavelength, scale factor or phase resolution")
    z = np.where(phases < _NO_PHASE, phases * (fringe * 1e6 / counts), np.nan).reshape(ny, nx)
    if not fields.get("DataSign"):
        return z, ()
    message = "The file is marked as inverted, so its heights were turned over."
    return -z, (Finding("heights-inverted", "warning", message, advice="Check that peaks point upwards."),)


def _listed(sections: list[bytes], fields: dict[str, float], nx: int, ny: int) -> tuple[Floats, tuple[Finding, ...]]:
    """Rows of a pixel's column and line on the camera, and its height in µm."""
    text, gaps = re.subn(rb"(?i)no ?data", b"nan", sections[0])
    values = parse_stream(text)
    if values.size % 3:
        raise CorruptFile("its rows do not all hold two pixel numbers and a height")
    columns, lines, heights = values.reshape(-1, 3).T
    # A file may list only its measured points. One that writes No Data lists all.
    is_ended = len(sections) > 1 or _skips_points(lines - fields.get("PhaseOriginY", 0), nx, ny)
    is_sparse = is_ended and not gaps and 0 < heights.size < nx * ny
    if not is_sparse:
        check_count(nx * ny, heights.size, closed=False)
    column, line = (
        _pixels(columns, fields.get("PhaseOriginX", 0), nx),
        _pixels(lines, fields.get("PhaseOriginY", 0), ny),
    )
    if column is None or line is None:
        raise CorruptFile(f"its pixel numbers do not fit the {nx} × {ny} points of its header")
    z = np.full((ny, nx), np.nan)
    z[line, column] = heights
    return z, (omitted_points(z.size - heights.size),) if is_sparse else ()


def _skips_points(lines: Floats, nx: int, ny: int) -> bool:
    """Whether a file without its closing # gets to the map's last line with fewer rows than a cut alone would leave."""
    return bool(lines.max(initial=0) == ny - 1 and np.count_nonzero(lines < ny - 1) < nx * (ny - 1))


def _pixels(numbers: Floats, origin: float, count: int) -> NDArray[np.intp] | None:
    """From 0. They count from the camera's corner, or else from the map's."""
    for first in (origin, 0, numbers.min()):
        index = numbers - first
        if index.min() >= 0 and index.max() < count and not (index % 1).any():
            return index.astype(np.intp)
    return None


def _slices(document: Document, options: ReadOptions) -> list[Scan]:
    if not document.tables or document.tables[0].width < 3:
        raise CorruptFile("it has no rows of a position, a height and a slice's name")
    rows = parse_rows(document, document.tables, clock_column=2)
    scans: list[Scan] = []
    end = 0
    for name, own in groupby(map(str.strip, rows.clocks)):
        start, end = end, end + len(list(own))
        limits.check(len(scans), limits.PARTS, "slices")
        trace = even_trace(rows.column(0)[start:end], rows.column(1)[start:end])
        factors, assumed = usual_factors({"x": "µm", "z": "µm"}, options, {"x": trace.dx}, is_fixed=False)
        dx, x0 = units.tidy(trace.dx * factors["x"]), trace.x0 * factors["x"]
        z, findings = trace.z * factors["z"], assumed + trace.findings
        scans.append(without_marks(Profile(name=name, instrument="Zygo", z=z, dx=dx, x0=x0, findings=findings)))
    return scans
