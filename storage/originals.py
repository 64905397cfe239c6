"""The bytes that the instruments saved, kept under their SHA-256."""

import errno
import stat
from pathlib import Path

from storage.durable import copy_hashing, has_room, publish, scratch_file, sha256_of
from storage.layout import Layout

_FAR = 2**63


def storable_time(ns: int) -> int:
    """A column holds the years 1678 to 2262. A time beyond them stays beyond all others, and still shows a change."""
    if -_FAR < ns < _FAR:
        return ns
    return (_FAR // 2 + abs(ns) % (_FAR // 2)) * (1 if ns > 0 else -1)


def archive_original(layout: Layout, source: Path, size: int, mtime_ns: int) -> str | None:
    """Copy a file in and return its hash; None if it no longer has that size and time, so is still being written."""

    def as_listed() -> bool:
        found = source.lstat()
        return stat.S_ISREG(found.st_mode) and (found.st_size, storable_time(found.st_mtime_ns)) == (size, mtime_ns)

    if not as_listed():
        return None
    if not has_room(layout.root, size):
        raise OSError(errno.ENOSPC, "the lab's disk is full")
    with scratch_file(layout.staging) as scratch:
        sha256 = copy_hashing(source, scratch)
        if scratch.stat().st_size != size or not as_listed():
            return None
        target = layout.original(sha256)
        if not target.exists() or sha256_of(target) != sha256:
            publish(scratch, target)
    return sha256
