"""What the service has to say about the lab as a whole, kept in the catalogue for `labsys status`."""

import logging

from sqlmodel import Session

from labsys.workspace.context import LabContext
from storage.catalogue import get_meta, set_meta

log = logging.getLogger(__name__)

SCANS = "scans of"
"""Begins the topic of each share whose scans fail."""


def set_notice(context: LabContext, topic: str, path: object, reason: str | None) -> None:
    """A reason of None takes the topic's notice down."""
    notice = {"path": str(path), "reason": reason} if reason else None
    with context.catalogue.reading() as session:
        if notices(session).get(topic) == notice:
            return
    with context.catalogue.writing() as session:
        others = {name: other for name, other in notices(session).items() if name != topic}
        set_meta(session, "notices", others | ({topic: notice} if notice else {}))
    if reason:
        log.warning("%s: %s", path, reason)


def notices(session: Session) -> dict[str, dict[str, str]]:
    return get_meta(session, "notices") or {}
