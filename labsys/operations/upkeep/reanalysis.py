"""`labsys reanalyse`: bringing stored samples up to this version's methods, and giving failed jobs another try."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlmodel import Session, col, delete, select

from importers.errors import LabsysError
from labsys.operations.upkeep.backlog import finish_backlog, has_trouble
from labsys.operations.upkeep.repair import forget_damaged_measurements
from labsys.pipeline.methods import method_versions
from labsys.workspace.context import LabContext
from labsys.workspace.customer_jobs import all_jobs, present_subject
from labsys.workspace.notices import set_notice
from storage.catalogue import get_meta, set_meta
from storage.lease import is_held
from storage.records import SampleRecord
from storage.samples import find_sample, mark_changed
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample
from storage.tables.service import Job


@dataclass(frozen=True)
class Reanalysis:
    samples: int
    changed: list[str]
    """Those whose record has become another during this run."""
    out_of_date: list[str]
    """Numbers of their reports in force that were issued on another record than today's."""
    failed: list[str]
    """Those with a job that failed, or that is put off."""


def reanalyse(
    context: LabContext, names: Sequence[str] = (), on_progress: Callable[[], None] = lambda: None
) -> Reanalysis:
    """All samples, or the named ones. A running service does the work; otherwise this process does.

    The request is kept in the catalogue, and results under their inputs and methods. So after an interruption this
    command, `sync` or `serve` carries on, and nothing is computed twice.
    """
    _require_same_methods(context)
    if not names:
        forget_damaged_measurements(context)
    with context.catalogue.writing() as session:
        chosen = [col(Sample.id).in_([find_sample(session, name).id for name in names])] if names else []
        before = _records(session, chosen)
        of_chosen = col(Job.sample_id).in_(select(Sample.id).where(*chosen))
        session.exec(delete(Job).where(col(Job.state) == "failed", of_chosen))
        mark_changed(session, *chosen)
        if not names:
            set_meta(session, "methods", method_versions())
    if not names:
        set_notice(context, "methods", context.layout.root, None)
    finish_backlog(context, on_progress, chosen)
    with context.catalogue.reading() as session:
        after = _records(session, chosen)
        failed = session.exec(select(Sample.name).where(has_trouble(), *chosen)).all()
        changed = sorted(name for name in before if before[name] != after.get(name))
        return Reanalysis(len(before), changed, _out_of_date(session, chosen), sorted(failed))


def by_other_methods(record: SampleRecord) -> bool:
    """Whether another version's methods gave its results."""
    today = method_versions()
    return any(today.get(name, version) != version for name, version in record.recipes.items())


def _require_same_methods(context: LabContext) -> None:
    if is_held(context.layout, context.catalogue):
        with context.catalogue.reading() as session:
            theirs = (get_meta(session, "service") or {}).get("methods", method_versions())
        if theirs != method_versions():
            raise LabsysError("The running service is another version of labsys. Restart it, then reanalyse")


def _out_of_date(session: Session, chosen: list[Any]) -> list[str]:
    samples = set(session.exec(select(Sample.name).where(*chosen)))
    jobs = {job.name for job in all_jobs(session) if samples.intersection(job.samples)}
    reports = session.exec(select(IssuedReport).order_by(col(IssuedReport.sequence))).all()
    replaced = {report.replaces for report in reports}
    in_force = ((report, *present_subject(session, report)) for report in reports if report.number not in replaced)
    return [
        report.number
        for report, name, record_key in in_force
        if name in (jobs if report.job else samples) and record_key != report.record_key
    ]


def _records(session: Session, chosen: list[Any]) -> dict[str, str | None]:
    return dict(session.exec(select(Sample.name, Sample.record_key).where(*chosen)).all())
