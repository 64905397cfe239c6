"""Listing issued reports, and getting their files back."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from sqlmodel import select

from importers.errors import LabsysError
from labsys.operations.reporting.drafts import ReportFiles
from labsys.workspace.context import LabContext
from storage.history import issued
from storage.samples import find_sample
from storage.tables.issued import IssuedReport


@dataclass(frozen=True, kw_only=True)
class Issued:
    number: str
    sample: str
    pdf: Path
    html: Path
    data: Path
    issued_at: datetime
    by: str
    replaces: str | None
    replaced_by: str | None
    reason: str | None
    out_of_date: bool
    """The sample's record is no longer the one that was reported."""
    warning: str | None = None
    """From `issue_report` only: the report stands, but did not reach the outbox or names no laboratory."""

    def to_json(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "sample": self.sample,
            **{kind: str(getattr(self, kind)) for kind in issued.EXTENSIONS},
            "issued": self.issued_at.isoformat(),
            **{name: getattr(self, name) for name in ("by", "replaces", "replaced_by", "reason", "out_of_date")},
        }


def issued_reports(context: LabContext, sample: str) -> list[Issued]:
    """Oldest first. The last is the one in force."""
    with context.catalogue.reading() as session:
        row = find_sample(session, sample)
        reports = issued.reports_of(session, row.id)
    successors = {report.replaces: report.number for report in reports}
    return [
        Issued(
            number=report.number,
            sample=row.name,
            pdf=context.layout.root / report.files["pdf"]["path"],
            html=context.layout.root / report.files["html"]["path"],
            data=context.layout.root / report.files["data"]["path"],
            issued_at=report.issued_at,
            by=report.issued_by,
            replaces=report.replaces,
            replaced_by=successors.get(report.number),
            reason=report.reason,
            out_of_date=report.record_key != row.record_key,
        )
        for report in reports
    ]


def issued_file(context: LabContext, number: str, kind: str) -> bytes:
    """`kind` is pdf, html or data. A file that has changed since it was issued is refused."""
    with context.catalogue.reading() as session:
        report = session.exec(select(IssuedReport).where(IssuedReport.number == number)).first()
    if report is None or kind not in report.files:
        raise LabsysError(f"There is no {kind} file of an issued report {number!r}")
    return issued.frozen_bytes(context.layout, report, kind)


def copy_issued(context: LabContext, sample: str, *, pdf: Path | None = None, html: Path | None = None) -> ReportFiles:
    """Where the sample's report in force is, after copying it to `pdf` and `html` if those are given."""
    reports = issued_reports(context, sample)
    if not reports:
        raise LabsysError(f"Sample {sample!r} has no issued report. `labsys issue` makes one")
    report = reports[-1]
    for kind, target in (("pdf", pdf), ("html", html)):
        content = issued_file(context, report.number, kind)
        if target:
            write_copy(context, target, content)
    return ReportFiles((pdf or report.pdf).resolve(), (html or report.html).resolve(), current=not report.out_of_date)


def write_copy(context: LabContext, target: Path, content: bytes) -> None:
    """To a place that a user chose, which must not be among the issued reports."""
    if target.resolve().is_relative_to(context.layout.issued):
        raise LabsysError(f"{target} lies among the issued reports, which never change. Choose another folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)
