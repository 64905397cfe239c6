"""Finding samples, marking them for analysis, and keeping their records."""

import difflib
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, true, update
from sqlmodel import Session, col, func, or_, select

from storage import codec
from storage.catalogue import in_batches
from storage.errors import UnknownSample
from storage.records import MeasurementRecord, SampleRecord
from storage.result_store import load_results
from storage.results import Result
from storage.share_files import IN_FORCE
from storage.tables.columns import now
from storage.tables.files import ShareFile
from storage.tables.history import AuditEntry, Succession
from storage.tables.samples import Sample
from storage.tables.service import Job

REGISTER = "register"
"""The action in the audit trail by which a test is registered."""


def find_sample(session: Session, name: str) -> Sample:
    """The sample of that name, in any letter case as long as that singles one out."""
    name = unicodedata.normalize("NFC", name)
    if sample := session.exec(select(Sample).where(Sample.name == name)).first():
        return sample
    names = session.exec(select(Sample.name)).all()
    alike = [other for other in names if other.casefold() == name.casefold()]
    if len(alike) == 1:
        return session.exec(select(Sample).where(Sample.name == alike[0])).one()
    close = alike or difflib.get_close_matches(name, names, n=1)
    hint = f"Did you mean {' or '.join(close)}?" if close else "`labsys query` lists the samples"
    raise UnknownSample(f"There is no sample {name!r}. {hint}")


def get_or_add_sample(session: Session, name: str) -> Sample:
    """A registered test gets the files that have its name in any letter case."""
    alike = session.exec(select(Sample).where(or_(Sample.name == name, Sample.folded == name.casefold()))).all()
    sample = next((each for each in alike if each.name == name), None)
    sample = sample or next((each for each in alike if is_registered(session, each)), None)
    if sample is None:
        sample = Sample(name=name, folded=name.casefold())
        session.add(sample)
        session.flush()
    return sample


def is_registered(session: Session, sample: Sample) -> bool:
    """Whether it was made in labsys, and so is a sample even without files. That ends if its files move elsewhere."""
    entry = select(AuditEntry.id).where(AuditEntry.sample == sample.name, AuditEntry.action == REGISTER)
    moved = select(ShareFile.id).where(ShareFile.sample_id == sample.id, ShareFile.replaced == "moved")
    return session.exec(entry).first() is not None and session.exec(moved).first() is None


def mark_changed(session: Session, *conditions: ColumnElement[bool] | bool, as_of: datetime | None = None) -> None:
    """Have the daemon look again at the samples that meet the conditions, or at all. It redoes only what differs.

    The latest change is taken first. A change to all samples, or one `as_of` an earlier time, makes way for new files.
    """
    as_of = as_of or (now() if conditions else now() - timedelta(days=1))
    change: Any = update(Sample).values(revision=Sample.revision + 1, current=False, changed_at=as_of)
    for condition in conditions or (true(),):
        change = change.where(condition)
    session.connection().execute(change)


def mark_sharers(session: Session, hashes: Sequence[str], *, only_sole: bool = False) -> None:
    """Mark the samples for which these files count. With `only_sole`, those that had such a file to themselves."""
    for batch in in_batches(hashes):
        holders = select(ShareFile.sample_id).where(col(ShareFile.sha256).in_(batch), IN_FORCE, ShareFile.counts)
        if only_sole:
            first = holders.with_only_columns(func.min(ShareFile.sample_id)).group_by(ShareFile.sha256)
            mark_changed(session, col(Sample.id).in_(first.having(func.count() == 1)))
        else:
            mark_changed(session, col(Sample.id).in_(holders))


def mark_namesakes(session: Session, sample_ids: Collection[int]) -> None:
    """Mark the samples whose names differ from those of these only in letter case."""
    for batch in in_batches(list(sample_ids)):
        names = select(Sample.folded).where(col(Sample.id).in_(batch)).correlate(None)
        mark_changed(session, col(Sample.folded).in_(names), col(Sample.id).not_in(batch))


def outline(record: SampleRecord) -> str:
    """A record as text, without the results, which are stored once under their keys."""
    measurements = tuple(replace(measurement, result=Result()) for measurement in record.measurements)
    return codec.encode(replace(record, result=Result(), measurements=measurements))[0]


def record_key(outlined: str, result_key: str) -> str:
    """A key that changes whenever anything that a report would say changes."""
    return codec.digest(result_key, outlined)


def with_results(
    session: Session, measurements: Sequence[MeasurementRecord], *, plots: bool = True
) -> tuple[MeasurementRecord, ...]:
    results = load_results(session, [measurement.result_key for measurement in measurements], plots=plots)
    return tuple(replace(measurement, result=results[measurement.result_key]) for measurement in measurements)


def load_record(session: Session, sample: Sample, *, plots: bool = True) -> SampleRecord:
    if sample.record is None or sample.result_key is None:
        raise UnknownSample(f"Sample {sample.name!r} {_why_no_record(session, sample)}")
    record: SampleRecord = codec.decode(sample.record)
    return replace(
        record,
        result=load_results(session, [sample.result_key], plots=plots)[sample.result_key],
        measurements=with_results(session, record.measurements, plots=plots),
    )


def _why_no_record(session: Session, sample: Sample) -> str:
    if not sample.current:
        return "is not analysed yet; run `labsys sync`"
    has_files = session.exec(select(ShareFile.id).where(ShareFile.sample_id == sample.id, IN_FORCE).limit(1)).first()
    if not has_files and (heirs := _heirs(session, sample.id)):
        return f"goes on as {', '.join(heirs)}, with its edits, history and issued reports"
    failed = select(Job.error).where(Job.sample_id == sample.id, Job.state == "failed", Job.path == sample.name)
    error = session.exec(failed).first()
    return f"has no results: {error}" if error else "has no results; see `labsys status`"


def _heirs(session: Session, sample_id: int) -> list[str]:
    """The names under which the sample went on, when it last left this one."""
    ours = Succession.earlier_id == sample_id
    last = session.exec(select(func.max(Succession.step)).where(ours)).one()
    later = select(Succession.later_id).where(ours, Succession.step == last, Succession.later_id != sample_id)
    return sorted(session.exec(select(Sample.name).where(col(Sample.id).in_(later))))


def analysed_samples(session: Session) -> Iterator[Sample]:
    """Every sample that has a record, fetched a few at a time."""
    last = 0
    analysed = select(Sample).where(col(Sample.record_key).is_not(None)).order_by(col(Sample.id)).limit(200)
    while batch := session.exec(analysed.where(Sample.id > last)).all():
        yield from batch
        last = batch[-1].id


def count_outdated(session: Session) -> int:
    return session.exec(select(func.count()).where(~col(Sample.current))).one()
