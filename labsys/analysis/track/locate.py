"""From a scan and the sheet's limits to a measured cross-section."""

from dataclasses import dataclass, replace

import numpy as np

from importers.measurements import Floats, Scan, Surface
from labsys.analysis.track.options import TrackOptions
from labsys.undefined import Undefined
from labsys.wear.signals import block_means
from labsys.wear.track.areal import Lengthwise, Straightened, lengthwise, straighten
from labsys.wear.track.course import AXES, CentredMap, Course, candidate_courses
from labsys.wear.track.grooves import Span, overlap
from labsys.wear.track.search import Detection, find_track
from labsys.wear.track.section import TrackSection, measure_section

_MOST_POINTS = 20_000
_MOST_TO_AN_EDGE = 1024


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
    slices: Lengthwise | None = None

    @property
    def stretch(self) -> tuple[float, float] | None:
        return self.slices.stretch if self.slices else None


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


def locate(scan: Scan, options: TrackOptions, edge: int = _MOST_TO_AN_EDGE) -> Located:
    """A surface is first averaged down to at most `edge` points each way."""
    if np.count_nonzero(np.isfinite(scan.z)) < 2:
        return Located(CrossProfile(np.zeros(0), scan.dx, 0.0), reason="the scan holds no measured heights")
    if isinstance(scan, Surface):
        return _locate_in_surface(scan, options, edge)
    size = -(-len(scan.z) // _MOST_POINTS)
    return _measure(
        CrossProfile(block_means(scan.z, size), scan.dx * size, scan.x0 + scan.dx * (size - 1) / 2), options
    )


def _locate_in_surface(scan: Surface, options: TrackOptions, edge: int) -> Located:
    """The course is chosen without the typed limits, so that they refer to the axis that the person saw."""
    grid = CentredMap.of(scan.z, scan.dx, scan.dy).reduced(edge)
    tried: dict[Course, Located] = {}
    for course in candidate_courses(grid):
        located = tried[course] = _measure_along(scan, straighten(grid, course), TrackOptions())
        if located.section:
            break
    else:
        course = next(course for course in tried if course in AXES)
        located = tried[course]
    assert located.areal
    if options.start is not None or options.end is not None:
        located = _measure_along(scan, located.areal.scan, options)
    if located.section is None or located.areal is None:
        return located
    start, end = (limit - located.areal.origin for limit in located.trace.limits(located.section.zone))
    levelled = _measure_along(scan, straighten(grid, course, (start, end)), options)
    best = next(iter(tried))
    off_course = best != course and bool(best.curvature)
    return replace(_with_slices(levelled if levelled.section else located, options), off_course=off_course)


def _measure_along(scan: Surface, straightened: Straightened, options: TrackOptions) -> Located:
    rows, columns = scan.z.shape
    middle = straightened.course.turned(np.array((columns - 1) * scan.dx / 2), np.array((rows - 1) * scan.dy / 2))
    origin = float(middle[0])
    trace = CrossProfile(straightened.cross_section(), straightened.step, straightened.start + origin)
    return replace(_measure(trace, options), areal=Areal(straightened, origin))


def _with_slices(located: Located, options: TrackOptions) -> Located:
    """Where the track ends inside the scan, the unworn surface beyond its ends must not dilute the mean."""
    areal, section = located.areal, located.section
    if areal is None or section is None or not np.isfinite(located.trace.z[section.below]).any():
        return located
    slices = lengthwise(areal.scan, section)
    if slices.stretch:
        along = areal.scan.along(section)
        z = areal.scan.cross_section((along >= slices.stretch[0]) & (along <= slices.stretch[1]))
        between_ends = _measure(replace(located.trace, z=z), options)
        located = between_ends if between_ends.section else located
    return replace(located, areal=replace(areal, slices=slices))


def _measure(trace: CrossProfile, options: TrackOptions) -> Located:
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


def _worn_nearby(trace: CrossProfile, zone: Span) -> list[Span]:
    """Typed limits choose the track, but its ridges and other grooves must still stay out of the reference line."""
    try:
        found = find_track(trace.z, trace.dx)
    except Undefined:
        return []
    longest = 2 * (zone[1] - zone[0])
    return [span for span in (found.zone, *found.blemishes) if not overlap(span, zone) or span[1] - span[0] < longest]


def _typed_zone(trace: CrossProfile, start: float, end: float) -> Span:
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
