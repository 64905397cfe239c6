"""The native formats, each recognised by its content without loading the library."""

import re
import struct
from collections.abc import Callable
from dataclasses import dataclass

from importers import archives
from importers.errors import CorruptFile
from importers.source import Source

NANOFOCUS_GRID = struct.Struct("<1368xIIdd")
"""The points along x and y, and their spacings in nm."""
_NANOFOCUS_HEADER = 3468
_SENSOFAR_GRID = struct.Struct("<388xII32xI")
_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BCR = "fileformat = bcr"
_PIECE = 2**22


@dataclass(frozen=True)
class NativeFormat:
    name: str
    """As `inspect` shows it."""
    title: str
    library_name: str
    matches: Callable[[Source], bool]
    maker: str | None = None
    least_size: Callable[[bytes], int] = lambda head: 0
    """What the header says of the file's length, where the library would not tell that it is cut short."""
    is_document: bool = False
    """Its height channels are separate scans. Otherwise they are views of one, and only the first is read."""


def _starts(*signatures: bytes) -> Callable[[Source], bool]:
    return lambda source: source.head.startswith(signatures)


def _contains(source: Source, mark: bytes) -> bool:
    with source.open() as stream:
        overlap = b""
        while piece := stream.read(_PIECE):
            if mark in overlap + piece:
                return True
            overlap = piece[-len(mark) :]
    return False


def _has_member(source: Source, pattern: str) -> bool:
    if not source.head.startswith(archives.SIGNATURE):
        return False
    try:
        with source.open() as stream, archives.opened(stream) as archive:
            return any(re.fullmatch(pattern, name) for name in archive.namelist())
    except CorruptFile:
        # The list of members is at the end, but the first one's name is at the start.
        name = source.head[30 : 30 + int.from_bytes(source.head[26:28], "little")]
        return bool(re.fullmatch(pattern, name.decode("latin-1")))


def _is_mountains(source: Source) -> bool:
    return source.head.startswith(_OLE) and _contains(source, "ScopedContents\0".encode("utf-16-le"))


def _is_datx(source: Source) -> bool:
    return source.head.startswith(b"\x89HDF\r\n") and all(
        _contains(source, mark) for mark in (b"MetaData\0", b"X Converter")
    )


def _is_keyence(source: Source) -> bool:
    return source.head.startswith((b"VK3_", b"VK4_", b"VK6", b"VK7")) and b"\0" in source.head[:32]


def _is_omnisurf(source: Source) -> bool:
    return source.head.startswith(b"OmniSurf3D") and b"\0" in source.head[:16]


def _is_lext(source: Source) -> bool:
    return source.head.startswith((b"II*\0", b"MM\0*")) and _contains(source, b"TiffTagDescData")


def _is_plu(source: Source) -> bool:
    """It has no signature, but opens with a date in a field of 128 bytes, above its size and its kind."""
    if len(source.head) < _SENSOFAR_GRID.size or not re.match(rb"[^\0]{0,60}\d:\d\d[^\0]{0,60}\0", source.head):
        return False
    ny, nx, kind = _SENSOFAR_GRID.unpack_from(source.head)
    return 0 < nx < 10**6 and 0 < ny < 10**6 and kind < 16


def _is_nanofocus(source: Source) -> bool:
    if len(source.head) < _NANOFOCUS_HEADER:
        return False
    nx, ny, dx, dy = NANOFOCUS_GRID.unpack_from(source.head)
    fills_the_file = nx * ny > 0 and source.size - _NANOFOCUS_HEADER in (2 * nx * ny, 3 * nx * ny)
    return source.head.startswith(b"OM_MS_", 32) or (fills_the_file and 1 < dx < 1e6 and 1 < dy < 1e6)


def _nanofocus_size(head: bytes) -> int:
    nx, ny, _, _ = NANOFOCUS_GRID.unpack_from(head)
    return int(_NANOFOCUS_HEADER + 2 * nx * ny)


def _is_nanoscope(source: Source) -> bool:
    """Its export as text has the same header, but no padding after it."""
    if not source.head.startswith((b"\\*File list", b"\\*EC File list")):
        return False
    _, end, rest = source.head.partition(b"\\*File list end")
    return not end or b"\x1a" in rest[:8] or b"\0" in rest


def _is_wsxm(source: Source) -> bool:
    """Its exports as text have the same first line."""
    return source.head.startswith(b"WSxM file copyright") and b"WSxM ASCII" not in source.head[:100]


FORMATS = (
    NativeFormat("mountains-mnt", "Mountains or TalyMap", "mnt", _is_mountains, is_document=True),
    NativeFormat(
        "zygo-dat", "Zygo MetroPro", "metropro", _starts(b"\x88\x1b\x03o", b"\x88\x1b\x03p", b"\x88\x1b\x03q"), "Zygo"
    ),
    NativeFormat("zygo-datx", "Zygo DATX", "datx", _is_datx, "Zygo"),
    NativeFormat(
        "wyko-opd", "Wyko or Bruker OPD", "opd", lambda source: source.head.startswith(b"Directory\0", 2), "Wyko"
    ),
    NativeFormat("bruker-opdx", "Dektak or Bruker OPDx", "opdx", _starts(b"VCA DATA\x01\0\0U"), "Bruker"),
    NativeFormat("bruker-nanoscope", "Bruker Nanoscope", "di", _is_nanoscope, "Bruker"),
    NativeFormat("alicona-al3d", "Alicona AL3D", "al3d", _starts(b"AliconaImaging\0"), "Alicona"),
    NativeFormat("sensofar-plu", "Sensofar PLU", "plu", _is_plu, "Sensofar"),
    NativeFormat(
        "sensofar-plux",
        "Sensofar PLUX",
        "plux",
        lambda source: _has_member(source, r"(?i)(?:\./)?LAYER_\d+.*\.raw"),
        "Sensofar",
    ),
    NativeFormat("keyence-vk", "Keyence VK", "vk", _is_keyence, "Keyence"),
    NativeFormat("keyence-zon", "Keyence ZON", "zon", _starts(b"KPK0", b"KPK1"), "Keyence"),
    NativeFormat("olympus-lext", "Olympus LEXT", "lext", _is_lext, "Olympus"),
    NativeFormat("olympus-oir", "Olympus OIR", "oir", _starts(b"OLYMPUSRAWFORMAT"), "Olympus"),
    NativeFormat("olympus-poir", "Olympus POIR", "poir", lambda source: _has_member(source, r".*\.oir"), "Olympus"),
    NativeFormat("frt", "FRT MicroProf", "frt", _starts(b"FRTM_GLIDERV"), "FRT"),
    NativeFormat(
        "bcr", "BCR", "bcr", _starts(_BCR.encode(), _BCR.encode("utf-16-le"), f"\ufeff{_BCR}".encode("utf-16-le"))
    ),
    NativeFormat("gwyddion", "Gwyddion", "gwy", _starts(b"GWYP"), is_document=True),
    NativeFormat("truemap-tmd", "TrueMap TMD", "tmd", _starts(b"Binary TrueMap Data File v2.0")),
    NativeFormat("zeta-zmg", "KLA Zeta ZMG", "zmg", _starts(b"Zeta-Instruments"), "KLA Zeta"),
    NativeFormat("omnisurf-os3d", "OmniSurf3D", "os3d", _is_omnisurf),
    NativeFormat("nanosurf-nid", "Nanosurf", "ezd", _starts(b"[DataSet]\r\nVersion="), "Nanosurf"),
    NativeFormat("nt-mdt", "NT-MDT", "mdt", _starts(b"\x01\xb0\x93\xff"), "NT-MDT"),
    NativeFormat("wsxm", "WSxM", "wsxm", _is_wsxm),
    NativeFormat("nanofocus-nms", "NanoFocus NMS", "nms", _is_nanofocus, "NanoFocus", _nanofocus_size),
)


def format_of(source: Source) -> NativeFormat | None:
    return next((native for native in FORMATS if native.matches(source)), None)
