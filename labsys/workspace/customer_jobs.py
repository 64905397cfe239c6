"""Customers' jobs: the samples whose sheets name one order, and the draft of their common report."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock
from sqlalchemy.orm import aliased
from sqlmodel import Session, and_, col, func, select

import reports
from importers.errors import LabsysError
from labsys.analysis.record.likeness import plain
from labsys.workspace.context import LabContext
from reports.text import listed
from storage import codec
from storage.durable import write_bytes
from storage.errors import UnknownSample
from storage.history.ancestry import holder_of
from storage.layout import Layout, safe_name
from storage.pictures import with_pictures
from storage.samples import find_sample, load_record
from storage.search.words import FOLDED_LENGTH, fold, natural
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample
from storage.tables.search import SearchField, SearchValue

_MOST_NAMED = 3


class UnknownJob(UnknownSample):
    """No sample names the job."""


class MixedJob(LabsysError):
    """Its samples belong to several customers, so no report may hold them all."""


@dataclass(frozen=True)
class Member:
    sample: str
    customer: str
    record_key: str
    current: bool


@dataclass(frozen=True)
class CustomerJob:
    """Its name and its customer are matched without regard to letter case and spacing."""

    name: str
    members: tuple[Member, ...]

    @property
    def key(self) -> str:
        return plain(self.name)

    @property
    def samples(self) -> list[str]:
        return [member.sample for member in self.members]

    @property
    def current(self) -> bool:
        return all(member.current for member in self.members)

    @property
    def record_key(self) -> str:
        """Changes whenever a sample joins it, leaves it or changes."""
        return codec.digest("job", [(member.sample, member.record_key) for member in self.members])

    @property
    def customer(self) -> str | None:
        return (self.members[0].customer or None) if self.members and not self.problem else None

    @property
    def problem(self) -> str | None:
        """Why it can have no report."""
        by_customer: dict[str, list[Member]] = {}
        for member in self.members:
            by_customer.setdefault(plain(member.customer), []).append(member)
        if len(by_customer) < 2:
            return None
        whose = (
            f"{repr(members[0].customer) if members[0].customer else 'none'} in {_some(members)}"
            for members in list(by_customer.values())[: _MOST_NAMED + 2]
        )
        return (
            f"A job has one customer, but the samples of job {self.name!r} name {'; '.join(whose)}. "
            "Give them all the same customer, or give each customer's samples a job of its own"
        )


def all_jobs(session: Session) -> list[CustomerJob]:
    return _jobs(session)


def job_named(session: Session, name: str) -> CustomerJob | None:
    alike = _jobs(session, SearchValue.folded == fold(name)[:FOLDED_LENGTH])
    return next((job for job in alike if plain(job.name) == plain(name)), None)


def find_job(session: Session, name: str) -> CustomerJob:
    if job := job_named(session, name):
        return job
    close = difflib.get_close_matches(name[:200], [job.name for job in all_jobs(session)], n=1)
    hint = f"Did you mean {close[0]}?" if close else 'A sample joins a job by the line job = "NAME" in its sheet'
    raise UnknownJob(f"There is no job {name!r}. {hint}")


def present_subject(session: Session, report: IssuedReport) -> tuple[str, str | None]:
    """The name by which a report's sample or job goes now, and the key of that record."""
    if report.sample_id is not None:
        sample = session.get_one(Sample, holder_of(session, report.sample_id, report.sequence))
        return sample.name, sample.record_key
    job = job_named(session, report.job or "")
    return (job.name, job.record_key) if job else (report.job or "", None)


def state_of_jobs(session: Session) -> tuple[Any, ...]:
    """Changes whenever any job does, and is cheap to ask for."""
    totals = select(
        func.count(), func.sum(Sample.revision), func.sum(Sample.id), func.count().filter(col(Sample.current))
    )
    members = select(SearchValue.sample_id).where(SearchValue.field_id == _field("job"))
    return tuple(session.exec(totals.where(col(Sample.id).in_(members))).one())


def job_record(session: Session, layout: Layout, job: CustomerJob) -> reports.JobRecord:
    from labsys.analysis.job import analyse_job  # loads scipy, which listing jobs does not need

    if job.problem:
        raise MixedJob(job.problem)
    rows = [find_sample(session, name) for name in job.samples]
    if [row.record_key for row in rows] != [member.record_key for member in job.members]:
        raise LabsysError(f"Job {job.name!r} has just changed. Try again")
    records = tuple(with_pictures(layout, load_record(session, row)) for row in rows)
    return reports.JobRecord(job.name, records, analyse_job(records))


def draft_file(layout: Layout, job: str, extension: str) -> Path:
    """Beside the PDF and the HTML lies a `key`, which tells what they were made from."""
    return layout.drafts / "jobs" / f"{safe_name(job)}.{extension}"


def make_draft(context: LabContext, job: CustomerJob) -> None:
    """Unless it is there already. A job that can have no report loses its draft."""
    layout, style = context.layout, context.house_style()
    key = codec.digest("draft", reports.VERSION, job.record_key, style.fingerprint()).encode()
    pdf, html, made_from = (draft_file(layout, job.name, extension) for extension in ("pdf", "html", "key"))
    with FileLock(layout.root / "job-drafts.lock"):
        if all(file.exists() for file in (pdf, html, made_from)) and made_from.read_bytes() == key:
            return
        try:
            for file in (made_from, pdf, html):
                file.unlink(missing_ok=True)
        except PermissionError:
            raise LabsysError(f"{pdf} cannot be replaced. Close it if it is open") from None
        with context.catalogue.reading() as session:
            record = job_record(session, layout, job)
        report = reports.render_job(record, style, None)
        for file, content in ((pdf, report.pdf), (html, report.html.encode()), (made_from, key)):
            write_bytes(file, content)


def _jobs(session: Session, *conditions: Any) -> list[CustomerJob]:
    customer = aliased(SearchValue)
    columns: Any = (SearchValue.shown, Sample.name, customer.shown, Sample.record_key, Sample.current)
    rows = (
        select(*columns)
        .join(Sample, col(Sample.id) == SearchValue.sample_id)
        .outerjoin(customer, and_(customer.sample_id == Sample.id, customer.field_id == _field("customer")))
        .where(SearchValue.field_id == _field("job"), *conditions)
    )
    found: dict[str, tuple[str, list[Member]]] = {}
    for job, sample, whose, key, current in sorted(session.exec(rows), key=lambda row: natural(row[1])):
        if plain(job):
            found.setdefault(plain(job), (job, []))[1].append(Member(sample, whose or "", key, current))
    return [CustomerJob(name, tuple(members)) for name, members in found.values()]


def _field(name: str) -> Any:
    return select(SearchField.id).where(SearchField.name == name).scalar_subquery()


def _some(members: Sequence[Member]) -> str:
    names = [member.sample for member in members]
    return listed(names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], f"{len(names) - 2} more"])
