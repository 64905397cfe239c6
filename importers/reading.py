"""From a path to its measurements."""

import logging
from os import PathLike
from pathlib import Path

import numpy as np

from importers import contract
from importers.errors import CorruptFile, ReadError, UnknownFormat, UnsupportedContent
from importers.measurements import Reading
from importers.options import ReadOptions
from importers.readers import BUILT_IN, Reader, added_readers, readers
from importers.source import Source
from importers.unfinished import with_unfinished_noted

_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"II*\0": "a picture",
    b"MM\0*": "a picture",
    b"PK\x03\x04": "a zip archive or an office document",
}


def read(path: str | PathLike[str], options: ReadOptions | None = None, *, name: str | None = None) -> Reading:
    """Read a file, recognised by its content. `name` is what messages call it.

    Bad content raises a `ReadError`; a file that cannot be opened raises `OSError`.
    """
    name = name or str(path)
    source = Source(Path(path), options or ReadOptions())
    reader: Reader | None = None
    try:
        # A damaged scale overflows, and the contract then refuses the outcome.
        with np.errstate(all="ignore"):
            reader = _reader_for(source)
            reading = reader.read(source)
            contract.check(reading)
            reading = with_unfinished_noted(reading, source)
    except ReadError as error:
        raise type(error)(error.cause, name) from None
    except MemoryError:
        raise UnsupportedContent("the file is too large for this computer's free memory", name) from None
    except OSError:
        raise
    except Exception as error:  # Damage that a reader did not foresee must stop this file alone.
        logging.getLogger(__name__).info("Reading %s failed", name, exc_info=error)
        if reader is None or getattr(reader, "__name__", "") == BUILT_IN[-1]:
            # Any text with numbers gets this far, so nothing says that the file is damaged.
            raise UnknownFormat("its numbers form no table that labsys knows", name) from error
        raise CorruptFile("the content is not laid out as its format should be", name) from error
    return reading


def _reader_for(source: Source) -> Reader:
    if not source.size:
        raise UnknownFormat("the file is empty")
    for reader in readers():
        try:
            if reader.recognises(source):
                return reader
        except Exception as error:
            if reader not in added_readers():
                raise
            logging.getLogger(__name__).warning("The added reader %s failed: %r", reader, error)
    other = next((what for start, what in _OTHER_FILES.items() if source.head.startswith(start)), None)
    if source.sheets or (source.text and not other):
        raise UnknownFormat(
            "it holds no table of heights, friction or results that labsys recognises. "
            "In a table, each cell must be a number alone, with its unit in the column's name"
        )
    if other:
        raise UnknownFormat(f"this is {other}, not a measurement")
    raise UnknownFormat("labsys does not know this format. If it is a measurement, export it as SUR, X3P or text")
