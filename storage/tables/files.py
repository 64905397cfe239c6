"""What has been seen on the shares."""

from datetime import datetime

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, UtcTime, now


class Share(SQLModel, table=True):
    id: int = Field(default=None, primary_key=True)
    path: str = Field(sa_type=AnyText, unique=True)
    online: bool = False
    last_scan: datetime | None = Field(default=None, sa_type=UtcTime)
    """The last scan that succeeded."""
    problem: str | None = Field(default=None, sa_type=AnyText)


class WaitingFile(SQLModel, table=True):
    """A new or changed file that has not yet been copied in."""

    __tablename__ = "waiting_file"

    share_id: int = Field(foreign_key="share.id", primary_key=True)
    path: str = Field(sa_type=AnyText, primary_key=True)
    sample: str | None = Field(default=None, sa_type=AnyText, index=True)
    size: int = Field(sa_type=BigInteger)
    mtime_ns: int = Field(sa_type=BigInteger)
    first_seen: datetime = Field(default_factory=now, sa_type=UtcTime)
    unchanged_since: datetime = Field(default_factory=now, sa_type=UtcTime)
    problem: str | None = Field(default=None, sa_type=AnyText)


class ShareFile(SQLModel, table=True):
    """One content under one name. The row outlives the file: a deleted file still counts for its sample."""

    __tablename__ = "share_file"
    __table_args__ = (Index("ix_share_file_share_id_path", "share_id", "path"),)

    id: int = Field(default=None, primary_key=True)
    share_id: int = Field(foreign_key="share.id")
    path: str = Field(sa_type=AnyText)
    """Below the share, with forward slashes."""
    sample_id: int | None = Field(default=None, foreign_key="sample.id", index=True)
    sha256: str = Field(index=True)
    size: int = Field(sa_type=BigInteger)
    mtime_ns: int = Field(sa_type=BigInteger)
    state: str = Field(default="archived", index=True)
    """`archived` until it has been read, then `ingested` or `refused`."""
    reason: str | None = Field(default=None, sa_type=AnyText)
    first_seen: datetime = Field(default_factory=now, sa_type=UtcTime)
    missing_since: datetime | None = Field(default=None, sa_type=UtcTime)
    replaced: str | None = None
    """`overwritten` or `moved`, once another row has taken this one's place."""
