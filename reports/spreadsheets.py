"""CSV and XLSX files in which text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence

from storage.results import Cell

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles µ."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (headings, *rows):
        writer.writerow([_defused(cell) for cell in row])
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def to_xlsx(headings: Sequence[str], rows: Iterable[Sequence[Cell]], title: str = "Results") -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "B2"
    for number, heading in enumerate(headings, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = max(14, len(heading) + 2)

    def typed(value: Cell) -> object:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"
        return cell

    for row in (headings, *rows):
        sheet.append([typed(value) for value in row])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _defused(cell: Cell) -> Cell:
    """CSV has no types, so a leading apostrophe is the only way to say that this is text."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell
