"""What stays with a file that is renamed and edited. It is evidence of a move, never a file's identity."""

import ctypes
import os
import struct
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_AT_FDCWD, _STATX_BTIME = -100, 0x800
_STATX_SIZE, _BTIME_OFFSET = 256, 80


def lineage_of(path: Path) -> str | None:
    """The inode alone will not do: a new file often gets that of one just deleted. None where either is unknown."""
    with suppress(OSError):
        found = path.stat()
        if found.st_ino and (born := _birth_time(path, found)):
            return f"{found.st_ino}:{born}"
    return None


def _birth_time(path: Path, found: os.stat_result) -> int | None:
    if sys.platform == "linux":
        return _linux_birth_time(path)
    if sys.platform == "win32":
        return getattr(found, "st_birthtime_ns", found.st_ctime_ns)
    return int(getattr(found, "st_birthtime", 0) * 1e9)


def _linux_birth_time(path: Path) -> int | None:
    """Python does not offer statx(2)."""
    buffer = ctypes.create_string_buffer(_STATX_SIZE)
    if _statx() is None or _statx()(_AT_FDCWD, os.fsencode(path), 0, _STATX_BTIME, buffer):
        return None
    (known,) = struct.unpack_from("I", buffer)
    seconds, nanoseconds = struct.unpack_from("qI", buffer, _BTIME_OFFSET)
    return seconds * 10**9 + nanoseconds if known & _STATX_BTIME else None


@cache
def _statx() -> Any:
    return getattr(ctypes.CDLL(None), "statx", None)
