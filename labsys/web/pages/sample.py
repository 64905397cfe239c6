"""A sample's page."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response

from labsys.operations.editing import sheet_state
from labsys.operations.inbox import InboxItem, inbox
from labsys.operations.lookups import history, sample_row
from labsys.operations.reporting.issued import issued_reports
from labsys.operations.reporting.readiness import sample_gaps
from labsys.operations.samples import SampleResult, show
from labsys.web.pages.inbox import materials_for
from labsys.web.rendering import page
from labsys.web.site import Context
from labsys.workspace.context import LabContext
from reports.remarks import Remark, gather
from storage.tables.samples import Sample

router = APIRouter()

_HEADLINES = ("specific_wear_rate", "life", "mu_steady", "Sa", "Ra", "linear_wear", "Rz", "Sq", "mu_mean")
_FACTS = ("customer", "specimen.material", "counterbody.material", "test.load", "test.speed")


@router.get("/samples/{name:path}")
def sample_page(request: Request, context: Context, name: str) -> Response:
    # The row is read before the results, so the form never offers to issue something newer than the page shows.
    sample, shown = sample_and_results(context, name)
    typed = {each.key: each for each in shown.sheet} if shown else {}
    items = inbox(context, sample=sample.name, optional=True)
    return page(
        request,
        "sample.html",
        sample=sample,
        shown=shown,
        headlines=[name for name in _HEADLINES if shown and shown.value(name) is not None][:4],
        facts=[typed[key] for key in _FACTS if key in typed],
        series=typed.get("series"),
        description=typed.get("description"),
        simulated="simulated" in typed and typed["simulated"].value,
        origins=origins(context, shown) if shown else {},
        items=items,
        materials=materials_for(context, items),
        remarks=_remarks(shown, items) if shown else [],
        gaps=sample_gaps(context, sample.name) if shown else [],
        issued=issued_reports(context, sample.name)[::-1],
        trail=history(context, sample.name)[::-1],
    )


def sample_and_results(context: LabContext, name: str) -> tuple[Sample, SampleResult | None]:
    """A sample whose files are all refused or still waiting has pages, but no results."""
    sample = sample_row(context, name)
    return sample, show(context, sample.name) if sample.record_key else None


def origins(context: LabContext, shown: SampleResult) -> dict[str, str]:
    """By path: what decided each file's role, and its distance or position where those were typed."""
    has_entries = any(each.key.startswith("files.") for each in shown.sheet)
    sheet = sheet_state(context, shown.sample).in_force if has_entries else None
    found = {}
    for each in shown.measurements:
        entry = sheet.entry_values(each.path) if sheet else {}
        typed = (f"{key}: {entry[key].source}" for key in ("distance", "position") if key in entry)
        found[each.path] = "; ".join((each.role_source, *typed))
    return found


def _remarks(shown: SampleResult, items: Sequence[InboxItem]) -> list[Remark]:
    """The findings of the sample and its files, but for those that the page shows with a remedy."""
    of_files = (
        (finding, each.path.removeprefix(f"{shown.sample}/"))
        for each in shown.measurements
        for finding in each.result.findings
    )
    remedied = {item.code for item in items}
    findings = (*((finding, None) for finding in shown.findings), *of_files)
    return gather(pair for pair in findings if pair[0].code not in remedied)
