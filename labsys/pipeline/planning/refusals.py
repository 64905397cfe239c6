"""A refusal is remembered, but only for as long as the lab has the readers that gave it."""

from sqlmodel import Session, col, delete, select

from storage.samples import mark_changed
from storage.share_files import IN_FORCE
from storage.tables.analyses import StoredReading
from storage.tables.files import ShareFile
from storage.tables.samples import Sample


def forget_refusals(session: Session) -> None:
    """Have refused files read again. What was read stays, so other samples' results and drafts are untouched."""
    session.exec(delete(StoredReading).where(col(StoredReading.refusal).is_not(None)))
    with_refusals = select(ShareFile.sample_id).where(col(ShareFile.state) == "refused", IN_FORCE)
    mark_changed(session, col(Sample.id).in_(with_refusals))
