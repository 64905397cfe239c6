"""What a reader is, and which there are."""

import importlib
import logging
from collections.abc import Iterator
from functools import cache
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
