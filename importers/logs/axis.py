"""What a log runs along where it has no column of time: a stated interval, its cycles or its distance."""

from collections.abc import Sequence

import numpy as np

from importers import units
from importers.errors import UnsupportedContent
from importers.measurements import Floats, TimeUnit
from importers.options import FRICTION_ROLES
from importers.text import cells

_INTERVALS = ("sampling interval", "sample interval", "logging interval", "time interval", "time step", "dt")
_RATES = ("sampling rate", "sample rate", "sampling frequency", "acquisition rate", "logging rate", "abtastrate")


def stated_interval(lines: Sequence[str], separator: str) -> float | None:
    """Seconds between rows."""
    header = cells.entries(lines, separator)
    rate = cells.stated_quantity(header, {"hz": 1, "khz": 1e3, "1/s": 1}, *_RATES)
    return cells.stated_quantity(header, units.TIME, *_INTERVALS) or (rate and 1 / rate)


def settle_axis(columns: dict[str, Floats], interval: float | None) -> TimeUnit:
    """Give `columns` a `time`, and say what it counts."""
    if not columns.keys() & FRICTION_ROLES:
        raise UnsupportedContent("the log's friction column has no values")
    if "time" in columns:
        return "s"
    if interval:
        columns["time"] = np.arange(len(next(iter(columns.values())))) * interval
        return "s"
    if "cycle" in columns or "laps" in columns:
        columns["time"] = columns["cycle" if "cycle" in columns else "laps"]
        return "cycle"
    if "distance" in columns:
        columns["time"] = columns["distance"]
        return "m"
    raise UnsupportedContent("the log's time column has no values")
