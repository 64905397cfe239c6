"""The process that runs SurfaceTopography. It answers requests until it is left idle, or labsys ends."""

import io
import math
import os
import pickle
import queue
import re
import sys
import threading
import traceback
import types
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import IO, Any

import numpy as np

from importers import limits, units
from importers.measurements import Floats
from importers.native.messages import Heights, Reply, Request
from importers.native.mountains_profiles import profiles_in
from importers.text.statements import OTHER_CHANNELS

_IDLE_SECONDS = 60
_NOT_HEIGHTS = re.compile(f"{OTHER_CHANNELS}|friction", re.I)
_HEADER_ENTRIES = 400
_TMD_TITLE, _TMD_COMMENT = 32, 24


class _WatchedFile(io.BufferedReader):
    """It notes when more was asked of it than it holds."""

    ran_out = False

    def read(self, size: int | None = -1) -> bytes:
        left = max(0, os.fstat(self.fileno()).st_size - self.tell())
        if size is not None and size > left:
            self.ran_out, size = True, left
        return super().read(size)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = super().seek(offset, whence)
        self.ran_out |= position > os.fstat(self.fileno()).st_size
        return position


def extract(library: Any, request: Request) -> Reply:
    reply = _through_library(library, request)
    return _with_profiles(reply, request.path) if request.library_name == "mnt" else reply


def _with_profiles(reply: Reply, path: str) -> Reply:
    import olefile

    if reply.failure not in (None, "unreadable"):
        return reply
    try:
        with olefile.OleFileIO(path) as document:
            profiles, others, holds_surfaces = profiles_in(document.openstream("ScopedContents").read())
    except Exception:  # The library's verdict on the document stands.
        return reply
    skipped = [*reply.skipped, *map(_printable, others)]
    # Without a surface the library fails. Any other failure would hide surfaces, and stands.
    if reply.failure and (not profiles or holds_surfaces):
        return reply
    return Reply([*reply.channels, *(replace(own, name=_printable(own.name)) for own in profiles)], skipped)


def _through_library(library: Any, request: Request) -> Reply:
    """By its path, as the library is mostly used. Where that fails, a watched stream shows why."""
    if request.library_name != "tmd":
        with suppress(Exception), library.open_topography(request.path, format=request.library_name) as reader:
            return _channels(reader, request)
    with _WatchedFile(io.FileIO(request.path)) as file:
        try:
            stream = _with_usual_comment(file) if request.library_name == "tmd" else file
            return _channels(library.open_topography(stream, format=request.library_name), request)
        except MemoryError:
            return Reply(failure="too large")
        except Exception as error:  # The library raises whatever its parsing runs into.
            lacks_end = file.ran_out or _is_about_length(error)
            lacks_end = lacks_end or (request.library_name == "mnt" and _lacks_sectors(request.path))
            # Only its own errors are worded for people.
            detail = str(error) if type(error).__module__.startswith("SurfaceTopography") else ""
            return Reply(failure="cut short" if lacks_end else "unreadable", detail=_printable(detail))


def _is_about_length(error: Exception) -> bool:
    """The library has one class of error for all faults, so the place where it was raised must tell."""
    places = [frame.name for frame in traceback.extract_tb(error.__traceback__)]
    return "check_stream_size" in places or isinstance(error.__context__ or error, zipfile.BadZipFile | EOFError)


def _lacks_sectors(path: str) -> bool:
    import olefile

    try:
        with olefile.OleFileIO(path) as document:
            return bool(len(document.openstream("ScopedContents").read()) < document.get_size("ScopedContents"))
    except Exception:  # The container itself is broken.
        return True


def _with_usual_comment(file: _WatchedFile) -> IO[bytes]:
    """A TMD file's comment ends at its first zero byte, but the library expects TrueMap's own, of 24 bytes."""
    title, rest = file.read(_TMD_TITLE), file.read()
    for start in (rest.find(b"\0") + 1, _TMD_COMMENT):
        nx, ny = (int.from_bytes(rest[at : at + 4], "little") for at in (start, start + 4))
        if 0 <= len(rest) - start - 24 - 4 * nx * ny < 4 * nx * ny:
            return io.BytesIO(title + rest[: min(start, _TMD_COMMENT - 1)].ljust(_TMD_COMMENT, b"\0") + rest[start:])
    raise EOFError


def _channels(reader: Any, request: Request) -> Reply:
    channels = list(reader.channels)
    heights = [each for each in channels if each.is_height_channel]
    # In a Mountains document a channel bears the name that a person gave the scan, such as "friction test 3".
    if request.library_name != "mnt":
        heights = [each for each in heights if not _NOT_HEIGHTS.search(each.name or "")]
        # An interferometer calls its heights a phase. Beside other heights, a phase is a force microscope's.
        heights = [each for each in heights if "phase" not in (each.name or "").lower()] or heights
    chosen = heights if request.every_channel else heights[:1]
    if sum(math.prod(np.ravel(channel.nb_grid_pts).tolist()) for channel in chosen) > limits.POINTS:
        return Reply(failure="too large")
    skipped = [_printable(str(each.name)) for each in channels if not any(each is own for own in chosen)]
    return Reply([_heights(channel) for channel in chosen], skipped)


def _heights(channel: Any) -> Heights:
    sizes = [] if channel.physical_sizes is None else np.ravel(channel.physical_sizes).tolist()
    topography = channel.topography() if sizes else channel.topography(physical_sizes=channel.nb_grid_pts)
    unit = units.factor(topography.unit, units.LENGTH)
    if not unit or not topography.is_uniform:
        raise ValueError
    z: Floats = np.ma.filled(np.ma.asarray(topography.heights(), float), np.nan)
    info = topography.info
    instrument, when = info.get("instrument") or {}, info.get("acquisition_time")
    header = {"Serial number": str(instrument["serial"])} if instrument.get("serial") else {}
    header |= islice(_entries(info.get("raw_metadata") or {}), _HEADER_ENTRIES)
    return Heights(
        name=_printable(channel.name or ""),
        z=np.multiply(np.atleast_2d(z.T), unit, order="C"),
        spacing=tuple(size * unit / count for size, count in zip(sizes, z.shape, strict=False)),
        header=header,
        instrument=_printable(instrument.get("name") or "") or None,
        measured_at=when.replace(tzinfo=None) if isinstance(when, datetime) else None,
    )


def _entries(metadata: Mapping[Any, Any], above: str = "") -> Iterator[tuple[str, str]]:
    for name, value in metadata.items():
        if isinstance(value, Mapping) and len(above) < 200:
            yield from _entries(value, f"{above}{name} / ")
        elif isinstance(value, str | int | float | np.number) and (text := _printable(str(value))):
            yield _printable(f"{above}{name}"), text


def _printable(text: str) -> str:
    return "".join(letter for letter in " ".join(text[:250].split()) if letter.isprintable())


def _library() -> Any:
    # Its reader of Igor files, which labsys does not offer, would load a package under the LGPL.
    unused = types.ModuleType("igor2")
    vars(unused)["load"] = None
    sys.modules.update({"igor2": unused, "igor2.binarywave": unused})
    import SurfaceTopography

    return SurfaceTopography


def _listen(requests: queue.SimpleQueue[Request]) -> None:
    """The input closes when labsys ends or is killed. Then this process ends too, whatever it is doing."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    warnings.simplefilter("ignore")

    def send(message: object) -> None:
        pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    try:
        library = _library()
    except ImportError as error:
        return send(Reply(failure="not installed", detail=str(error)))
    send(os.getpid())
    # Only now: on Windows, a thread that waits for input can block the loading of libraries.
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    try:
        while True:
            send(extract(library, requests.get(timeout=_IDLE_SECONDS)))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
