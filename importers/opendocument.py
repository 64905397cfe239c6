"""What the workbook library leaves undone for an OpenDocument spreadsheet: merged cells, and a check of its size."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from importers import archives, limits
from importers.errors import CorruptFile

Range = tuple[tuple[int, int], tuple[int, int]]
"""The row and the column of its first and its last cell."""

_TYPE = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"


def is_spreadsheet(head: bytes) -> bool:
    return head.startswith(archives.SIGNATURE) and _TYPE in head[:200]


def merged_ranges(path: Path) -> dict[str, list[Range]]:
    """By worksheet. A few bytes can repeat a cell a billion times, so call this before the library opens the file."""
    walk, parser = _Walk(), expat.ParserCreate()
    parser.StartElementHandler = walk.enter
    with path.open("rb") as stream, archives.opened(stream) as archive:
        try:
            member = archive.getinfo("content.xml")
            limits.check(member.file_size, limits.WORKBOOK_BYTES, "bytes of workbook data")
            for piece in archives.pieces(archive, member):
                parser.Parse(piece)
        except (KeyError, expat.ExpatError) as error:
            raise CorruptFile(f"the workbook is damaged or has a password ({error}). Save it again") from None
    return walk.merged


@dataclass
class _Walk:
    merged: dict[str, list[Range]] = field(default_factory=lambda: defaultdict(list))
    sheet: str = ""
    row: int = 0
    next_row: int = 0
    column: int = 0
    widest: int = 0

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        def count(what: str) -> int:
            return max(int(attributes.get(f"table:number-{what}", 1)), 1)

        if tag == "table:table":
            self.sheet, self.next_row, self.widest = attributes.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self.row, self.next_row, self.column = self.next_row, self.next_row + count("rows-repeated"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            last = (self.row + count("rows-spanned") - 1, self.column + count("columns-spanned") - 1)
            if last != (self.row, self.column):
                self.merged[self.sheet].append(((self.row, self.column), last))
            self.column += count("columns-repeated")
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.widest = max(self.widest, self.column)
                limits.check(self.next_row * self.widest, limits.WORKBOOK_CELLS, "cells in a worksheet")
