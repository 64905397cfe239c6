"""Parts of a scan: the one to evaluate, those to leave out of the levelling, and a wear track's floor."""

import math
from collections.abc import Sequence

import numpy as np

from labsys.analysis.texture.options import Region
from labsys.analysis.texture.wording import length
from labsys.texture.blocks import Floats, Mask, mean_of_measured
from labsys.texture.levelling import fit_form, subtract
from labsys.texture.undefined import Undefined

Window = tuple[slice, slice]

_FLOOR_SHARE = 0.6
_LEAST_SIDES = 0.05


def window(region: Region, shape: tuple[int, ...], dx: float, dy: float, x0: float) -> Window:
    """The rows and columns within a region. A profile has one row, whatever the region says of y."""
    rows = _span(region[2], region[3], shape[0], dy, 0) if shape[0] > 1 else slice(0, 1)
    columns = _span(region[0], region[1], shape[1], dx, x0)
    if rows.start >= rows.stop or columns.start >= columns.stop:
        size = f" and y from 0 to {length(shape[0] * dy)}" if shape[0] > 1 else ""
        extent = f"x from {length(x0)} to {length(x0 + shape[1] * dx)}{size}"
        raise Undefined(f"a region lies outside the scan, which has {extent}")
    return rows, columns


def _span(start: float | None, end: float | None, count: int, spacing: float, origin: float) -> slice:
    first = 0 if start is None else math.ceil((start - origin) / spacing - 1e-6)
    last = count if end is None else math.floor((end - origin) / spacing + 1e-6) + 1
    return slice(max(first, 0), min(last, count))


def mask(windows: Sequence[Window], shape: tuple[int, ...]) -> Mask | None:
    if not windows:
        return None
    inside = np.zeros(shape, bool)
    for part in windows:
        inside[part] = True
    return inside


def locate_track(z: Floats, limits: tuple[float, float], dx: float, dy: float, x0: float) -> tuple[bool, slice] | None:
    """Whether the limits are in y, and the points between them. None for a scan without unworn sides.

    The limits hold in the direction in which what lies between them is more clearly below the sides.
    """
    found = []
    for in_y, spacing, origin in ((False, dx, x0), (True, dy, 0.0))[: 1 if len(z) == 1 else 2]:
        section = mean_of_measured(z, axis=int(in_y))[None]
        band = _span(*limits, section.size, spacing, origin)
        worn = np.zeros(section.shape, bool)
        worn[:, band] = band.start < band.stop
        sides, floor = (~np.isnan(section) & part for part in (~worn, worn))
        if floor.any() and sides.sum() >= max(4, _LEAST_SIDES * section.size):
            level = subtract(section, fit_form(section, 1, worn))
            found.append((-level[floor].mean() / (level[sides].std() + 1e-12), in_y, band))
        elif not in_y and floor.any():
            found.append((3.0, in_y, slice(0, 0)))
    if not found:
        raise Undefined("the track's limits lie outside the scan")
    _, in_y, band = max(found, key=lambda candidate: candidate[0])
    return (in_y, band) if band.stop else None


def floor_of(band: slice) -> slice:
    """The middle of the disturbed zone, clear of its walls and ridges."""
    margin = round((band.stop - band.start) * (1 - _FLOOR_SHARE) / 2)
    return slice(band.start + margin, band.stop - margin)
