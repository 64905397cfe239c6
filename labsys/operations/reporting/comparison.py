"""A comparison report for named samples, a series or a query's samples."""

from collections.abc import Sequence
from dataclasses import replace

from importers.errors import LabsysError
from labsys.analysis.record.likeness import plain
from labsys.operations.search.queries import Query, run_query
from labsys.workspace.context import LabContext
from reports import RenderedReport
from reports.text import counted, listed
from storage.result_store import load_results
from storage.results import Result
from storage.samples import find_sample, load_record

MOST_SAMPLES = 50


def compare_samples(
    context: LabContext, samples: Sequence[str], selection: str | None = None, groups: Result | None = None
) -> RenderedReport:
    """In the order given. `selection` titles the report, and `groups` narrows it to the samples it compares."""
    from reports.comparison import comparison_document
    from reports.rendering import render

    if groups:
        samples = [name for members in groups.method["members"].values() for name in members]
    if len(samples) > MOST_SAMPLES:
        raise LabsysError(f"A comparison holds {MOST_SAMPLES} samples at most. Add a condition, or give --limit")
    with context.catalogue.reading() as session:
        rows = {row.name: row for row in (find_sample(session, name) for name in samples)}
        if len(rows) < 2:
            found = f"only {listed(list(rows))} was selected" if rows else "none was selected"
            raise LabsysError(f"A comparison needs two samples or more, but {found}. `labsys query` lists the samples")
        # Of all the plots, only the sample's own are drawn.
        records = [load_record(session, row, plots=False) for row in rows.values()]
        results = load_results(session, [row.result_key or "" for row in rows.values()])
    records = [replace(record, result=results[rows[record.sample].result_key or ""]) for record in records]
    title = selection or (listed(list(rows)) if len(rows) <= 3 else counted(len(rows), "sample"))
    pending = [row.name for row in rows.values() if not row.current]
    style = context.house_style()
    return render(comparison_document(records, style, title, pending, groups), style)


def select_samples(context: LabContext, query: Query, series: str | None = None, most: int = MOST_SAMPLES) -> list[str]:
    """One more than `most`, at most, so that too wide a query is refused without loading it all."""
    conditions = [*query.conditions, *([f'series = "{series}"'] if series else [])]
    limit = most + 1 if query.limit is None else min(query.limit, most + 1)
    found = run_query(context, replace(query, conditions=conditions, limit=limit, columns=["sample", "customer"]))
    if series and len({plain(row.get("customer")) for row in found.rows}) > 1:
        raise LabsysError(
            f'More than one customer has a series called {series!r}. Choose one with --where "customer = NAME"'
        )
    return [str(row["sample"]) for row in found.rows]
