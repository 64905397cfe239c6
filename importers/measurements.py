"""What a file holds, in labsys's units. Every field is stored in HDF5, so a new field needs a default."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, ClassVar, Literal, overload

import numpy as np
from numpy.typing import NDArray

from importers.findings import Finding

Floats = NDArray[np.floating[Any]]
TimeUnit = Literal["s", "cycle", "m"]


@dataclass(frozen=True)
class ReportedValue:
    """A result worked out by the instrument or its software, converted to labsys's unit where the unit is known."""

    name: str
    value: float | None
    unit: str = ""
    condition: str = ""
    """Tells repeated names apart: a threshold, a filter, a frame number."""
    text: str = ""
    """The cell as written, where it is not a number (`Err110`)."""
    meaning: str = ""
    """labsys's name for the same quantity (`Rku` for `Rkµ`, `track_area` for a hole area), where known."""


@dataclass(frozen=True)
class StatedSettings:
    """How the file says that it was, or should be, evaluated. Lengths in µm."""

    standard: str | None = None
    """`iso4287` or `iso21920`."""
    cutoff: float | None = None
    s_filter: float | None = None
    sections: int | None = None
    filtered: bool = False
    """The heights are already a roughness profile and must not be filtered again."""


@dataclass(frozen=True, kw_only=True, eq=False)
class _Measurement:
    name: str = ""
    measured_at: datetime | None = None
    """The instrument's own clock, without a time zone."""
    instrument: str | None = None
    header: Mapping[str, str] = field(default_factory=dict)
    """The file's header as written, unknown sections included."""
    reported: tuple[ReportedValue, ...] = ()
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        for item in fields(self):
            array = getattr(self, item.name)
            if isinstance(array, np.ndarray):
                view = array.view()
                view.flags.writeable = False
                object.__setattr__(self, item.name, view)


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface(_Measurement):
    """An areal scan. `z[row, column]` has x along a row; a missing point is NaN. float32 or float64."""

    kind: ClassVar[str] = "surface"
    z: Floats = field(metadata={"unit": "µm"})
    dx: float = field(metadata={"unit": "µm"})
    dy: float = field(metadata={"unit": "µm"})
    stated: StatedSettings = StatedSettings()


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile(_Measurement):
    """An evenly spaced trace. `z` has one dimension; a missing point is NaN."""

    kind: ClassVar[str] = "profile"
    z: Floats = field(metadata={"unit": "µm"})
    dx: float = field(metadata={"unit": "µm"})
    x0: float = field(default=0.0, metadata={"unit": "µm"})
    """Position of the first point."""
    stated: StatedSettings = StatedSettings()


@dataclass(frozen=True, eq=False)
class Channel:
    """A further column of a log, such as a temperature, in the file's own unit."""

    values: Floats
    unit: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class FrictionLog(_Measurement):
    """A tribometer log, one array element per row. What the file does not say is None."""

    kind: ClassVar[str] = "friction"
    time: Floats = field(metadata={"unit": "s"})
    """Never decreases: where the file's clock restarts with a step, it is continued from the step before."""
    mu: Floats | None = field(default=None, metadata={"unit": ""})
    """Signed where the file's is. None in a log of force alone, read without a load."""
    friction_force: Floats | None = field(default=None, metadata={"unit": "N"})
    load: Floats | None = field(default=None, metadata={"unit": "N"})
    distance: Floats | None = field(default=None, metadata={"unit": "m"})
    speed: Floats | None = field(default=None, metadata={"unit": "m/s"})
    step: NDArray[np.int32] | None = field(default=None, metadata={"unit": ""})
    """Each row's step, counted from 0. None where there is one step."""
    test: NDArray[np.int32] | None = field(default=None, metadata={"unit": ""})
    """Each row's test, counted from 0, where steps are separate tests on new tracks. None where they continue one."""
    channels: Mapping[str, Channel] = field(default_factory=dict)
    nominal_load: float | None = field(default=None, metadata={"unit": "N"})
    nominal_speed: float | None = field(default=None, metadata={"unit": "m/s"})
    track_radius: float | None = field(default=None, metadata={"unit": "µm"})
    stroke: float | None = field(default=None, metadata={"unit": "µm"})
    reciprocating: bool | None = None
    time_unit: TimeUnit = "s"
    """In a log without a clock, `time` holds its cycles or its distance instead."""
    torque: Floats | None = field(default=None, metadata={"unit": "N·m"})
    """With the track's radius it gives the friction force."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ResultTable(_Measurement):
    """Results without the data behind them. The values are in `reported`."""

    kind: ClassVar[str] = "results"
    stated: StatedSettings = StatedSettings()


Measurement = Surface | Profile | FrictionLog | ResultTable
Scan = Surface | Profile


@dataclass(frozen=True, eq=False)
class Reading(Sequence[Measurement]):
    """A file's measurements, as a sequence. `findings` are about the file as a whole."""

    format: str
    measurements: tuple[Measurement, ...]
    findings: tuple[Finding, ...] = ()
    versions: int = 0
    """So many measurements at the end are only the first one again, levelled or filtered by the instrument."""

    def without_versions(self) -> "Reading":
        """What is analysed and stored. Versions of one trace would pass for repeats."""
        return Reading(self.format, self.measurements[: len(self) - self.versions], self.findings)

    @overload
    def __getitem__(self, index: int) -> Measurement: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Measurement]: ...
    def __getitem__(self, index: int | slice) -> Measurement | Sequence[Measurement]:
        return self.measurements[index]

    def __iter__(self) -> Iterator[Measurement]:
        return iter(self.measurements)

    def __len__(self) -> int:
        return len(self.measurements)
