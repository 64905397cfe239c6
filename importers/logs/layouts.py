"""What sets each maker's log apart. Everything else is common to all and lives in the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from importers.options import DateOrder, LogMapping


@dataclass(frozen=True)
class Layout:
    format: str
    instrument: str | None = None
    marker: str = ""
    """A pattern near the start of the file, in any letter case."""
    signature: tuple[str, ...] = ()
    """Column names that give the maker away where the header has been removed."""
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Role to column names, tried before the usual ones."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Role to the unit that this maker uses without saying so."""
    channel_units: Mapping[str, str] = field(default_factory=dict)
    """The same for further columns, by name."""
    closing: str = ""
    """A pattern below the last row of a finished test."""
    date_order: DateOrder | None = None
    track_position: tuple[str, ...] = ()
    """Columns, or entries above a step, whose change means a new track and so a separate test."""
    header_radius: tuple[str, ...] = ("radius", "track radius", "wear track radius", "friction radius", "reibradius")
    """Header entries that can be trusted to give the track's radius."""
    declared_rows: str = ""
    """The entry above each step that gives its number of rows."""
    declared_steps: str = ""
    mapping: LogMapping | None = None


ANY_TABLE = Layout("friction-table")
_RTEC = Layout(
    "rtec",
    "Rtec tribometer",
    signature=("Timestamp", "RecipeStep"),
    names={
        "time": ("Timestamp",),
        "mu": ("DAQ.COF",),
        "friction_force": ("DAQ.Fx",),
        "load": ("DAQ.Fz",),
        "torque": ("DAQ.Tz",),
    },
    units={"time": "s"},
    marker=r"recipe\W+uppersample",
    closing="totaltime",
    date_order="month-first",
    track_position=("XYZ.X Position", "XYZ.Y Position"),
    header_radius=(),
)

MAKERS = (
    Layout(
        "anton-paar-csm",
        "CSM / Anton Paar tribometer",
        marker=r"tribometer module|\bTRB[3³]|nano tribometer",
        signature=("time", "laps", "µ"),
        units={"time": "s", "distance": "m", "friction_force": "N"},
    ),
    Layout(
        "bruker-umt",
        "Bruker / CETR UMT",
        marker=r"^\W*created by (?:cetr|bruker)",
        names={"friction_force": ("Fx", "Ff")},
        track_position=("Radius",),
        header_radius=(),
        declared_rows="Data Count",
        declared_steps="Total number of steps",
    ),
    _RTEC,
    # People cut an export down to the columns that they need.
    *(replace(_RTEC, signature=(name,), marker="") for name in ("DAQ.COF", "DAQ.Fx", "DAQ.Tz")),
    Layout(
        "phoenix",
        "Phoenix Tribology",
        marker=r"^\W*(?:test control file|fast data in)\b",
        signature=("Test Time", "This Step"),
        names={"step": ("This Step",)},
        units={"time": "s", "friction_force": "N", "load": "N", "distance": "m", "speed": "m/s", "radius": "mm"},
        channel_units={"Displacement": "µm", "Specimen Temp": "°C", "Speed": "rpm", "Mass": "g", "Step Time": "s"},
        closing="test (?:completed|finished|stopped|aborted)",
    ),
    Layout(
        "pcs-mtm",
        "PCS Instruments MTM",
        marker=r"^\W*MTM\w* test data file",
        signature=("Step Time", "Traction Coeff"),
        names={"load": ("Ball Load", "Pin Load")},
        closing="test completed|steps completed|test aborted",
        date_order="day-first",
        track_position=("Disc track radius used for this step",),
        header_radius=("Disc track radius used for this step",),
        declared_steps="Number of steps completed",
    ),
    Layout("ducom", "Ducom tribometer", signature=("TIME", "FF"), units={"time": "s", "friction_force": "N"}),
    Layout(
        "spanish-pin-on-disc",
        signature=("fuerza", "distancia", "tiempo"),
        names={"friction_force": ("fuerza",)},
        date_order="day-first",
    ),
    Layout("friction-table", signature=("Fx", "Fz"), names={"friction_force": ("Fx",)}),
)
