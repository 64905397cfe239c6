"""Subtracting a scan of the same place from before the test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from importers.findings import Finding
from importers.measurements import Scan, Surface
from labsys.analysis.track.doubts import beyond_doubt
from labsys.analysis.track.locate import locate
from labsys.analysis.track.located import Located
from labsys.analysis.track.options import TrackOptions
from labsys.wear.track.alignment import Placing, align, align_by_form, placed
from labsys.wear.track.course import CentredMap

_FEWEST_POINTS = 64
_ROWS_AT_ONCE = 256
_MATTERS = 0.03


@dataclass(frozen=True, eq=False)
class Change:
    """The later scan less the earlier one, on the later one's axes."""

    scan: Scan
    placing: Placing

    @property
    def method(self) -> dict[str, Any]:
        placing = self.placing
        by = "texture" if placing.matched else "form"
        shift = [round(placing.x, 1), round(placing.y, 1)]
        return {"aligned_by": by, "shift": shift, "turn": round(math.degrees(placing.angle), 2)}

    @property
    def finding(self) -> Finding:
        if self.placing.matched:
            message = "The scan from before the test was aligned with this one by their texture, and subtracted."
            return Finding("before-subtracted", "info", message)
        message = (
            "The scan from before the test already shows a hollow, but its texture is not that of this scan. It was "
            "subtracted with the two hollows laid over one another."
        )
        return Finding("before-not-aligned", "warning", message, advice="Check that both scans show the same place.")


def change_since(earlier: Sequence[Scan], scan: Scan, alone: Located) -> Change | None:
    """Against the best match among the `earlier` scans. None where there is nothing to gain from any of them.

    `alone` is what the later scan gives by itself.
    """
    alike = [each for each in earlier if each.kind == scan.kind and _usable(each) and not each.stated.filtered]
    if not alike or not _usable(scan) or alone.ball_radius:
        return None
    later = _as_map(scan)
    placing, before = max(((align(_as_map(each), later), each) for each in alike), key=lambda pair: pair[0].strength)
    if not placing.matched:
        if len(alike) > 1 or not _has_hollow(before, alone):
            return None
        placing = align_by_form(_as_map(before), later)
    source, change = _as_map(before), np.empty(later.z.shape, dtype=scan.z.dtype)
    for first in range(0, len(change), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        change[part] = later.z[part] - placed(source, placing, replace(later, y=later.y[part]))
    return Change(replace(scan, z=change.reshape(scan.z.shape)), placing)


def _usable(scan: Scan) -> bool:
    wide = not isinstance(scan, Surface) or min(scan.z.shape) >= 8
    return wide and int(np.isfinite(scan.z).sum()) >= _FEWEST_POINTS


def _has_hollow(before: Scan, alone: Located) -> bool:
    found = locate(before, TrackOptions())
    if found.section is None or alone.section is None or not beyond_doubt(found):
        return False
    return bool(found.section.area > _MATTERS * alone.section.area)


def _as_map(scan: Scan) -> CentredMap:
    return CentredMap.of(np.atleast_2d(scan.z), scan.dx, scan.dy if isinstance(scan, Surface) else scan.dx)
