"""Parts of a scan: the one to evaluate, those to leave out of the levelling, and those that are masked."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from importers.errors import LabsysError
from importers.findings import Finding
from importers.measurements import Profile, Scan, Surface
from labsys.analysis.texture.wording import counted, length, rounded
from labsys.options.kinds import MaskShape, Region
from labsys.texture.blocks import Floats, Mask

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


def masked_points(scan: Scan, shapes: Sequence[MaskShape]) -> Mask:
    """In rows and columns. On a profile, a round mask is its span along x."""
    hidden = np.zeros(_rows_of(scan).shape, bool)
    for shape in shapes:
        rows, columns = _window_in(scan, shape[:4])
        if len(shape) == 5 and isinstance(scan, Surface) and not is_profile(scan):
            left, right, low, high, _ = shape
            x = (2 * scan.dx * np.arange(columns.start, columns.stop) - left - right) / (right - left)
            y = (2 * scan.dy * np.arange(rows.start, rows.stop) - low - high) / (high - low)
            hidden[rows, columns] |= x**2 <= 1 + 1e-9 - y[:, None] ** 2
        else:
            hidden[rows, columns] = True
    return hidden


def with_mask(scan: Scan, regions: Sequence[MaskShape]) -> tuple[Scan, Finding]:
    """The scan with these regions not measured, and a finding that says so."""
    masked, hidden = _rows_of(scan).astype(np.result_type(scan.z.dtype, np.float32)), masked_points(scan, regions)
    lost = int(np.count_nonzero(~np.isnan(masked[hidden])))
    masked[hidden] = np.nan
    message = (
        f"As asked, {counted(len(regions), 'masked region')} with {counted(lost, 'point')} "
        f"({rounded(100 * lost / masked.size)} % of the scan) counted as not measured."
    )
    return replace(scan, z=masked.reshape(scan.z.shape)), Finding("points-masked", "info", message)


def cut_to(scan: Scan, region: Region) -> Scan:
    """The region alone, as a scan."""
    z = _rows_of(scan)[_window_in(scan, region)]
    if isinstance(scan, Profile):
        return replace(scan, z=z[0])
    return replace(scan, z=z.T if scan.z.shape[1] == 1 else z)


def _rows_of(scan: Scan) -> Floats:
    return scan.z.reshape(1, -1) if is_profile(scan) else scan.z


def _window_in(scan: Scan, region: Region) -> Window:
    dy = scan.dy if isinstance(scan, Surface) else scan.dx
    dx = dy if scan.z.shape[-1] == 1 else scan.dx
    return window(region, _rows_of(scan).shape, dx, dy, scan.x0 if isinstance(scan, Profile) else 0.0)


def is_profile(scan: Scan) -> bool:
    """A surface of a single line counts as one."""
    return scan.z.ndim == 1 or min(scan.z.shape) == 1
