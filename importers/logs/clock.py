"""A log's time: clock readings, restarts and steps."""

import re
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from importers.dates import parse_date
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Floats
from importers.options import DateOrder

_DAY = 86400
_DATE = re.compile(r"\s*\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?) ?([AaPp])?")


def seconds_from_clocks(texts: list[str]) -> tuple[Floats, list[Finding]]:
    """Seconds since the first row, from dates and times or from times of day."""
    import pandas as pd

    findings = []
    if re.match(r"\s*\d{4}-\d\d-\d\d", texts[0]):
        stamps = pd.to_datetime(pd.Series(texts).str.replace(",", "."), format="ISO8601", utc=True, errors="coerce")
        seconds = np.asarray((stamps - stamps.min()).dt.total_seconds(), dtype=float)
    else:
        seconds = np.array([_seconds(text) for text in texts])
        known = ~np.isnan(seconds)
        days = _days(texts)
        seconds[known] += _DAY * (
            np.cumsum(np.diff(seconds[known], prepend=0) < -_DAY / 2) if days is None else days[known]
        )
        if texts[0].count(":") == 1:
            findings.append(Finding("units-assumed", "warning", f"Times such as {texts[0]} were read as min:s."))
    return seconds - np.fmin.reduce(seconds), findings


def _days(texts: list[str]) -> Floats | None:
    """Each row's day, where the times have dates. Day and month are taken in the order that makes the test shortest."""
    if not _DATE.match(texts[0]):
        return None
    dates, rows = np.unique([match[0] if (match := _DATE.match(text)) else "" for text in texts], return_inverse=True)
    readings = []
    for order in get_args(DateOrder):
        days = [parse_date(date, order)[0] for date in dates]
        readings.append(np.array([day.toordinal() if day else np.nan for day in days], float))
    shortest = min(readings, key=lambda days: np.fmax.reduce(days) - np.fmin.reduce(days))
    return None if np.isnan(shortest).all() else np.asarray(shortest[rows] - np.fmin.reduce(shortest))


def _seconds(text: str) -> float:
    match = _TIME_OF_DAY.search(text[:100])
    if not match:
        return np.nan
    hours = int(match[1] or 0)
    if match[4]:
        hours = hours % 12 + (12 if match[4] in "Pp" else 0)
    return 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))


def continuous_time(time: Floats, marked: NDArray[np.intp]) -> tuple[Floats, NDArray[np.intp], list[Finding]]:
    """Time that never decreases, and the rows that start a step. `marked` are the starts that the file declares."""
    intervals = np.diff(time)
    forward = intervals[:100_000][intervals[:100_000] > 0]
    backward = np.flatnonzero(intervals < 0) + 1
    unmarked = np.setdiff1d(backward, marked)
    if not forward.size or unmarked.size > max(2, time.size / 5):
        raise CorruptFile("its time column does not count upwards")
    usual = float(np.median(forward))
    # A clock that is set back a little, or two rows that were swapped, start no new step.
    slips = unmarked[(intervals[unmarked - 1] > -5 * usual) & (time[unmarked] > time[0] + usual)]
    restarts = np.setdiff1d(backward, slips)
    findings = []
    if resets := unmarked.size - slips.size:
        message = (
            f"The time starts again {_times(resets)} with no step marked. The parts were read as steps of one test."
        )
        findings.append(Finding("time-restarts", "warning", message))
    if slips.size:
        findings.append(
            Finding("time-slips", "info", f"The time steps back slightly {_times(slips.size)}; it was held.")
        )
    if backward.size:
        shifts = np.zeros(time.size)
        shifts[restarts] = usual - intervals[restarts - 1]
        time = np.maximum.accumulate(time + np.cumsum(shifts))
    # One closing row under the next step's number is no step.
    lasting = marked[np.diff(marked, append=time.size) > 1]
    return time, np.union1d(lasting, restarts), findings


def continuous_distance(distance: Floats, starts: NDArray[np.intp]) -> Floats:
    """Carry the distance on where it starts again with a step."""
    restarts = starts[distance[starts] < distance[starts - 1] / 2]
    if not restarts.size:
        return distance
    shifts = np.zeros(distance.size)
    shifts[restarts] = distance[restarts - 1]
    return distance + np.cumsum(shifts)


def numbered(starts: NDArray[np.intp], size: int) -> NDArray[np.int32] | None:
    """Each row's part, counted from 0. None where there is one part."""
    if not starts.size:
        return None
    return np.repeat(np.arange(starts.size + 1, dtype=np.int32), np.diff(starts, prepend=0, append=size))


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"
