"""A workbook or a CSV file as rows of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, time, timedelta
from pathlib import Path
from typing import NamedTuple

from importers import workbooks
from importers.errors import LabsysError
from importers.opendocument import is_spreadsheet
from importers.text.decoding import looks_like_text, plain_signs, to_utf8

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")
LARGEST_FILE = 8_000_000

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 50_000, 500, 2000
_SEPARATORS = "\t;,|"
_DECIMAL = re.compile(r"(?<![\d.,])(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))(?![\d.,])")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2})([.,])(\d{3})(?![\d.,eE])")
_MILLIONS = re.compile(r"[1-9]\d{0,2}([.,'’])\d{3}(?:\1\d{3})+(?![\d.,])|[1-9]\d{0,2}['’]\d{3}(?!\d)")
_STARTS_AS_NUMBER = re.compile(r"[+-]?\d")


class Worksheet(NamedTuple):
    name: str
    rows: list[list[str]]
    """All of one length. A merged cell's text is in each cell that it covers."""
    decimal: str = ""
    """The mark that the sheet's own numbers show, if they agree."""

    def number(self, text: str) -> str:
        """`1,500 m` or `1.500 m` in a form that has one reading, where the other numbers settle it."""
        if millions := _MILLIONS.match(text):
            return re.sub(r"\D", "", millions[0]) + text[millions.end() :]
        match = _GROUPED.match(text)
        if not match or not self.decimal:
            return text
        whole, mark, rest = match.groups()
        return (f"{whole}.{rest}e0" if mark == self.decimal else whole + rest) + text[match.end() :]

    def transposed(self) -> "Worksheet":
        return self._replace(rows=[list(column) for column in zip(*self.rows[:_MOST_COLUMNS], strict=True)])


def read_worksheets(file: Path) -> list[Worksheet]:
    if file.stat().st_size > LARGEST_FILE:
        raise LabsysError(f"a test plan can have up to {LARGEST_FILE // 10**6} MB")
    data = file.read_bytes()
    if is_spreadsheet(data[:4096]) or workbooks.is_workbook(file, data[:4096]):
        # A number cell has no decimal mark of its own, so only what was typed as text is evidence.
        return [
            _worksheet(
                name, [list(map(_text, row)) for row in rows], [c for r in rows for c in r if isinstance(c, str)]
            )
            for name, rows in workbooks.visible_cells(file, data[:4096])
        ]
    if not looks_like_text(data[:4096]):
        raise LabsysError("it is not a workbook or a CSV file. Save it as one of those")
    rows = _split(to_utf8(io.BytesIO(data)).decode("utf-8-sig", "replace"))
    return [_worksheet("", [list(map(_text, row)) for row in rows], [cell for row in rows for cell in row])]


def _worksheet(name: str, rows: list[list[str]], typed: Sequence[str]) -> Worksheet:
    while rows and not any(rows[-1]):
        rows.pop()
    if len(rows) > _MOST_ROWS:
        raise LabsysError(f"a test plan can have up to {_MOST_ROWS} rows")
    width = min(max(map(len, rows), default=0), _MOST_COLUMNS)
    numbers = (_DECIMAL.match(cell.strip()) for cell in typed if _STARTS_AS_NUMBER.match(cell.strip()))
    marks = {found[1] or found[2] for found in numbers if found}
    return Worksheet(name, [(row + [""] * width)[:width] for row in rows], marks.pop() if len(marks) == 1 else "")


def _split(text: str) -> list[list[str]]:
    """By the separator that gives the most lines the same number of cells. A comma loses a tie."""
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return _rows(text[declared.end() :], declared[1])

    def evenness(separator: str) -> int:
        widths = Counter(len(row) for row in _rows(text[:20_000], separator) if len(row) > 1)
        return max(widths.values(), default=0)

    return _rows(text, max(_SEPARATORS, key=evenness))


def _rows(text: str, separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise LabsysError(f"its rows cannot be read ({error})") from None


def _text(cell: object) -> str:
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.10g} s"
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    if isinstance(cell, float):
        return workbooks.cell_text(float(f"{cell:.14g}"))
    return " ".join(plain_signs(str(cell)[:_LONGEST_CELL]).replace("\0", "").split())
