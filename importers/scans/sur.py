"""Digital Surf .sur and .pro, as Mountains, TalyMap and MCubeMap write them."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, BinaryIO

import numpy as np

from importers import limits, units
from importers.dates import plausible_date
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Reading, Scan
from importers.scans.comments import split_comment
from importers.scans.rasters import raster_scans
from importers.scans.sur_header import COMPRESSED, HEADER, MISSING_BELOW_MINIMUM, PLAIN
from importers.source import Source
from importers.text.decoding import decode

_PROFILE_SERIES = (4, 7)
_PICTURES = {10: "an intensity image", 12: "a colour image"}
_OTHER_LAYOUTS = {17: "a contour", 20: "a spectrum", 21: "a spectral map"}
_BEST_ZLIB_RATIO = 1040


@dataclass(frozen=True)
class _Object:
    header: Any
    comment: bytes
    streams: list[tuple[int, int, int]]
    """Offset, stored size and inflated size."""

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.header["ny"]), int(self.header["nx"])


def recognises(source: Source) -> bool:
    return source.head.startswith((PLAIN, COMPRESSED))


def read(source: Source) -> Reading:
    scans: list[Scan] = []
    others: list[str] = []
    with source.open() as stream:
        objects = list(_objects(stream, source.size))
        limits.check(sum(item.shape[0] * item.shape[1] for item in objects), limits.POINTS, "points")
        for item in objects:
            if what := _other_than_heights(item.header):
                others.append(what)
            else:
                scans += _scans(item, _heights(item, stream), source.options.encoding)
    left_out = ", ".join(dict.fromkeys(others))
    if not scans:
        raise UnsupportedContent(f"it holds {left_out}, not heights. Export the height channel")
    skipped = Finding("channels-skipped", "info", f"Only heights were read. The file also holds {left_out}.")
    return Reading("digital-surf", tuple(scans), (skipped,) if others else ())


def _objects(stream: BinaryIO, size: int) -> Iterator[_Object]:
    """Walk the headers, so that a false size is found before any point is read."""
    first = _next_object(stream, size)
    yield first
    count = max(1, int(first.header["objects"]))
    if first.header["type"] in _PROFILE_SERIES and first.shape[0] > 1 and stream.tell() == size:
        return
    count *= max(1, int(first.header["layers"]))
    limits.check(count, limits.PARTS, "objects")
    for _ in range(count - 1):
        yield _next_object(stream, size)
    # Files that were joined end to end count only their own objects.
    while stream.read(len(PLAIN)) in (PLAIN, COMPRESSED):
        stream.seek(-len(PLAIN), 1)
        yield _next_object(stream, size)


def _next_object(stream: BinaryIO, size: int) -> _Object:
    header = np.frombuffer(_take(stream, HEADER.itemsize, size), HEADER)[0]
    nx, ny, bits = int(header["nx"]), int(header["ny"]), int(header["bits"])
    if header["type"] in _OTHER_LAYOUTS:
        raise UnsupportedContent(f"it holds {_OTHER_LAYOUTS[header['type']]}, not heights")
    if header["signature"] not in (PLAIN, COMPRESSED) or bits not in (16, 32) or min(nx, ny) < 1:
        raise CorruptFile(f"a header is damaged: it gives {nx} × {ny} points of {bits} bits")
    if header["points"] not in (0, nx * ny):
        raise CorruptFile(f"the header contradicts itself: it gives {nx} × {ny} points, and {header['points']} in all")
    comment = _take(stream, int(header["comment_bytes"]), size)
    _take(stream, int(header["private_bytes"]), size)
    expected = nx * ny * bits // 8
    sizes = _stream_sizes(stream, size, expected) if header["signature"] == COMPRESSED else [(expected, expected)]
    streams = []
    for inflated, stored in sizes:
        _require(stream, stored, size)
        streams.append((stream.tell(), stored, inflated))
        stream.seek(stored, 1)
    return _Object(header, comment, streams)


def _stream_sizes(stream: BinaryIO, size: int, expected: int) -> list[tuple[int, int]]:
    (count,) = struct.unpack("<I", _take(stream, 4, size))
    _require(stream, 8 * count, size)
    limits.check(count, limits.PARTS, "compressed streams")
    sizes = list(struct.iter_unpack("<II", stream.read(8 * count)))
    if sum(raw for raw, _ in sizes) != expected or any(raw > _BEST_ZLIB_RATIO * stored for raw, stored in sizes):
        raise CorruptFile("the compressed data cannot hold the number of points that the header gives")
    return sizes


def _require(stream: BinaryIO, count: int, size: int) -> None:
    if (end := stream.tell() + count) > size:
        raise CorruptFile(f"the file is cut short: it has {size:,} bytes and needs at least {end:,}. Copy it again")


def _take(stream: BinaryIO, count: int, size: int) -> bytes:
    _require(stream, count, size)
    return stream.read(count)


def _text(field: bytes, code_page: str | None = None) -> str:
    return decode(field.partition(b"\0")[0], code_page).strip()


def _other_than_heights(header: Any) -> str | None:
    unit = _text(header["step_units"][2])
    if header["type"] in _PICTURES:
        return _PICTURES[header["type"]]
    if units.factor(unit, units.LENGTH) is None:
        return f"{_text(header['axis_names'][2]) or 'values'} {f'in {unit}' if unit else 'without a unit'}"
    return None


def _heights(item: _Object, stream: BinaryIO) -> Floats:
    header = item.header
    parts = []
    for offset, stored, inflated in item.streams:
        stream.seek(offset)
        data = stream.read(stored)
        parts.append(_inflate(data, inflated) if header["signature"] == COMPRESSED else data)
    raw = np.frombuffer(b"".join(parts), f"<i{header['bits'] // 8}").reshape(item.shape)
    unit = _unit(header, 2)
    if not (np.isfinite(header["steps"][2]) and np.isfinite(header["offsets"][2]) and header["steps"][2]):
        raise CorruptFile("the header's height scale is zero or not a number")
    z = raw * (float(header["steps"][2]) * unit)
    z += float(header["offsets"][2]) * unit
    if header["has_missing"]:
        # At the bottom of the integers' range the writer's subtraction wraps round, and so does this cast.
        z[raw == np.array(int(header["raw_min"]) - MISSING_BELOW_MINIMUM).astype(raw.dtype)] = np.nan
    return z


def _inflate(data: bytes, size: int) -> bytes:
    inflater = zlib.decompressobj()
    try:
        inflated = inflater.decompress(data, size + 1)
    except zlib.error:
        raise CorruptFile("the compressed data is damaged. Copy the file again") from None
    if len(inflated) != size or not inflater.eof:
        raise CorruptFile(f"the compressed data does not inflate to its declared {size:,} bytes")
    return inflated


def _unit(header: Any, axis: int) -> float:
    unit = _text(header["step_units"][axis])
    factor = units.factor(unit, units.LENGTH)
    if factor is None:
        raise UnsupportedContent(f"its {'xyz'[axis]} axis is in {unit!r}, which is not a length")
    return factor


def _spacing(header: Any, axis: int) -> float:
    """A step of 90 µm is stored in single precision, and should not come back as 90.0000036."""
    stored = header["steps"][axis]
    short = float(f"{stored:.5g}")
    return units.tidy((short if np.float32(short) == stored else float(stored)) * _unit(header, axis))


def _measured_at(header: Any) -> datetime | None:
    second, minute, hour, day, month, year = map(int, header["clock"])
    # One program puts the scan's duration where the time of day belongs.
    is_duration = 0 <= float(header["duration"]) - (3600 * hour + 60 * minute + second) < 1
    return plausible_date(year, month, day, *(() if is_duration else (hour, minute, second)))


def _scans(item: _Object, z: Floats, code_page: str | None) -> list[Scan]:
    header = item.header
    comment, stated = split_comment(_text(item.comment, code_page))
    described = {"operator": _text(header["operator"], code_page), "comment": comment}
    inverted = Finding(
        "heights-inverted", "warning", "The file is marked as inverted. Heights are as stored: check peaks and valleys."
    )
    common: dict[str, Any] = {
        "measured_at": _measured_at(header),
        "header": {key: value for key, value in described.items() if value},
        "stated": stated,
        "findings": (inverted,) if header["inverted"] else (),
    }
    name = _text(header["name"], code_page)
    # The type code alone misleads: one program marks its maps as profiles.
    is_series = len(z) == 1 or header["type"] in _PROFILE_SERIES
    x0 = float(header["offsets"][0]) * _unit(header, 0) + 0.0
    dy = 0 if is_series else _spacing(header, 1)
    scans = raster_scans(z, _spacing(header, 0), dy, x0, is_series=is_series, name=name, **common)
    if len(scans) == 1:
        return scans
    return [replace(scan, name=f"{name} {number}".strip()) for number, scan in enumerate(scans, start=1)]
