"""What sets each maker's log apart. Everything else is common to all and lives in the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
    closing: str = ""
    """A pattern below the last row of a finished test."""
    date_order: DateOrder | None = None
    track_position: tuple[str, ...] = ()
    """Columns, or entries above a step, whose change means a new track and so a separate test."""
    header_radius: tuple[str, ...] = ("radius", "track radius")
    """Header entries that can be trusted to give the track's radius."""
    mapping: LogMapping | None = None


ANY_TABLE = Layout("friction-table")

MAKERS = (
    Layout(
        "anton-paar-csm",
        "CSM / Anton Paar tribometer",
        marker=r"tribometer module|\bTRB[3³]|nano tribometer",
        signature=("time", "laps", "µ"),
        units={"time": "s", "distance": "m", "friction_force": "N"},
    ),
)
