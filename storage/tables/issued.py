"""Frozen reports. The database refuses to change or delete these rows."""

from datetime import datetime

from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime


class IssuedReport(SQLModel, table=True):
    __tablename__ = "issued_report"

    sequence: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    """Gapless, from 1."""
    number: str = Field(sa_type=AnyText, unique=True)
    sample_id: int | None = Field(default=None, foreign_key="sample.id", index=True)
    job: str | None = Field(default=None, sa_type=AnyText)
    """For a job's report, which has no sample: the job's name in lower case."""
    record_key: str
    issued_at: datetime = Field(sa_type=UtcTime)
    issued_by: str = Field(sa_type=AnyText)
    replaces: str | None = Field(default=None, sa_type=AnyText)
    reason: str | None = Field(default=None, sa_type=AnyText)
    files: dict[str, dict[str, str]] = Field(sa_type=JsonText)
    """`{"pdf": {"path": below the lab's folder, "sha256": …}, "html": …, "data": …}`."""
