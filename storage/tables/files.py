"""What has been seen on the shares."""

from datetime import datetime

from sqlalchemy import BigInteger, Index, false
from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime, now


class Share(SQLModel, table=True):
    id: int = Field(default=None, primary_key=True)
    path: str = Field(sa_type=AnyText, unique=True)
    online: bool = False
    last_scan: datetime | None = Field(default=None, sa_type=UtcTime)
    """The last scan that succeeded."""
    problem: str | None = Field(default=None, sa_type=AnyText)
    skipped: dict[str, str] = Field(default_factory=dict, sa_type=JsonText)
    """Links and folders that the last scan could not use, and why."""
    root_id: str | None = None
    """Device and inode of its folder, which tell an emptied share from an empty mount point."""
    listing: str | None = None
    """Digest of a listing that left nothing to do. While it recurs, no file's row need be read."""


class WaitingFile(SQLModel, table=True):
    """A new or changed file that has not yet been copied in."""

    __tablename__ = "waiting_file"

    share_id: int = Field(foreign_key="share.id", primary_key=True)
    path: str = Field(sa_type=AnyText, primary_key=True)
    sample: str | None = Field(default=None, sa_type=AnyText, index=True)
    size: int = Field(sa_type=BigInteger)
    mtime_ns: int = Field(sa_type=BigInteger)
    ctime_ns: int = Field(sa_type=BigInteger)
    first_seen: datetime = Field(sa_type=UtcTime)
    unchanged_since: datetime = Field(sa_type=UtcTime)
    due: datetime = Field(sa_type=UtcTime)
    """When the service will copy it, if it stays as it is."""
    attempts: int = 0
    problem: str | None = Field(default=None, sa_type=AnyText)
    """Why it is taking long. Its sample's analysis waits for it only while there is none."""


class ShareFile(SQLModel, table=True):
    """One content under one name. The row outlives the file: a deleted file still counts for its sample."""

    __tablename__ = "share_file"
    __table_args__ = (
        Index("ix_share_file_share_id_path", "share_id", "path"),
        Index("ix_share_file_state_replaced", "state", "replaced"),
    )

    id: int = Field(default=None, primary_key=True)
    share_id: int = Field(foreign_key="share.id")
    path: str = Field(sa_type=AnyText)
    """Below the share, with forward slashes."""
    sample_id: int | None = Field(default=None, foreign_key="sample.id", index=True)
    sha256: str = Field(index=True)
    size: int = Field(sa_type=BigInteger)
    mtime_ns: int = Field(sa_type=BigInteger)
    ctime_ns: int = Field(default=0, sa_type=BigInteger)
    lineage: str | None = Field(default=None, index=True)
    """Inode and time of creation, which stay with a file that is renamed and edited."""
    growths: int = 0
    """How many times in a row it was taken in again because it had grown."""
    state: str = "archived"
    """`archived` until it has been read, then `ingested` or `refused`."""
    reason: str | None = Field(default=None, sa_type=AnyText)
    first_seen: datetime = Field(default_factory=now, sa_type=UtcTime)
    known_since: datetime = Field(default_factory=now, sa_type=UtcTime)
    """Earlier than `first_seen` for a file that was moved here: when it was first seen under any name."""
    missing_since: datetime | None = Field(default=None, sa_type=UtcTime)
    replaced: str | None = None
    """`overwritten` or `moved`, once another row has taken this one's place."""
    moved_to: int | None = Field(default=None, index=True)
    """The other sample to which it moved, until its own sample follows it there."""
    counts: bool = Field(default=False, sa_column_kwargs={"server_default": false()})
    """Its measurements are in its sample's record."""
    purpose: str | None = Field(default=None, index=True)
    """`plan` or `defaults` for a file that gives values to many samples, and so belongs to none."""
