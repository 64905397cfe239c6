"""Printing for people and for programs."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from importers.findings import Finding
from storage.results import Cell, Quantity, Result, Table

# Markup and emoji are off so that brackets and colons in users' text stay text.
console = Console(markup=False, emoji=False, highlight=False)
error_console = Console(markup=False, emoji=False, highlight=False, stderr=True)

_GAP = 2
_LONGEST_UNBROKEN = 40
_SEVERITY_STYLE = {"info": "cyan", "warning": "yellow", "error": "red"}


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def say(text: str) -> None:
    """A line that is never wrapped, so that paths and commands can be copied."""
    console.print(text, soft_wrap=True)


def print_rows(title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    texts = [[format_cell(cell) for cell in row] for row in rows]
    widths = _column_widths(list(zip(headings, *texts, strict=True)))
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    table.width = sum(widths) + _GAP * (len(widths) - 1)
    for heading, width in zip(headings, widths, strict=True):
        table.add_column(Text(heading), overflow="fold", width=width)
    for row in texts:
        table.add_row(*map(Text, row))
    if title:
        console.print(title, style="bold", soft_wrap=True)
    console.print(table, "", crop=False, sep="\n")


def _column_widths(columns: Sequence[Sequence[str]]) -> list[int]:
    """Lines break between words only, even if that overruns: a number folded in two reads as another number."""
    widths = [max(1, *map(cell_len, column)) for column in columns]
    words = [max((cell_len(word) for text in column for word in text.split()), default=1) for column in columns]
    for _ in range(sum(widths) + _GAP * (len(widths) - 1) - console.width):
        wrappable = [index for index, width in enumerate(widths) if width > min(words[index], _LONGEST_UNBROKEN)]
        if wrappable:
            widths[max(wrappable, key=widths.__getitem__)] -= 1
    return widths


def print_table(table: Table) -> None:
    columns = [column for column in table.columns if any(row.get(column.key) not in (None, "") for row in table.rows)]
    headings = [f"{column.label}, {column.unit}" if column.unit else column.label for column in columns]
    print_rows(table.title, headings, ([row.get(column.key) for column in columns] for row in table.rows))
    if table.note:
        console.print(table.note)


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        console.print(Text.assemble((f"{finding.severity}: ", _SEVERITY_STYLE[finding.severity]), finding.message))


def print_result(result: Result, title: str = "") -> None:
    """Quantities, tables and findings, then each part and model under its own name."""
    if result.quantities:
        notes = [quantity.reason or quantity.source for quantity in result.quantities.values()]
        rows = (
            (name, quantity.value, quantity.unit, _interval(quantity), "as above" if note and note == above else note)
            for (name, quantity), note, above in zip(result.quantities.items(), notes, [None, *notes], strict=False)
        )
        print_rows(title, ("Quantity", "Value", "Unit", "95 % interval", "Note"), rows)
    elif title:
        console.print(title, style="bold", soft_wrap=True)
    for table in result.tables.values():
        print_table(table)
    print_findings(result.findings)
    for name, member in (*result.parts.items(), *result.models.items()):
        console.print()
        print_result(member, f"{title}: {name}" if title else name)


def format_cell(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e7 else f"{cell:.4g}"
    return str(cell)


def _interval(quantity: Quantity) -> str:
    low, high = format_cell(quantity.low), format_cell(quantity.high)
    if low and high:
        return f"{low} to {high}"
    return f"from {low}" if low else f"up to {high}" if high else ""
