"""Finding the wear track in a cross-section without help."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import stdtr

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, block_means, bridge, moving_mean, rms, sag
from labsys.wear.track.grooves import Groove, Relief, Span, find_grooves, outside, overlap, relief_of
from labsys.wear.track.reference import Reference, candidate_windows, fit_reference

FEWEST_POINTS = 24
_SEARCH_POINTS = 1200
_LEAST_UNWORN = 0.08
_LEAST_SIDE = 0.015
_CHANCE = 1e-5
_DWARFS = 15
_CLEAR_CONTRAST = 12.0
_RIVAL_SHARE = 0.25
_MOST_RIVALS = 4
_SCRATCH_WIDTH = 60.0
_SCRATCH_SHARE = 0.02
_LEAST_BLEMISH = 0.15
_AS_QUIET = 1.5
_WAVE_FITS = 1.3
_WAVE_NEARLY_FITS = 1.8


@dataclass(frozen=True)
class Detection:
    """Spans are indices into the trace."""

    zone: Span
    rivals: tuple[Span, ...]
    """Other grooves that could be taken for the track."""
    blemishes: tuple[Span, ...]
    """Everything else that is not unworn surface, the rivals included."""
    contrast: float
    """The groove's area over the area that roughness alone would give there."""
    relative_depth: float
    """Depth over the unworn surface's Rq."""
    narrow: bool
    """Hardly wider than a scratch."""
    fits_wave: bool
    """A plain wave on a bowed line describes the whole trace nearly as well."""
    between_crests: bool
    """The unworn sides are short or curve away, as they would in a wave."""

    @property
    def weak(self) -> bool:
        return self.contrast < _CLEAR_CONTRAST and self.relative_depth < 8


@dataclass(frozen=True, eq=False)
class _Reading:
    """One way to divide the trace into unworn surface and grooves."""

    reference: Reference
    relief: Relief
    grooves: list[Groove]
    blemishes: list[Span]
    contrast: float

    @property
    def significant(self) -> bool:
        """Student's test, as a few independent unworn points say little about the roughness.

        A smooth, slightly wavy surface has hardly any, so a groove that dwarfs its waves passes too.
        """
        chance = stdtr(self.reference.freedom / 2, -self.contrast)
        dwarfs = self.grooves[0].depth > _DWARFS * self.reference.roughness and self.reference.unworn.mean() > 0.25
        return bool(chance < _CHANCE or (dwarfs and self.contrast > _CLEAR_CONTRAST / 2))

    @property
    def unworn(self) -> int:
        return int(self.reference.unworn.sum())


def find_track(z: Floats, dx: float) -> Detection:
    """The likeliest track with unworn surface on both sides, or `Undefined`."""
    size = -(-len(z) // _SEARCH_POINTS)
    coarse = block_means(z, max(size, 1))
    if np.isfinite(coarse).sum() < FEWEST_POINTS:
        raise Undefined(f"a track cannot be found in fewer than {FEWEST_POINTS} measured points")
    best = _best_reading(coarse, dx * size)
    track, *others = best.grooves
    rivals = [other for other in others if _rivals(other, track)]
    _check_is_track(track, others, coarse, dx * size)
    misfit = _misfit_of_wave(coarse, best)
    # Long straight sides speak for a track, whatever else fits. Short or curved ones can be the crests of a wave.
    disturbed = 1 - outside(best.blemishes, len(coarse)).mean()
    short = best.unworn < 0.3 * np.isfinite(coarse).sum()
    crests = bool(sag(best.reference.line) > 0.3 * track.depth or short or disturbed > 0.25)
    if crests and misfit < _WAVE_FITS:
        raise Undefined("the only hollow is a trough of the surface's waviness")

    def scaled(span: Span) -> Span:
        return span[0] * size, span[1] * size

    return Detection(
        zone=scaled(track.zone),
        rivals=tuple(scaled(rival.hollow) for rival in rivals),
        blemishes=tuple(map(scaled, best.blemishes)),
        contrast=best.contrast,
        relative_depth=track.depth / max(best.reference.roughness, 1e-9),
        narrow=_breadth(track) < 1.5 * _SCRATCH_SHARE * len(coarse) and track.paired_ridges < 0.2 * track.area,
        fits_wave=misfit < _WAVE_NEARLY_FITS,
        between_crests=crests,
    )


def _best_reading(z: Floats, dx: float) -> _Reading:
    count = len(z)
    unscratched = np.where(np.isnan(z), np.nan, median_filter(bridge(z), count // 60 | 1, mode="nearest"))
    windows = candidate_windows(unscratched, dx) | {(count // 11, count - count // 11)}
    readings = [reading for window in sorted(windows) if (reading := _settle(z, dx, window))]
    # Unnoticed ridges hide a bow, and the bow hides them: try again as if there were both.
    for start, stop in [reading.grooves[0].hollow for reading in readings if not reading.reference.bowed][:1]:
        room = min((stop - start) // 4, start // 2, (count - stop) // 2)
        readings += filter(None, [_settle(z, dx, (start - room, stop + room), bowed=True)])
    readings = [reading for reading in readings if reading.significant]
    if not readings:
        # A flat floor that fills nearly all of the trace passes for the unworn surface, unless only the ends are tried.
        widest = _settle(z, dx, (count // 22, count - count // 22), bowed=False)
        if widest and widest.significant and widest.grooves[0].depth > 2 * _DWARFS * widest.reference.roughness:
            readings = [widest]
    if not readings:
        raise Undefined("no groove stands out from the roughness and waviness of the surface")
    # A line that has climbed onto a ridge or sunk into a tail leaves long waves in what it calls unworn.
    # Short ends are always quiet, so they do not set the standard.
    most = max(reading.unworn for reading in readings)
    noises = {reading: reading.relief.noise_of_sum(count) for reading in readings if reading.unworn > 0.55 * most}
    fitting = [reading for reading, noise in noises.items() if noise <= _AS_QUIET * min(noises.values())]
    return max(fitting, key=lambda reading: reading.unworn)


def _settle(z: Floats, dx: float, zone: Span, bowed: bool | None = None) -> _Reading | None:
    """Fit the line outside the grooves and find the grooves below the line, in turn, until they agree."""
    blemishes: list[Span] = []
    known = np.isfinite(z)
    for _ in range(6):
        unworn = outside([zone, *blemishes], len(z)) & known
        if unworn.sum() < max(_LEAST_UNWORN * known.sum(), FEWEST_POINTS / 3):
            return None
        reference, bowed = fit_reference(z, dx, unworn, bowed), None
        relief = relief_of(z, reference, zone)
        grooves = find_grooves(relief)
        if not grooves:
            return None
        # Lesser features are the unworn surface's own waviness, which the line and its uncertainty must include.
        least = _LEAST_BLEMISH * grooves[0].depth
        raised = [
            span
            for span in relief.lobes(+1, 5.0)
            if not overlap(span, grooves[0].zone) and relief.smooth[slice(*span)].max() > least
        ]
        found = grooves[0].zone, [groove.zone for groove in grooves[1:] if groove.depth > least] + raised
        if found == (zone, blemishes):
            break
        zone, blemishes = found
    inside = ~outside([grooves[0].hollow], len(z))
    noise = max(reference.deviation_of_area(inside), relief.level * np.sqrt(inside.sum()))
    return _Reading(reference, relief, grooves, blemishes, -float(relief.heights[inside].sum()) / noise)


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


def _misfit_of_wave(z: Floats, reading: _Reading) -> float:
    """What the best sine wave on a bowed line leaves of the trace, over what the roughness would leave."""
    track = reading.grooves[0]
    heights, x = bridge(z - reading.reference.line), np.linspace(-0.5, 0.5, len(z))
    form = np.linalg.qr(np.vander(x, 3))[0]
    phases = 2 * np.pi * np.geomspace(1.3, 8, 100)[:, None] * x
    waves = np.stack([np.sin(phases), np.cos(phases)], axis=1)
    waves -= waves @ form @ form.T
    waves /= np.linalg.norm(waves, axis=2, keepdims=True)
    # About the middle of the trace sines are odd and cosines even, so each is fitted on its own.
    amplitudes = waves @ heights
    best = int(np.argmax((amplitudes**2).sum(axis=1)))
    residual = heights - form @ (form.T @ heights) - amplitudes[best] @ waves[best]
    window = max(track.width // 10, 1)
    return rms(moving_mean(residual, window)) * window / reading.relief.noise_of_sum(window)
