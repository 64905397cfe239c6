"""The bytes that the instruments saved, kept under their SHA-256."""

import hashlib
import os
from pathlib import Path

from storage.durable import publish, scratch_file, sha256_of
from storage.layout import Layout

_CHUNK = 4 * 1024 * 1024


def archive_original(layout: Layout, source: Path, size: int, mtime_ns: int) -> str | None:
    """Copy a file in and return its hash; None if it no longer has that size and time, so is still being written."""
    digest = hashlib.sha256()
    with scratch_file(layout.staging) as scratch:
        with source.open("rb") as reader, scratch.open("wb") as writer:
            while chunk := reader.read(_CHUNK):
                digest.update(chunk)
                writer.write(chunk)
            copied = writer.tell()
        after: os.stat_result = source.stat()
        if (copied, after.st_size, after.st_mtime_ns) != (size, size, mtime_ns):
            return None
        sha256 = digest.hexdigest()
        target = layout.original(sha256)
        if not target.exists() or sha256_of(target) != sha256:
            publish(scratch, target)
    return sha256
