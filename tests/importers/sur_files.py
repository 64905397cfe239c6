"""Digital Surf objects built from the byte offsets, independently of labsys's own writer."""

import struct
import zlib

import numpy as np


def sur_object(
    raw, *, kind=2, bits=32, streams=0, objects=1, layers=0, missing=False, name=b"", comment=b"",
    units=(b"mm", b"mm", b"\xb5m"), steps=(0.001, 0.002, 1), z_offset=0,
):  # fmt: skip
    header = bytearray(512)
    header[:12] = b"DSCOMPRESSED" if streams else b"DIGITAL SURF"
    struct.pack_into("<Hhh30s", header, 14, objects, 1, kind, name)
    struct.pack_into("<hhhh", header, 80, layers, 0, 0, missing)
    struct.pack_into("<hiiiiI3f", header, 98, bits, 0, raw.max(), *raw.shape[::-1], raw.size, *steps)
    struct.pack_into("<16s16s16s", header, 180, *units)
    struct.pack_into("<h", header, 334, len(comment))
    struct.pack_into("<f", header, 474, z_offset)
    points = raw.astype(f"<i{bits // 8}").ravel()
    if not streams:
        return bytes(header) + comment + points.tobytes()
    parts = [(part.nbytes, zlib.compress(part.tobytes())) for part in np.array_split(points, streams)]
    directory = b"".join(struct.pack("<II", size, len(packed)) for size, packed in parts)
    return bytes(header) + comment + struct.pack("<I", streams) + directory + b"".join(packed for _, packed in parts)
