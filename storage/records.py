"""A sample as it stands: everything that a report, a page or `show` needs, and nothing to compute."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from storage.results import Result
from storage.vocabulary.attachments import AttachmentKind
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role, Stage


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasurementRecord:
    """A measurement in force, with what it is for and its own result."""

    path: str
    """Below the share, with forward slashes; it starts with the sample's folder."""
    sha256: str
    kind: str
    role: Role
    result: Result
    stage: Stage | None = None
    distance: float | None = None
    """Total sliding distance in m, running-in included."""
    cycles: float | None = None
    elapsed: float | None = None
    """In place of the distance: turns or double strokes, or seconds of sliding."""
    position: float | None = None
    """Degrees around a circular track."""
    position_number: int | None = None
    """Which of several places on the track it is, where they are counted and not given as angles."""
    role_source: str = Origin.FILE_NAME
    """An `Origin`, which is `default` where nothing says what the scan is."""
    index: int = 0
    """Which of the file's measurements this is."""
    format: str = ""
    instrument: str | None = None
    measured_at: datetime | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)
    """As `labsys inspect` gives them."""
    reading_key: str = ""
    """With `index`, it names the HDF5 file."""
    result_key: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "role", Role(self.role))  # It is stored as text.

    @property
    def shows_ball(self) -> bool:
        """Whether it is a scan of a ball's scar, whatever it was named."""
        return bool(self.result.value("ball_diameter_seen"))

    @property
    def is_before(self) -> bool:
        """Whether it was measured before the test."""
        slid = [amount for amount in (self.distance, self.cycles, self.elapsed) if amount is not None]
        return not any(slid) and (bool(slid) or self.stage == "initial")

    def to_json(self) -> dict[str, Any]:
        names = ("path", "sha256", "kind", "role", "stage", "distance", "position", "role_source", "index", "format")
        return {
            **self.result.to_json(),
            **{name: getattr(self, name) for name in names},
            **{name: getattr(self, name) for name in ("cycles", "elapsed", "position_number")},
            "instrument": self.instrument,
            "measured": self.measured_at.isoformat() if self.measured_at else None,
        }


@dataclass(frozen=True)
class SheetValue:
    """A typed value in force, under its dotted key (`test.load`), in labsys's unit."""

    key: str
    value: float | str | bool
    unit: str = ""
    source: str = Origin.SHEET
    """An `Origin`, with its detail."""
    reason: str = ""
    """Why it was edited, where its author said."""


@dataclass(frozen=True)
class UnusedFile:
    """A file in the sample's folder that does not count, and why."""

    path: str
    sha256: str
    state: Literal["refused", "excluded", "duplicate", "superseded"]
    reason: str


@dataclass(frozen=True)
class Attachment:
    """A picture or a document that belongs to the sample."""

    path: str
    sha256: str
    kind: AttachmentKind
    caption: str | None = None
    printed: bool = False
    """It was chosen for the report."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SampleRecord:
    sample: str
    result: Result
    measurements: tuple[MeasurementRecord, ...] = ()
    sheet: tuple[SheetValue, ...] = ()
    sheet_sha256: str | None = None
    unused: tuple[UnusedFile, ...] = ()
    attachments: tuple[Attachment, ...] = ()
    received_at: datetime | None = None
    """When its first file was taken in, in UTC."""
    recipes: Mapping[str, int] = field(default_factory=dict)
    """Method version by recipe."""
    software: Mapping[str, str] = field(default_factory=dict)
    """Versions of labsys and the libraries that computed the result."""

    def sheet_value(self, key: str) -> float | str | bool | None:
        return next((entry.value for entry in self.sheet if entry.key == key), None)
