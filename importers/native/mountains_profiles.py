"""The profiles in a Mountains document. The library reads only its surfaces.

No real document with a profile was at hand. So nothing is taken from a fixed place: the records that a surface has too
are looked for by their shape, and a profile counts only if they agree with each other.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from importers import limits, units
from importers.measurements import Floats
from importers.native.messages import Heights

_Record = dict[int, memoryview]

_ENTRY = struct.Struct("<HQ")
_BLOCK = struct.Struct("<QII")
_BASE = 0xFFFF
"""The tag under which a record holds that of its base class."""
_TO_OBJECTS = (0x1, 0x2BD, 0x2, 0x1)
_MEASUREMENT, _SURFACE, _HEIGHTS, _MASK = 9012, 9062, 9049, 9048
_MEASURED = 9
_DEEPEST = 12


def profiles_in(contents: bytes) -> tuple[list[Heights], list[str], bool]:
    """From the stream ScopedContents: the profiles, the names of unknown measurements, and if there are surfaces."""
    objects = memoryview(contents)[8:]
    for tag in _TO_OBJECTS:
        objects = _record(objects).get(tag, memoryview(b""))
    profiles, others, holds_surfaces = [], [], False
    for _, data in _entries(objects, prefix=8):
        whole = _record(data)
        body = _record(whole.get(2))
        if _class(whole) != _MEASUREMENT:
            continue
        if _class(_record(body.get(1))) == _SURFACE:
            holds_surfaces = True
            continue
        name = _text(_record(body.get(_BASE)).get(4))
        if profile := _profile(list(_within(body.get(1))), name):
            profiles.append(profile)
        else:
            others.append(name or "a measurement of another kind")
    return profiles, others, holds_surfaces


def _profile(records: list[_Record], name: str) -> Heights | None:
    axes = [(record, step) for record in records if (step := _step(record))]
    lateral = [(_integer(record[1]), step) for record, step in axes if 3 in record and _integer(record[1]) > 1]
    vertical = [(record, step) for record, step in axes if 3 not in record]
    arrays = [_record(record.get(2)) for record in records if _class(record) == _HEIGHTS]
    if not len(lateral) == len(vertical) == len(arrays) == 1:
        return None
    (count, dx), (z_axis, dz) = lateral[0], vertical[0]
    counts = _array(arrays[0])
    if counts is None or counts.size != count:
        return None
    is_measured = np.ones(count, bool)
    for record in records:
        if _class(record) == _MASK:
            mask = _array(_record(record.get(2)))
            # It has a border of one point, which may run above and below the line too.
            if mask is None or mask.size not in (count + 2, 3 * (count + 2)):
                return None
            is_measured = mask[(mask.size - count) // 2 :][:count] == _MEASURED
    own = counts[is_measured]
    if not own.size or (own.min(), own.max()) != (_integer(z_axis[1]), _integer(z_axis[2])):
        return None
    z: Floats = np.where(is_measured, counts * dz, np.nan)
    return Heights(name, z[None], (dx,), {}, None, None)


def _entries(data: memoryview | None, prefix: int = 0) -> list[tuple[int, memoryview]]:
    """Empty unless the bytes are entries from end to end."""
    found: list[tuple[int, memoryview]] = []
    at = 0
    while data is not None and at < len(data):
        start = at + prefix + _ENTRY.size
        if start > len(data) or len(found) > limits.PARTS:
            return []
        tag, size = _ENTRY.unpack_from(data, at + prefix)
        if (at := start + size) > len(data):
            return []
        found.append((tag, data[start:at]))
    return found


def _record(data: memoryview | None) -> _Record:
    return dict(_entries(data))


def _within(data: memoryview | None, depth: int = 0) -> Iterator[_Record]:
    if depth < _DEEPEST and (entries := _entries(data)):
        yield dict(entries)
        for _, part in entries:
            yield from _within(part, depth + 1)


def _integer(data: memoryview | None) -> int:
    return int.from_bytes(data, "little", signed=True) if data is not None and len(data) == 4 else 0


def _class(record: _Record) -> int:
    return _integer(_record(record.get(1)).get(1))


def _text(data: memoryview | None) -> str:
    return bytes(data[1:501]).decode("utf-16-le", "replace").strip("\0") if data and data[0] == 4 else ""


def _step(axis: _Record) -> float | None:
    """µm for each point or count, if this is the record of an axis of length."""
    scale = _record(axis.get(_BASE))
    if not axis.keys() >= {1, 2} or len(scale.get(1, b"")) != 8:
        return None
    return float(struct.unpack("<d", scale[1])[0] * (units.factor(_text(scale.get(2)), units.LENGTH) or 0))


def _array(record: _Record) -> NDArray[Any] | None:
    """Its size in bytes comes first, then deflated blocks in any order."""
    count, data = _integer(record.get(1)), record.get(2, memoryview(b""))
    size = int.from_bytes(data[:8], "little")
    if not 0 < count <= limits.POINTS or size not in (count, 2 * count, 4 * count):
        return None
    blocks, at = {}, 8
    while at + _BLOCK.size <= len(data):
        first, length, packed = _BLOCK.unpack_from(data, at)
        at += _BLOCK.size + packed
        blocks[first] = zlib.decompressobj().decompress(data[at - packed : at], max(1, length * size // count))
    values = b"".join(blocks[first] for first in sorted(blocks))
    return np.frombuffer(values, f"<i{size // count}") if len(values) == size else None
