"""Slopes, developed area and summits. All of them depend on the point spacing."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.blocks import Floats, Mask, has_missing, map_blocks
from labsys.undefined import Undefined

_SEVEN_POINT_DERIVATIVE = np.array([1, -9, 45, 0, -45, 9, -1]) / 60
_NO_NEIGHBOURS = "too few neighbouring points were measured"


def rms_slope(z: Floats, dx: float) -> float:
    """Rdq, from the seven-point derivative of ISO 4287."""
    return math.sqrt(np.mean(_slopes(z, dx) ** 2))


def mean_slope(z: Floats, dx: float) -> float:
    """Rda, the mean magnitude of the same derivative."""
    return float(np.mean(np.abs(_slopes(z, dx))))


def _slopes(z: Floats, dx: float) -> Floats:
    slopes = np.convolve(z, _SEVEN_POINT_DERIVATIVE, "valid") / dx if len(z) >= 7 else z[:0]
    slopes = slopes[~np.isnan(slopes)]
    if not slopes.size:
        raise Undefined(_NO_NEIGHBOURS)
    return slopes


def gradient_and_area(z: Floats, dx: float, dy: float) -> tuple[float, float]:
    """Sdq, and Sdr as a fraction, from the differences between neighbouring points."""

    def sums(rows: slice) -> tuple[int, float, float]:
        block = z[rows.start : rows.stop + 1]
        corner = block[:-1, :-1]
        square = ((block[:-1, 1:] - corner) / dx) ** 2 + ((block[1:, :-1] - corner) / dy) ** 2
        if has_missing(square):
            square = square[~np.isnan(square)]
        # This is √(1 + g²) − 1, in a form that loses no digits on a gentle slope.
        return square.size, float(square.sum()), float((square / (1 + np.sqrt(1 + square))).sum())

    count, squares, excess = np.sum(map_blocks(sums, (len(z) - 1, z.shape[1])), axis=0)
    if not count:
        raise Undefined(_NO_NEIGHBOURS)
    return math.sqrt(squares / count), float(excess / count)


@dataclass(frozen=True, eq=False)
class Summits:
    """The points higher than all eight neighbours. Of two that rounding has made equal, the first counts."""

    heights: Floats
    curvatures: Floats
    """The mean of the curvatures along x and y, in 1/µm."""
    area: float
    """Where a summit could be told: the edges and the surroundings of missing points are left out."""

    @property
    def density(self) -> float:
        if not self.area:
            raise Undefined(_NO_NEIGHBOURS)
        return len(self.heights) / self.area

    @property
    def mean_curvature(self) -> float:
        if not self.curvatures.size:
            raise Undefined("no point is higher than all its eight neighbours")
        return float(self.curvatures.mean(dtype=np.float64))


def above_rounding(bend_x: Floats, bend_y: Floats, top: Floats) -> Mask:
    """Along a perfectly straight ridge, the rounding of float32 heights would make summits."""
    return np.minimum(bend_x, bend_y) > 1e-6 * np.abs(top)


def find_summits(z: Floats, dx: float, dy: float) -> Summits:
    if min(z.shape) < 3:
        raise Undefined(_NO_NEIGHBOURS)
    width = z.shape[1]

    def of_block(rows: slice) -> tuple[Floats, Floats, int]:
        block = z[rows.start : rows.stop + 2]
        of_three = np.maximum(np.maximum(block[:, :-2], block[:, 2:]), block[:, 1:-1])
        before, after = np.maximum(of_three[:-2], block[1:-1, :-2]), np.maximum(of_three[2:], block[1:-1, 2:])
        inner = block[1:-1, 1:-1]
        row, column = np.divmod(np.flatnonzero((inner > before) & (inner >= after)), width - 2)
        row, column = row + 1, column + 1
        top = block[row, column]
        bend_x = 2 * top - block[row, column - 1] - block[row, column + 1]
        bend_y = 2 * top - block[row - 1, column] - block[row + 1, column]
        real = above_rounding(bend_x, bend_y, top)
        unknown = int(np.count_nonzero(np.isnan(before + inner + after))) if has_missing(block) else 0
        return top[real], (bend_x / dx**2 + bend_y / dy**2)[real] / 2, inner.size - unknown

    heights, curvatures, counts = zip(*map_blocks(of_block, (len(z) - 2, width)), strict=True)
    return Summits(np.concatenate(heights), np.concatenate(curvatures), sum(counts) * dx * dy)
