"""Whether one log goes on where another stopped, by their own counters."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from importers.measurements import Floats, FrictionLog
from storage.results import Result

_NEAR = 0.02
_LONGEST_PAUSE = 10.0
"""Seconds between two files of a rig that starts its clock afresh in each. Nobody changes a specimen in less."""
_SAME_FRICTION = 0.01

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Counters:
    clock: Span
    distance: Span
    """NaN where it is unknown."""
    rows: int
    opening: Floats
    """The first values of friction."""
    started: datetime | None = None
    curve: tuple[Floats, Floats] | None = None
    """Friction against the clock."""

    @classmethod
    def of_log(cls, log: FrictionLog) -> Self:
        friction = next((column for column in (log.mu, log.friction_force) if column is not None), log.time)
        return cls(_ends(log.time), _ends(log.distance), len(log.time), friction[:32].copy(), log.measured_at)

    @classmethod
    def of_result(cls, result: Result, started: datetime | None = None) -> Self:
        arrays = result.arrays
        curve = arrays["time"] + arrays["clock_zero"][0], arrays["mu"]
        clock, distance = _ends(arrays["clock_span"]), _ends(arrays["distance_span"])
        return cls(clock, distance, result.method["rows"], arrays["opening"], started, curve)


def continues(before: Counters, after: Counters) -> bool:
    """Counters that start again say nothing: that is a new specimen as often as the next leg of a test."""
    if _same_recording(before, after) or _overlaps(before, after):
        return True
    if _meets(before.clock, after.clock, after.rows) or _meets(before.distance, after.distance, after.rows):
        return True
    gap, length = after.clock[0] - before.clock[1], before.clock[1] - before.clock[0]
    if gap > 0 and length > 0:
        # A file between the two is missing. A time of day also runs on, but leaves any gap at all.
        files = gap / length
        is_whole = round(files) in (1, 2, 3) and abs(files - round(files)) < _NEAR / 4
        return after.distance[0] > before.distance[1] or (is_whole and before.clock[0] < 1000 * length)
    if before.started and after.started and length > _LONGEST_PAUSE:
        return abs((after.started - before.started).total_seconds() - length) < _LONGEST_PAUSE
    return False


def _ends(values: Floats | None) -> Span:
    known = np.empty(0) if values is None else values[np.isfinite(values)]
    return (float(known[0]), float(known[-1])) if known.size else (np.nan, np.nan)


def _meets(before: Span, after: Span, rows: int) -> bool:
    length = before[1] - before[0]
    slack = max(_NEAR * length, 3 * (after[1] - after[0]) / max(rows, 1))
    return bool(length > 0 and after[0] > before[0] + length / 2 and abs(after[0] - before[1]) <= slack)


def _same_recording(before: Counters, after: Counters) -> bool:
    same_start = before.clock[0] == after.clock[0] and np.array_equal(before.opening, after.opening)
    return bool(same_start and before.opening.size and np.ptp(before.opening) > 0)


def _overlaps(before: Counters, after: Counters) -> bool:
    """It begins well inside the other, and both hold the same friction there."""
    start, end = after.clock[0], min(before.clock[1], after.clock[1])
    if before.curve is None or after.curve is None or start >= end:
        return False
    if start - before.clock[0] < 0.1 * (before.clock[1] - before.clock[0]):
        return False
    first, second = (mu[(time >= start) & (time <= end)] for time, mu in (before.curve, after.curve))
    return bool(first.size and second.size and abs(first.mean() - second.mean()) <= _SAME_FRICTION * first.mean())
