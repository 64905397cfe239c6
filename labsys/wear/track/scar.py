"""Finding a scar that lies wholly inside an areal scan: a reciprocating scar, a crater, a ring or a ball's flat."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, Mask, rms, robust_deviation, runs
from labsys.wear.track.course import CentredMap
from labsys.wear.track.ground import Ground, fit_ground, reduced_on_slope

_SEARCH_POINTS = 160
_FEWEST_TO_AN_EDGE = 16
_FRAME = 0.04
_LEAST_UNWORN = 0.06
_LEAST_CONTRAST = 6.5
"""Among the few thousand independent points of a scan, Gaussian roughness reaches about 4.5 deviations."""
_CLEAR_CONTRAST = 10.0
_EDGE_DEPTH = 0.05
_RIVAL_SHARE = 0.25
_MOST_RIVALS = 4
_PIT_WIDTH = 60.0
_PIT_SHARE = 0.07
_BETTER = 1.25
_MUCH_BETTER = 2.0
_GAIN_WEIGHT = 0.25
"""A lump may be dirt, so it must be four times the size of a hollow to be taken for the scar instead."""


@dataclass(frozen=True, eq=False)
class Outline:
    """Where a scar lies. The masks belong to `grid`, a coarse copy of the scan."""

    grid: CentredMap
    ground: Ground
    body: Mask
    """The hollow, or the patch of transferred material."""
    zone: Mask
    """The body with its rim, and a margin for what is lost in the roughness."""
    unworn: Mask
    """The points that `ground` is fitted to."""
    contrast: float
    """The body's depth or height over the deviation of the unworn surface."""
    rivals: int = 0
    small: bool = False
    """Hardly larger than a pit or a speck of dirt."""

    @property
    def weak(self) -> bool:
        return self.contrast < _CLEAR_CONTRAST


@dataclass(frozen=True, eq=False)
class _Feature:
    body: Mask
    peak: float
    rivals: int
    radius: float
    """Of the largest circle that fits into it."""


def find_scar(scan: CentredMap) -> Outline | None:
    """The scan's scar, or None unless its main feature has unworn surface all around it."""
    try:
        grid = reduced_on_slope(scan, _SEARCH_POINTS)
        known = np.isfinite(grid.z)
        return _settled(grid, known) if min(grid.z.shape) >= _FEWEST_TO_AN_EDGE and known.mean() > 0.1 else None
    except Undefined:
        return None


def _settled(grid: CentredMap, known: Mask) -> Outline:
    """Fit the ground outside the scar and find the scar below the ground, in turn, until they agree."""
    field = _field(known)
    border = field & ~scipy.ndimage.binary_erosion(field)
    # A whole scar keeps clear of the scan's frame, so the first reference rests on that.
    size = [2 * max(round(_FRAME * count), 2) + 1 for count in field.shape]
    unworn = known & ~scipy.ndimage.minimum_filter(field, size, mode="constant")
    ground = _plainest(grid, unworn)
    for _ in range(3):
        smooth = _smoothed(grid, ground)
        noise = max(robust_deviation(smooth[unworn]), 1e-4)
        feature = _main_feature(grid, smooth, noise, border)
        zone, distance = _zone(grid, smooth, feature, noise)
        before, unworn = unworn, known & ~zone
        if unworn.sum() < _LEAST_UNWORN * known.sum():
            raise Undefined("the scar fills the scan")
        ground = _plainest(grid, unworn)
        if np.count_nonzero(before != unworn) < 0.05 * zone.sum():
            break
    extent = min(len(grid.x) * grid.dx, len(grid.y) * grid.dy)
    least = min(_PIT_WIDTH, _PIT_SHARE * extent) if feature.peak < 0 else 1.5 * _PIT_SHARE * extent
    width = 2 * feature.radius - min(grid.dx, grid.dy)
    contrast = abs(feature.peak) / _deviation(_smoothed(grid, ground)[unworn], feature)
    if width < least or feature.rivals > _MOST_RIVALS or contrast < _LEAST_CONTRAST:
        raise Undefined("the only mark is a pit, a speck or a part of the texture")
    small = np.sqrt(feature.body.sum() * grid.dx * grid.dy) < max(2 * least, _PIT_SHARE * extent)
    outline = Outline(grid, ground, feature.body, zone, unworn, contrast, feature.rivals, bool(small))
    return _close_to_the_scar(outline, distance, feature.radius)


def outlined_scar(scan: CentredMap, corners: Floats) -> Outline:
    """The scar inside a polygon that a person drew, with `corners` as rows of x and y on the scan's own axes."""
    grid = reduced_on_slope(scan, 2 * _SEARCH_POINTS)
    zone, known = _inside(corners, grid.x, grid.y[:, None]), np.isfinite(grid.z)
    if (zone & known).sum() < 9:
        raise Undefined("the scar's outline encloses hardly any measured points of the scan")
    unworn = known & ~zone
    ground = _plainest(grid, unworn)
    distance = _distance_from(zone, grid)
    outline = Outline(grid, ground, zone, zone, unworn, np.inf)
    outline = _close_to_the_scar(outline, distance, float(_distance_from(~zone, grid).max()))
    smooth = _smoothed(grid, outline.ground)
    sign = -1 if -smooth[zone & (smooth < 0)].sum() >= _GAIN_WEIGHT * smooth[zone & (smooth > 0)].sum() else 1
    level = max(2.5 * robust_deviation(smooth[outline.unworn]), _EDGE_DEPTH * (sign * smooth[zone]).max())
    labels, count = scipy.ndimage.label(zone & (sign * smooth > level))
    if not count:
        return outline
    sizes = np.bincount(labels.ravel())[1:]
    return replace(outline, body=np.isin(labels, 1 + np.flatnonzero(sizes >= 0.1 * sizes.max())))


def filled(heights: Floats) -> Floats:
    """Gaps bridged by straight lines along the rows and along the columns, the shorter bridge counting for more."""
    gaps = np.isnan(heights)
    if not gaps.any():
        return heights
    (along, weight), (down, other) = _bridged_rows(heights), (part.T for part in _bridged_rows(heights.T))
    return np.where(gaps, (along * weight + down * other) / np.maximum(weight + other, 1e-30), heights)


def _bridged_rows(heights: Floats) -> tuple[Floats, Floats]:
    """The heights, and a weight that is zero where a gap has no measured point on one side."""
    count = heights.shape[1]
    index, known = np.arange(count), np.isfinite(heights)
    left = np.maximum.accumulate(np.where(known, index, -1), axis=1)
    right = np.minimum.accumulate(np.where(known, index, count)[:, ::-1], axis=1)[:, ::-1]
    first, last = (np.take_along_axis(np.nan_to_num(heights), end.clip(0, count - 1), 1) for end in (left, right))
    span = np.maximum(right - left, 1)
    return first + (last - first) * (index - left) / span, ((left >= 0) & (right < count)) / span**2


def _field(known: Mask) -> Mask:
    """The field of view, which is round on a ball, with the gaps inside it."""
    return known if known.all() else scipy.ndimage.binary_fill_holes(known)


def _smoothed(grid: CentredMap, ground: Ground) -> Floats:
    return scipy.ndimage.uniform_filter(filled(grid.z - ground.heights(grid)), 3, mode="nearest")


def _misfit(grid: CentredMap, ground: Ground, unworn: Mask) -> float:
    return robust_deviation(_smoothed(grid, ground)[unworn]) + 1e-5


def _plainest(grid: CentredMap, unworn: Mask) -> Ground:
    """A plane, unless the specimen is clearly curved."""
    plane, curved = fit_ground(grid, unworn, curved=False), fit_ground(grid, unworn)
    bow = rms((curved.heights(grid) - plane.heights(grid))[unworn])
    return curved if bow > 0.3 * _misfit(grid, curved, unworn) else plane


def _main_feature(grid: CentredMap, smooth: Floats, noise: float, border: Mask) -> _Feature:
    """The greatest hollow or lump, if it keeps clear of the `border`."""
    labels, volumes = _patches(smooth, 3 * noise)
    if not len(volumes):
        raise Undefined("the scan is flat")
    main = labels == 1 + np.argmax(np.where(volumes < 0, -volumes, _GAIN_WEIGHT * volumes))
    sign = float(np.sign(smooth[main][0]))
    peak = float(np.percentile(sign * smooth[main], 95))
    if peak < 0.7 * _LEAST_CONTRAST * noise:
        raise Undefined("nothing stands out")
    labels, volumes = _patches(np.where(sign * smooth > 0, smooth, 0), max(2.5 * noise, _EDGE_DEPTH * peak))
    best = int(np.argmax(np.abs(volumes)))
    patch = labels == 1 + best
    inwards = _distance_from(~patch, grid) if not patch.all() else np.zeros(patch.shape)
    radius = float(inwards.max())
    # A scratch that crosses the scar would join it to the border, so whatever is thin is cut off.
    thin = radius / 5
    cores, count = scipy.ndimage.label(inwards > thin)
    if not count:
        raise Undefined("the mark has no body")
    core = cores == 1 + np.argmax(np.bincount(cores.ravel(), sign * smooth.ravel())[1:])
    body = patch & (_distance_from(core, grid) <= 1.5 * thin)
    if (body & border).any():
        raise Undefined("the main mark runs off the scan")
    body |= _joined(grid, np.abs(smooth) > 3 * noise, body, radius, border)
    # What lies within the scar, or hard by it, is a part of it.
    near = _solid(_distance_from(body, grid) <= 0.3 * radius)
    parts = np.isin(labels, labels[near]) & ~np.isin(labels, [0, *labels[border], 1 + best])
    body |= parts & (sign * smooth > 0.3 * peak)
    others = np.bincount(labels[~(near | parts | patch)], minlength=len(volumes) + 1)[1:] > 0
    rivals = int((others & (np.abs(volumes) >= _RIVAL_SHARE * abs(volumes[best]))).sum())
    if np.abs(smooth[patch & ~near]).sum() > np.abs(smooth[body]).sum():
        raise Undefined("the mark is a part of a larger one")
    return _Feature(body, sign * peak, rivals, radius)


def _joined(grid: CentredMap, disturbed: Mask, body: Mask, radius: float, border: Mask) -> Mask:
    """A scar may be deep at both ends, and shallow or covered between them. Broad disturbed ground joins the pieces."""
    nothing = np.zeros_like(body)
    broad = _distance_from(~scipy.ndimage.binary_closing(disturbed, np.ones((3, 3))), grid) > 0.4 * radius
    labels = scipy.ndimage.label(broad)[0]
    joined = broad & np.isin(labels, labels[body])
    if not (joined & ~body).sum() > 0.3 * body.sum():
        return nothing
    joined = disturbed & (_distance_from(joined, grid) <= 0.5 * radius)
    return nothing if (scipy.ndimage.binary_dilation(joined) & border).any() else joined


def _solid(body: Mask) -> Mask:
    """The scar with its holes filled, but for the middle of a ring.

    A fretting scar may keep an unworn middle too, but small.
    """
    whole = scipy.ndimage.binary_fill_holes(body)
    return body if whole.sum() > 1.2 * body.sum() else whole


def _patches(smooth: Floats, level: float) -> tuple[np.ndarray, Floats]:
    """Connected hollows and lumps beyond `level`, numbered from 1, and the sum of the heights in each."""
    hollows, count = scipy.ndimage.label(smooth < -level)
    lumps = scipy.ndimage.label(smooth > level)[0]
    labels = hollows + np.where(lumps, lumps + count, 0)
    return labels, np.bincount(labels.ravel(), smooth.ravel())[1:].astype(float)


def _zone(grid: CentredMap, smooth: Floats, feature: _Feature, noise: float) -> tuple[Mask, Floats]:
    """The body with its rim and a margin, and every point's distance from that."""
    body, radius = _solid(feature.body), feature.radius
    distance = _distance_from(body, grid)
    step = max(grid.dx, grid.dy)
    lumps = scipy.ndimage.label((smooth > max(2.5 * noise, 0.02 * abs(feature.peak))) & (distance <= 1.2 * radius))[0]
    # Mere peaks of the roughness must stay with the unworn surface, or that would read low.
    beside, high = lumps[distance <= 0.35 * radius + step], lumps[smooth > 4.5 * noise]
    rim = np.isin(lumps, np.intersect1d(beside, high)) & (lumps > 0)
    low_rim = _low_rim(smooth, distance, max(0.5 * noise, 0.01 * abs(feature.peak)), radius, step)
    # With little ground beyond it, a low rim cannot be told from an error in the ground's bow.
    if low_rim < np.percentile(distance[np.isfinite(grid.z) & ~body], 45):
        rim |= distance <= low_rim
    if (rim & ~body).any():
        distance = _distance_from(body | rim, grid)
    margin = 0.15 * radius + step
    # A scar that nearly fills the scan must leave something to rest the reference on.
    margin = min(margin, max(float(np.percentile(distance, 85)), step))
    return distance <= margin, distance - margin


def _low_rim(smooth: Floats, distance: Floats, level: float, radius: float, step: float) -> float:
    """How far out a rim reaches that shows only in the mean height at each distance from the scar."""
    near = distance <= radius
    shells = np.ceil(distance[near] / step).astype(np.intp)
    means = np.bincount(shells, smooth[near]) / np.maximum(np.bincount(shells), 1)
    raised = [span for span in runs(means > level) if 0 < span[0] * step <= 0.35 * radius + step]
    # A rise that goes on and on is the specimen's own form.
    return (raised[0][1] - 1) * step if raised and raised[0][1] < len(means) else 0.0


def _deviation(unworn: Floats, feature: _Feature) -> float:
    """The ground's deviation. Pits and waves count in full, unless there are other scars to leave out."""
    return max(robust_deviation(unworn) if feature.rivals else rms(unworn), 1e-4)


def _close_to_the_scar(outline: Outline, distance: Floats, radius: float) -> Outline:
    """The scar, judged against the band of ground around it.

    On a wavy specimen, that band says more about it than the whole scan does.
    """
    grid = outline.grid
    band = outline.unworn & (distance <= max(0.7 * radius, 3 * max(grid.dx, grid.dy)))
    if band.sum() > 0.7 * outline.unworn.sum() or band.sum() < 100:
        return outline
    plane, curved = fit_ground(grid, band, curved=False), fit_ground(grid, band)
    misfits = [_misfit(grid, ground, band) for ground in (plane, curved)]
    near = curved if _BETTER * misfits[1] < misfits[0] else plane
    if _MUCH_BETTER * min(misfits) < rms(_smoothed(grid, outline.ground)[band]):
        return replace(outline, ground=near, unworn=band)
    return outline


def _distance_from(chosen: Mask, grid: CentredMap) -> Floats:
    return scipy.ndimage.distance_transform_edt(~chosen, sampling=(grid.dy, grid.dx))


def _inside(corners: Floats, x: Floats, y: Floats) -> Mask:
    """A point is inside a polygon if a ray from it crosses an odd number of sides."""
    inside = np.zeros(np.broadcast(x, y).shape, dtype=bool)
    for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        if y1 != y2:
            inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside
