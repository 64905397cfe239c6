"""Result tables of Mountains, TalyMap and TalyProfile: those of one document, and those of a batch."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import PureWindowsPath

from importers import limits, units
from importers.dates import parse_date
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Reading, ReportedValue, ResultTable, StatedSettings
from importers.options import ReadOptions
from importers.results.values import reported_value
from importers.source import Source
from importers.text import cells
from importers.text.document import Document

_BATCH = re.compile(r'^"?#[ "]*([,;\t])[ "]*#[ "]*\1[ "]*#[ "]*\1', re.M)
_TITLES = re.compile(r'^(?=.*\bframe number\b)(?=.*\bvalue\b)(?=.*\bunit\b).*?\w *"?([,;\t]).*$', re.I | re.M)
_TITLES_BELOW_PATH = re.compile(r'\A.*\.mnt[ ",;\t]*\n.*\n\W*[^\d\n,;\t]+([,;\t])(?:[^\d\n,;\t]+\1){4}', re.I)
"""Titles in any language: the third line of a document's results, below its path and date."""
_USUAL_TITLES = ["name", "value", "unit", "context", "framenumber"]
_CUTOFFS = (8, 25, 80, 250, 800, 2500, 8000, 25000)


def recognises(source: Source) -> bool:
    patterns = (_BATCH, _TITLES, _TITLES_BELOW_PATH)
    return any(pattern.search(document.head) for document in source.documents for pattern in patterns)


def read(source: Source) -> Reading:
    tables: list[ResultTable] = []
    for document in source.documents:
        if marker := _BATCH.search(document.head):
            tables += _batch(_rows(document, marker[1]), source.options)
        elif marker := _TITLES.search(document.head) or _TITLES_BELOW_PATH.search(document.head):
            tables.append(_one_document(_rows(document, marker[1]), source.options))
    # A cell with a unit is meant to be a number, unlike a name.
    unread = [v.text for table in tables for v in table.reported if v.unit and re.search(r"\d", v.text)]
    message = f"{len(unread)} results are not numbers and count as missing, first {''.join(unread[:1])[:40]!r}."
    findings = (Finding("values-unreadable", "warning", message),) if unread else ()
    return Reading("mountains-results", tuple(tables), findings)


def _rows(document: Document, separator: str) -> list[list[str]]:
    rows = [cells.split(line, separator) for _, line in islice(document.lines(), limits.RESULT_ROWS + 1)]
    limits.check(len(rows), limits.RESULT_ROWS, "rows of results")
    if len(rows) > 1 and not document.data.endswith(b"\n") and len(rows[-1]) < len(rows[-2]):
        raise CorruptFile("the file is cut short in the middle of its last line. Copy it again")
    return [[re.sub(r"^'(?=[=+\-@])", "", cell) for cell in row] for row in rows]


def _document_name(path: str) -> str:
    """Without its folders, which often name people."""
    return PureWindowsPath(path).name.removesuffix(".mnt")


def _one_document(rows: list[list[str]], options: ReadOptions) -> ResultTable:
    english = [index for index, row in enumerate(rows) if "framenumber" in map(cells.key, row)]
    at = english[0] if english else min(2, len(rows) - 1)
    titles = [cells.key(title) for title in rows[at]] if english else _USUAL_TITLES
    values = []
    for row in rows[at + 1 :]:
        own = dict(zip(titles, row, strict=False))
        if own.get("name") and "value" in own and (own["value"] or own.get("unit")) and row != rows[at]:
            frame = own.get("framenumber")
            condition = "; ".join(filter(None, (own.get("context"), frame and f"frame {frame}")))
            values.append(
                reported_value(own["name"], own["value"], own.get("unit", ""), condition, options.result_names)
            )
    above = [" ".join(filter(None, row)) for row in rows[:at]]
    name = next((_document_name(line) for line in above if line.lower().endswith(".mnt")), "")
    date_line = next((line for line in above if line[:1].isdigit()), "")
    measured_at, findings = parse_date(date_line, options.date_order)
    return ResultTable(name=name, measured_at=measured_at, reported=tuple(values), findings=findings)


def _batch(rows: list[list[str]], options: ReadOptions) -> Iterator[ResultTable]:
    """Each row is the results of one scan. Where the units, or the names too, change, those headings come again."""
    headings: list[list[str]] = []
    fresh: list[list[str]] = []
    for row in rows:
        if row[:3] == ["#"] * 3:
            fresh.append(row[3:])
        elif len(row) > 3 and (headings or fresh):
            headings, fresh = [*headings[: max(0, 3 - len(fresh))], *fresh[-3:]], []
            if len(headings) < 3:
                raise CorruptFile("the table lacks one of its three heading rows: frames, names and units")
            yield _batch_row(row, headings, options)


def _batch_row(row: list[str], headings: list[list[str]], options: ReadOptions) -> ResultTable:
    frames, labels, row_units = headings
    if any(row[3 + len(labels) :]) or any(labels[len(row) - 3 :]):
        raise CorruptFile(f"the row of {row[0][:20]} {row[1][:20]} does not have one value for each name")
    values = []
    for frame, label, unit, cell in zip(frames, labels, row_units, row[3:], strict=False):
        if label:
            name, settings = cells.name_and_unit(label)
            condition = "; ".join(filter(None, (re.sub(r" {2,}", ", ", settings), frame and f"frame {frame}")))
            values.append(reported_value(name, cell, unit, condition, options.result_names))
    measured_at, findings = parse_date(f"{row[0]} {row[1]}", options.date_order)
    return ResultTable(
        name=_document_name(row[2]),
        measured_at=measured_at,
        reported=tuple(values),
        stated=StatedSettings(cutoff=_cutoff(values)),
        findings=findings,
    )


def _cutoff(values: list[ReportedValue]) -> float | None:
    """The standard cut-off that all the filters round to: 0.8 mm is shown as 0.03 in."""
    shown = {text for value in values for text in re.findall(r"filter, ([\d.]+ ?\w+)", value.condition, re.I)}
    sizes = [(number or 0) * (units.factor(unit, units.LENGTH) or 0) for number, unit in map(cells.quantity, shown)]
    return next((float(c) for c in _CUTOFFS if sizes and all(abs(size - c) < 0.07 * c for size in sizes)), None)
