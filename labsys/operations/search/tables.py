"""What a search found, as a CSV file or a workbook."""

from sqlmodel import col, select

from labsys.operations.search.queries import Found
from labsys.workspace.context import LabContext
from reports.spreadsheets import SheetColumn, SheetRow, table_file
from storage.catalogue import in_batches
from storage.result_store import load_results
from storage.results import Result
from storage.search.query import Row
from storage.tables.samples import Sample


def found_as_file(context: LabContext, found: Found, kind: str) -> bytes:
    """`kind` is `csv` or `xlsx`."""
    columns = [SheetColumn(field.name, field.unit, field.kind == "date") for field in found.columns]
    return table_file(kind, columns, _with_intervals(context, found.rows) if kind == "xlsx" else found.rows)


def _with_intervals(context: LabContext, rows: list[Row]) -> list[SheetRow]:
    """The search index holds values alone, so the intervals come from the samples' results."""
    by_name: dict[str, SheetRow] = {row["sample"]: row for row in rows}
    with context.catalogue.reading() as session:
        for batch in in_batches(list(by_name)):
            named = session.exec(select(Sample.name, Sample.result_key).where(col(Sample.name).in_(batch))).all()
            results = load_results(session, [key for _, key in named if key], plots=False)
            by_name |= {name: _enriched(by_name[name], results[key]) for name, key in named if key}
    return list(by_name.values())


def _enriched(row: SheetRow, result: Result) -> SheetRow:
    members = (*result.parts.items(), *result.models.items())
    known = {f"{part}.{name}": each for part, member in members for name, each in member.quantities.items()}
    known |= result.quantities
    return {name: known[name] if name in known and known[name].value == cell else cell for name, cell in row.items()}
