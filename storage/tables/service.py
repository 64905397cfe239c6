"""The service's own state."""

from datetime import datetime
from typing import Any

from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime


class Meta(SQLModel, table=True):
    key: str = Field(primary_key=True)
    value: Any = Field(sa_type=JsonText)


class Job(SQLModel, table=True):
    """Work that a sample needs. A finished job is deleted in the transaction that stores its outcome."""

    sample_id: int = Field(foreign_key="sample.id", primary_key=True)
    key: str = Field(primary_key=True)
    kind: str
    path: str = Field(sa_type=AnyText)
    state: str = Field(default="pending", index=True)
    """`pending`, `running` or `failed`."""
    attempts: int = 0
    started_at: datetime | None = Field(default=None, sa_type=UtcTime)
    error: str | None = Field(default=None, sa_type=AnyText)
