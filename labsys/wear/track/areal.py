"""An areal scan straightened along a track: its mean cross-section, and how the track varies along its length."""

from dataclasses import dataclass, replace

import numpy as np

from labsys.wear.signals import Floats, Mask, runs
from labsys.wear.track.course import CentredMap, Course, fit_form
from labsys.wear.track.grooves import outside
from labsys.wear.track.scar_size import Volumes
from labsys.wear.track.section import TrackSection

_FEWEST_OF_MOST = 0.15
_SLICES = 24
_FORM_POINTS = 200


@dataclass(frozen=True, eq=False)
class Straightened:
    """The measured points, levelled, each with its place across the track as an index into the cross-section."""

    grid: CentredMap
    course: Course
    x: Floats
    y: Floats
    z: Floats
    index: np.ndarray
    start: float
    step: float
    count: int

    def along(self, section: TrackSection) -> Floats:
        """Each point's distance along the middle of the groove."""
        return self.course.along(self.x, self.y, self.middle(section))

    def middle(self, section: TrackSection) -> float:
        return self.start + self.step * section.middle

    def cross_section(self, chosen: Mask | slice = slice(None)) -> Floats:
        return _means(self.index[chosen], self.z[chosen], self.count)


@dataclass(frozen=True, eq=False)
class Lengthwise:
    """Slices along the track that hold its whole width."""

    positions: Floats
    areas: Floats
    volumes: Volumes
    """Within the scan."""
    stretch: tuple[float, float] | None
    """Where the track ends inside the scan: the part along it that has its full depth."""
    worn_length: float


def straighten(grid: CentredMap, course: Course, worn: tuple[float, float] | None = None) -> Straightened:
    """Take out the specimen's tilt and twist. Its bow across the track stays, for the reference line to judge.

    `worn` is the band across that the form must not be fitted to, once it is known.
    """
    coarse = grid.reduced(_FORM_POINTS)
    unworn = None
    if worn:
        offset = course.across(*coarse.points()[:2])
        unworn = (offset < worn[0]) | (offset > worn[1])
    form = fit_form(coarse, course, unworn)
    x, y, z = grid.points()
    n, v = course.turned(x / coarse.reach, y / coarse.reach)
    z = z - (form[0] + n * (form[1] + form[4] * v) + v * (form[2] + form[3] * v))
    if course.curvature:
        z -= form[5] * (n**2 - (course.across(x, y) / coarse.reach) ** 2)
    return binned(grid, course, x, y, z, course.spacing(grid))


def binned(grid: CentredMap, course: Course, x: Floats, y: Floats, z: Floats, step: float) -> Straightened:
    """Levelled points of `grid`, sorted by their distance across the course."""
    across = course.across(x, y)
    index = np.rint((across - across.min()) / step).astype(np.intp)
    # Corners hold few points, and their means would be rougher than the rest.
    crowd = np.bincount(index)
    first, last = np.flatnonzero(crowd >= _FEWEST_OF_MOST * np.percentile(crowd, 90))[[0, -1]]
    kept = (index >= first) & (index <= last)
    start = float(across.min() + first * step)
    return Straightened(grid, course, x[kept], y[kept], z[kept], index[kept] - first, start, step, last - first + 1)


def lengthwise(scan: Straightened, section: TrackSection) -> Lengthwise:
    heights = scan.z - section.reference.line[scan.index]
    zone = ~outside([section.zone], scan.count)
    in_groove, in_zone = section.below[scan.index], zone[scan.index]
    along = scan.along(section)
    cell = scan.grid.dx * scan.grid.dy
    volumes = Volumes(-float(heights[in_groove].sum()) * cell, float(heights[in_zone & ~in_groove].sum()) * cell)
    if section.gained or not in_groove.any():
        return Lengthwise(np.zeros(0), np.zeros(0), volumes, None, float(np.ptp(along[in_zone])))
    low, high = along[in_groove].min(), along[in_groove].max()
    count = max(min(_SLICES, min(scan.grid.z.shape) // 2), 1)
    length = max(float(high - low), scan.step) / count
    part = np.clip(((along - low) / length).astype(np.intp), 0, count - 1)
    slices = _means(part * scan.count + scan.index, heights, count * scan.count).reshape(count, -1)
    sides = _means(part[(beside := section.reference.unworn[scan.index])], heights[beside], count)
    depths = (np.nan_to_num(sides)[:, None] - slices)[:, section.below]
    measured = np.isfinite(depths).sum(axis=1)
    whole = measured >= 0.95 * measured.max()
    areas = np.nanmean(depths[whole], axis=1) * depths.shape[1] * scan.step
    positions = (np.flatnonzero(whole) + 0.5) * length

    full = float(np.median(areas[areas >= 0.5 * areas.max()])) if areas.max() > 0 else 0.0
    stretch = None
    if full > 0 and any(_ends(inwards, full, section.width / length) for inwards in (areas, areas[::-1])):
        deep = runs(areas >= 0.9 * full)
        first, last = np.flatnonzero(whole)[[deep[0][0], deep[-1][1] - 1]]
        trim = int(last - first >= 4)
        stretch = float(low + (first + trim) * length), float(low + (last + 1 - trim) * length)
    else:
        # Points that were not measured are missing from the sum, but not from the slices' areas.
        volumes = replace(volumes, loss=max(volumes.loss, float(areas.sum()) * length))
    return Lengthwise(positions, areas, volumes, stretch, length * int((areas >= 0.5 * full).sum()))


def _ends(areas: Floats, full: float, width: float) -> bool:
    """Whether the first of the slices lie beyond the track's end. `width` is the track's, counted in slices.

    A round end reaches its full depth within half a width. A tilted block's scar deepens all the way.
    """
    if areas[0] >= min(0.25 * full, full - 4 * np.median(np.abs(np.diff(areas, prepend=0)))):
        return False
    begun, deep = (int(np.argmax(areas >= share * full)) for share in (0.25, 0.75))
    return deep - begun <= 0.4 * width + 1 or int(np.argmax(areas >= 0.05 * full)) >= 3


def _means(index: np.ndarray, values: Floats, count: int) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.bincount(index, values, count) / np.bincount(index, minlength=count)
