"""Listing customers' jobs, and getting their drafts."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from labsys.operations.reporting.drafts import ReportFiles
from labsys.operations.reporting.issued import Issued, issued_for_job
from labsys.operations.reporting.outbox import write_copy
from labsys.settings import load_settings
from labsys.workspace.context import LabContext
from labsys.workspace.customer_jobs import (
    CustomerJob,
    all_jobs,
    draft_file,
    find_job,
    job_named,
    job_record,
    make_draft,
)
from storage.history import issued
from storage.results import Result
from storage.search.words import natural


@dataclass(frozen=True)
class ListedJob:
    job: CustomerJob
    number: str | None
    """Of its report in force."""
    out_of_date: bool

    def to_json(self) -> dict[str, Any]:
        facts = {name: getattr(self.job, name) for name in ("customer", "samples", "current", "problem")}
        return {"job": self.job.name, **facts, "report": self.number, "out_of_date": self.out_of_date}


@dataclass(frozen=True)
class ShownJob:
    job: CustomerJob
    result: Result
    """Empty for a job with a problem."""
    reports: list[Issued]

    @property
    def series(self) -> dict[str, Result]:
        return dict(self.result.parts.get("series", Result()).parts)

    def to_json(self) -> dict[str, Any]:
        last = self.reports[-1] if self.reports else None
        return {
            **ListedJob(self.job, last.number if last else None, bool(last and last.out_of_date)).to_json(),
            **self.result.to_json(),
            "reports": [report.to_json() for report in self.reports],
        }


def list_jobs(context: LabContext) -> list[ListedJob]:
    """Those that still want a report come first."""
    with context.catalogue.reading() as session:
        jobs, in_force = all_jobs(session), issued.job_reports_in_force(session)
    listed = []
    for job in jobs:
        report = in_force.get(job.key)
        listed.append(
            ListedJob(job, report.number if report else None, bool(report and report.record_key != job.record_key))
        )
    return sorted(listed, key=lambda each: (bool(each.number) and not each.out_of_date, natural(each.job.key)))


def show_job(context: LabContext, name: str) -> ShownJob:
    """A job that has lost all its samples is still shown, if it has issued reports."""
    reports = issued_for_job(context, name)
    with context.catalogue.reading() as session:
        job = job_named(session, name) or CustomerJob(name, ())
        result = job_record(session, context.layout, job).result if job.members and not job.problem else Result()
    return ShownJob(job, result, reports)


def job_draft(context: LabContext, name: str, *, pdf: Path | None = None, html: Path | None = None) -> ReportFiles:
    """Where the job's draft is, after making it if need be, and copying it to `pdf` and `html` if those are given."""
    with context.catalogue.reading() as session:
        job = find_job(session, name)
    make_draft(replace(context, settings=load_settings(context.layout.root)), job)
    paths = {}
    for extension, target in (("pdf", pdf), ("html", html)):
        kept = draft_file(context.layout, job.name, extension)
        if target and target.resolve() != kept:
            write_copy(context, target, kept.read_bytes())
        paths[extension] = target.resolve() if target else kept
    return ReportFiles(**paths, current=job.current)
