"""Width, depth and areas of a track between known limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from labsys.wear.signals import Floats, Mask, bridge, median, moving_mean, rms, robust_deviation, runs, sag
from labsys.wear.track.grooves import Relief, Span, outside, relief_of, soft_edge
from labsys.wear.track.reference import FEWEST_POINTS, Reference, fit_reference, own_roughness

_FLANK_WIDTHS = 2.5
_CLOSE_WIDTHS = 0.15
_WAVY = 1.5
_HIDDEN_WAVE = 2.0
"""The ground under a track may be off by this many deviations of the waves beside it."""
_GUARD = 0.03
_HIDDEN_RIDGE = 0.13
_TAILS_SAG = 0.2
_SHELF_DEPTH = 0.12
GAINED = 0.05
"""A track is a gain of material where less than this share of that is missing."""
_SEARCH_ALLOWANCE = 1.2
"""The limits and the line are chosen from the same rough data. Simulated grooves set this factor on the interval."""


@dataclass(frozen=True, eq=False)
class TrackSection:
    zone: Span
    reference: Reference
    groove: tuple[float, float]
    """Where the walls meet the line, as fractional indices."""
    middle: float
    """The centre of the groove's area, or of the zone where there is none."""
    below: Mask
    """The points that make up `area`."""
    width: float
    depth: float
    greatest_depth: float
    area: float
    area_margin: float
    """Half the 95 % interval."""
    pileup_area: float
    pileup_bounds: tuple[float, float]
    """The 95 % interval, which allows for ridges that are lost in the roughness."""
    shelf_area: float
    """The part of `area` that lies in shallow ground beside the groove, which may be a trough of the waviness."""
    missing_share: float
    two_sided: bool

    @property
    def gained(self) -> bool:
        """Whether material lies on the surface, and next to none is missing."""
        return self.pileup_bounds[0] > 0 and self.area < GAINED * self.pileup_area


def linear_wear(area: float, width: float) -> float:
    """Mean depth in µm of a cross-section of `area` µm² spread over `width` µm."""
    return area / width


def measure_section(
    z: Floats, dx: float, zone: Span, blemishes: Sequence[Span] = (), *, levelled: bool = False
) -> TrackSection:
    """Measure `zone` against the unworn surface beside it, leaving `blemishes` out of the reference.

    `levelled` heights are already taken from a reference surface, so their line is zero.
    """
    if levelled:
        flanks = _flanks(z, zone, (0, 0), blemishes, max((zone[1] - zone[0]) // 2, FEWEST_POINTS))[0]
        reference = replace(fit_reference(z, dx, flanks, bowed=False), line=np.zeros(len(z)))
        hidden, two_sided = 0.0, True
    else:
        reference, hidden, two_sided = _reference(z, dx, zone, blemishes)
    relief = relief_of(z, reference, zone)
    heights, inside = relief.heights, ~outside([zone], len(z))
    below = inside & _below_line(relief, zone)
    groove = _walls(relief, below, zone)
    floor = scipy.ndimage.median_filter(heights[inside], 2 * int(0.025 * (groove[1] - groove[0])) + 1, mode="nearest")
    depth, pileup = max(0.0, -float(floor.min())), max(float(heights[inside & ~below].sum()), 0.0)
    shelf = _shelf(heights, below, zone[0] + np.flatnonzero(floor <= -_SHELF_DEPTH * depth))
    margins = (
        _area_margin(z, dx, reference, below, two_sided),
        hidden * below.sum(),
        _false_bow(z, dx, reference, below, depth),
        shelf,
    )
    low, high = _pileup_bounds(relief, pileup, inside & ~below, groove)
    return TrackSection(
        zone=zone,
        reference=reference,
        groove=groove,
        middle=float(np.average(np.arange(*zone), weights=np.maximum(-heights * below, 1e-12)[slice(*zone)])),
        below=below,
        width=(groove[1] - groove[0]) * dx,
        depth=depth,
        greatest_depth=max(0.0, -float(heights[inside].min())),
        area=max(0.0, -float(heights[below].sum())) * dx,
        area_margin=math.hypot(*margins) * dx,
        pileup_area=pileup * dx,
        pileup_bounds=(low * dx, high * dx),
        shelf_area=shelf * dx,
        missing_share=float(np.isnan(z[inside]).mean()),
        two_sided=two_sided,
    )


def _reference(z: Floats, dx: float, zone: Span, blemishes: Sequence[Span]) -> tuple[Reference, float, bool]:
    """The reference line of a track's section.

    Long flanks average the roughness out. On a wavy or kinked specimen, only the ground next to the track counts.

    Returns the reference, how far off it waves under the track may be, and whether there are two unworn sides.
    """
    width, guards = zone[1] - zone[0], _guards(z, dx, zone, blemishes)
    flanks, two_sided = _flanks(z, zone, guards, blemishes, max(int(_FLANK_WIDTHS * width), len(z) // 5))
    far = _without_outliers(z, dx, flanks, None if two_sided else False)
    close = _flanks(z, zone, (0, 0), blemishes, max(int(_CLOSE_WIDTHS * width), 4 * FEWEST_POINTS))[0]
    if not two_sided or close.sum() > 0.7 * flanks.sum():
        return far, 0.0, two_sided
    waves = rms(moving_mean(bridge(np.where(far.unworn, z - far.line, np.nan)), close.sum() / 2)[far.unworn])
    # The long flanks may have shed a whole side as outliers.
    sides = np.split((z - far.line)[close], [np.count_nonzero(close[: zone[0]])])
    waves = max(waves, *(abs(median(side)) / 2 for side in sides))
    if waves <= _WAVY * own_roughness(z, close):
        return far, 0.0, True
    line, arc = (_without_outliers(z, dx, close, bowed) for bowed in (False, True))
    # Two short flanks give any bow, so theirs counts only where the whole specimen is bowed alike.
    bow, whole_bow = (sag(each.line[slice(*zone)]) for each in (arc, far))
    bowed = bow * whole_bow > 0.5 * max(bow**2, whole_bow**2)
    return arc if bowed else line, _HIDDEN_WAVE * waves, True


def _flanks(z: Floats, zone: Span, guards: Span, blemishes: Sequence[Span], reach: int) -> tuple[Mask, bool]:
    """Up to `reach` unworn points on each side, and whether both sides have enough."""
    for others in (list(blemishes), []):
        usable = np.flatnonzero(outside(others, len(z)) & np.isfinite(z))
        sides = usable[usable < zone[0]][::-1], usable[usable >= zone[1]]
        two_sided = min(map(len, sides)) >= max(FEWEST_POINTS / 2, 0.01 * len(z))
        if two_sided:
            break
    flanks = np.zeros(len(z), dtype=bool)
    for side, guard in zip(sides, guards, strict=True):
        flanks[side[min(guard, len(side) // 3) :][:reach]] = True
    return flanks, two_sided


def _guards(z: Floats, dx: float, zone: Span, blemishes: Sequence[Span]) -> Span:
    """The points to skip on each side, where a soft edge or a low ridge may lie hidden in the roughness."""
    flanks = _flanks(z, zone, (0, 0), blemishes, zone[1] - zone[0] + FEWEST_POINTS)[0]
    heights = bridge(z - fit_reference(z, dx, flanks, bowed=False).line)[slice(*zone)]

    def guard(inwards: Floats) -> int:
        wall = soft_edge(-inwards)
        has_ridge = inwards[:wall].sum() > 0
        return round(_GUARD * len(inwards)) if has_ridge else round(_HIDDEN_RIDGE * len(inwards) + wall / 2)

    return guard(heights), guard(heights[::-1])


def _without_outliers(z: Floats, dx: float, flanks: Mask, bowed: bool | None) -> Reference:
    """The flanks without scratches and dust, which would tilt the line."""
    reference = fit_reference(z, dx, flanks, bowed)
    for _ in range(2):
        residual = z - reference.line
        spread = max(robust_deviation(residual[flanks]), 0.3 * reference.roughness)
        wild = flanks & (np.abs(residual - median(residual[flanks])) > 4.5 * spread)
        kept = flanks & outside(runs(wild), len(z), margin=0.5)
        if not wild.any() or kept.sum() < max(0.7 * flanks.sum(), FEWEST_POINTS):
            break
        reference = fit_reference(z, dx, kept, bowed)
    return reference


def _below_line(relief: Relief, zone: Span) -> Mask:
    """Within the roughness, the local mean says which side a point is on, so that peaks cancel valleys.

    Counting every valley as wear would add 0.4·Rq of depth wherever the surface lies on the line.
    """
    heights = relief.heights
    band = 3 * relief.reference.roughness
    local = moving_mean(np.clip(heights, -band, band), (zone[1] - zone[0]) / 10)
    return np.where(np.abs(heights) > band, heights, local) < -1e-6


def _walls(relief: Relief, below: Mask, zone: Span) -> tuple[float, float]:
    """Each wall is followed up to just under the roughness, and continued straight to the line."""
    depths = -relief.smooth[slice(*zone)]
    sunk = runs((depths > relief.level) & below[slice(*zone)])
    if not sunk:
        return float(zone[0]), float(zone[0])
    areas = np.array([depths[start:stop].sum() for start, stop in sunk])
    main = [span for span, area in zip(sunk, areas, strict=True) if area >= 0.1 * areas.max()]
    start, stop = main[0][0], main[-1][1]
    hollow = depths[start:stop]
    typical = float(np.percentile(hollow, 75))
    level = min(max(8 * relief.level, 0.08 * typical), typical / 3)

    def inset(inwards: Floats, sunk_from: int) -> int:
        # Points are counted, since roughness crosses a level many times, and first well before the wall does.
        wall = inwards[: sunk_from + int(np.argmax(inwards[sunk_from:] >= min(4 * level, typical)))]
        return max(int(2 * np.count_nonzero(wall < level) - np.count_nonzero(wall < 2 * level)), 0)

    return zone[0] + inset(depths, start) - 0.5, zone[1] - inset(depths[::-1], len(depths) - stop) - 0.5


def _pileup_bounds(relief: Relief, pileup: float, ridges: Mask, groove: tuple[float, float]) -> tuple[float, float]:
    """The upper end counts the ground beside both walls, whether or not a ridge stood out there."""
    reference, index = relief.reference, np.arange(len(ridges))
    from_wall = np.abs(index - sum(groove) / 2) - (groove[1] - groove[0]) / 2
    beside = ridges | ((from_wall > 0) & (from_wall < _HIDDEN_RIDGE * (groove[1] - groove[0])))
    factor = _SEARCH_ALLOWANCE * float(scipy.special.stdtrit(reference.freedom, 0.975))
    most = max(float(relief.heights[beside].sum()), pileup) + factor * reference.deviation_of_area(beside)
    return max(pileup - factor * reference.deviation_of_area(ridges), 0.0), most


def _shelf(heights: Floats, below: Mask, deep: NDArray[np.intp]) -> float:
    if not len(deep):
        return 0.0
    return max(-float(heights[below & outside([(deep[0], deep[-1] + 1)], len(heights))].sum()), 0.0)


def _false_bow(z: Floats, dx: float, reference: Reference, below: Mask, depth: float) -> float:
    """What a slight crown adds to the area, where the flanks are so short that it may be the ridges' tails."""
    if not reference.bowed or reference.unworn.sum() > below.sum():
        return 0.0
    if not 0 < sag(reference.line[below]) < _TAILS_SAG * depth:
        return 0.0
    used, middle = np.flatnonzero(reference.unworn), np.flatnonzero(below).mean()
    outer = reference.unworn.copy()
    for side in (used[used < middle][::-1], used[used > middle]):
        outer[side[: max(min(len(side) // 2, len(side) - FEWEST_POINTS), 0)]] = False
    return float((reference.line - fit_reference(z, dx, outer, bowed=False).line)[below].sum())


def _area_margin(z: Floats, dx: float, reference: Reference, below: Mask, two_sided: bool) -> float:
    variance = reference.deviation_of_area(below) ** 2
    if two_sided and not reference.bowed:
        # A bow too slight to prove may still be there.
        arc = fit_reference(z, dx, reference.unworn, bowed=True)
        variance += 0.5 * float((arc.line - reference.line)[below].sum()) ** 2
    # Across a gap the true surface lies somewhere between the heights at its two ends.
    heights = bridge(z - reference.line)
    for start, stop in runs(np.isnan(z) & below):
        variance += ((stop - start) * (heights[max(start - 1, 0)] - heights[min(stop, len(z) - 1)])) ** 2 / 12
    return float(_SEARCH_ALLOWANCE * scipy.special.stdtrit(reference.freedom, 0.975) * np.sqrt(variance))
