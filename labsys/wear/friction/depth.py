"""Wear from a log's depth channel, whose zero and sign are arbitrary and which drifts with heat. Depths in µm."""

from dataclasses import dataclass

import numpy as np

from labsys.texture.blocks import Floats
from labsys.undefined import Undefined

POINTS = 40
"""A course has this many equal steps."""
_FEWEST_ROWS = 20
_FIRST_ROWS = 7
"""Wear is fastest at the start, so few rows give the zero."""
_SETTLING = 0.1
"""The share of a test in which the contact beds in, and which is therefore no evidence of wear."""
_LEAST_GROWTH = 5.0
"""In µm. A few kelvin stretch a rig's arm by as much."""
_BEYOND_WANDER = 5
_LEAST_LATE_SHARE = 0.1
_MOST_IN_ONE_STEP = 0.5


@dataclass(frozen=True, eq=False)
class DepthCourse:
    """The channel at equal steps of sliding time, from the first row to the last."""

    time: Floats
    depth: Floats
    scatter: float
    """Of single rows about it."""


def depth_course(time: Floats, depth: Floats) -> DepthCourse:
    """The course of a depth channel through the test.

    It is made of medians, which pass over the jump with which the sensor makes contact.
    """
    if len(time) < _FEWEST_ROWS or time[-1] <= time[0]:
        raise Undefined("it has too few readings")
    steps = np.linspace(time[0], time[-1], POINTS + 1)
    reach = max(len(time) // (4 * POINTS), 2)
    levels = np.array([_level_at(row, depth, reach) for row in np.searchsorted(time, steps).clip(0, len(time) - 1)])
    levels[0] = _level_at(0, depth, min(reach, _FIRST_ROWS - 1))
    scatter = 1.4826 * np.median(np.abs(depth - np.interp(time, steps, levels)))
    return DepthCourse(steps, levels, float(scatter))


def worn_depth(depth: Floats, scatter: float) -> Floats:
    """The growth of a course since its start. Raises `Undefined` where that cannot be told from drift."""
    settled = round(_SETTLING * (len(depth) - 1))
    grown = np.sign(depth[-1] - depth[settled]) * (depth - depth[0])
    late = grown[settled:]
    growth, setback = late[-1] - late[0], np.max(np.maximum.accumulate(late) - late)
    wander = max(setback, scatter)
    if growth < max(_LEAST_GROWTH, _BEYOND_WANDER * wander):
        raise Undefined(f"after its first tenth it moves by {growth:.3g} µm, and wanders by {wander:.3g} µm")
    if np.diff(late).max() > _MOST_IN_ONE_STEP * growth:
        raise Undefined("it moves in one jump")
    if grown[-1] - grown[len(grown) // 2] < _LEAST_LATE_SHARE * growth:
        raise Undefined("it comes to rest in the second half of the test, as a rig does that has warmed up")
    # Where the first movement is against the later one, the rig has grown with heat, and wear counts from the turn.
    turn = int(np.argmin(grown[: settled + 1]))
    return np.where(np.arange(len(grown)) < turn, 0, np.maximum(grown - grown[turn], 0))


def _level_at(row: int, depth: Floats, reach: int) -> float:
    return float(np.median(depth[max(row - reach, 0) : row + reach + 1]))
