"""Height parameters about z = 0, which levelling and filtering have made the mean line or plane."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.blocks import Floats, has_missing, map_blocks, zero_filled
from labsys.undefined import Undefined

FLAT = "the heights do not vary"


@dataclass(frozen=True, eq=False)
class Heights:
    """Sums over the measured points. Those kept per column give the sampling intervals."""

    counts: Floats
    magnitudes: Floats
    squares: Floats
    totals: Floats
    above: int
    cubes: float
    fourths: float
    peak: float
    pit: float

    @property
    def mean_deviation(self) -> float:
        """Sa or Ra."""
        return float(self.magnitudes.sum() / self.counts.sum())

    @property
    def deviations(self) -> Floats:
        """Each column's part in Sa or Ra, with the pull that it has through the mean where the heights are skewed."""
        return self.magnitudes - (2 * self.above / self.counts.sum() - 1) * (self.totals - self.mean * self.counts)

    @property
    def mean(self) -> float:
        return float(self.totals.sum() / self.counts.sum())

    @property
    def rms(self) -> float:
        """Sq or Rq."""
        return math.sqrt(self.squares.sum() / self.counts.sum())

    @property
    def skewness(self) -> float:
        return self._standardised(self.cubes, 3)

    @property
    def kurtosis(self) -> float:
        return self._standardised(self.fourths, 4)

    def _standardised(self, total: float, power: int) -> float:
        if self.rms == 0:
            raise Undefined(FLAT)
        return total / float(self.counts.sum()) / self.rms**power


def height_sums(z: Floats) -> Heights:
    """The sums of the heights of a profile or an area."""
    z = np.atleast_2d(z)

    def sums(rows: slice) -> tuple[Floats, int, float, float, float, float]:
        block = z[rows]
        counts = np.full(z.shape[1], len(block))
        if has_missing(block):
            counts, block = counts - np.isnan(block).sum(axis=0), zero_filled(block)
        square = block * block
        columns = np.array([counts, np.abs(block).sum(axis=0), square.sum(axis=0), block.sum(axis=0)], np.float64)
        extremes = np.fmax.reduce(z[rows], axis=None), -np.fmin.reduce(z[rows], axis=None)
        powers = float((square * block).sum()), float((square * square).sum())
        return columns, int(np.count_nonzero(block > 0)), *powers, *extremes

    columns, above, cubes, fourths, peaks, pits = zip(*map_blocks(sums, z.shape), strict=True)
    counts, magnitudes, squares, totals = np.sum(columns, axis=0)
    if not counts.any():
        raise Undefined("no point was measured")
    peak, pit = float(np.fmax.reduce(peaks)), float(np.fmax.reduce(pits))
    return Heights(counts, magnitudes, squares, totals, sum(above), sum(cubes), sum(fourths), peak + 0.0, pit + 0.0)


def sections(z: Floats, points: int) -> Floats:
    """Whole sections from the left, along a new last axis. A shorter line is one section."""
    points = min(points, z.shape[-1])
    count = z.shape[-1] // points
    return z[..., : count * points].reshape(*z.shape[:-1], count, points)


def section_extremes(z: Floats, points: int) -> tuple[Floats, Floats]:
    """The highest peak and the deepest pit of each section, both as positive numbers."""
    parts = sections(z, points)
    return np.fmax.reduce(parts, axis=-1), -np.fmin.reduce(parts, axis=-1)


def gaussian_sa(sq: float, sku: float) -> float:
    """The Sa that the theory of nearly Gaussian surfaces predicts."""
    return sq * math.sqrt(2 / math.pi) * (1 - (sku - 3) / 24)
