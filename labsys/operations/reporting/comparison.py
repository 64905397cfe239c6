"""A comparison report for named samples, a series or a query's samples."""

from collections.abc import Sequence
from dataclasses import replace

from importers.errors import LabsysError
from labsys.operations.search.queries import Query, run_query
from labsys.workspace.context import LabContext
from reports import RenderedReport, render_comparison
from reports.text import counted, listed
from storage.result_store import load_results
from storage.samples import find_sample, load_record

MOST_SAMPLES = 50


def compare_samples(context: LabContext, samples: Sequence[str], selection: str | None = None) -> RenderedReport:
    """In the order given. `selection` titles the report."""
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
    return render_comparison(
        records, context.house_style(), title, [row.name for row in rows.values() if not row.current]
    )


def select_samples(context: LabContext, query: Query, series: str | None = None) -> list[str]:
    """One more than a comparison holds, at most, so that too wide a query is refused without loading it all."""
    conditions = [*query.conditions, *([f'series = "{series}"'] if series else [])]
    limit = MOST_SAMPLES + 1 if query.limit is None else min(query.limit, MOST_SAMPLES + 1)
    found = run_query(context, replace(query, conditions=conditions, limit=limit, columns=["sample"]))
    return [str(row["sample"]) for row in found.rows]
