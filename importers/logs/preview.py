"""The first rows of a file's main table, for a person to say what its columns are."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from importers.errors import UnknownFormat
from importers.logs.roles import USUAL_NAMES
from importers.options import ReadOptions
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.labels import Label, headings

_ROWS = 5
_LINES_ABOVE = 12
_MOST_COLUMNS = 100


@dataclass(frozen=True)
class PreviewColumn:
    number: int
    """From 1."""
    name: str
    unit: str
    cells: tuple[str, ...]
    reference: str | int
    """How a mapping points at it: by its name where that is its alone, else by its number."""
    usual_role: str | None


@dataclass(frozen=True)
class TablePreview:
    above: tuple[str, ...]
    columns: tuple[PreviewColumn, ...]


def preview_table(path: Path, options: ReadOptions) -> TablePreview:
    found = [(document, table) for document in Source(path, options).documents for table in document.tables]
    if not found:
        raise UnknownFormat("this file holds no table of numbers, so it has no columns to map")
    document, table = max(found, key=lambda pair: pair[1].size)
    if table.used_width > _MOST_COLUMNS:
        raise UnknownFormat(f"its table has {table.used_width} columns, which is a matrix and no log")
    # Only the first of a stepped log's tables may have the names above it.
    table = next(own for own in document.tables if own.width == table.width and 20 * own.size > table.size)
    labels, above = _names(document, table)
    rows = [document.split(line) for _, line in islice(document.lines(table.start, table.end), _ROWS)]
    keys = [label.key for label in labels]
    columns = tuple(
        PreviewColumn(
            at + 1,
            label.name,
            label.unit,
            tuple(row[at][:30] if at < len(row) else "" for row in rows),
            label.name if label.key and keys.count(label.key) == 1 and cells.kind(label.name) == "t" else at + 1,
            next((role for role, names in USUAL_NAMES.items() if label.key in map(cells.key, names)), None),
        )
        for at, label in enumerate(labels)
    )
    return TablePreview(tuple(line[:200] for line in above[:_LINES_ABOVE]), columns)


def _names(document: Document, table: Table) -> tuple[tuple[Label, ...], tuple[str, ...]]:
    width = table.used_width
    for heading in headings(document, table):
        named = [label.name for label in heading.labels[:width] if label.name]
        if len(heading.labels) >= width and 2 * len(named) > width and not any(":" in name for name in named):
            return heading.labels[:width], heading.above
    return (Label(""),) * width, table.lead
