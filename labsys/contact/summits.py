"""Summits of an area and peaks of a profile, with their heights and radii, and Peklenik's ratio. Lengths in µm."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.autocorrelation import decay_lag, line_autocorrelation
from labsys.texture.blocks import Floats, has_missing, map_blocks, mean_of_measured, some_lines
from labsys.texture.slopes import above_rounding
from labsys.undefined import Undefined

_SUMMITS_PER_PEAK_SQUARED = 2 * math.pi / (3 * math.sqrt(3))
"""On an isotropic Gaussian surface (Nayak, 1971)."""
_LINES = 128


@dataclass(frozen=True, eq=False)
class Summits:
    heights: Floats
    radii: Floats
    searched: float
    """The area, or a profile's length, in which a summit could have been found."""
    of_profile: bool
    obliquity: float = 0.0
    """The median of |z_xy|/√(z_xx·z_yy): 0.2 for an isotropic surface, and near 1 for ridges askew to the grid."""

    def density(self, count: int) -> float:
        """Summits per µm², for so many found. A profile's peaks are converted as if the surface were isotropic."""
        return _SUMMITS_PER_PEAK_SQUARED * (count / self.searched) ** 2 if self.of_profile else count / self.searched


def find_summits(z: Floats, dx: float, dy: float) -> Summits:
    """Points above all their neighbours, two or eight, where the surface curves down in every direction.

    Of two equal neighbours the first counts. An elongated summit has the radius √(R₁R₂), that of the sphere which
    behaves most like it in Hertz contact.
    """
    if z.ndim == 1:
        return _peaks(z.astype(np.float64), dx)
    if min(z.shape) < 3:
        raise Undefined("summits need a scan of at least three lines of three points")
    if not z.flags.c_contiguous and z.T.flags.c_contiguous:
        z, dx, dy = z.T, dy, dx
    blocks = map_blocks(lambda rows: _in_block(z[rows.start : rows.stop + 2], dx, dy), (len(z) - 2, z.shape[1]))
    heights, radii, twists = np.hstack([summits for summits, _ in blocks])
    area = sum(points for _, points in blocks) * dx * dy
    return Summits(heights, radii, area, False, float(np.median(twists)) if twists.size else 0.0)


def _peaks(z: Floats, dx: float) -> Summits:
    top, bend = z[1:-1], -np.diff(z, 2)
    peaks = (top > z[:-2]) & (top >= z[2:]) & (bend > 0)
    return Summits(top[peaks], dx**2 / bend[peaks], np.count_nonzero(~np.isnan(bend)) * dx, of_profile=True)


def _in_block(z: Floats, dx: float, dy: float) -> tuple[Floats, int]:
    """Rows of the summits' heights, radii and twists, and the number of points that were searched."""
    inner = z[1:-1, 1:-1]
    highest = (inner > z[1:-1, :-2]) & (inner >= z[1:-1, 2:]) & (inner > z[:-2, 1:-1]) & (inner >= z[2:, 1:-1])
    rows, columns = np.divmod(np.flatnonzero(highest), inner.shape[1])
    (nw, n, ne), (w, top, e), (sw, s, se) = (
        [z[rows + down, columns + right].astype(np.float64) for right in range(3)] for down in range(3)
    )
    bend_x, bend_y = 2 * top - w - e, 2 * top - n - s
    bends, twist = bend_x * bend_y, (nw - ne - sw + se) / 4
    summits = (top > nw) & (top > ne) & (top >= sw) & (top >= se) & (bends > twist**2)
    summits &= above_rounding(bend_x, bend_y, top)
    bends, twist = bends[summits], np.abs(twist[summits])
    return np.array([top[summits], dx * dy / np.sqrt(bends - twist**2), twist / np.sqrt(bends)]), _surrounded_points(z)


def _surrounded_points(z: Floats) -> int:
    if not has_missing(z):
        return (len(z) - 2) * (z.shape[1] - 2)
    measured = ~np.isnan(z)
    measured = measured[:-2] & measured[1:-1] & measured[2:]
    return int(np.count_nonzero(measured[:, :-2] & measured[:, 1:-1] & measured[:, 2:]))


def peklenik_ratio(z: Floats, dx: float, dy: float) -> float:
    """The length at which the autocorrelation halves along x, over that along y."""
    if z.ndim == 1:
        raise Undefined("it needs an areal scan, and this is a profile")
    lengths = []
    for axis, lines, spacing in (("x", z, dx), ("y", z.T, dy)):
        lag = decay_lag(line_autocorrelation(_without_outliers(some_lines(lines, _LINES))), 0.5)
        if lag < 0.75:
            raise Undefined(f"the points are too far apart along {axis} to follow the autocorrelation")
        if math.isinf(lag):
            raise Undefined(f"the autocorrelation does not halve within half the scan along {axis}")
        lengths.append(lag * spacing)
    return lengths[0] / lengths[1]


def _without_outliers(lines: Floats) -> Floats:
    """A speck of dust that only one direction's lines happen to meet must not decide."""
    lines = np.ascontiguousarray(lines)
    limit = 8 * float(mean_of_measured(np.abs(lines).ravel(), axis=0))
    return np.clip(lines, -limit, limit)
