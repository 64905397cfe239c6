"""The service's own state."""

from typing import Any

from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText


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
    """How often its worker crashed, hung or ran out of memory."""
    interruptions: int = 0
    """How often the service itself died while it ran."""
    error: str | None = Field(default=None, sa_type=AnyText)
    """Why it failed or, if it is pending, what keeps it from finishing."""
