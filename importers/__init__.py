"""Bytes in, typed measurements out."""

from importers.measurements import Reading
from importers.options import ReadOptions
from importers.reading import read
from importers.writers import write

VERSION = 2
"""Raised whenever the same bytes and options may give another reading."""

__all__ = ["VERSION", "ReadOptions", "Reading", "read", "write"]
