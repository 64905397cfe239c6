"""The JSON API. It gives the same documents as the commands' --json."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from pydantic import BaseModel, ConfigDict

from labsys.operations import editing, inbox, samples
from labsys.operations.groups import groups_document
from labsys.operations.lookups import history
from labsys.operations.reporting import issued, issuing, jobs, readiness
from labsys.operations.search import queries
from labsys.operations.status import status
from labsys.web.access import Approver, Operator
from labsys.web.rendering import link
from labsys.web.searching import MOST_ROWS, Asked, By, Repeated, compared_groups
from labsys.web.site import Context

Limit = Annotated[int, Query(ge=0, le=MOST_ROWS)]
Offset = Annotated[int, Query(ge=0, le=10**9)]
Document = dict[str, Any]


async def _only_json(request: Request) -> None:
    """No other site can make a browser send JSON, so this stands in for the token of a page's form."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if request.method == "POST" and media_type != "application/json":
        raise HTTPException(415, "Send JSON, with Content-Type: application/json")


router = APIRouter(prefix="/api", dependencies=[Depends(_only_json)])


class Change(BaseModel):
    model_config = ConfigDict(extra="forbid")

    sample: str
    by: str | None = None
    """The author's name, in a lab without accounts."""


class Edits(Change):
    values: dict[str, editing.Typed]
    path: str | None = None


class Issue(BaseModel):
    model_config = ConfigDict(extra="forbid")

    sample: str | None = None
    job: str | None = None
    """In place of a sample."""
    by: str | None = None
    reason: str | None = None


@router.get("/samples")
def find_samples(context: Context, asked: Asked, limit: Limit = 1000, offset: Offset = 0) -> list[Document]:
    """The samples that meet every `where`, as flat objects."""
    return queries.run_query(context, asked.query(limit, offset, asked.columns)).rows


@router.get("/samples/{name:path}")
def show_sample(context: Context, name: str) -> Document:
    """One sample in full. An issued report's files are given as addresses."""
    shown = samples.show(context, name)
    return shown.to_json() | {"reports": list(map(_with_addresses, issued.issued_reports(context, name)))}


@router.get("/groups")
def compare_groups(context: Context, asked: Asked, sample: Repeated, by: By, quantity: str = "") -> Document:
    """Groups of the samples that are named, or that meet every `where`, and whether they differ."""
    return groups_document(compared_groups(context, asked, sample, by, quantity))


@router.get("/names")
def list_names(context: Context) -> list[Document]:
    """The names that can be searched."""
    return [{"name": each.name, "kind": each.kind, "unit": each.unit} for each in queries.searchable_names(context)]


@router.get("/status")
def show_status(context: Context) -> Document:
    """Files, jobs, shares and what needs attention."""
    return status(context)


@router.get("/inbox")
def list_inbox(
    context: Context, sample: str | None = None, limit: Limit = 1000, offset: Offset = 0, optional: bool = True
) -> list[Document]:
    """What blocks a result, newest samples first. What would only add one follows, unless `optional` is false."""
    return [asdict(item) for item in inbox.inbox(context, sample=sample, limit=limit, offset=offset, optional=optional)]


@router.get("/audit")
def list_audit(context: Context, sample: str) -> list[Document]:
    """Who changed or issued what, oldest first."""
    return [entry.model_dump(mode="json", exclude={"id"}) for entry in history(context, sample)]


@router.post("/edits", status_code=202)
def edit(visitor: Operator, context: Context, change: Edits) -> Document:
    """Set sheet values, or with `path` those of one file. null withdraws an edit. The analysis follows."""
    editing.edit_sheet(context, change.sample, change.values, visitor.author(change.by), change.path)
    return {"sample": change.sample}


@router.get("/jobs")
def list_jobs(context: Context) -> list[Document]:
    """The customers' jobs, each with its samples and the number of its report."""
    return [each.to_json() for each in jobs.list_jobs(context)]


@router.get("/jobs/{name:path}")
def show_job(context: Context, name: str) -> Document:
    """One job, with the means of its series and its issued reports."""
    shown = jobs.show_job(context, name)
    return shown.to_json() | {"reports": list(map(_with_addresses, shown.reports))}


@router.get("/issued")
def list_issued(context: Context, limit: Limit = 1000, offset: Offset = 0) -> list[Document]:
    """The issued reports of samples and jobs, newest first."""
    return list(map(_with_addresses, issued.latest_issued(context, limit, offset)))


@router.get("/check")
def check(context: Context, sample: str | None = None, job: str | None = None) -> list[Document]:
    """What the report of a sample or of a job still lacks."""
    gaps = readiness.sample_gaps if job is None else readiness.job_gaps
    return [gap.to_json() for gap in gaps(context, _either(sample, job))]


@router.post("/reports", status_code=201)
def issue(visitor: Approver, context: Context, change: Issue) -> Document:
    """Issue the draft of a sample or of a job. An amendment needs a reason."""
    freeze = issuing.issue_report if change.job is None else issuing.issue_job
    report = freeze(context, _either(change.sample, change.job), visitor.author(change.by), change.reason)
    return _with_addresses(report) | {"warning": report.warning, "lacks": list(report.lacks)}


@router.get("/openapi.json")
def describe(request: Request) -> Document:
    """This API, in OpenAPI form."""
    schema: Document = request.app.openapi()
    return schema


def _either(sample: str | None, job: str | None) -> str:
    if (sample is None) == (job is None):
        raise HTTPException(400, "Give either sample or job")
    return sample or job or ""


def _with_addresses(report: issued.Issued) -> Document:
    """Paths on the server are of no use to a client, and none of its business."""
    kinds = {"pdf": "pdf", "html": "html", "data": "json"}
    return report.to_json() | {
        key: link(f"/download/issued.{kind}", number=report.number) for key, kind in kinds.items()
    }
