"""A track as it was found in a scan, and the measuring of one cross-section."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from importers.measurements import Floats
from labsys.analysis.track.options import TrackOptions
from labsys.undefined import Undefined
from labsys.wear.track.areal import Lengthwise, Straightened
from labsys.wear.track.ball import arc_radius, is_cap, sphere_radius
from labsys.wear.track.grooves import Span, overlap
from labsys.wear.track.scar_size import Scar
from labsys.wear.track.search import Detection, find_track
from labsys.wear.track.section import TrackSection, measure_section


class Shape(StrEnum):
    """How much of the wear a scan holds. A result states it as `method["shape"]`."""

    SECTION = "section"
    """A profile."""
    PART = "part of a track"
    SCAR = "whole scar"
    RING = "whole ring"


@dataclass(frozen=True, eq=False)
class CrossProfile:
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
class Areal:
    """How a surface was turned into a trace. `origin` is the scan's middle on the trace's axis."""

    scan: Straightened
    origin: float
    middle: tuple[float, float]
    """The same on the scan's own axes, which start at its first point."""
    slices: Lengthwise | None = None
    scar: Scar | None = None
    """Where the whole scar or ring lies inside the scan."""

    @property
    def stretch(self) -> tuple[float, float] | None:
        return self.scar.stretch if self.scar else self.slices.stretch if self.slices else None


@dataclass(frozen=True, eq=False)
class Located:
    """`section` is None where there is no track, and `reason` then says why."""

    trace: CrossProfile
    section: TrackSection | None = None
    detection: Detection | None = None
    """None where the sheet gave both limits."""
    reason: str = ""
    areal: Areal | None = None
    off_course: bool = False
    """The scan's main feature follows a curve, but a section could only be measured along an axis."""

    @property
    def scar(self) -> Scar | None:
        return self.areal.scar if self.areal else None

    @property
    def gained(self) -> bool:
        return self.scar.volumes.gained if self.scar else bool(self.section and self.section.gained)

    @property
    def shape(self) -> Shape:
        if self.scar:
            return Shape.SCAR if self.scar.stretch else Shape.RING
        if self.areal is None or self.section is None:
            return Shape.SECTION
        scan = self.areal.scan
        return Shape.RING if scan.course.closes(scan.middle(self.section), scan.grid) else Shape.PART

    @property
    def ball_radius(self) -> float | None:
        """In µm, where the scan shows a flat worn on a ball. A profile cannot tell that from a flat on a cylinder."""
        if self.section is None or (self.areal and not self.scar):
            return None
        radius = sphere_radius(self.scar.outline.ground) if self.scar else arc_radius(self.section, self.trace.dx)
        width = self.section.width + (self.scar.elongation if self.scar else 0.0)
        return radius if radius and is_cap(width, self.section.depth, radius) else None


def measure_trace(trace: CrossProfile, options: TrackOptions) -> Located:
    """Between the typed limits, or those that the search finds."""
    try:
        if options.start is not None and options.end is not None:
            zone = typed_zone(trace, options.start, options.end)
            return Located(trace, measure_section(trace.z, trace.dx, zone, _worn_nearby(trace, zone)))
        detection = find_track(trace.z, trace.dx)
        start, end = trace.limits(detection.zone)
        zone = typed_zone(
            trace, start if options.start is None else options.start, end if options.end is None else options.end
        )
        return Located(trace, measure_section(trace.z, trace.dx, zone, detection.blemishes), detection)
    except Undefined as reason:
        return Located(trace, reason=str(reason))


def _worn_nearby(trace: CrossProfile, zone: Span) -> list[Span]:
    """Typed limits choose the track, but its ridges and other grooves must still stay out of the reference line."""
    try:
        found = find_track(trace.z, trace.dx)
    except Undefined:
        return []
    longest = 2 * (zone[1] - zone[0])
    return [span for span in (found.zone, *found.blemishes) if not overlap(span, zone) or span[1] - span[0] < longest]


def typed_zone(trace: CrossProfile, start: float, end: float) -> Span:
    limits = f"the track limits {start / 1e3:g} and {end / 1e3:g} mm"
    if start >= end:
        raise Undefined(f"{limits} are not in order: the start must be less than the end")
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
