from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import format_cell, print_json, print_rows, say
from labsys.operations.search.queries import Found, Query, run_query, searchable_names
from labsys.operations.search.tables import found_as_file
from labsys.workspace.context import LabContext
from reports.text import printable
from storage.results import Cell
from storage.search.criteria import Field

_WIDEST = 40


def command(
    conditions: Annotated[list[str] | None, typer.Argument(metavar="[CONDITION]...", show_default=False)] = None,
    text: Annotated[str | None, typer.Option(help="Words to find in names, sheets and file names.")] = None,
    sort: Annotated[
        str | None, typer.Option(metavar="NAME", help="Sort by this; -NAME puts the largest first.")
    ] = None,
    limit: Annotated[int | None, typer.Option(min=0, metavar="N", help="At most this many samples.")] = None,
    columns: Annotated[str, typer.Option(metavar="NAME,...", help="The values to show or write.")] = "",
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write every value to a CSV file.")] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="FILE", help="Write every value to a workbook.")] = None,
    names: Annotated[bool, typer.Option("--names", help="List the names that can be searched.")] = False,
    lab: LabOption = Path(),
    json: JsonFlag = False,
) -> None:
    """Find samples by any result or sheet value.

    All conditions must hold. Put each in quotes: `"Sa < 1 um"`, `"material = CW307G"`, `"load = 5..10 N"`,
    `"measured >= 2026-01-01"`, `"customer ~ part of a name"`, `"material in PEEK, PA66"`, `"life is missing"`.
    """
    wanted = [name for name in columns.split(",") if name.strip()]
    with LabContext.open(lab) as context:
        if names:
            return _list_names(context, json)
        query = Query(conditions or (), text, sort, limit, columns=wanted)
        found = run_query(context, query, brief=not (json or csv or xlsx))
        files = [(path, kind) for path, kind in ((csv, "csv"), (xlsx, "xlsx")) if path]
        for path, kind in files:
            path.write_bytes(found_as_file(context, found, kind))
    if json:
        print_json(found.rows)
    elif files:
        say(f"Wrote {_count(found)} to {' and '.join(str(path) for path, _ in files)}")
    elif found.rows:
        _print(found)
    else:
        say(found.why_empty())


def _print(found: Found) -> None:
    """Laid out here because a table that fits itself to the terminal would break numbers across lines."""
    lines = [[field.name for field in found.columns], [field.unit for field in found.columns]]
    lines += ([_cell(cell, field) for cell, field in zip(row, found.columns, strict=True)] for row in found.cells())
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(2, ["─" * width for width in widths])
    for line in filter(any, lines):
        cells = zip(line, widths, found.columns, strict=True)
        print("  ".join(f"{text:{'>' if field.is_numeric else '<'}{width}}" for text, width, field in cells).rstrip())
    say(_count(found) + ("; more match beyond the limit" if found.more else ""))


def _cell(cell: Cell, field: Field) -> str:
    text = " ".join(printable(format_cell(cell)).split())
    if field.kind == "date":
        return text[:10]
    return text if len(text) <= _WIDEST or field.name == "sample" else text[: _WIDEST - 1] + "…"


def _count(found: Found) -> str:
    return "1 sample" if len(found.rows) == 1 else f"{len(found.rows)} samples"


def _list_names(context: LabContext, json: bool) -> None:
    listed = [(field.name, field.kind, field.unit) for field in searchable_names(context)]
    if json:
        print_json([{"name": name, "kind": kind, "unit": unit} for name, kind, unit in listed])
    else:
        print_rows("", ("Name", "Kind", "Unit"), listed)
