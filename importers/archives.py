"""Zip archives, read without trusting their sizes."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import IO

from importers.errors import CorruptFile

SIGNATURE = b"PK\x03\x04"
_PIECE = 2**22
_BEST_DEFLATE_RATIO = 1040


@contextmanager
def opened(stream: IO[bytes]) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(stream) as archive:
            yield archive
    # zipfile reports damage with all of these, an impossible offset as an OSError.
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError, OSError, ValueError) as error:
        raise CorruptFile(f"the zip archive is cut short or damaged ({error}). Copy the file again") from None


def pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """A member's content, which must be exactly as long as the archive declares."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise CorruptFile(f"{member.filename} is packed by a method that this format does not use")
    if member.file_size > _BEST_DEFLATE_RATIO * (member.compress_size + 1):
        raise CorruptFile(f"{member.filename} claims more bytes than the archive can hold")
    # zipfile stops silently at the declared size. Asking for one byte more shows whether the stream goes on.
    longer = copy(member)
    longer.file_size += 1
    size = 0
    with archive.open(longer) as stream:
        while piece := stream.read(_PIECE):
            size += len(piece)
            yield piece
    if size != member.file_size:
        raise CorruptFile(f"{member.filename} does not inflate to its declared {member.file_size:,} bytes")


def content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    buffer = io.BytesIO()
    buffer.writelines(pieces(archive, member))
    return buffer.getvalue()
