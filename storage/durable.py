"""Files that appear whole or not at all: temporary name, close, fsync, rename."""

import errno
import hashlib
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

_CHUNK = 1024 * 1024
_RESERVE = 256 * 1024 * 1024
_GENERIC_READ, _SHARE_ALL, _OPEN_EXISTING = 0x80000000, 0x7, 3
_WINDOWS_PAUSES = (0.05, 0.2, 0.5)


@contextmanager
def scratch_file(folder: Path) -> Iterator[Path]:
    """A fresh name in `folder`. Whatever still has that name afterwards is removed."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f".{uuid.uuid4().hex}.tmp"
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def flush(closed: Path) -> None:
    with closed.open("rb+") as file:
        os.fsync(file.fileno())


def publish(finished: Path, target: Path) -> None:
    """Give a closed file its final name, on the same volume, so that it survives a power cut."""
    flush(finished)
    _make_folder(target.parent)
    _replace(finished, target)
    _flush_folder(target.parent)


def write_bytes(target: Path, data: bytes, staging: Path | None = None) -> None:
    """Write a file whole or not at all.

    With `staging`, a folder on the same volume, a crash leaves no scratch file beside the target.
    """
    with scratch_file(staging or target.parent) as scratch:
        scratch.write_bytes(data)
        publish(scratch, target)


def write_once(target: Path, data: bytes) -> bool:
    """Write a file unless it exists, and return whether it now holds these bytes."""
    with scratch_file(target.parent) as scratch:
        scratch.write_bytes(data)
        flush(scratch)
        try:
            _name_if_free(scratch, target)
        except FileExistsError:
            return target.read_bytes() == data
    _flush_folder(target.parent)
    return True


def real_path(path: Path) -> Path:
    """The path without links, as far as can be told. Windows raises an error for a share that refuses the logon."""
    try:
        return path.resolve()
    except (OSError, RuntimeError):
        return Path(os.path.normpath(path.absolute()))


def copy_hashing(source: Path, target: Path) -> str:
    """Copy a file's content, and return the SHA-256 of what was copied."""
    digest = hashlib.sha256()
    with open_sharing(source) as reader, target.open("wb") as writer:
        while chunk := reader.read(_CHUNK):
            digest.update(chunk)
            writer.write(chunk)
    return digest.hexdigest()


def open_sharing(path: Path) -> BinaryIO:
    """Open a file to read, so that another program can still rename, replace or delete it. Windows must be told so."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt
        from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.argtypes, create.restype = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE), HANDLE
        handle = create(str(path), _GENERIC_READ, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT), "rb")
    return path.open("rb")


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def has_room(folder: Path, size: int = 0) -> bool:
    """Whether `size` bytes fit and still leave the catalogue enough to record what is going on."""
    disk = shutil.disk_usage(folder)
    return disk.free - size > min(_RESERVE, disk.total // 50)


def _replace(finished: Path, target: Path) -> None:
    # On Windows a virus scanner or an indexer holds each new file for a moment.
    for pause in _WINDOWS_PAUSES if os.name == "nt" else ():
        try:
            finished.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    finished.replace(target)


def _name_if_free(finished: Path, target: Path) -> None:
    try:
        os.link(finished, target)
    except FileExistsError:
        raise
    except OSError:  # Many shares have no hard links. On Windows, renaming refuses a name that is taken.
        if target.exists():
            raise FileExistsError from None
        finished.rename(target)


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        _flush_folder(folder.parent)


def _flush_folder(folder: Path) -> None:
    if os.name != "posix":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some network file systems cannot flush a folder.
            raise
    finally:
        os.close(descriptor)
