"""Surface data files, following ISO 25178-71, in text and binary."""

import re
import struct
from typing import Any

import numpy as np

from importers import limits, units
from importers.counts import check_count, is_slightly_off
from importers.dates import plausible_date
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Reading, Scan
from importers.scans.rasters import doubted_if_not_in_metres, raster_scans
from importers.source import Source
from importers.text import cells
from importers.text.decoding import decode
from importers.text.rows import parse_stream

_VERSION = r"(?:ISO|BCR|BC|NPL|NIST) ?- ?V?\d"
_RECORD_END = re.compile(rb"\n[ \t]*\*[ \t]*(?=\n|\Z)")
_BINARY_FIELDS = (
    *("Version", "ManufacID", "CreateDate", "ModDate", "NumPoints", "NumProfiles"),
    *("Xscale", "Yscale", "Zscale", "Zresolution", "Compression", "DataType", "CheckType"),
)
_TYPES = ("u1", "<u2", "<u4", "<f4", "i1", "<i2", "<i4", "<f8")
_COMMENT = re.compile(rb";[^\n]*")
_MICROMAP = ("OBJECTIVEMAG", "TUBEMAG", "CAMERAXPIXEL", "CAMERAYPIXEL")
_WIDE_INTEGERS = (1, 2, 5, 6)
_LONGEST_TRAILER = 2**16


def recognises(source: Source) -> bool:
    return _is_binary(source) or bool(source.text and re.match(rf"\s*a{_VERSION}", source.text.head, re.I))


def read(source: Source) -> Reading:
    header, z, findings = _binary(source) if _is_binary(source) else _text(source.documents[0].data)
    z *= _number(header, "Zscale") * 1e6
    return Reading("sdf", tuple(map(doubted_if_not_in_metres, _scans(header, z, findings))))


def _is_binary(source: Source) -> bool:
    return bool(re.match(f"b{_VERSION}".encode(), source.head))


def _stated(header: dict[str, str], name: str) -> float:
    """0 if there is none. A semicolon starts a comment."""
    return cells.number(cells.look_up(header, name).partition(";")[0]) or 0


def _number(header: dict[str, str], name: str) -> float:
    value = _stated(header, name)
    if not value:
        raise CorruptFile(f"the header has no usable {name}")
    return value


def _shape(header: dict[str, str]) -> tuple[int, int]:
    if _stated(header, "Compression"):
        raise UnsupportedContent("its points are compressed. Export the file without compression")
    ny, nx = _number(header, "NumProfiles"), _number(header, "NumPoints")
    if min(nx, ny) < 1 or nx % 1 or ny % 1:
        raise CorruptFile(f"the header gives {nx:g} × {ny:g} points")
    limits.check(nx * ny, limits.POINTS, "points")
    return int(ny), int(nx)


def _trailer(data: bytes) -> dict[str, str]:
    lines = decode(data[:_LONGEST_TRAILER]).splitlines()
    return {f"Trailer / {name}": value for name, value in cells.entries(lines).items()}


def _binary(source: Source) -> tuple[dict[str, str], Floats, tuple[Finding, ...]]:
    layout = struct.Struct(f"<8s10s12s12s{'II' if source.head.startswith(b'bISO-2') else 'HH'}4d3B")
    if source.size < layout.size:
        raise CorruptFile("the file is cut short within its header. Copy it again")
    values = (decode(v).strip("\0 ") if isinstance(v, bytes) else repr(v) for v in layout.unpack_from(source.head))
    header = dict(zip(_BINARY_FIELDS, values, strict=True))
    ny, nx = _shape(header)
    if int(header["DataType"]) >= len(_TYPES):
        raise CorruptFile(f"the header gives the unknown data type {header['DataType']}")
    dtype = np.dtype(_TYPES[int(header["DataType"])])
    size = nx * ny * dtype.itemsize
    if source.size < layout.size + size:
        check_count(nx * ny, (source.size - layout.size) // dtype.itemsize, closed=False)
    with source.open() as stream:
        stream.seek(layout.size)
        raw = np.frombuffer(stream.read(size), dtype).reshape(ny, nx)
        header |= _trailer(stream.read(_LONGEST_TRAILER))
    z = raw.astype(np.float64)
    if dtype.kind == "f":
        z[~(np.abs(z) < 1e30)] = np.nan
    else:
        z[raw == _missing_mark(dtype, is_iso="ISO" in header["Version"])] = np.nan
    return header, z, ()


def _missing_mark(dtype: np.dtype[Any], is_iso: bool) -> int:
    return int(np.iinfo(dtype).min if is_iso and dtype.kind == "i" else np.iinfo(dtype).max)


def _text(data: bytes) -> tuple[dict[str, str], Floats, tuple[Finding, ...]]:
    header_end = _RECORD_END.search(data)
    # From the far end, a search for the rare asterisk is much quicker than the pattern on every line.
    star = data.find(b"*", header_end.end()) if header_end else -1
    data_end = _RECORD_END.search(data, data.rfind(b"\n", 0, star)) if star >= 0 else None
    if not header_end:
        raise CorruptFile("the file is cut short within its header. Copy it again")
    header = cells.entries(data[: min(header_end.start(), _LONGEST_TRAILER)].decode(errors="replace").splitlines())
    shape = _shape(header)
    points = data[header_end.end() : data_end.start() if data_end else None]
    points = _COMMENT.sub(b"", points) if b";" in points else points
    values = parse_stream(points) if data_end or points.endswith(b"\n") else np.empty(0)
    # Gwyddion writes no closing *. Then only the count shows that the file is whole.
    if not data_end and values.size != shape[0] * shape[1]:
        raise CorruptFile("the file is cut short: the * that closes its points is missing. Copy it again")
    # Text should say BAD, but a program that also writes binary files may keep their mark.
    if (code := _stated(header, "DataType")) in _WIDE_INTEGERS:
        values[values == _missing_mark(np.dtype(_TYPES[int(code)]), is_iso=b"ISO" in data[:20].upper())] = np.nan
    header |= _trailer(data[data_end.end() :]) if data_end else {}
    if values.size == shape[0] * shape[1]:
        return header, values.reshape(shape), ()
    return header, *_fitted(values, shape, [len(line.split()) for line in points.split(b"\n") if line.strip()])


def _fitted(values: Floats, shape: tuple[int, int], lengths: list[int]) -> tuple[Floats, tuple[Finding, ...]]:
    """A count that is a little off. A point lost from one row must not shift all the rows after it."""
    ny, nx = shape
    if ny == 1:
        return values[None], check_count(nx, values.size, closed=True)
    for columns in (nx, lengths[0]) if len(set(lengths)) == 1 else (nx,):
        rows, rest = divmod(values.size, columns)
        if not rest and is_slightly_off(nx, columns, 1) and is_slightly_off(ny, rows, 1):
            message = f"The file declares {nx} × {ny} points but holds {columns} × {rows}, which were read."
            return values.reshape(rows, columns), (Finding("count-mismatch", "warning", message),)
    findings = check_count(nx * ny, values.size, closed=True)
    z = np.full(shape, np.nan)
    parts = np.split(values, np.cumsum(lengths)[:-1] if len(lengths) == ny else np.arange(1, ny) * nx)
    for row, part in zip(z, parts, strict=True):
        row[: part.size] = part[:nx]
    return z, findings


def _micromap_spacing(header: dict[str, str]) -> tuple[float, float] | None:
    """In metres. A Micromap's true spacing is the product of its camera's pixel and two factors in the trailer."""
    if not cells.look_up(header, "ManufacID").lower().startswith("micromap"):
        return None
    trailer = "\n".join(f"{name} {value}" for name, value in header.items() if name.startswith("Trailer / "))
    found = (re.search(rf"{name}\s+(\S+)", trailer) for name in _MICROMAP)
    objective, tube, x, y = ((cells.number(match[1]) or 0) if match else 0 for match in found)
    return (objective * tube * x / 1e6, objective * tube * y / 1e6) if objective * tube * x * y else None


def _scans(header: dict[str, str], z: Floats, findings: tuple[Finding, ...]) -> list[Scan]:
    date = re.fullmatch(r"(\d\d)(\d\d)(\d{4})(\d\d)(\d\d)", cells.look_up(header, "CreateDate"))
    common: dict[str, Any] = {
        "measured_at": plausible_date(*(int(date[group]) for group in (3, 2, 1, 4, 5))) if date else None,
        "instrument": cells.look_up(header, "ManufacID") or None,
        "header": header,
        "findings": findings,
    }
    # Profiles that are no distance apart are a series.
    is_series = len(z) == 1 or cells.number(cells.look_up(header, "Yscale")) == 0
    dx, dy = _micromap_spacing(header) or (_number(header, "Xscale"), 0 if is_series else _number(header, "Yscale"))
    if not is_series and "BC" in header.get("Version", header.get("line 1", "")).upper():
        message = (
            "A BCR file does not say which way y runs. The first row was put at y = 0, so the map may be mirrored."
        )
        common["findings"] += (Finding("row-order-assumed", "info", message),)
    return raster_scans(z, units.tidy(dx * 1e6), units.tidy(dy * 1e6), is_series=is_series, **common)
