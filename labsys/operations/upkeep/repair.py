"""`labsys verify --repair`: bringing back what is lost or damaged, as far as something intact still holds it."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from sqlmodel import Session, col, delete, select, update

from labsys.operations.progress import Progress, silently
from labsys.workspace.context import LabContext
from storage.catalogue import in_batches
from storage.durable import copy_hashing, publish, scratch_file
from storage.history.audit import record_action
from storage.history.succession import SERVICE
from storage.samples import mark_changed
from storage.tables.analyses import StoredMeasurement, StoredReading, StoredResult
from storage.tables.files import Share, ShareFile
from storage.tables.samples import Sample
from storage.upkeep.integrity import (
    KeptFile,
    changed_records,
    changed_results,
    database_damage,
    fault_of,
    kept_files,
)


def discard_damage(context: LabContext, progress: Progress = silently) -> list[str]:
    """Copies files back, and forgets what can be derived again, so that the next analysis does. Returns what it did."""
    with context.catalogue.reading() as session:
        if database_damage(session):  # Writing to it could lose more.
            return []
        damaged = [file for file in progress(kept_files(session, context.layout), "Checking files") if file.problem()]
        done = [file.description for file in damaged if _copy_back(context, session, file)]
    done += forget_damaged_measurements(context, {file.path for file in damaged})
    with context.catalogue.reading() as session:
        results, samples = list(changed_results(session)), [sample.id for sample, _ in changed_records(session)]
        lost_drafts = list(_without_draft(context, session))
    done += [f"the stored result {key}" for key in results] + [f"the draft of {name}" for _, name in lost_drafts]
    for _, name in lost_drafts:
        context.layout.draft(name, "pdf").unlink(missing_ok=True)
    if done or samples:
        with context.catalogue.writing() as session:
            _forget_results(session, results)
            for sample in (session.get_one(Sample, sample_id) for sample_id in samples):
                sample.record = sample.record_key = sample.result_key = None
                done.append(f"the record of {sample.name}")
            # Any sample may use a result, and those that do not are only looked at.
            mark_changed(session, *(() if results else [col(Sample.id).in_([*samples, *dict(lost_drafts)])]))
            record_action(session, SERVICE, "repair", details={"rebuilt": done})
    return done


def forget_damaged_measurements(context: LabContext, suspects: set[Path] | None = None) -> list[str]:
    """A reading with a damaged HDF5 file is made again from its original, provided that this is intact."""
    layout, lost = context.layout, {}
    stored = (StoredReading.key, StoredReading.sha256, StoredMeasurement.number, StoredMeasurement.hdf5_sha256)
    with context.catalogue.reading() as session:
        rows = session.exec(select(*stored).join(StoredMeasurement)).all()
    for key, source, number, sha256 in rows:
        path = layout.measurement(key, number)
        is_damaged = (suspects is None or path in suspects) and fault_of(path, sha256)
        if is_damaged and not fault_of(layout.original(source), source):
            lost[key] = source
    done = []
    for key, source in lost.items():
        with context.catalogue.writing() as session:
            for number in session.exec(select(StoredMeasurement.number).where(StoredMeasurement.reading_key == key)):
                layout.measurement(key, number).unlink(missing_ok=True)
            session.exec(delete(StoredMeasurement).where(col(StoredMeasurement.reading_key) == key))
            session.exec(delete(StoredReading).where(col(StoredReading.key) == key))
            mark_changed(session, col(Sample.id).in_(select(ShareFile.sample_id).where(ShareFile.sha256 == source)))
            name = session.exec(select(ShareFile.path).where(ShareFile.sha256 == source)).first()
        done.append(f"the HDF5 file of {name or source}")
    return done


def _copy_back(context: LabContext, session: Session, file: KeptFile) -> bool:
    for source in _other_copies(context, session, file):
        try:
            with scratch_file(file.path.parent) as scratch:
                if copy_hashing(source, scratch) == file.sha256:
                    publish(scratch, file.path)
                    return True
        except OSError:
            continue
    return False


def _other_copies(context: LabContext, session: Session, file: KeptFile) -> Iterable[Path]:
    """An original may still be on the share, and an issued report in the outbox."""
    if file.path.is_relative_to(context.layout.issued):
        return (context.outbox / "issued").glob(f"{file.path.stem} *{file.path.suffix}") if context.outbox else ()
    places = select(Share.path, ShareFile.path).join(Share).where(ShareFile.sha256 == file.sha256)
    return [Path(share, path) for share, path in session.exec(places)]


def _forget_results(session: Session, keys: list[str]) -> None:
    for batch in in_batches(keys):
        session.exec(delete(StoredResult).where(col(StoredResult.key).in_(batch)))
        session.exec(update(Sample).where(col(Sample.replicate_key).in_(batch)).values(replicate_key=None))


def _without_draft(context: LabContext, session: Session) -> Iterator[tuple[int, str]]:
    for sample_id, name in session.exec(select(Sample.id, Sample.name).where(col(Sample.draft_key).is_not(None))):
        if not all(_is_whole(context.layout.draft(name, extension)) for extension in ("pdf", "html")):
            yield sample_id, name


def _is_whole(draft: Path) -> bool:
    """Drafts have no hash, but one that was cut short shows it."""
    if not draft.exists() or not (size := draft.stat().st_size):
        return False
    with draft.open("rb") as file:
        file.seek(max(size - 100, 0))
        return draft.suffix != ".pdf" or b"%%EOF" in file.read()
