"""A log's depth or displacement channel, kept with its result for the sample's wear."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from importers import units
from importers.measurements import Floats, FrictionLog
from labsys.analysis.friction.conditions import Rows
from labsys.undefined import Undefined
from labsys.wear.friction.depth import POINTS, depth_course
from labsys.wear.signals import Mask

# Best first. A bare "Z" or "position" is a stage's, which a load controller moves.
_NAMES = (
    r"wear|verschlei(ss|ß)\w*|usure|desgaste|usura|zużycie|износ",
    r"depth|penetration|pd|\w*tiefe|profondeur|profundidad|profondità",
    r"displacement|lvdt|déplacement|desplazamiento|spostamento",
)
_ROWS_AT_REST = 2
_ALONG_THE_TRACK = r"x|y|lateral|tangential|horizontal|stroke|sliding|track|scar|width|diameter|radius|amplitude"


def depth_arrays(log: FrictionLog, rows: Rows, moving: Mask) -> tuple[str | None, dict[str, Floats]]:
    """The channel's name, and its course against the share of the log's sliding time. Nothing if there is none."""
    found = _depth_channel(log)
    if found is None:
        return None, {}
    name, depth = found
    usable = (moving | _spinning_up(rows, moving)) & np.isfinite(depth)
    try:
        course = depth_course(rows.time[usable], depth[usable])
    except Undefined:
        return None, {}
    slid = rows.time if rows.distance is None else rows.distance
    share = np.interp(course.time, rows.time, slid) / slid[-1] if slid[-1] > 0 else np.linspace(0, 1, POINTS + 1)
    return name, {"depth": course.depth, "depth_share": share, "depth_scatter": np.array([course.scatter])}


def joined_depth(arrays: Sequence[Mapping[str, Floats]], ends: Sequence[float]) -> dict[str, Floats]:
    """For logs that end at these distances or times. Each has its own zero, since the specimen is mounted anew."""
    if not all("depth" in each for each in arrays) or not np.all(np.diff([0, *ends]) > 0):
        return {}
    starts = [0, *ends[:-1]]
    at = np.concatenate([np.linspace(start, end, POINTS + 1) for start, end in zip(starts, ends, strict=True)])
    before = np.cumsum([0, *(each["depth"][-1] - each["depth"][0] for each in arrays[:-1])])
    depth = np.concatenate([each["depth"] - each["depth"][0] + sum_ for each, sum_ in zip(arrays, before, strict=True)])
    share = np.linspace(0, 1, POINTS + 1)
    scatter = np.median([each["depth_scatter"][0] for each in arrays])
    return {"depth": np.interp(share * ends[-1], at, depth), "depth_share": share, "depth_scatter": np.array([scatter])}


def _spinning_up(rows: Rows, moving: Mask) -> Mask:
    """With the last rows at rest. Friction leaves them out, but they hold the zero and the fastest wear."""
    row, first = np.arange(len(moving)), int(np.argmax(moving))
    turning = first if rows.pace is None else int(np.argmax(np.abs(rows.pace) > 0))
    return (row < first) & (row >= turning - _ROWS_AT_REST)


def _depth_channel(log: FrictionLog) -> tuple[str, Floats] | None:
    """In µm. A column without a unit of length is not guessed at."""
    for words in _NAMES:
        for name, channel in log.channels.items():
            factor = units.factor(channel.unit, units.LENGTH)
            if factor and _says(words, name) and not _says(_ALONG_THE_TRACK, name):
                return name, channel.values.astype(float) * factor
    return None


def _says(words: str, name: str) -> bool:
    return any(re.fullmatch(words, word) for word in re.findall(r"[^\W\d_]+", name[:200].casefold()))
