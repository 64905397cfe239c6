"""Checking what a lab stores against the hashes in its catalogue."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import text
from sqlmodel import Session, col, func, select

from storage import codec
from storage.catalogue import Catalogue, in_batches
from storage.durable import sha256_of
from storage.layout import Layout
from storage.result_store import content_hash, stored_keys
from storage.samples import analysed_samples, record_key
from storage.tables.analyses import StoredMeasurement, StoredReading, StoredResult
from storage.tables.files import ShareFile
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample


@dataclass(frozen=True)
class Problem:
    path: str
    reason: str


@dataclass(frozen=True)
class KeptFile:
    path: Path
    sha256: str
    description: str

    def problem(self) -> Problem | None:
        fault = fault_of(self.path, self.sha256)
        return Problem(str(self.path), f"{self.description} {fault}") if fault else None


def fault_of(path: Path, sha256: str | None = None) -> str | None:
    """Completes "the file …". Without a hash, it need only be readable."""
    try:
        return None if sha256 in (None, sha256_of(path)) else "has changed"
    except OSError as error:
        return "is missing" if isinstance(error, FileNotFoundError) else f"cannot be read ({error.strerror})"


def kept_files(session: Session, layout: Layout) -> list[KeptFile]:
    """Every original, HDF5 file and issued file that the catalogue knows."""
    names = dict(session.exec(select(ShareFile.sha256, func.max(ShareFile.path)).group_by(ShareFile.sha256)).all())
    files = [KeptFile(layout.original(sha256), sha256, f"the original of {name}") for sha256, name in names.items()]
    measurements = select(
        StoredMeasurement.reading_key, StoredMeasurement.number, StoredMeasurement.hdf5_sha256, StoredReading.sha256
    ).join(StoredReading)
    files += [
        KeptFile(layout.measurement(key, number), sha256, f"the HDF5 file of {names.get(source, source)}")
        for key, number, sha256, source in session.exec(measurements).all()
    ]
    files += [
        KeptFile(layout.root / file["path"], file["sha256"], f"the {kind} file of report {report.number}")
        for report in session.exec(select(IssuedReport)).all()
        for kind, file in report.files.items()
    ]
    return files


def strays(layout: Layout, kept: list[KeptFile]) -> list[Path]:
    """Files that the catalogue does not know. A crash can leave one; it does no harm."""
    known = {file.path for file in kept}
    folders = (layout.originals, layout.measurements, layout.issued)
    return sorted(path for folder in folders for path in folder.rglob("*") if path.is_file() and path not in known)


def catalogue_problems(catalogue: Catalogue) -> Iterator[Problem]:
    with catalogue.reading() as session:
        if damage := database_damage(session):
            yield Problem("catalogue", f"the database is damaged: {damage}")
            return
        yield from (Problem("catalogue", f"the stored result {key} has changed") for key in changed_results(session))
        yield from (Problem(sample.name, reason) for sample, reason in changed_records(session))
        sequence = session.exec(select(IssuedReport.sequence).order_by(col(IssuedReport.sequence))).all()
        if list(sequence) != list(range(1, len(sequence) + 1)):
            yield Problem("catalogue", "the numbers of the issued reports have a gap")


def database_damage(session: Session) -> str | None:
    """Only SQLite can be asked."""
    if session.connection().dialect.name != "sqlite":
        return None
    verdict: str = session.connection().execute(text("PRAGMA integrity_check(1)")).scalar_one()
    if verdict != "ok":
        return verdict
    orphan = session.connection().execute(text("PRAGMA foreign_key_check")).first()
    return f"a row of {orphan[0]} refers to a missing row of {orphan[2]}" if orphan else None


def changed_results(session: Session) -> Iterator[str]:
    """The keys of those that no longer have their hash."""
    contents = select(StoredResult.key, StoredResult.sha256, StoredResult.document, StoredResult.arrays)
    for batch in in_batches(session.exec(select(StoredResult.key)).all(), 50):
        for key, sha256, document, arrays in session.exec(contents.where(col(StoredResult.key).in_(batch))).all():
            if content_hash(document, arrays) != sha256:
                yield key


def changed_records(session: Session) -> Iterator[tuple[Sample, str]]:
    for sample in analysed_samples(session):
        if (
            not sample.record
            or not sample.result_key
            or record_key(sample.record, sample.result_key) != sample.record_key
        ):
            yield sample, "its record in the catalogue has changed"
            continue
        keys = [sample.result_key, *(each.result_key for each in codec.decode(sample.record).measurements)]
        if set(keys) - stored_keys(session, keys):
            yield sample, "one of its results is missing from the catalogue"
