"""The two reference planes that are not least squares in z. Each is returned as `levelling.subtract` takes it."""

import math
from itertools import pairwise

import numpy as np
import scipy

from labsys.texture.blocks import Floats, Mask, map_blocks
from labsys.texture.levelling import fit_form, powers, subtract
from labsys.undefined import Undefined

_MAX_EXCHANGES = 100


def fit_total_least_squares(z: Floats, dx: float, dy: float, excluded: Mask | None = None) -> tuple[Floats, float]:
    """The plane with the least squared perpendicular distances, and the cosine of its tilt.

    Heights above the plane times that cosine are the perpendicular distances.
    """
    x, y = _coordinates(z.shape)
    halves = np.array([max(z.shape[1] - 1, 1) * dx / 2, max(len(z) - 1, 1) * dy / 2, 1.0])
    usable = _usable(z, excluded)
    offset = float(np.nanmean(usable, dtype=np.float64))

    def moments(rows: slice) -> Floats:
        row, column = np.nonzero(~np.isnan(usable[rows]))
        heights = usable[rows][row, column].astype(np.float64) - offset
        points = np.array([x[column], y[rows][row], heights, np.ones(len(row))])
        return points @ points.T

    sums = np.sum(map_blocks(moments, z.shape), axis=0)
    centre = sums[3, :3] / sums[3, 3]
    covariance = (sums[:3, :3] / sums[3, 3] - np.outer(centre, centre)) * np.outer(halves, halves)
    axes = [axis for axis in range(3) if axis == 2 or covariance[axis, axis] > 0]
    normal = np.zeros(3)
    normal[axes] = np.linalg.eigh(covariance[np.ix_(axes, axes)])[1][:, 0]
    if abs(normal[2]) < 0.1:
        raise Undefined("the heights vary more than the scan is wide, so total least squares finds no plane under them")
    slopes = -normal[:2] / normal[2] * halves[:2]
    return _plane(offset + centre[2] - slopes @ centre[:2], slopes, y), abs(float(normal[2]))


def fit_minimum_zone(z: Floats, excluded: Mask | None = None) -> Floats:
    """The plane midway between the two closest parallel planes that enclose the heights.

    A linear programme over a few extreme points, which takes in the worst outliers until none is left.
    """
    x, y = _coordinates(z.shape)
    start = fit_form(z, 1, excluded)
    residual = subtract(_usable(z, excluded), start)
    scale = float(np.nanmax(np.abs(residual)))
    if not scale > 0:
        return start
    residual /= scale
    plane, zone = np.zeros_like(start), 0.0
    chosen = np.empty(0, np.intp)
    for _ in range(_MAX_EXCHANGES):
        outliers = _outliers(subtract(residual, plane), zone + 1e-6)
        if not outliers.size:
            break
        chosen = np.union1d(chosen, outliers)
        row, column = np.unravel_index(chosen, z.shape)
        basis, ones = np.column_stack([np.ones(len(row)), x[column], y[row]]), np.ones((len(row), 1))
        heights = residual[row, column]
        # The bounds hold the plane while the chosen points are still too few to.
        bounds = [(-1e3, 1e3)] * 3 + [(0, math.inf)]
        limits = np.block([[basis, -ones], [-basis, -ones]])
        offset, *slopes, zone = scipy.optimize.linprog([0, 0, 0, 1], limits, np.r_[heights, -heights], bounds=bounds).x
        plane = _plane(offset, np.array(slopes), y)
    return start + scale * plane


def _outliers(residual: Floats, zone: float) -> np.ndarray:
    """The highest and the lowest point of each of some strips, where they lie outside the zone."""
    flat = np.nan_to_num(residual.ravel(), copy=False)
    edges = np.linspace(0, len(flat), min(32, len(flat)) + 1).astype(int)
    found = np.array([a + pick(flat[a:b]) for a, b in pairwise(edges) for pick in (np.argmax, np.argmin)])
    return found[np.abs(flat[found]) > zone]


def _usable(z: Floats, excluded: Mask | None) -> Floats:
    return z if excluded is None else np.where(excluded, np.nan, z)


def _coordinates(shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    return powers(shape[1], 1)[:, 1], powers(shape[0], 1)[:, 1]


def _plane(offset: float, slopes: Floats, y: Floats) -> Floats:
    return np.column_stack([offset + slopes[1] * y, np.full(len(y), slopes[0])])
