"""Listing issued reports, and getting their files back."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from sqlmodel import Session, col, select

from importers.errors import LabsysError
from labsys.analysis.record.likeness import plain
from labsys.operations.reporting.drafts import ReportFiles
from labsys.operations.reporting.outbox import write_copy
from labsys.workspace.context import LabContext
from labsys.workspace.customer_jobs import find_job, present_subject
from storage.history import issued
from storage.samples import find_sample
from storage.tables.issued import IssuedReport


@dataclass(frozen=True, kw_only=True)
class Issued:
    number: str
    sample: str | None
    job: str | None = None
    """A report is of one sample or of one job."""
    pdf: Path
    html: Path
    data: Path
    issued_at: datetime
    by: str
    replaces: str | None
    replaced_by: str | None
    reason: str | None
    out_of_date: bool
    """What was reported is no longer the sample's or the job's record."""
    warning: str | None = None
    """Only just after issuing: the report stands, but did not reach the outbox or names no laboratory."""
    lacks: tuple[str, ...] = ()
    """Only just after issuing: what it lacks of clause 7.8."""

    @property
    def subject(self) -> str:
        return self.sample or f"job {self.job}"

    def to_json(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "sample": self.sample,
            **({"job": self.job} if self.job else {}),
            **{kind: str(getattr(self, kind)) for kind in issued.EXTENSIONS},
            "issued": self.issued_at.isoformat(),
            **{name: getattr(self, name) for name in ("by", "replaces", "replaced_by", "reason", "out_of_date")},
        }


def issued_reports(context: LabContext, sample: str) -> list[Issued]:
    """Oldest first. The last is the one in force."""
    with context.catalogue.reading() as session:
        return _described(context, session, issued.reports_of(session, find_sample(session, sample).id))


def issued_for_job(context: LabContext, job: str) -> list[Issued]:
    """Oldest first. They stay when the job's samples have left it."""
    with context.catalogue.reading() as session:
        reports = issued.reports_of_job(session, plain(job))
        if not reports:
            find_job(session, job)
        return _described(context, session, reports)


def latest_issued(context: LabContext, limit: int, offset: int = 0) -> list[Issued]:
    """Of the whole lab, newest first."""
    with context.catalogue.reading() as session:
        newest = select(IssuedReport).order_by(col(IssuedReport.sequence).desc()).limit(limit).offset(offset)
        return _described(context, session, session.exec(newest).all())


def _described(context: LabContext, session: Session, reports: Sequence[IssuedReport]) -> list[Issued]:
    later = select(IssuedReport.replaces, IssuedReport.number)
    successors = dict(
        session.exec(later.where(col(IssuedReport.replaces).in_([each.number for each in reports]))).all()
    )
    described = []
    for report in reports:
        name, record_key = present_subject(session, report)
        described.append(
            Issued(
                number=report.number,
                sample=None if report.job else name,
                job=name if report.job else None,
                pdf=context.layout.root / report.files["pdf"]["path"],
                html=context.layout.root / report.files["html"]["path"],
                data=context.layout.root / report.files["data"]["path"],
                issued_at=report.issued_at,
                by=report.issued_by,
                replaces=report.replaces,
                replaced_by=successors.get(report.number),
                reason=report.reason,
                out_of_date=report.record_key != record_key,
            )
        )
    return described


def issued_file(context: LabContext, number: str, kind: str) -> bytes:
    """`kind` is pdf, html or data. A file that has changed since it was issued is refused."""
    with context.catalogue.reading() as session:
        report = session.exec(select(IssuedReport).where(IssuedReport.number == number)).first()
    if report is None or kind not in report.files:
        raise LabsysError(f"There is no {kind} file of an issued report {number!r}")
    return issued.frozen_bytes(context.layout, report, kind)


def copy_issued(context: LabContext, sample: str, *, pdf: Path | None = None, html: Path | None = None) -> ReportFiles:
    """Where the sample's report in force is, after copying it to `pdf` and `html` if those are given."""
    return _copy_last(context, issued_reports(context, sample), f"Sample {sample!r}", pdf, html)


def copy_issued_job(context: LabContext, job: str, *, pdf: Path | None = None, html: Path | None = None) -> ReportFiles:
    return _copy_last(context, issued_for_job(context, job), f"Job {job!r}", pdf, html)


def _copy_last(
    context: LabContext, reports: Sequence[Issued], whose: str, pdf: Path | None, html: Path | None
) -> ReportFiles:
    if not reports:
        raise LabsysError(f"{whose} has no issued report. `labsys issue` makes one")
    report = reports[-1]
    for kind, target in (("pdf", pdf), ("html", html)):
        content = issued_file(context, report.number, kind)
        if target:
            write_copy(context, target, content)
    return ReportFiles((pdf or report.pdf).resolve(), (html or report.html).resolve(), current=not report.out_of_date)
