"""What people did. The database refuses to change or delete these rows."""

from datetime import datetime
from typing import Any

from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime, now


class AuditEntry(SQLModel, table=True):
    __tablename__ = "audit"

    id: int = Field(default=None, primary_key=True)
    at: datetime = Field(default_factory=now, sa_type=UtcTime)
    actor: str = Field(sa_type=AnyText)
    action: str
    sample: str | None = Field(default=None, sa_type=AnyText, index=True)
    details: dict[str, Any] = Field(sa_type=JsonText)


class Edit(SQLModel, table=True):
    """A sheet value set in labsys rather than in sample.toml. The latest for a key is in force."""

    id: int = Field(default=None, primary_key=True)
    sample_id: int = Field(foreign_key="sample.id", index=True)
    path: str | None = Field(default=None, sa_type=AnyText)
    sha256: str | None = None
    """Set for a key of one file's entry: the edit follows the content through a rename."""
    key: str = Field(sa_type=AnyText)
    value: Any = Field(default=None, sa_type=JsonText, nullable=True)
    """As it would be typed in the sheet. None withdraws the edit."""
    author: str = Field(sa_type=AnyText)
    reason: str | None = Field(default=None, sa_type=AnyText)
    at: datetime = Field(default_factory=now, sa_type=UtcTime)


class Calibration(SQLModel, table=True):
    id: int = Field(default=None, primary_key=True)
    at: datetime = Field(default_factory=now, sa_type=UtcTime)
    document: dict[str, Any] = Field(sa_type=JsonText)


class Succession(SQLModel, table=True):
    """One sample goes on as another, because its folder was renamed, merged or split."""

    step: int = Field(primary_key=True)
    """Those of one step happened together, as when two folders swap their names."""
    earlier_id: int = Field(foreign_key="sample.id", primary_key=True, index=True)
    later_id: int = Field(foreign_key="sample.id", primary_key=True, index=True)
    last_edit: int
    last_audit: int
    last_report: int
    """These three were the newest rows of their tables. What comes after them is not handed on."""
    takes_reports: bool
    """Of the parts of a split sample, one takes its issued reports, so that each is amended once."""
    doubtful: list[int] = Field(sa_type=JsonText)
    """The ids of edits that may not suit the later sample."""
    files: list[str] = Field(default_factory=list, sa_type=JsonText)
    """The hashes of what a whole sample brought into a merger, by which it is known if it leaves again."""
    undoes: int | None = None
    """The step of the earlier sample's merger, which this row replaces: the sample has left again, as it came."""
