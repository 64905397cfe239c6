"""What passes between labsys and the process that runs the library."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from importers.measurements import Floats


@dataclass(frozen=True)
class Request:
    path: str
    library_name: str
    every_channel: bool


@dataclass(frozen=True)
class Heights:
    """One channel, as the library understood it."""

    name: str
    z: Floats
    """µm, as `z[row, column]`."""
    spacing: tuple[float, ...]
    """µm along each axis. Empty if the file does not say."""
    header: dict[str, str]
    instrument: str | None
    measured_at: datetime | None


@dataclass(frozen=True)
class Reply:
    channels: list[Heights] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """The names of the other channels."""
    failure: Literal["not installed", "cut short", "too large", "unreadable"] | None = None
    detail: str = ""
