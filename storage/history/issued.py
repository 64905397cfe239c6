"""Freezing a report: its files, then its row, so that a crash neither spends a number nor leaves a false report."""

import hashlib
import json
from collections.abc import Mapping, Sequence

from sqlalchemy import func
from sqlmodel import Session, col, select

from storage.durable import write_bytes
from storage.errors import StorageError
from storage.history.ancestry import inherited
from storage.layout import Layout, safe_name
from storage.tables.issued import IssuedReport

EXTENSIONS = {"pdf": "pdf", "html": "html", "data": "json"}
_INTENT = ".unfinished"


def next_sequence(session: Session) -> int:
    return (session.exec(select(func.max(IssuedReport.sequence))).one() or 0) + 1


def reports_of(session: Session, sample_id: int) -> Sequence[IssuedReport]:
    """Oldest first, with those that were issued under its earlier names."""
    own = inherited(session, sample_id, IssuedReport.sample_id, IssuedReport.sequence, "last_report")
    return session.exec(select(IssuedReport).where(own).order_by(col(IssuedReport.sequence))).all()


def reports_of_job(session: Session, job: str) -> Sequence[IssuedReport]:
    """Oldest first."""
    return session.exec(select(IssuedReport).where(IssuedReport.job == job).order_by(col(IssuedReport.sequence))).all()


def job_reports_in_force(session: Session) -> dict[str, IssuedReport]:
    """The last report of each job."""
    of_jobs = select(IssuedReport).where(col(IssuedReport.job).is_not(None)).order_by(col(IssuedReport.sequence))
    return {report.job or "": report for report in session.exec(of_jobs)}


def freeze(session: Session, layout: Layout, report: IssuedReport, contents: Mapping[str, bytes]) -> None:
    """Write the files and add the row, in the caller's writing transaction. Call `settle` in another afterwards."""
    if _is_recorded(session, report.number):
        raise StorageError(f"The number {report.number} has been used. Change reports.number_format in labsys.toml")
    settle(session, layout)
    paths = {kind: layout.issued / _file_name(report.number, kind) for kind in contents}
    if existing := next((path for path in paths.values() if path.exists()), None):
        raise StorageError(
            f"{existing} exists, but the catalogue knows no report {report.number}: it may be older than the lab's "
            "folder. Restore the newer catalogue, or move that report's files away if it was never sent"
        )
    write_bytes(layout.issued / _INTENT, json.dumps(report.number).encode())
    for kind, path in paths.items():
        write_bytes(path, contents[kind])
    report.files = {
        kind: {"path": path.relative_to(layout.root).as_posix(), "sha256": hashlib.sha256(contents[kind]).hexdigest()}
        for kind, path in paths.items()
    }
    session.add(report)


def frozen_bytes(layout: Layout, report: IssuedReport, kind: str) -> bytes:
    """One of a report's files, provided that it is still what was issued."""
    path = layout.root / report.files[kind]["path"]
    try:
        content = path.read_bytes()
    except OSError as error:
        raise StorageError(f"{path}: cannot be opened ({error.strerror}). Restore it from a backup") from None
    if hashlib.sha256(content).hexdigest() != report.files[kind]["sha256"]:
        raise StorageError(f"{path}: changed since report {report.number} was issued. Restore it from a backup")
    return content


def settle(session: Session, layout: Layout) -> None:
    """Clear the last note of intent, in a writing transaction. Files whose row was not committed were never issued."""
    # On SQLite the transaction, and with it the writers' lock, starts only when it is first used.
    session.connection()
    intent = layout.issued / _INTENT
    if not intent.exists():
        return
    number = json.loads(intent.read_bytes())
    if not _is_recorded(session, number):
        for kind in EXTENSIONS:
            (layout.issued / _file_name(number, kind)).unlink(missing_ok=True)
    intent.unlink()


def _is_recorded(session: Session, number: str) -> bool:
    return session.exec(select(IssuedReport.sequence).where(IssuedReport.number == number)).first() is not None


def _file_name(number: str, kind: str) -> str:
    return f"{safe_name(number)}.{EXTENSIONS[kind]}"
