"""Tests that were registered in labsys, which are samples before they have a file."""

from sqlmodel import Session, select

from storage.history.audit import record_action
from storage.tables.files import ShareFile
from storage.tables.history import AuditEntry
from storage.tables.samples import Sample

_ACTION = "register"


def register(session: Session, sample: Sample, author: str) -> None:
    record_action(session, author, _ACTION, sample.name)


def is_registered(session: Session, sample: Sample) -> bool:
    """A sample whose files have all moved to another is no longer waiting for any."""
    entry = select(AuditEntry.id).where(AuditEntry.sample == sample.name, AuditEntry.action == _ACTION)
    moved = select(ShareFile.id).where(ShareFile.sample_id == sample.id, ShareFile.replaced == "moved")
    return session.exec(entry).first() is not None and session.exec(moved).first() is None
