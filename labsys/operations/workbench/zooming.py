"""Heights and curves kept in files, so that any part of them can be shown at a cost that depends on the screen alone.

A map is kept at full size and at every halving. Lengths are in µm.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labsys.texture.blocks import Floats, extremes

MAP_POINTS = 560
"""Along each edge of what is sent: 1.25 MB at most."""
CURVE_POINTS = 4000
_SECTION_POINTS = 20_000

Span = tuple[float, float]


@dataclass(frozen=True)
class Tile:
    """Part of a map. `x` and `y` are those of its first point."""

    z: Floats
    x: float
    y: float
    dx: float
    dy: float
    merged: int
    """How many measured points each of these stands for."""


@dataclass(frozen=True)
class KeptMap:
    name: str
    label: str
    x: float
    y: float
    dx: float
    dy: float
    shape: tuple[int, int]

    def write(self, folder: Path, z: Floats) -> None:
        z = z.astype(np.float32, copy=False)
        for level, _ in enumerate(self._steps()):
            if level:
                z = _halved(_halved(z).T).T
            np.save(folder / f"{self.name}-{level}.npy", np.ascontiguousarray(z))

    def tile(self, folder: Path, x: Span, y: Span) -> Tile:
        """The finest points that cover these spans, with one to spare on each side."""
        for level, (down, right) in enumerate(self._steps()):  # noqa: B007 - the coarsest level always fits
            left, low = self.x + (right - 1) * self.dx / 2, self.y + (down - 1) * self.dy / 2
            rows = _covering(y, low, down * self.dy, math.ceil(self.shape[0] / down))
            columns = _covering(x, left, right * self.dx, math.ceil(self.shape[1] / right))
            if max(rows.stop - rows.start, columns.stop - columns.start) <= MAP_POINTS:
                break
        z = np.array(np.load(folder / f"{self.name}-{level}.npy", mmap_mode="r")[rows, columns])
        dx, dy = right * self.dx, down * self.dy
        return Tile(z, left + columns.start * dx, low + rows.start * dy, dx, dy, down * right)

    def section(self, folder: Path, start: Span, end: Span) -> tuple[Floats, Floats]:
        """Distances and heights along the straight line between two points, from the full-size map."""
        z = np.load(folder / f"{self.name}-0.npy", mmap_mode="r")
        columns, rows = (
            (np.array([start[axis], end[axis]]) - origin) / step
            for axis, origin, step in ((0, self.x, self.dx), (1, self.y, self.dy))
        )
        count = int(min(max(np.ptp(columns), np.ptp(rows), 1) + 1.5, _SECTION_POINTS))
        (row, down), (column, right) = (
            _neighbours(np.linspace(ends[0], ends[1], count), size)
            for ends, size in zip((rows, columns), z.shape, strict=True)
        )
        heights = np.zeros(count)
        for j, i in ((0, 0), (0, 1), (1, 0), (1, 1)):
            weight = (down if j else 1 - down) * (right if i else 1 - right)
            # A missing neighbour matters only where it has weight.
            heights += np.where(weight == 0, 0, weight * z[row[j], column[i]])
        return np.linspace(0, math.dist(start, end), count), heights

    def _steps(self) -> Iterator[tuple[int, int]]:
        """The rows and columns that one point of each level stands for."""
        down = right = 1
        while True:
            yield down, right
            tall, wide = math.ceil(self.shape[0] / down) > MAP_POINTS, math.ceil(self.shape[1] / right) > MAP_POINTS
            if not (tall or wide):
                return
            down, right = down * (1 + tall), right * (1 + wide)


def _halved(z: Floats) -> Floats:
    """The mean of each pair of rows, if there are too many to send. One measured point stands for its pair."""
    if len(z) <= MAP_POINTS:
        return z
    first, second = z[::2], z[1::2] if len(z) % 2 == 0 else np.concatenate([z[1::2], z[-1:]])
    mean = (first + second) / 2
    return np.where(np.isnan(mean), np.fmax(first, second), mean) if np.isnan(mean).any() else mean


def _covering(span: Span, origin: float, step: float, count: int) -> slice:
    first, last = (float(np.clip((end - origin) / step, 0, count - 1)) for end in sorted(span))
    return slice(math.floor(first), math.ceil(last) + 1)


def _neighbours(position: Floats, count: int) -> tuple[tuple[np.ndarray, np.ndarray], Floats]:
    """The points on either side, and the weight of the second, which is NaN off the map."""
    inside = np.clip(np.round(position, 9), 0, count - 1)
    before = np.floor(inside).astype(np.intp)
    return (before, np.minimum(before + 1, count - 1)), np.where(abs(position - inside) > 0.5, np.nan, inside - before)


@dataclass(frozen=True)
class KeptCurve:
    """Values against a position that never decreases."""

    name: str
    label: str
    unit: str

    def write(self, folder: Path, x: Floats, y: Floats) -> None:
        np.save(folder / f"{self.name}-0.npy", np.array([x, y], np.float64))

    def part(self, folder: Path, span: Span) -> tuple[Floats, Floats]:
        x, y = np.load(folder / f"{self.name}-0.npy", mmap_mode="r")
        first, last = np.searchsorted(x, sorted(span))
        shown = slice(max(first - 1, 0), last + 1)
        kept = extremes(y[shown], CURVE_POINTS)
        return np.array(x[shown][kept]), np.array(y[shown][kept])
