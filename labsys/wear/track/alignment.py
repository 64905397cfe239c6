"""Laying a scan from before the test over one from after it, by what the two have in common.

A profile is a map of one row, which can be shifted and reversed but not turned.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from labsys.wear.signals import Floats, robust_deviation
from labsys.wear.track.course import CentredMap

_LEVELS = (128, 256, 512)
_PROFILE_POINTS = 4096
_BANDS = (4, 16, 64)
"""The longest waves kept, in points: roughness first, then waviness, which a trace beside the first one shares too."""
_LEAST_OVERLAP = 0.5
_MATCH = 7.0
"""Among some ten thousand placings, chance reaches about 4.5 deviations."""
_LEAST_CORRELATION = 0.3
_TURNS = tuple(sorted(range(-10, 11), key=abs))


@dataclass(frozen=True)
class Placing:
    """The earlier scan is turned by `angle` (radians) about its middle, which then lies at `x` and `y` (µm)."""

    x: float = 0.0
    y: float = 0.0
    angle: float = 0.0
    strength: float = 0.0
    """The correlation there, in deviations of what chance would give."""

    @property
    def matched(self) -> bool:
        return self.strength >= _MATCH


def align(before: CentredMap, after: CentredMap) -> Placing:
    """The placing at which the fine structure of the two agrees best. The worn part is simply outvoted."""
    profile = len(after.y) == 1
    best = Placing()
    target = after.reduced(_PROFILE_POINTS if profile else _LEVELS[0])
    source = _like(before, target)
    for band in _BANDS if profile else _BANDS[:2]:
        earlier, later = _detail(source, band), _detail(target, band)
        turns = (0, 180) if profile else (*_TURNS, *(turn + half for half in (180, 90, 270) for turn in _TURNS[:7]))
        for degrees in turns if profile or band == _BANDS[0] else turns[:1]:
            placing = _best_shift(earlier, later, math.radians(degrees))
            if placing.strength <= best.strength and best.matched and degrees % 2 == 0:
                break
            best = max(best, placing, key=lambda each: each.strength)
        if best.matched:
            break
    for most in (_PROFILE_POINTS,) if profile else _LEVELS:
        if best.matched:
            target = after.reduced(most)
            best = _refined(_detail(_like(before, target), band), _detail(target, band), best)
    return best


def align_by_form(before: CentredMap, after: CentredMap) -> Placing:
    """Where the roughness is not the same, the placing that lays the deepest hollows over one another."""
    target = after.reduced(_PROFILE_POINTS if len(after.y) == 1 else _LEVELS[0])
    earlier, later = (replace(each, z=np.minimum(_levelled(each), 0)) for each in (_like(before, target), target))
    return replace(_best_shift(earlier, later, 0.0), strength=0.0)


def placed(before: CentredMap, placing: Placing, on: CentredMap) -> Floats:
    """The earlier heights at the points of `on`; NaN where they were not measured."""
    cos, sin = round(math.cos(placing.angle), 15), round(math.sin(placing.angle), 15)
    x, y = on.x - placing.x, on.y[:, None] - placing.y
    columns = (x * cos + y * sin - before.x[0]) / before.dx
    rows = (y * cos - x * sin - before.y[0]) / before.dy
    heights = scipy.ndimage.map_coordinates(before.z, [rows, columns], order=1, mode="nearest", output=float)
    inside = (columns > -0.5) & (columns < len(before.x) - 0.5) & (rows > -0.5) & (rows < len(before.y) - 0.5)
    return np.where(inside, heights, np.nan)


def _like(before: CentredMap, target: CentredMap) -> CentredMap:
    """The whole of `before` with the spacing of `target`."""
    steps = [max(target.dy / before.dy, 1), max(target.dx / before.dx, 1)]
    smooth = replace(before, z=_local_mean(before.z, [round(step) for step in steps]))
    rows = 1 if len(target.y) == 1 else round(len(before.y) * before.dy / target.dy)
    columns = round(len(before.x) * before.dx / target.dx)
    # Far beyond the later scan's size, nothing could be found in any reasonable time.
    shape = min(max(rows, 1), 4 * len(target.y)), min(max(columns, 1), 4 * len(target.x))
    grid = CentredMap.of(np.zeros(shape), target.dx, target.dy)
    return replace(grid, z=placed(smooth, Placing(), grid))


def _local_mean(z: Floats, size: list[int]) -> Floats:
    known = np.isfinite(z)
    total = scipy.ndimage.uniform_filter(np.where(known, z, 0.0), size, mode="nearest", output=float)
    if known.all():
        return total
    share = scipy.ndimage.uniform_filter(known.astype(float), size, mode="nearest")
    return np.where(share > 1e-6, total / np.maximum(share, 1e-6), np.nan)


def _levelled(grid: CentredMap) -> Floats:
    x, y, z = grid.points()
    if not len(z):
        return grid.z
    plane = np.linalg.lstsq(np.column_stack([np.ones_like(x), x, y]), z)[0]
    left = grid.z - plane[0] - plane[1] * grid.x - plane[2] * grid.y[:, None]
    return left - np.nanmedian(left)


def _detail(grid: CentredMap, band: int) -> CentredMap:
    """What is finer than `band` points, clipped so that a track's walls count no more than roughness does."""
    z = _levelled(grid)
    z = _local_mean(z, [max(band // 4, 1) | 1] * 2)
    # Twice, since once leaves the specimen's bow as an offset.
    for _ in range(2):
        z = z - _local_mean(z, [2 * band + 1] * 2)
    known = np.isfinite(z) & np.isfinite(grid.z)
    spread = max(robust_deviation(z[known]), 1e-6) if known.any() else 1.0
    return replace(grid, z=np.where(known, np.clip(z / spread, -2, 2), np.nan))


def _best_shift(earlier: CentredMap, later: CentredMap, angle: float) -> Placing:
    """The greatest correlation over all shifts that leave enough overlap."""
    if angle and len(earlier.y) > 1 and abs(math.sin(angle)) > 0.7:
        frame = CentredMap.of(np.zeros((len(earlier.x), len(earlier.y))), earlier.dx, earlier.dy)
    else:
        frame = earlier
    first, second = placed(earlier, Placing(angle=angle), frame) if angle else earlier.z, later.z
    shape = [
        scipy.fft.next_fast_len(one + other - 1, real=True)
        for one, other in zip(first.shape, second.shape, strict=True)
    ]

    def spectra(z: Floats) -> tuple[np.ndarray, np.ndarray]:
        known = np.isfinite(z)
        return scipy.fft.rfft2(np.where(known, z, 0).astype(np.float32), shape), scipy.fft.rfft2(
            known.astype(np.float32), shape
        )

    (one, one_known), (other, other_known) = spectra(first), spectra(second)
    products, overlap = (
        scipy.fft.irfft2(one.conj() * other, shape),
        scipy.fft.irfft2(one_known.conj() * other_known, shape),
    )
    usable = overlap >= max(_LEAST_OVERLAP * min(np.isfinite(first).sum(), np.isfinite(second).sum()), 16)
    if usable.sum() < 2:
        return Placing()
    scores = np.where(usable, products / np.sqrt(np.maximum(overlap, 1)), -np.inf)
    peak = np.unravel_index(np.argmax(scores), scores.shape)
    correlation = products[peak] / overlap[peak] / max(np.sqrt(np.nanmean(first**2) * np.nanmean(second**2)), 1e-30)
    # The other shifts show what chance gives. On a periodic surface they give as much, and then nothing is proved.
    strength = scores[peak] / max(float(np.sqrt(np.mean(scores[usable] ** 2))), 1e-30)
    down, right = (at if at < count else at - size for at, count, size in zip(peak, second.shape, shape, strict=True))
    x, y = later.x[0] - frame.x[0] + right * later.dx, later.y[0] - frame.y[0] + down * later.dy
    return Placing(float(x), float(y), angle, float(strength) if correlation > _LEAST_CORRELATION else 0.0)


def _refined(earlier: CentredMap, later: CentredMap, placing: Placing) -> Placing:
    """Gauss and Newton's steps, to a fraction of a point."""
    profile = len(later.y) == 1
    for _ in range(4):
        moved = placed(earlier, placing, later)
        mean, left = (moved + later.z) / 2, later.z - moved
        slope_x = np.gradient(mean, axis=1)
        terms = [slope_x]
        if not profile:
            slope_y = np.gradient(mean, axis=0)
            x, y = later.x - placing.x, later.y[:, None] - placing.y
            terms += [slope_y, (slope_y * x / later.dy - slope_x * y / later.dx) * later.dx / later.reach]
        used = np.isfinite(left + sum(terms))
        if used.sum() < 16:
            break
        rows = np.array([term[used] for term in terms])
        normal = rows @ rows.T
        # Along a lay nothing fixes the shift, and the ridge term then leaves it alone.
        step = np.linalg.solve(normal + (0.01 * np.trace(normal) + 1e-12) * np.eye(len(rows)), -rows @ left[used])
        right, down, turn = (*np.clip(0.7 * step, -1, 1), 0.0, 0.0)[:3]
        placing = replace(
            placing,
            x=placing.x + right * later.dx,
            y=placing.y + down * later.dy,
            angle=placing.angle + turn * later.dx / later.reach,
        )
    return placing
