"""The files that count for a sample."""

from sqlmodel import Session, col, select

from storage.tables.files import ShareFile

IN_FORCE = col(ShareFile.replaced).is_(None)
PRESENT = col(ShareFile.missing_since).is_(None)


def files_of(session: Session, sample_id: int) -> list[ShareFile]:
    """A sample's files as last saved, deleted ones included, by path."""
    rows = session.exec(select(ShareFile).where(ShareFile.sample_id == sample_id, IN_FORCE))
    return sorted(rows, key=lambda row: (row.path, row.id))
