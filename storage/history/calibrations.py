"""Model factors that the lab fitted to its own tests."""

from collections.abc import Mapping
from typing import Any

from sqlmodel import Session, col, select

from storage.history.audit import record_action
from storage.samples import mark_changed
from storage.tables.history import Calibration


def add_calibration(session: Session, document: Mapping[str, Any], author: str) -> None:
    session.add(Calibration(document=dict(document)))
    record_action(session, author, "calibrate", details=document)
    mark_changed(session)


def calibrations(session: Session) -> list[dict[str, Any]]:
    """Oldest first."""
    return [row.document for row in session.exec(select(Calibration).order_by(col(Calibration.id)))]
