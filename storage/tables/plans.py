"""What people have said about test plans, and the plans that they uploaded."""

from datetime import datetime
from typing import Any

from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime, now


class PlanRecord(SQLModel, table=True):
    """A plan on the share has one only once somebody has matched its columns or names."""

    __tablename__ = "test_plan"

    id: int = Field(default=None, primary_key=True)
    name: str = Field(sa_type=AnyText)
    """Its path below the share, or the name of the file that was uploaded."""
    sha256: str | None = None
    """Of the uploaded file. None for a plan on the share."""
    worksheets: Any = Field(default=None, sa_type=JsonText, nullable=True)
    """The uploaded cells."""
    columns: dict[str, list[str]] = Field(default_factory=dict, sa_type=JsonText)
    """The key and the unit that were chosen for each heading."""
    links: dict[str, str] = Field(default_factory=dict, sa_type=JsonText)
    """The sample that was chosen for each name in the plan."""
    in_use: bool = True
    at: datetime = Field(default_factory=now, sa_type=UtcTime)
    """When it was uploaded or first matched."""
