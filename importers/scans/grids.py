"""From listed x, y and z to a height map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from importers import limits, units
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Floats
from importers.text.rounding import even_lattice, gapped_lattice

_FARTHEST = 0.45
"""From its place on the grid, in steps, that a point may lie."""
_NOTABLE = 0.02


@dataclass(frozen=True)
class HeightGrid:
    """`z[row, column]` with both axes rising. The steps are in the unit of the coordinates."""

    z: Floats
    dx: float
    dy: float
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class _Axis:
    index: NDArray[np.intp]
    size: int
    step: float
    stray: float


def to_grid(x: Floats, y: Floats, z: Floats, is_exact: bool = False) -> HeightGrid | None:
    """None if the points do not lie on a rectangular grid. Coordinates may be rounded unless the grid `is_exact`."""
    if np.isnan(x.sum() + y.sum()):
        # Some programs leave out the coordinates of a point that was not measured.
        placed = ~np.isnan(x + y)
        return _in_any_order(x[placed], y[placed], z[placed], is_exact, not placed[-1]) if placed.sum() > 3 else None
    if x.size < 4:
        return None
    # Rounding may repeat a coordinate, so the first step that moves at all shows which axis runs faster.
    moved = int(np.argmax((x[:1000] != x[0]) | (y[:1000] != y[0])))
    if abs(x[moved] - x[0]) >= abs(y[moved] - y[0]):
        return _in_order(x, y, z, is_exact) or _in_any_order(x, y, z, is_exact)
    turned = _in_order(y, x, z, is_exact)
    return HeightGrid(turned.z.T, turned.dy, turned.dx, turned.findings) if turned else _in_any_order(x, y, z, is_exact)


def from_axes(x: Floats, y: Floats, z: Floats) -> HeightGrid | None:
    """From a matrix and the positions of its columns and rows. None unless both are evenly spaced."""
    # Heights that merely creep upwards must not pass for rounded positions, so none may repeat.
    dx, dy = (_printed_step(axis, is_exact=not np.diff(axis).all()) for axis in (x, y))
    return _rising(z, dx, dy, 0) if dx and dy else None


def even_step(positions: Floats) -> float | None:
    """The signed step of positions that are evenly spaced, but for rounding."""
    if positions.size < 2:
        return None
    step = (positions[-1] - positions[0]) / (positions.size - 1)
    stray = np.abs(positions - positions[0] - step * np.arange(positions.size)).max()
    return float(step) if stray < _FARTHEST * abs(step) else None


def _printed_step(positions: Floats, is_exact: bool) -> float | None:
    """The same where rounding may have moved a position by half a step or more."""
    if is_exact or positions.size < 4 or np.isnan(positions).any() or _is_even(positions):
        return even_step(positions)
    direction = 1 if positions[-1] > positions[0] else -1
    lattice = even_lattice(positions[::direction])
    return direction * lattice.step if lattice else even_step(positions)


def _is_even(positions: Floats) -> bool:
    steps = np.diff(positions)
    return bool(np.ptp(steps) <= _NOTABLE * abs(steps.mean()))


def _in_order(fast: Floats, slow: Floats, z: Floats, is_exact: bool) -> HeightGrid | None:
    """The usual case, complete lines one after another, needs no sorting."""
    steps = np.diff(fast[: limits.COLUMNS + 1])
    length = int(np.argmax(steps * steps[np.argmax(steps != 0)] < 0)) + 1
    if length < 2 or fast.size % length:
        return None
    along, across = fast.reshape(-1, length), slow.reshape(-1, length)
    dx, dy = _printed_step(along.mean(axis=0), is_exact), _printed_step(across.mean(axis=1), is_exact)
    if not dx or not dy:
        return None
    stray = max(np.ptp(along, axis=0).max() / abs(dx), np.ptp(across, axis=1).max() / abs(dy)) / 2
    return _rising(z.reshape(-1, length), dx, dy, stray) if stray < _FARTHEST else None


def _rising(z: Floats, dx: float, dy: float, stray: float) -> HeightGrid:
    message = f"Points lie up to {stray:.0%} of a step off an even grid. Each was taken at its nearest place."
    findings = (Finding("uneven-spacing", "info", message),) if stray > _NOTABLE else ()
    return HeightGrid(
        z[:: 1 if dy > 0 else -1, :: 1 if dx > 0 else -1], units.tidy(abs(dx)), units.tidy(abs(dy)), findings
    )


def _in_any_order(x: Floats, y: Floats, z: Floats, is_exact: bool, is_whole: bool = False) -> HeightGrid | None:
    rounded_columns, rounded_rows = (None if is_exact else _rounded_axis(positions) for positions in (x, y))
    # Scatter fills much of the range with small gaps, while absent lines fill it with large ones.
    for share in (0.6, 0.2):
        columns, rows = rounded_columns or _axis(x, share), rounded_rows or _axis(y, share)
        if columns and rows and (grid := _placed(columns, rows, z, is_whole)):
            return grid
    return None


def _placed(columns: _Axis, rows: _Axis, z: Floats, is_whole: bool) -> HeightGrid | None:
    size = columns.size * rows.size
    # Any two columns of numbers fit some very sparse grid.
    if z.size < 1.5 * max(columns.size, rows.size) or z.size < size * (0.5 if z.size < 1000 else 0.1):
        return None
    limits.check(size, limits.POINTS, "points")
    listed = np.zeros((rows.size, columns.size), bool)
    listed[rows.index, columns.index] = True
    if np.count_nonzero(listed) < z.size:
        return None
    if not is_whole:
        _refuse_if_cut(listed, rows.index[-1], columns.index[-1])
    heights = np.full(listed.shape, np.nan)
    heights[rows.index, columns.index] = z
    grid = _rising(heights, columns.step, rows.step, max(columns.stray, rows.stray))
    omitted = (omitted_points(size - z.size),) if size > z.size else ()
    return HeightGrid(grid.z, grid.dx, grid.dy, grid.findings + omitted)


def omitted_points(count: int) -> Finding:
    return Finding("points-omitted", "info", f"{count} positions have no row. They count as not measured.")


def _rounded_axis(positions: Floats) -> _Axis | None:
    """Where every point of a line has the same printed coordinate, but rounding has made the steps uneven."""
    lines = np.unique(positions)
    if not 4 <= lines.size <= positions.size / 1.5 or _is_even(lines):
        return None
    lattice = even_lattice(lines) or gapped_lattice(lines)
    return _Axis(lattice.index[np.searchsorted(lines, positions)], lattice.size, lattice.step, 0) if lattice else None


def _axis(positions: Floats, share: float) -> _Axis | None:
    """Sorted coordinates fall into clusters, one for each line, with most of their range in the gaps between.

    The gap that is taken to separate lines is the one at which smaller gaps make up `share` of the range.
    """
    ordered = np.sort(positions)
    gaps = np.diff(ordered)
    sizes = np.sort(gaps[gaps > 0])
    if not sizes.size:
        return None
    usual_gap = sizes[np.searchsorted(np.cumsum(sizes), share * sizes.sum())]
    starts = np.concatenate(([0], np.flatnonzero(gaps > usual_gap / 2) + 1))
    centres = np.add.reduceat(ordered, starts) / np.diff(starts, append=ordered.size)
    between = np.diff(centres)
    intervals = np.rint(between / np.percentile(between, 50, method="lower")).sum()
    if not 1 <= intervals < 10 * positions.size:
        return None
    step = float((centres[-1] - centres[0]) / intervals)
    exact = (positions - centres[0]) / step
    index = np.rint(exact).astype(np.intp)
    stray = float(np.abs(exact - index).max())
    inside = index.min() == 0 and index.max() == intervals
    return _Axis(index, int(intervals) + 1, step, stray) if inside and stray < _FARTHEST else None


def _refuse_if_cut(listed: NDArray[np.bool_], last_row: int, last_column: int) -> None:
    """A map that is complete but for the rest of its last line has lost its end."""
    absent = listed.size - np.count_nonzero(listed)
    for line, last in ((listed[last_row], last_column), (listed[:, last_column], last_row)):
        for rest in (line[last + 1 :], line[:last]):
            if absent and rest.size == absent and not rest.any():
                raise CorruptFile(f"the file is cut short: its last line of points lacks {absent}. Copy it again")
