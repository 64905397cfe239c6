"""From a scan and the sheet's limits to a measured cross-section."""

from dataclasses import dataclass

import numpy as np

from importers.measurements import Floats, Profile, Scan
from labsys.analysis.track.options import TrackOptions
from labsys.texture.undefined import Undefined
from labsys.wear.track.grooves import Span, overlap
from labsys.wear.track.search import Detection, find_track
from labsys.wear.track.section import Section, measure_section
from labsys.wear.track.series import block_means

_MOST_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Trace:
    """Heights across the track, in µm."""

    z: Floats
    dx: float
    x0: float

    def position(self, index: float) -> float:
        return self.x0 + index * self.dx

    def limits(self, span: Span) -> tuple[float, float]:
        return self.position(span[0]), self.position(span[1] - 1)

    @property
    def x(self) -> Floats:
        return self.x0 + self.dx * np.arange(len(self.z))


@dataclass(frozen=True, eq=False)
class Located:
    """`section` is None where there is no track, and `reason` then says why."""

    trace: Trace
    section: Section | None = None
    detection: Detection | None = None
    """None where the sheet gave both limits."""
    reason: str = ""


def locate(scan: Scan, options: TrackOptions) -> Located:
    if isinstance(scan, Profile):
        size = max(-(-len(scan.z) // _MOST_POINTS), 1)
        trace = Trace(block_means(scan.z, size), scan.dx * size, scan.x0 + scan.dx * (size - 1) / 2)
    else:
        trace = Trace(block_means(scan.z, len(scan.z))[0], scan.dx, 0.0)
    return _measure(trace, options)


def _measure(trace: Trace, options: TrackOptions) -> Located:
    try:
        if options.start is not None and options.end is not None:
            zone = _typed_zone(trace, options.start, options.end)
            return Located(trace, measure_section(trace.z, trace.dx, zone, _worn_nearby(trace, zone)))
        detection = find_track(trace.z, trace.dx)
        start, end = trace.limits(detection.zone)
        zone = _typed_zone(
            trace, start if options.start is None else options.start, end if options.end is None else options.end
        )
        return Located(trace, measure_section(trace.z, trace.dx, zone, detection.blemishes), detection)
    except Undefined as reason:
        return Located(trace, reason=str(reason))


def _worn_nearby(trace: Trace, zone: Span) -> list[Span]:
    """Typed limits choose the track, but its ridges and other grooves must still stay out of the reference line."""
    try:
        found = find_track(trace.z, trace.dx)
    except Undefined:
        return []
    longest = 2 * (zone[1] - zone[0])
    return [span for span in (found.zone, *found.blemishes) if not overlap(span, zone) or span[1] - span[0] < longest]


def _typed_zone(trace: Trace, start: float, end: float) -> Span:
    limits = f"the track limits {start / 1e3:g} and {end / 1e3:g} mm"
    if start >= end:
        raise Undefined(f"{limits} are not in order: track_start must be less than track_end")
    count = len(trace.z)
    first, last = (round((limit - trace.x0) / trace.dx) for limit in (start, end))
    slack = 0.01 * count + 1
    if first < -slack or last > count - 1 + slack:
        low, high = trace.limits((0, count))
        raise Undefined(f"{limits} reach outside the scan, which runs from {low / 1e3:g} to {high / 1e3:g} mm")
    zone = max(first, 0), min(last + 1, count)
    if np.isfinite(trace.z[slice(*zone)]).sum() < 3:
        raise Undefined(f"{limits} enclose fewer than three measured points")
    return zone
