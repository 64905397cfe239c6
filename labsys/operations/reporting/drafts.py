"""A sample's current draft."""

from dataclasses import dataclass
from pathlib import Path

from sqlmodel import select

from importers.errors import LabsysError
from labsys.operations.reporting.outbox import write_copy
from labsys.workspace.context import LabContext
from storage.samples import find_sample
from storage.tables.service import Job


@dataclass(frozen=True)
class ReportFiles:
    pdf: Path
    html: Path
    current: bool
    """False while a change to the sample's inputs is still being analysed."""


def draft(context: LabContext, name: str, *, pdf: Path | None = None, html: Path | None = None) -> ReportFiles:
    """Where the draft is, after copying it to `pdf` and `html` if those are given."""
    with context.catalogue.reading() as session:
        sample = find_sample(session, name)
        failed = select(Job.error).where(Job.sample_id == sample.id, Job.kind == "draft", Job.state == "failed")
        if error := session.exec(failed).first():
            raise LabsysError(f"Sample {sample.name!r} has no current report: {error}")
    paths = {}
    for extension, target in (("pdf", pdf), ("html", html)):
        kept = context.layout.draft(sample.name, extension)
        if not kept.exists():
            raise LabsysError(f"Sample {sample.name!r} has no report yet. Run `labsys sync`, then see `labsys status`")
        if target and target.resolve() != kept:
            write_copy(context, target, kept.read_bytes())
        paths[extension] = target.resolve() if target else kept
    return ReportFiles(**paths, current=sample.current)
