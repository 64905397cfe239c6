"""Conditions that are swept again and again, so that each tenth of the test looks like the next."""

import re

import numpy as np

from importers.measurements import Floats, FrictionLog
from importers.text.cells import key
from labsys.analysis.friction.conditions import Rows, varies
from labsys.wear.signals import Mask

_SLIDE_ROLL = re.compile(r"srr|slid(?:e|ing)(?:to)?roll(?:ing)?(?:ratio)?|slip(?:ratio)?|schlupf|creep(?:age)?")
_ROLLING = re.compile(r"(?:rolling|entrainment|mean)(?:speed|velocity)")
_SET_VALUES_APART = 1.3
_LOGGED_SPEEDS_APART = 2
"""A speed that is measured scatters more than a ratio that is set."""
_SMOOTHED_ROWS = 3


def rolls(log: FrictionLog) -> bool:
    """In a rolling contact the friction changes its sign with the slip, and not with a stroke."""
    return _column(log, _SLIDE_ROLL) is not None


def changing_conditions(log: FrictionLog, rows: Rows, moving: Mask, reciprocating: bool) -> str:
    """Their names, joined by "and". Empty if they all hold still."""
    slip, rolling = _column(log, _SLIDE_ROLL), _column(log, _ROLLING)
    swept = {
        "load": rows.load is not None and (varies(rows.load[moving]) or _steps_differ(log, rows.load, moving)),
        "speed": rows.pace is not None
        and (varies(rows.pace[moving]) or (not reciprocating and _spreads(rows.pace[moving], _LOGGED_SPEEDS_APART))),
        "slide-roll ratio": slip is not None and _spreads(slip[moving], _SET_VALUES_APART),
    }
    swept["speed"] |= rolling is not None and _spreads(rolling[moving], _SET_VALUES_APART)
    return " and ".join(name for name, is_swept in swept.items() if is_swept)


def _column(log: FrictionLog, name: re.Pattern[str]) -> Floats | None:
    found = (channel.values for own, channel in log.channels.items() if name.fullmatch(key(own)))
    return next((values for values in found if np.nanmax(np.abs(values), initial=0) > 0), None)


def _spreads(values: Floats, factor: float) -> bool:
    known = np.abs(values[np.isfinite(values)])
    if known.size < 3 * _SMOOTHED_ROWS:
        return False
    levels = np.median(known[: known.size - known.size % _SMOOTHED_ROWS].reshape(-1, _SMOOTHED_ROWS), axis=1)
    low, high = np.percentile(levels, (15, 85))
    return bool(high > factor * low)


def _steps_differ(log: FrictionLog, values: Floats, moving: Mask) -> bool:
    """Many short steps that alternate between levels."""
    if log.step is None:
        return False
    known = moving & np.isfinite(values)
    steps = log.step[known]
    means = np.bincount(steps, np.abs(values[known])) / np.maximum(np.bincount(steps), 1)
    return _spreads(means[steps], _SET_VALUES_APART)
