"""Finding the wear track in a cross-section without help."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
import scipy

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, block_means, bridge, moving_mean, rms, robust_deviation, sag
from labsys.wear.track.activity import Activity, rough_zone, steep_zone
from labsys.wear.track.division import CLEAR_CONTRAST, FEWEST_POINTS, Division, best_division, contrast_of
from labsys.wear.track.grooves import Groove, Span, find_grooves, outside, overlap, relief_of
from labsys.wear.track.reference import close_flanks, fit_reference, own_roughness

_SEARCH_POINTS = 1200
_LEAST_SIDE = 0.015
_CLEAR_DEPTH = 8.0
_RIVAL_SHARE = 0.25
_MOST_RIVALS = 4
_SCRATCH_WIDTH = 60.0
_SCRATCH_SHARE = 0.02
_WAVE_FITS = 1.3
_WAVE_NEARLY_FITS = 1.8
_WAVE_POINTS = 128
_WAVY = 2.0
_SPRAWL = 0.4
_MOST_OF_TRACE = 0.6
_CLEARLY_STEEPER = 5.0
_HIGHER_PEAKS = 2.5
_CLEARLY_SHAPED = 2.5


@dataclass(frozen=True)
class Detection:
    """What the search for a track found. Spans are indices into the trace."""

    zone: Span
    rivals: tuple[Span, ...] = ()
    """Other grooves that could be taken for the track."""
    blemishes: tuple[Span, ...] = ()
    """Everything else that is not unworn surface, the rivals included."""
    contrast: float = 0.0
    """The groove's area over the area that roughness alone would give there."""
    relative_depth: float = 0.0
    """Depth over the unworn surface's Rq."""
    weak: bool = False
    """It hardly stands out from the roughness and waviness around it."""
    narrow: bool = False
    """Hardly wider than a scratch."""
    fits_wave: bool = False
    """A plain wave on a bowed line describes the whole trace nearly as well."""
    between_crests: bool = False
    """The unworn sides are short or curve away, as they would in a wave."""
    seen_by: Literal["depth", "walls", "roughness", "height"] = "depth"
    ploughed: bool = False
    """Rough throughout, with ridges and furrows, as only sliding leaves a surface."""

    @property
    def clear(self) -> bool:
        return not (self.rivals or self.weak or self.narrow or (self.fits_wave and self.between_crests))


def find_track(z: Floats, dx: float) -> Detection:
    """The likeliest track with unworn surface on both sides, or `Undefined`."""
    size = max(-(-len(z) // _SEARCH_POINTS), 1)
    coarse = block_means(z, size)
    if np.isfinite(coarse).sum() < FEWEST_POINTS:
        raise Undefined(f"a track cannot be found in fewer than {FEWEST_POINTS} measured points")
    found = _search(coarse, dx * size)

    def scaled(span: Span) -> Span:
        return span[0] * size, span[1] * size

    rivals, blemishes = tuple(map(scaled, found.rivals)), tuple(map(scaled, found.blemishes))
    return replace(found, zone=scaled(found.zone), rivals=rivals, blemishes=blemishes)


def _search(z: Floats, dx: float) -> Detection:
    """A groove below one line comes first. The other signs of wear correct it, or stand in for it."""
    whole = bridge(z)
    unscratched = scipy.ndimage.median_filter(whole, len(z) // 60 | 1, mode="nearest")
    gapped = np.where(np.isnan(z), np.nan, unscratched)
    division = best_division(z, dx, gapped)
    found, failure = None, Undefined("no groove stands out from the roughness and waviness of the surface")
    try:
        found = _by_depth(z, dx, division) if division else None
    except Undefined as reason:
        failure = reason
    steep = None if division and division.plain else steep_zone(unscratched)
    if steep and (walled := _by_walls(z, dx, steep)):
        found = _reconciled(z, found, division, walled) if found and division else walled
    if not (found and found.clear) and (raised := _by_height(z, dx, gapped)):
        found = raised if found is None or raised.contrast > 2 * found.contrast else found
    # Bridged gaps are smooth, and would make anything measured look rough.
    if np.isnan(z).mean() < 0.1 and (rough := rough_zone(whole)):
        found = _with_roughness(z, dx, found, rough)
    if found is None:
        raise failure
    return found


def _by_depth(z: Floats, dx: float, division: Division) -> Detection:
    track, *others = division.grooves
    _check_is_track(track, others, z, dx)
    if track.zone[1] - track.zone[0] > _MOST_OF_TRACE * len(z) and _is_form(z, division):
        raise Undefined("the only hollow is the specimen's own bow")
    # Long straight sides speak for a track, whatever else fits. Short or curved ones can be the crests of a wave.
    disturbed = 1 - outside(division.blemishes, len(z)).mean()
    short = division.unworn < 0.3 * np.isfinite(z).sum()
    crests = bool(sag(division.reference.line) > 0.3 * track.depth or short or disturbed > 0.25)
    misfit = _misfit_of_wave(z, division)
    if crests and misfit < _WAVE_FITS:
        raise Undefined("the only hollow is a trough of the surface's waviness")
    relative_depth = track.depth / max(division.reference.roughness, 1e-9)
    return Detection(
        zone=track.zone,
        rivals=tuple(other.hollow for other in others if _rivals(other, track)),
        blemishes=division.blemishes,
        contrast=division.contrast,
        relative_depth=relative_depth,
        weak=division.contrast < CLEAR_CONTRAST and relative_depth < _CLEAR_DEPTH,
        narrow=_narrow(track, len(z)),
        fits_wave=misfit < _WAVE_NEARLY_FITS,
        between_crests=crests,
    )


def _by_walls(z: Floats, dx: float, steep: Activity) -> Detection | None:
    """The groove between steep walls, against a line through the ground just beside them."""
    try:
        relief = relief_of(z, fit_reference(z, dx, close_flanks(z, steep.zone), bowed=False), steep.zone)
        ground = rms(relief.heights[close_flanks(z, steep.zone, share=1.0)])
        # Further off, the line says nothing.
        relief = relief.within(steep.zone)
        grooves = find_grooves(relief)
        if not grooves:
            return None
        track = grooves[0]
        _check_is_track(track, grooves[1:], z, dx)
    except Undefined:
        return None
    start, stop = steep.zone
    contrast = contrast_of(relief, track.hollow)
    hollow = contrast > CLEAR_CONTRAST / 2 and track.depth > 3 * max(ground, relief.reference.roughness)
    if not hollow or track.width < 0.3 * (stop - start) or _narrow(track, len(z)):
        return None
    return Detection(
        zone=steep.zone,
        contrast=contrast,
        relative_depth=track.depth / max(relief.reference.roughness, 1e-9),
        weak=steep.ratio < _CLEARLY_STEEPER,
        seen_by="walls",
    )


def _reconciled(z: Floats, found: Detection, division: Division, walled: Detection) -> Detection:
    """One line through the whole trace is the better judge of a track's limits, but only where it fits the specimen."""
    track, (start, stop) = division.grooves[0], walled.zone
    if not overlap(track.hollow, walled.zone):
        return replace(walled, rivals=(track.hollow,)) if not found.clear else replace(found, rivals=(walled.zone,))
    if any(overlap(rival, walled.zone) and rival[1] - rival[0] > 0.2 * (stop - start) for rival in found.rivals):
        return found
    sprawl = start - track.zone[0], track.zone[1] - stop
    wavy = division.reference.roughness > _WAVY * own_roughness(z, close_flanks(z, walled.zone))
    if not wavy and max(sprawl) < _SPRAWL * (stop - start):
        return replace(found, zone=_widened(found.zone, walled.zone, slack=0.05)) if found.clear else found
    # What lies beyond the walls may be the specimen's own form, or a broad part of the track.
    shelf = track.area + division.relief.heights[start:stop].clip(max=0).sum()
    much = shelf > 0.4 * track.area
    groove = much and shelf > _CLEAR_DEPTH * division.reference.roughness * track.width
    sides = min(track.zone[0], len(z) - track.zone[1]) > 0.25 * (track.zone[1] - track.zone[0])
    bulge = not wavy and sides and track.paired_ridges > 0
    # A broad groove or bulge lies to both sides, with quiet ground beyond it. A kink seldom does.
    if min(sprawl) > 0.3 * max(sprawl) and (groove or bulge):
        return found
    rivals = (track.hollow,) if much else ()
    blemishes = tuple(span for span in division.blemishes if span[1] - span[0] < 0.05 * (stop - start))
    return replace(walled, rivals=rivals, blemishes=blemishes, weak=walled.weak and found.weak)


def _by_height(z: Floats, dx: float, unscratched: Floats) -> Detection | None:
    """Transferred material, found as a groove upside down.

    A crest or a speck of dirt is common, so it must be plain.
    """
    index = np.flatnonzero(np.isfinite(unscratched))
    left = unscratched[index] - np.polyval(np.polyfit(index, unscratched[index], 1), index)
    if left.max() - np.median(left) < np.median(left) - left.min() and np.mean((left - left.mean()) ** 3) < 0:
        return None
    division = best_division(-z, dx, -unscratched)
    try:
        found = _by_depth(-z, dx, division) if division else None
    except Undefined:
        return None
    if not (division and found and found.clear) or found.fits_wave:
        return None
    lump = division.grooves[0]
    if not _SCRATCH_WIDTH / dx <= lump.width <= _MOST_OF_TRACE * len(z):
        return None
    zone = lump.zone if lump.paired_ridges > 0.1 * lump.area else lump.hollow
    hurdle = 2.5 if found.between_crests else 1.5
    strong = found.contrast > hurdle * CLEAR_CONTRAST and found.relative_depth > 0.4 * hurdle * _CLEAR_DEPTH
    return replace(found, zone=zone, seen_by="height") if strong else None


def _with_roughness(z: Floats, dx: float, found: Detection | None, rough: Activity) -> Detection | None:
    """A roughened stretch widens the zone of a groove within it, or is the track where there is no clear groove."""
    start, stop = rough.zone
    if found and overlap(found.zone, rough.zone) and found.zone[1] - found.zone[0] > 1.5 * (stop - start):
        return found
    peaks, shaped = _ploughing(z, dx, rough.zone)
    if not peaks or (stop - start) * dx < _SCRATCH_WIDTH:
        return found
    zone = rough.zone
    if found and overlap(found.zone, zone):
        zone = _widened(found.zone, zone, slack=0.05)
    mild = Detection(zone, weak=not shaped, seen_by="roughness", ploughed=shaped)
    if found is None:
        return mild
    rivals, blemishes = (
        tuple(span for span in spans if not zone[0] <= sum(span) / 2 < zone[1])
        for spans in (found.rivals, found.blemishes)
    )
    if overlap(found.zone, zone):
        confirmed = replace(found, zone=zone, rivals=rivals, blemishes=blemishes, ploughed=shaped)
        return replace(confirmed, weak=False, narrow=False, fits_wave=False) if shaped else confirmed
    if not shaped:
        return found
    if found.clear:
        return replace(found, rivals=(zone,), blemishes=(*blemishes, zone))
    return replace(mild, rivals=() if found.narrow else (found.zone,), blemishes=(*blemishes, found.zone))


def _ploughing(z: Floats, dx: float, zone: Span) -> tuple[bool, bool]:
    """Whether a rough zone has peaks above the surface, and whether it has broad ridges and furrows.

    A cluster of scratches lacks the first, and a vibrating stylus the second.
    """
    flanks, inside = close_flanks(z, zone, share=2.0), slice(*zone)
    try:
        heights = bridge(z - fit_reference(z, dx, flanks).line)
    except Undefined:
        return False, False
    heights -= np.median(heights[flanks])
    peaks = np.percentile(heights[inside], 90) > _HIGHER_PEAKS * np.percentile(heights[flanks], 90)
    smooth = moving_mean(moving_mean(heights, (zone[1] - zone[0]) / 10), (zone[1] - zone[0]) / 10)
    # A ripple that is merely too long for the smoothing keeps little of its height.
    usual = max(robust_deviation(smooth[flanks]), 0.1 * rms(heights[inside]))
    return bool(peaks), rms(smooth[inside]) > _CLEARLY_SHAPED * usual


def _is_form(z: Floats, division: Division) -> bool:
    """Whether a hollow that fills the trace lacks edges of its own, or is slight beside the bow that it lies in."""
    track = division.grooves[0]
    start, stop = track.hollow
    if abs(sag(division.reference.line[start:stop])) > 4 * track.depth:
        return True
    inset = (stop - start) // 10

    def misfit(heights: Floats) -> float:
        x = np.linspace(-1, 1, len(heights))
        return rms(moving_mean(heights - np.polyval(np.polyfit(x, heights, 2), x), track.width / 20))

    return misfit(bridge(z)) < 1.4 * misfit(bridge(z)[start + inset : stop - inset])


def _widened(zone: Span, other: Span, slack: float) -> Span:
    """`zone` with `other`, unless that reaches out by less than the share `slack`, as mere smoothing would make it."""
    least = slack * (zone[1] - zone[0])
    return other[0] if other[0] < zone[0] - least else zone[0], other[1] if other[1] > zone[1] + least else zone[1]


def _narrow(track: Groove, count: int) -> bool:
    return _breadth(track) < 1.5 * _SCRATCH_SHARE * count and track.paired_ridges < 0.2 * track.area


def _check_is_track(track: Groove, others: list[Groove], z: Floats, dx: float) -> None:
    known = np.isfinite(z)
    if min(known[: track.hollow[0]].sum(), known[track.hollow[1] :].sum()) < _LEAST_SIDE * known.sum():
        raise Undefined("the only hollow runs off the end of the scan, which needs unworn surface on both sides")
    alike = [other for other in others if _rivals(other, track)]
    if _breadth(track) < 2 * _SCRATCH_SHARE * len(z):
        alike = [other for other in others if other.depth > 0.3 * track.depth]
    if len(alike) > _MOST_RIVALS:
        raise Undefined("the surface has many similar grooves, and none stands out as a wear track")
    if _breadth(track) < min(_SCRATCH_WIDTH / dx, _SCRATCH_SHARE * len(z)):
        raise Undefined(f"the only groove is about {_breadth(track) * dx:.0f} µm wide, and is taken for a scratch")


def _rivals(other: Groove, track: Groove) -> bool:
    return (
        other.likeness >= _RIVAL_SHARE * track.likeness
        and other.area / other.width >= _RIVAL_SHARE * track.area / track.width
    )


def _breadth(groove: Groove) -> float:
    """The width, less any shallow roughness valley that a scratch happens to lie in."""
    return min(groove.width, 2 * groove.area / groove.depth)


def _misfit_of_wave(z: Floats, division: Division) -> float:
    """What the best sine wave on a bowed line leaves of the trace, over what the roughness would leave."""
    heights, x = bridge(z - division.reference.line), np.linspace(-0.5, 0.5, len(z))
    places, counts, waves = _waves()
    amplitudes = waves @ np.interp(places, x, moving_mean(heights, len(z) / _WAVE_POINTS))
    # About the middle of the trace sines are odd and cosines even, so each is fitted on its own.
    phase = 2 * np.pi * counts[np.argmax((amplitudes**2).sum(axis=1))] * x
    terms = np.array([np.ones_like(x), x, x**2, np.sin(phase), np.cos(phase)])
    residual = heights - np.linalg.solve(terms @ terms.T, terms @ heights) @ terms
    window = max(division.grooves[0].width // 10, 1)
    return rms(moving_mean(residual, window)) * window / division.relief.noise_of_sum(window)


@cache
def _waves() -> tuple[Floats, Floats, Floats]:
    """Places along a trace, numbers of waves in it, and for each a sine and a cosine of unit length without bow."""
    places, counts = np.linspace(-0.5, 0.5, _WAVE_POINTS), np.geomspace(1.3, 8, 100)
    form = np.linalg.qr(np.vander(places, 3))[0]
    phases = 2 * np.pi * counts[:, None] * places
    waves = np.stack([np.sin(phases), np.cos(phases)], axis=1)
    waves -= waves @ form @ form.T
    return places, counts, waves / np.linalg.norm(waves, axis=2, keepdims=True)
