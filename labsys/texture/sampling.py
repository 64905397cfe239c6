"""Sampling intervals: how far a value would move if another patch of the same surface had been measured.

The scan is cut into strips along the lay, which are nearly independent, and their scatter gives the error. That
assumes nothing about the law of the heights. The instrument's own error is not included.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.texture.blocks import Floats

_NORMAL = 1.96
_MOST_STRIPS = 12
_FEWEST_STRIPS = 4
_DECAY_LENGTHS_PER_STRIP = 4


@dataclass(frozen=True)
class Scatter:
    """A relative standard error and its degrees of freedom."""

    relative: float
    freedom: int

    def interval(self, value: float) -> tuple[float, float]:
        """The 95 % interval, symmetric in the logarithm because these quantities are positive."""
        factor = math.exp(min(student(self.freedom) * self.relative, 50))
        return value / factor, value * factor

    def of_root(self) -> "Scatter":
        return Scatter(self.relative / 2, self.freedom)


def student(freedom: int) -> float:
    """The two-sided 95 % quantile."""
    return float(scipy.special.stdtrit(freedom, 0.975))


def scatter_of_mean(sums: Floats, counts: Floats, decay_lag: float) -> Scatter | None:
    """The sampling scatter of Σsums/Σcounts, both given per column.

    None where the scan is too short to hold independent strips.
    """
    filled = np.flatnonzero(counts)
    if not filled.size or not sums.sum() > 0:
        return None
    span = filled[-1] + 1 - filled[0]
    strips = min(_MOST_STRIPS, int(span / (_DECAY_LENGTHS_PER_STRIP * max(decay_lag, 1))))
    if strips < _FEWEST_STRIPS:
        return None
    starts = filled[0] + np.arange(strips) * span // strips
    sums, counts = np.add.reduceat(sums, starts), np.add.reduceat(counts, starts)
    strips = int(np.count_nonzero(counts))
    if strips < _FEWEST_STRIPS:
        return None
    residuals = sums / sums.sum() - counts / counts.sum()
    return Scatter(math.sqrt(np.sum(residuals**2) * strips / (strips - 1)), strips - 1)


def scatter_of_width(widths: Floats, counts: Floats, mean_width: float) -> Scatter | None:
    """The sampling scatter of RSm.

    Only narrow elements can have their middle near an end, so the ends would pass for scatter.
    """
    margin = min(round(1.5 * mean_width), len(counts) // 8)
    inner = slice(margin, len(counts) - margin)
    return scatter_of_mean(widths[inner], counts[inner], mean_width / 3)


def scatter_of_decay_length(of_sq: Scatter, steepness: float, overlap: float) -> Scatter:
    """The sampling scatter of a decay length.

    Bartlett's variance of an autocorrelation near 0.2 is about 1.5 times the relative variance of Sq.

    `steepness` is −dρ/d(ln lag) there, and `overlap` the share of the scan that has a partner at that lag.
    """
    return Scatter(math.sqrt(1.5 / overlap) * of_sq.relative / steepness, of_sq.freedom)


def scatter_of_rsm2(of_rsm1: Scatter, of_longest_decay: Scatter, aspect: float) -> Scatter:
    """The sampling scatter of RSm1/Str.

    As Str nears 1 its two decay lengths come to share their error, which then cancels in part.
    """
    of_str = of_longest_decay.relative * math.sqrt(1 - 0.75 * aspect**2)
    return Scatter(math.hypot(of_rsm1.relative, of_str), min(of_rsm1.freedom, of_longest_decay.freedom))


def pooled(values: Sequence[float], half_widths: Sequence[float] | None) -> tuple[float, float, bool]:
    """The mean of repeats, the half-width of its 95 % interval, and whether sampling explains their scatter.

    Two or three repeats say little about their own scatter, so their sampling intervals are used while a χ² test
    at 1 % accepts them. Otherwise the interval is Student's.
    """
    count, mean = len(values), float(np.mean(values))
    between = float(np.std(values, ddof=1)) / math.sqrt(count)
    by_student = student(count - 1) * between
    if half_widths is None:
        return mean, by_student, True
    within = math.hypot(*half_widths) / count
    if (count - 1) * (_NORMAL * between) ** 2 <= scipy.special.chdtri(count - 1, 0.01) * within**2:
        return mean, max(within, _NORMAL * between), True
    return mean, by_student, False
