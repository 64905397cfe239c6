"""The append-only trail of who changed or issued what."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlmodel import Session, col, select

from storage.tables.history import AuditEntry


def record_action(
    session: Session, actor: str, action: str, sample: str | None = None, details: Mapping[str, Any] | None = None
) -> None:
    """Call it in the transaction that makes the change."""
    session.add(AuditEntry(actor=actor, action=action, sample=sample, details=dict(details or {})))


def audit_trail(session: Session, sample: str | None = None) -> Sequence[AuditEntry]:
    """Oldest first."""
    entries = select(AuditEntry).order_by(col(AuditEntry.id))
    return session.exec(entries if sample is None else entries.where(AuditEntry.sample == sample)).all()
