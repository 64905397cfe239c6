"""What has been worked out. Rows are keyed by a digest of their inputs, written once and never changed."""

from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, LargeBinary, Text
from sqlmodel import Field, SQLModel

from storage.tables.columns import AnyText, JsonText, UtcTime, now


class StoredReading(SQLModel, table=True):
    """The outcome of reading one original with one set of options."""

    __tablename__ = "reading"

    key: str = Field(primary_key=True)
    sha256: str = Field(index=True)
    version: int
    options: dict[str, Any] = Field(sa_type=JsonText)
    format: str | None = None
    refusal: str | None = Field(default=None, sa_type=AnyText)
    created_at: datetime = Field(default_factory=now, sa_type=UtcTime)


class StoredMeasurement(SQLModel, table=True):
    """One HDF5 file."""

    __tablename__ = "measurement"

    reading_key: str = Field(foreign_key="reading.key", primary_key=True)
    number: int = Field(primary_key=True)
    kind: str
    hdf5_sha256: str
    hdf5_size: int = Field(sa_type=BigInteger)
    facts: dict[str, Any] = Field(sa_type=JsonText)
    instrument: str | None = Field(default=None, sa_type=AnyText)
    measured_at: str | None = None
    """ISO 8601, by the instrument's clock."""


class StoredResult(SQLModel, table=True):
    __tablename__ = "result"

    key: str = Field(primary_key=True)
    recipe: str
    versions: dict[str, int] = Field(sa_type=JsonText)
    inputs: list[str] = Field(sa_type=JsonText)
    """Hashes of originals and keys of earlier results."""
    settings: dict[str, Any] = Field(sa_type=JsonText)
    software: dict[str, str] = Field(sa_type=JsonText)
    created_at: datetime = Field(default_factory=now, sa_type=UtcTime)
    sha256: str
    """Of the document and the arrays together."""
    document: str = Field(sa_type=Text)
    arrays: bytes = Field(sa_type=LargeBinary)
