"""Parts of a scan: the one to evaluate, and those to leave out of the levelling."""

import math
from collections.abc import Sequence

import numpy as np

from importers.errors import LabsysError
from labsys.analysis.texture.wording import length
from labsys.options.kinds import Region
from labsys.texture.blocks import Mask

Window = tuple[slice, slice]


def window(region: Region, shape: tuple[int, ...], dx: float, dy: float, x0: float) -> Window:
    """The rows and columns within a region. A profile has one row, whatever the region says of y."""
    rows = _span(region[2], region[3], shape[0], dy, 0) if shape[0] > 1 else slice(0, 1)
    columns = _span(region[0], region[1], shape[1], dx, x0)
    if rows.start >= rows.stop or columns.start >= columns.stop:
        size = f" and y from 0 to {length(shape[0] * dy)}" if shape[0] > 1 else ""
        extent = f"x from {length(x0)} to {length(x0 + shape[1] * dx)}{size}"
        raise LabsysError(f"a region lies outside the scan, which has {extent}")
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
