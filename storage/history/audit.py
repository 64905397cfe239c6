"""The append-only trail of who changed or issued what."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlmodel import Session, col, select

from storage.history.ancestry import inherited
from storage.tables.history import AuditEntry
from storage.tables.samples import Sample


def record_action(
    session: Session, actor: str, action: str, sample: str | None = None, details: Mapping[str, Any] | None = None
) -> None:
    """Call it in the transaction that makes the change."""
    session.add(AuditEntry(actor=actor, action=action, sample=sample, details=dict(details or {})))


def audit_trail(session: Session, sample: str | None = None) -> Sequence[AuditEntry]:
    """Oldest first. A sample's trail includes what happened under its earlier names."""
    entries = select(AuditEntry).order_by(col(AuditEntry.id))
    if sample is None:
        return session.exec(entries).all()
    sample_id = session.exec(select(Sample.id).where(Sample.name == sample)).first()
    if sample_id is None:
        return []
    own = inherited(session, sample_id, AuditEntry.sample, AuditEntry.id, "last_audit")
    return session.exec(entries.where(own)).all()
