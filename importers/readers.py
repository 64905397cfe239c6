"""What a reader is, and which there are."""

import hashlib
import importlib
import logging
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Protocol, runtime_checkable

from importers.measurements import Reading
from importers.source import Source

ENTRY_POINT_GROUP = "labsys.readers"

# Formats with a signature come first; bare columns of numbers, which could be anything, come last.
BUILT_IN = (
    "importers.scans.sur",
    "importers.scans.x3p",
    "importers.native.reader",
    "importers.scans.smd",
    "importers.scans.sdf",
    "importers.scans.taylor_hobson",
    "importers.scans.surftest_workbook",
    "importers.scans.surftest_text",
    "importers.scans.makers.zygo",
    "importers.scans.makers.wyko",
    "importers.scans.makers.kla",
    "importers.scans.makers.surfcom",
    "importers.results.mountains",
    "importers.logs.reader",
    "importers.scans.columns",
)


@runtime_checkable
class Reader(Protocol):
    """A module or an object with these two functions."""

    def recognises(self, source: Source) -> bool:
        """Whether the content is of this format, sound or not. Every file is asked, so be quick."""

    def read(self, source: Source) -> Reading:
        """The measurements, in labsys's units. Raises a `ReadError` that gives the cause."""


def readers() -> Iterator[Reader]:
    """A lab's own readers, which may thus overrule ours, then the built-in ones, each imported when its turn comes."""
    yield from added_readers()
    for name in BUILT_IN:
        yield importlib.import_module(name)


@cache
def added_readers() -> tuple[Reader, ...]:
    from importlib.metadata import entry_points

    found = []
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name):
        try:
            reader = entry.load()
            if not isinstance(reader, Reader):
                raise TypeError("it needs the functions recognises and read")
        except Exception as error:  # One broken add-on must not stop every other format.
            logging.getLogger(__name__).warning("The added reader %s cannot be used: %s", entry.name, error)
        else:
            found.append(reader)
    return tuple(found)


def optional_readers() -> list[str]:
    """The readers that come and go with what is installed, each with a mark that changes when it does."""
    from importers.native.reader import is_installed

    return [*([_library_mark()] if is_installed() else []), *map(_code_mark, map(_module_name, added_readers()))]


def _module_name(reader: Reader) -> str:
    return reader.__name__ if isinstance(reader, ModuleType) else reader.__module__


@cache
def _library_mark() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"SurfaceTopography {version('SurfaceTopography')}"
    except PackageNotFoundError:
        return "SurfaceTopography"


@cache
def _code_mark(module: str) -> str:
    """People correct a reader of their own without giving it a new version."""
    try:
        code = Path(getattr(sys.modules.get(module), "__file__", None) or "").read_bytes()
    except OSError:
        code = b""
    return f"{module} {hashlib.sha256(code).hexdigest()[:16]}"
