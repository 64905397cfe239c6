"""Worksheets as rows of text, so that they go through the same table reader as text files."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from importers import archives, limits, opendocument
from importers.errors import CorruptFile, UnsupportedContent
from importers.text.decoding import plain_signs
from importers.text.document import Document

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_FIRST_XLS_RECORD = b"\x09\x08\x10\x00"
_XLS_COLUMNS = 256
_CELL = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,7})(\d{1,12})["']""")


def is_workbook(path: Path, head: bytes) -> bool:
    if head.startswith(_OLE_SIGNATURE):
        # Word files and Thumbs.db are OLE containers too.
        return head[512:].startswith(_FIRST_XLS_RECORD) or (
            path.stat().st_size < limits.WORKBOOK_BYTES
            and bool(re.search(b"(?:W\0o\0r\0k\0b|B)\0o\0o\0k\0\0\0", path.read_bytes()))
        )
    if not head.startswith(archives.SIGNATURE):
        return False
    try:
        with path.open("rb") as stream, archives.opened(stream) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except CorruptFile:
        return bool(re.search(rb"xl/(?:workbook|worksheets|_rels|theme|styles)", head))


def worksheets(path: Path, head: bytes) -> list[Document]:
    with _opened(path, head) as (_, sheets):
        return [_document(sheet.name, sheet.to_python(skip_empty_area=False)) for sheet in sheets]


def visible_cells(path: Path, head: bytes) -> list[tuple[str, list[list[Any]]]]:
    """The name and the rows of each worksheet that is not hidden. A merged cell's value fills all that it covers."""
    from python_calamine import SheetVisibleEnum

    merged = opendocument.merged_ranges(path) if opendocument.is_spreadsheet(head) else {}
    with _opened(path, head) as (workbook, sheets):
        shown = {each.name for each in workbook.sheets_metadata if each.visible == SheetVisibleEnum.Visible}
        return [(sheet.name, _unmerged(sheet, merged.get(sheet.name))) for sheet in sheets if sheet.name in shown]


def _unmerged(sheet: "CalamineSheet", ranges: Sequence[opendocument.Range] | None) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    left = sum(map(len, rows))  # Sound ranges do not overlap, so they cover no more than this.
    for (top, first), (bottom, last) in ranges or sheet.merged_cell_ranges or ():
        for row in rows[top : bottom + 1] if left > 0 else ():
            row[first : last + 1] = rows[top][first : first + 1] * len(row[first : last + 1])
            left -= max(len(row[first : last + 1]), 1)
    return rows


@contextmanager
def _opened(path: Path, head: bytes) -> Iterator[tuple["CalamineWorkbook", list["CalamineSheet"]]]:
    from python_calamine import CalamineWorkbook

    with path.open("rb") as stream:
        if head.startswith(archives.SIGNATURE):
            with archives.opened(stream) as archive:
                _check_sizes(archive)
            stream.seek(0)
        try:
            workbook = CalamineWorkbook.from_filelike(stream)
            sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
            if head.startswith(_OLE_SIGNATURE) and any(sheet.total_width > _XLS_COLUMNS for sheet in sheets):
                raise ValueError("a cell lies beyond the last column")
            yield workbook, sheets
        except (GeneratorExit, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic in the library's Rust code is not an Exception.
            if "password" in str(error).lower():
                raise UnsupportedContent("the workbook has a password. Save a copy without one") from None
            raise CorruptFile(f"the workbook is cut short or damaged ({error}). Save or copy it again") from None


def _check_sizes(archive: zipfile.ZipFile) -> None:
    """The library allocates the whole rectangle of a sheet at once, and ends the process if it cannot."""
    members = [member for member in archive.infolist() if not member.filename.startswith("xl/media/")]
    limits.check(sum(member.file_size for member in members), limits.WORKBOOK_BYTES, "bytes of workbook data")
    for member in members:
        rows, columns, overlap = 0, 0, b""
        for piece in archives.pieces(archive, member):
            if found := _CELL.findall(overlap + piece):
                rows = max(rows, *(int(digits) for _, digits in found))
                columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
            overlap = piece[-40:]
        if "worksheets" in member.filename:
            limits.check(rows * columns, limits.WORKBOOK_CELLS, "cells between A1 and a sheet's last cell")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _document(name: str, rows: Iterable[Sequence[object]]) -> Document:
    text = "".join(("" if row.count("") == len(row) else "\t".join(map(cell_text, row))) + "\n" for row in rows)
    return Document(plain_signs(text).encode(errors="replace"), name, separator="\t")


def cell_text(value: object) -> str:
    if isinstance(value, float):
        # In exponent form a number with three decimals cannot pass for one with a thousands separator.
        text = repr(value).removesuffix(".0")
        return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(value).replace('"', "″").split())
