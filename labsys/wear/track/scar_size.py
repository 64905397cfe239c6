"""The volumes, direction and length of a scar whose outline is known."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from labsys.wear.signals import Floats, Mask, moving_mean, rms, runs
from labsys.wear.track.course import CentredMap, Course, upright
from labsys.wear.track.ground import fit_ground, volume_margin
from labsys.wear.track.scar import Outline, filled
from labsys.wear.track.section import GAINED

_ROUND = 1.08
"""A scar that is no longer than this, over its width, has no direction."""
_BENT = 0.35
"""A scar is bent if it spreads about a circle by less than this share of its spread about a line. A crater's is 0.5."""
_AXIS_SNAP = math.radians(0.3)


@dataclass(frozen=True)
class Volumes:
    """A scar's volumes in µm³, against the reference surface."""

    loss: float
    gain: float
    margin: float | None = None
    """Half the 95 % interval of the loss."""

    @property
    def gained(self) -> bool:
        return self.loss < GAINED * self.gain


@dataclass(frozen=True, eq=False)
class Scar:
    outline: Outline
    levelled: CentredMap
    """The heights above the reference surface."""
    volumes: Volumes
    course: Course
    band: tuple[float, float]
    """The zone, across the course."""
    stretch: tuple[float, float] | None
    """The part along the course that has the full depth. None for a ring."""
    elongation: float
    """Length less width, which is the stroke of a reciprocating test."""
    missing_share: float


def measure_scar(
    scan: CentredMap, outline: Outline, course: Course | None = None, band: tuple[float, float] | None = None
) -> Scar:
    """The size of a scar. `course` and `band` replace the direction and the limits that the scar itself shows."""
    coarse, grid = outline.grid, replace(scan, z=scan.z - outline.ground.heights(scan))
    heights = filled(coarse.z - outline.ground.heights(coarse))[outline.body]
    # Material that was transferred into a hollow must not count as depth.
    depths = np.maximum(-heights if heights.clip(max=0).sum() < -0.2 * heights.clip(min=0).sum() else heights, 1e-9)
    x, y = _places(coarse, outline.body)
    if course:
        ring = False
    else:
        straight = _axis(x, y, depths)
        course, ring = (len(x) > 20 and _circle(x, y, depths, straight)) or (straight, False)
    across = course.across(*_places(coarse, outline.zone))
    zone = _resampled(outline.zone, coarse, grid)
    if band:
        offset = course.across(grid.x, grid.y[:, None])
        zone &= (offset >= band[0]) & (offset <= band[1])
    width = float(np.ptp(course.across(x, y))) + course.spacing(coarse)
    volumes = _volumes(grid, outline, zone)
    stretch, elongation = None, 0.0
    if not ring:
        along = course.along(x, y, float(across.min() + across.max()) / 2)
        elongation = max(float(np.ptp(along) - np.ptp(course.across(x, y))), 0.0)
        stretch = _full_depth(along, depths, elongation, width, max(coarse.dx, coarse.dy))
    missing = float(np.isnan(grid.z[_resampled(outline.body, coarse, grid)]).mean())
    band = band or (float(across.min()), float(across.max()))
    return Scar(outline, grid, volumes, course, band, stretch, elongation, missing)


def _places(grid: CentredMap, chosen: Mask) -> tuple[Floats, Floats]:
    rows, columns = np.nonzero(chosen)
    return grid.x[columns], grid.y[rows]


def _resampled(mask: Mask, coarse: CentredMap, grid: CentredMap) -> Mask:
    rows = np.rint((grid.y - coarse.y[0]) / coarse.dy).astype(np.intp).clip(0, len(coarse.y) - 1)
    columns = np.rint((grid.x - coarse.x[0]) / coarse.dx).astype(np.intp).clip(0, len(coarse.x) - 1)
    return mask[rows][:, columns]


def _volumes(levelled: CentredMap, outline: Outline, zone: Mask) -> Volumes:
    """A scar's volumes. As in a section: within the roughness, the local mean says which side a point is on."""
    heights, gaps, cell = filled(levelled.z), np.isnan(levelled.z), levelled.dx * levelled.dy
    unworn, body, edge = (
        _resampled(mask, outline.grid, levelled)
        for mask in (outline.unworn, outline.body, scipy.ndimage.binary_dilation(outline.body, np.ones((3, 3))))
    )
    limit = 3 * rms(heights[unworn])
    size = [2 * int(np.sqrt(body.sum() * cell) / 30 / step) + 1 for step in (levelled.dy, levelled.dx)]
    local = scipy.ndimage.uniform_filter(np.clip(heights, -limit, limit), size, mode="nearest")
    side = np.where(body & (np.abs(heights) > limit), heights, local)
    least = min(2.5 * rms(local[unworn]), 0.8 * limit)
    below, above = zone & (side < -least), zone & (side > least)
    # Around the body's edge, peaks must cancel valleys. Further off, only what stands out is counted.
    level = zone & ~below & ~above
    if -heights[below].sum() >= heights[above].sum():
        below |= level & edge
        above |= level & ~edge if heights[level & ~edge].sum() > 0 else False
    else:
        above |= level & edge
    loss, gain = max(-float(heights[below].sum()), 0.0), max(float(heights[above].sum()), 0.0)
    # The outskirts may be wear or roughness, and a wide gap may hide anything.
    parts = below & ~body, zone & ~below & ~above, below & scipy.ndimage.binary_opening(gaps, np.ones((5, 5)))
    unsure = 0.5 * math.hypot(*(float(heights[part].sum()) for part in parts))
    return Volumes(loss * cell, gain * cell, math.hypot(_margin(outline), unsure * cell))


def _margin(outline: Outline) -> float:
    grid, ground = outline.grid, outline.ground
    margin = volume_margin(grid, ground, outline.unworn, outline.body)
    if ground.curved:
        return margin
    # A bow too slight to prove may still be there.
    bow = fit_ground(grid, outline.unworn).heights(grid) - ground.heights(grid)
    return math.hypot(margin, float(bow[outline.body].sum()) * grid.dx * grid.dy)


def _axis(x: Floats, y: Floats, depths: Floats) -> Course:
    """The course along the scar's longer axis of inertia. A round one is cut along the scan's x."""
    if len(x) < 3:
        return Course(0.0)
    spreads, axes = np.linalg.eigh(np.cov(x, y, aweights=depths))
    if spreads[1] <= _ROUND**2 * spreads[0]:
        return Course(0.0)
    angle = math.atan2(axes[1, 0], axes[0, 0])
    nearest = round(angle / (math.pi / 2)) * math.pi / 2
    return upright(Course(nearest if abs(angle - nearest) < _AXIS_SNAP else angle))


def _circle(x: Floats, y: Floats, depths: Floats, straight: Course) -> tuple[Course, bool] | None:
    """The circle that a ring or an arc follows, and whether it goes most of the way round."""
    weights = np.sqrt(depths)
    # x² + y² = a + b·x + c·y is linear in a, b and c.
    terms = np.column_stack([np.ones_like(x), x, y]) * weights[:, None]
    _, b, c = np.linalg.lstsq(terms, (x**2 + y**2) * weights)[0]
    # A course is given by its curvature at the scan's middle, so the centre must not lie exactly there.
    circle = upright(Course(math.atan2(c, b), 1 / max(math.hypot(b, c) / 2, 1e-3)))
    about, along = (float(np.cov(course.across(x, y), aweights=depths)) for course in (circle, straight))
    if about >= _BENT**2 * along:
        return None
    bearings = np.arctan2(y - c / 2, x - b / 2)
    return circle, bool(np.count_nonzero(np.histogram(bearings, 12, (-np.pi, np.pi))[0]) > 7)


def _full_depth(along: Floats, depths: Floats, elongation: float, width: float, step: float) -> tuple[float, float]:
    """Between the round ends, where the section has nine tenths of its full area. Of a crater, a strip through it."""
    low, middle = float(along.min()), float(along.min() + along.max()) / 2
    length = max(float(np.ptp(along)) / 24, 2 * step)
    areas = moving_mean(np.bincount(((along - low) / length).astype(np.intp), depths).astype(float), 3)
    # Of a scar in pieces, the largest piece counts.
    first, stop = max(runs(areas >= 0.5 * areas.max()), key=lambda piece: areas[slice(*piece)].sum())
    deep = first + np.flatnonzero(areas[first:stop] >= 0.9 * np.median(areas[first:stop]))
    start = max(low + deep[0] * length, middle - elongation / 2)
    end = min(low + (deep[-1] + 1) * length, middle + elongation / 2)
    least = max(0.1 * width, step)
    if end - start >= least:
        return start, end
    piece = (along >= low + first * length) & (along <= low + stop * length)
    centre = float(np.average(along, weights=depths * piece + 1e-12))
    return centre - least / 2, centre + least / 2
