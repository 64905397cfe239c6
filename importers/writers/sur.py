"""Digital Surf .sur and .pro: uncompressed, 32 bits a point."""

import math
from typing import BinaryIO

import numpy as np

from importers.measurements import Scan, Surface
from importers.scans.comments import comment_for
from importers.scans.sur_header import HEADER, MISSING_BELOW_MINIMUM, PLAIN, PROFILE, SURFACE
from importers.text.decoding import decode

_LONGEST_COMMENT = 2**15 - 1


def write(scan: Scan, stream: BinaryIO) -> None:
    z = np.atleast_2d(scan.z).astype(np.float64)
    missing = ~np.isfinite(z)
    low, high = (
        (0.0, 0.0) if missing.all() else (z.min(where=~missing, initial=np.inf), z.max(where=~missing, initial=-np.inf))
    )
    # The header holds both in single precision: the offset is rounded first, and a power of two is exact.
    offset = float(np.float32((low + high) / 2))
    step = 2.0 ** (math.ceil(math.log2(max(high - offset, offset - low, 1e-9))) - 30)
    z[missing] = low
    z -= offset
    z /= step
    raw = np.rint(z, out=z).astype("<i4")
    comment = _encoded(comment_for(scan), _LONGEST_COMMENT)

    header = np.zeros((), HEADER)
    header["signature"] = PLAIN
    header["objects"] = header["version"] = header["layers"] = header["absolute"] = 1
    header["type"] = SURFACE if isinstance(scan, Surface) else PROFILE
    header["name"] = _encoded(scan.name, 30).ljust(30)
    header["operator"] = _encoded(scan.header.get("operator", ""), 30).ljust(30)
    header["has_missing"] = missing.any()
    header["bits"] = 32
    header["raw_min"], header["raw_max"] = raw.min(), raw.max()
    header["ny"], header["nx"], header["points"] = *raw.shape, raw.size
    header["steps"] = scan.dx, scan.dy if isinstance(scan, Surface) else scan.dx, step
    header["offsets"] = 0 if isinstance(scan, Surface) else scan.x0, 0, offset
    header["axis_names"] = [name.ljust(16) for name in (b"X", b"Y", b"Z")]
    header["step_units"] = header["display_units"] = b"\xb5m".ljust(16)
    header["unit_ratios"] = 1
    header["comment_bytes"] = len(comment)
    if scan.measured_at:
        header["clock"] = scan.measured_at.timetuple()[5::-1]
    raw[missing] = raw.min() - MISSING_BELOW_MINIMUM
    stream.write(header.tobytes() + comment)
    stream.write(np.ascontiguousarray(raw).data)


def _encoded(text: str, size: int) -> bytes:
    """Windows-1252, which other programs expect, unless that would lose characters."""
    western = text.encode("cp1252", "replace")[:size]
    if decode(western) == text[:size]:
        return western
    return text.encode(errors="replace")[:size].decode(errors="ignore").encode()
