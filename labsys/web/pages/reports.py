"""The list of jobs and issued reports, and a job's page."""

from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from labsys.operations.export import export_job
from labsys.operations.reporting import issuing
from labsys.operations.reporting.issued import latest_issued
from labsys.operations.reporting.jobs import job_draft, list_jobs, show_job
from labsys.operations.reporting.readiness import job_gaps
from labsys.web.access import Approver, Form
from labsys.web.pages.changes import author_of, done
from labsys.web.pages.downloads import ReportKind, document, zipped
from labsys.web.rendering import page, with_notice
from labsys.web.site import Context
from reports.job.subject import headlines_of

router = APIRouter()

_ON_A_PAGE = 100
PageNumber = Annotated[int, Query(ge=1, le=10**6)]


@router.get("/reports")
def reports_page(request: Request, context: Context, jobs: PageNumber = 1, issued: PageNumber = 1) -> Response:
    """Each list is given one entry more than it shows, to tell whether another page follows."""
    return page(
        request,
        "reports.html",
        jobs=list_jobs(context)[(jobs - 1) * _ON_A_PAGE :][: _ON_A_PAGE + 1],
        issued=latest_issued(context, _ON_A_PAGE + 1, (issued - 1) * _ON_A_PAGE),
        pages={"jobs": jobs, "issued": issued},
        most=_ON_A_PAGE,
    )


@router.get("/job")
def job_page(request: Request, context: Context, name: str) -> Response:
    shown = show_job(context, name)
    gaps = job_gaps(context, name) if shown.job.members else []
    return page(request, "job.html", shown=shown, job=shown.job, headlines=headlines_of(shown.series), gaps=gaps)


@router.post("/issue-job")
def issue(request: Request, visitor: Approver, context: Context, form: Form) -> Response:
    job, by = form.get("job", ""), author_of(visitor, form)
    report = issuing.issue_job(context, job, by, form.get("reason"), record_key=form.get("record"))
    return with_notice(done(request, visitor, form), f"Issued {report.number}. {report.warning or ''}".strip())


@router.get("/download/job-draft.{kind}")
def draft(context: Context, job: str, kind: ReportKind) -> Response:
    path: Path = getattr(job_draft(context, job), kind)
    return document(path.read_bytes(), f"{job} draft", kind)


@router.get("/download/job.zip")
def archive(context: Context, job: str, for_customer: bool = False) -> Response:
    return zipped(lambda target: export_job(context, job, target, for_customer=for_customer), job)
