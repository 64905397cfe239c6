"""CSV and XLSX files in which text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from reports.glossary import plain_name
from reports.text import printable
from storage.results import Cell, Quantity

_FORMULA_STARTS = ("=", "+", "-", "@")
_LONGEST_TEXT = 32767
_FIRST_YEAR = 1900
_ENDS = {"low": "95 % from", "high": "95 % to"}

SheetRow = Mapping[str, Cell | Quantity]


@dataclass(frozen=True)
class SheetColumn:
    name: str
    unit: str = ""
    is_date: bool = False
    end: str = ""
    """`low` or `high` for an end of the quantity's interval."""

    @property
    def heading(self) -> str:
        """For programs, by the name that a search takes."""
        return self._with_unit(f"{self.name} {self.end}".strip())

    @property
    def label(self) -> str:
        name = plain_name(self.name)
        return self._with_unit(f"{name}, {_ENDS[self.end]}" if self.end else name)

    def cell(self, row: SheetRow) -> Cell:
        held = row.get(self.name)
        if isinstance(held, Quantity):
            number: float | None = getattr(held, self.end or "value")
            return number
        return None if self.end else held

    def _with_unit(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name


def to_csv(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles µ."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (headings, *rows):
        writer.writerow([_defused(cell) for cell in row])
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def to_xlsx(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    return _saved({"Results": (headings, rows)})


def table_file(kind: str, columns: Sequence[SheetColumn], rows: Sequence[SheetRow]) -> bytes:
    """`kind` is `csv` or `xlsx`. Only a workbook has the intervals."""
    if kind == "xlsx":
        return _workbook(columns, rows)
    return to_csv([column.heading for column in columns], ([column.cell(row) for column in columns] for row in rows))


def _workbook(columns: Sequence[SheetColumn], rows: Sequence[SheetRow]) -> bytes:
    """The first worksheet has the headings that programs read. The one that opens has labels, for people."""
    ends = {column: list(_ends(column, rows)) for column in columns}
    appended = [*columns, *(end for column in columns for end in ends[column])]
    beside = [each for column in columns for each in (column, *ends[column])]
    sheets = {"Results": (appended, [each.heading for each in appended]), "With labels": (beside, _labels(beside))}
    return _saved(
        {
            title: (headings, [[_dated(each.cell(row), each.is_date) for each in shown] for row in rows])
            for title, (shown, headings) in sheets.items()
        }
    )


def _saved(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[Cell | date]]]]) -> bytes:
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    for title, (headings, rows) in sheets.items():
        _fill(workbook.create_sheet(title), headings, rows)
    workbook.active = len(sheets) - 1
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _ends(column: SheetColumn, rows: Sequence[SheetRow]) -> Iterator[SheetColumn]:
    ends = [SheetColumn(column.name, column.unit, end=end) for end in _ENDS]
    if any(end.cell(row) is not None for row in rows for end in ends):
        yield from ends


def _labels(columns: Sequence[SheetColumn]) -> list[str]:
    labels: dict[str, None] = {}
    for column in columns:
        labels[f"{column.label} [{column.name}]" if column.label in labels else column.label] = None
    return list(labels)


def _fill(sheet: Any, headings: Sequence[str], rows: Iterable[Sequence[Cell | date]]) -> None:
    from openpyxl.cell.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def cell(value: Cell | date) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, printable(value)[:_LONGEST_TEXT])
        text.data_type = "s"
        return text

    sheet.freeze_panes = "B2"
    for number in range(1, len(headings) + 1):
        sheet.column_dimensions[get_column_letter(number)].width = 20
    top = [cell(heading) for heading in headings]
    for each in top:
        each.font, each.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    sheet.append(top)
    for row in rows:
        sheet.append([cell(value) for value in row])


def _dated(cell: Cell, is_date: bool) -> Cell | date:
    """Excel has no time zones, and no dates before 1900."""
    if is_date and isinstance(cell, str):
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell).replace(tzinfo=None)
            if moment.year >= _FIRST_YEAR:
                return moment if "T" in cell else moment.date()
    return cell


def _defused(cell: Cell) -> Cell:
    """CSV has no types, so a leading apostrophe is the only way to say that this is text."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell
