"""Sizes past which a file is refused before memory is spent on it. Real scans reach 18 million points."""

from importers.errors import UnsupportedContent

POINTS = 150_000_000
"""Heights in one file, all objects together; also the rows of a text table."""
CELLS = 500_000_000
"""Rows times columns of a text table."""
COLUMNS = 100_000
TEXT_BYTES = 4 * 2**30
NATIVE_BYTES = 4 * 2**30
WORKBOOK_BYTES = 512 * 2**20
"""A workbook, inflated."""
X3P_XML_BYTES = 128 * 2**20
RESULT_ROWS = 200_000
WORKBOOK_CELLS = 30_000_000
"""In the rectangle from A1 to a sheet's last cell."""
PARTS = 100_000
"""Objects, steps or tables in one file."""


def check(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise UnsupportedContent(f"{count:,.0f} {what} are more than the limit of {limit:,}. Export a smaller part")


def native_seconds(size: int) -> float:
    """Processor time for a native file of `size` bytes."""
    return 10 + size / 1e6


def native_memory(size: int) -> int:
    """Bytes. Packed heights of one byte or less become eight, and the library holds a few copies."""
    return 2**29 + 100 * size
