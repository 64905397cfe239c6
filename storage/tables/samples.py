"""Samples as they stand now."""

from datetime import datetime

from sqlalchemy import Index, Text
from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime, now


class Sample(SQLModel, table=True):
    __table_args__ = (Index("ix_sample_current_changed_at", "current", "changed_at"),)

    id: int = Field(default=None, primary_key=True)
    name: str = Field(sa_type=AnyText, unique=True)
    folded: str | None = Field(default=None, sa_type=AnyText, index=True)
    """The name without letter case, by which two folders that Windows takes for one are found."""
    received_at: datetime = Field(default_factory=now, sa_type=UtcTime)
    revision: int = 0
    """Counts changes to its inputs, so that one arriving during an analysis is not lost."""
    changed_at: datetime = Field(default_factory=now, sa_type=UtcTime)
    current: bool = False
    """Its results and its draft reflect the latest revision."""
    series: str | None = Field(default=None, sa_type=AnyText, index=True)
    replicate_key: str | None = None
    """Its result before pooling, where that has a wear rate for its series to pool."""
    record_key: str | None = Field(default=None, index=True)
    """None before the first analysis, and once all of its files have moved elsewhere."""
    draft_key: str | None = None
    undelivered: bool = Field(default=False, index=True)
    """The outbox has yet to get its newest draft, or to lose a withdrawn one."""
    record: str | None = Field(default=None, sa_type=Text)
    result_key: str | None = None


class AttentionItem(SQLModel, table=True):
    """Something that a person could put right. A sample's items are replaced whenever it is analysed."""

    __tablename__ = "attention"
    __table_args__ = (Index("ix_attention_severity_sample_id", "severity", "sample_id"),)

    id: int = Field(default=None, primary_key=True)
    sample_id: int = Field(foreign_key="sample.id", index=True)
    path: str = Field(sa_type=AnyText)
    sha256: str | None = None
    code: str
    severity: str
    reason: str = Field(sa_type=AnyText)
    keys: list[str] = Field(default_factory=list, sa_type=JsonText, sa_column_kwargs={"server_default": "[]"})
    """The sheet's keys that would put it right. `files.units` stands for that key of the file's entry."""
    unplaced: list[str] = Field(default_factory=list, sa_type=JsonText, sa_column_kwargs={"server_default": "[]"})
    """The paths of the files whose sliding distance it asks for."""


class SamplePlace(SQLModel, table=True):
    """The name given to what the lab's templates make a sample. It stays, whatever namesakes come later."""

    __tablename__ = "sample_place"

    key: str = Field(sa_type=AnyText, primary_key=True)
    """Its levels, such as year and project, and then `name_key`."""
    name_key: str = Field(sa_type=AnyText, index=True)
    name: str = Field(sa_type=AnyText)
    folded: str = Field(sa_type=AnyText, index=True)
