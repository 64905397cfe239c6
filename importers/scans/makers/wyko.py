"""The ASCII export of Wyko, Veeco and Bruker Vision."""

import re

import numpy as np

from importers import limits, units
from importers.counts import check_count
from importers.dates import parse_date
from importers.errors import CorruptFile, UnsupportedContent
from importers.measurements import Floats, Reading
from importers.scans.no_data import without_marks
from importers.scans.rasters import raster_scans, settled_spacing
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import parse_rows

_TITLE = re.compile(r'^[ "]*wyko ascii data file format *(\d)"?([\t,; ])"?(\d)', re.I | re.M)
_NAMED_LINE = re.compile(rb'\n(?="?[A-Za-z])(?!"?(?i:bad|nan|n/?a|inf|infinity)\b)([^\n]*)')
_ARRAY = "3"
_HEIGHTS = ("rawdata", "opd", "raw", "sampledata")
_MATRIX = "0"


def recognises(source: Source) -> bool:
    return bool(source.text and _TITLE.search(source.text.head[:1000]))


def read(source: Source) -> Reading:
    title = _TITLE.search(source.documents[0].head)
    assert title
    layout, separator, in_nanometres = title[1], title[2], title[3] != "0"
    document = Document(source.documents[0].data, separator=separator)
    header, span = _blocks(document)
    nx, ny = (int(_number(header, name)) for name in ("X Size", "Y Size"))
    limits.check(nx * ny, limits.POINTS, "points")
    if not span:
        raise UnsupportedContent("it has no block of heights. Export the height data")
    if not 0 < nx * ny <= span[1] - span[0] or nx < 0:
        raise CorruptFile(f"the file is cut short: it is too small for its {nx} × {ny} points. Copy it again")
    z = _matrix(document, span, nx, ny) if layout == _MATRIX else _listed(document, span, nx, ny)
    scale = 1 if in_nanometres else _number(header, "Wavelength") / _number(header, "Mult", 1)
    pitch = units.tidy(1e3 * (cells.number(cells.look_up(header, "Pixel_size")) or 0))
    dx, dy, findings = settled_spacing(pitch, units.tidy(pitch * _number(header, "Aspect", 1)), source.options)
    measured_at, _ = parse_date(f"{cells.look_up(header, 'Date')} {cells.look_up(header, 'Time')}", "month-first")
    common = {"instrument": "Wyko", "header": header, "measured_at": measured_at, "findings": findings}
    scans = raster_scans(np.multiply(z, scale / 1e3, order="C"), dx, dy, 0, is_series=False, **common)
    return Reading("wyko-ascii", tuple(map(without_marks, scans)))


def _blocks(document: Document) -> tuple[dict[str, str], tuple[int, int] | None]:
    """The named values, which stand above and below the arrays, and where the heights are."""
    header: dict[str, str] = {}
    span = None
    named = list(_NAMED_LINE.finditer(document.data))
    limits.check(len(named), limits.PARTS, "blocks")
    for line, end in zip(named, [*(line.start() + 1 for line in named[1:]), len(document.data)], strict=False):
        text = re.sub(r'(?i)^("?[xy]) size', r"\1_Size", line[1][:2000].decode(errors="replace"))
        name, *values = filter(None, document.split(text.rstrip("\t,; "))) if cells.key(text) else ("",)
        if values[:1] == [_ARRAY] and len(values) == 2:
            span = span or ((line.end() + 1, end) if cells.key(name) in _HEIGHTS else None)
        elif values and cells.kind(name) == "t":
            header[name] = " ".join(values[2:] or values[-1:])
    return header, span


def _number(header: dict[str, str], name: str, default: float = 0) -> float:
    if value := cells.number(cells.look_up(header, name)) or default:
        return value
    raise CorruptFile(f"the header has no usable {name}")


def _matrix(document: Document, span: tuple[int, int], nx: int, ny: int) -> Floats:
    """Each line holds the heights at one x."""
    limits.check(ny, limits.COLUMNS, "columns")
    separator = document.dialect.separator
    lines = [line for line in document.data[span[0] : span[1]].split(b"\n") if line.strip(b" ")]
    if len(lines) > nx:
        lines = [line for line in lines if line.strip(b'\t,; "')]
    check_count(nx, len(lines), closed=False, what="lines")
    if separator != cells.BLANKS and min(line.count(separator.encode()) for line in lines) < ny - 1:
        raise CorruptFile(f"a line is cut short: it has fewer than {ny} heights")
    # A line without a single measured point may be empty but for its separators. A number in front keeps it.
    numbered = Document(b"".join(b"0%b%b\n" % (separator.encode(), line) for line in lines), separator=separator)
    rows = parse_rows(numbered, [Table((), 0, len(numbered.data), "n" * (ny + 1))])
    document.refuse_if_cut(Table((), *span, "n" * ny))
    return np.array([rows.column(column) for column in range(1, ny + 1)])


def _listed(document: Document, span: tuple[int, int], nx: int, ny: int) -> Floats:
    """Rows of x, y and a height, for every point."""
    rows = parse_rows(document, [Table((), *span, "nnn")])
    x, z = rows.column(0), rows.column(2)
    check_count(nx * ny, z.size, closed=False)
    return z.reshape(nx, ny).T if ny > 1 and x[0] == x[1] else z.reshape(ny, nx)
