"""Telling a worn ball from a worn specimen by the scan alone."""

import math

import numpy as np

from labsys.wear.signals import Floats, moving_mean, rms
from labsys.wear.track.ground import Ground
from labsys.wear.track.section import TrackSection

_LARGEST_RADIUS = 60_000.0
"""µm. Anything flatter is the crown of a disc."""
_ROUND = 0.7
_FLAT = 1.7
"""A ball wears flat, or stays convex. A hollow deeper than this many caps was ground into it by something else."""
_LEAST_FALL = 15.0
"""Times the roughness of a flat's middle. Its grooves and waves stay well below that."""


def is_domed(z: Floats, dx: float) -> bool:
    """A quick look at the middle row: whether it is as convex as a ball's, and far more so than it is rough."""
    if not z.size:
        return False
    row = np.atleast_2d(z)[len(z) // 2 if z.ndim > 1 else 0]
    x = np.flatnonzero(np.isfinite(row))
    if len(x) < 16:
        return False
    parabola = np.polynomial.Polynomial.fit(x * dx, row[x], 2)
    # The polynomial's own axis runs from -1 to 1, so its last coefficient is the height of the dome.
    rise, half = -parabola.coef[2], np.ptp(x) * dx / 2
    return bool(rise > max(half**2 / (2 * _LARGEST_RADIUS), 2 * np.std(row[x] - parabola(x * dx))))


def is_flat_topped(z: Floats, dx: float, radius: float) -> bool:
    """Whether the middle is far flatter than a ball of this radius, and the scan falls away from it towards its edge.

    A surface is looked at along its diagonals, since only its corners may reach beyond the flat.
    """
    if z.ndim == 1:
        return _falls_from_flat(z, (len(z) - 1) * dx, radius)
    rows, columns = (np.linspace(0, count - 1, max(z.shape)).round().astype(int) for count in z.shape)
    return any(_falls_from_flat(z[each, columns], z.shape[1] * dx, radius) for each in (rows, rows[::-1]))


def _falls_from_flat(z: Floats, length: float, radius: float) -> bool:
    known = np.isfinite(z)
    x, z = np.linspace(-1, 1, len(z))[known], z[known]
    middle = np.abs(x) < 0.5
    if middle.sum() < 16:
        return False
    heights = z - np.polyval(np.polyfit(x[middle], z[middle], 1), x)
    rise = -np.polyfit(x[middle], z[middle], 2)[0]
    fall = -moving_mean(heights, len(z) / 50)[[0, -1]].min()
    return bool(rise < 0.3 * length**2 / (8 * radius) and fall > max(_LEAST_FALL * rms(heights[middle]), 0.1))


def is_levelled_cap(width: float, depth: float, radius: float) -> bool:
    """Whether a hollow is what a flat on a ball of this radius becomes once an instrument has removed the sphere."""
    return depth > 0 and 0.6 <= width**2 / (8 * radius * depth) <= 1.4


def sphere_radius(ground: Ground) -> float | None:
    """The radius of a ball's surface in µm; None unless it is equally convex both ways."""
    greater, lesser = ground.curvatures
    return 2 / (greater + lesser) if lesser > max(_ROUND * greater, 1 / _LARGEST_RADIUS) else None


def arc_radius(section: TrackSection, dx: float) -> float | None:
    """The same for a section's reference line, which a cylinder would give too."""
    if not section.reference.bowed:
        return None
    line, (start, stop) = section.reference.line, section.zone
    half = (stop - start - 1) // 2
    left, right = line[start + half] - line[start], line[start + 2 * half] - line[start + half]
    # The circle through three points has the product of their distances over four times their triangle's area.
    run = half * dx
    sides = math.hypot(run, left) * math.hypot(run, right) * math.hypot(2 * run, left + right)
    doubled = 2 * run * float(left - right)
    return sides / doubled if doubled * _LARGEST_RADIUS > sides else None


def is_cap(width: float, depth: float, radius: float) -> bool:
    """Whether a scar of this width and depth, on a ball of this radius, is a flat."""
    return depth <= _FLAT * width**2 / (8 * radius)
