"""From a scan and the sheet's limits to a measured cross-section."""

import math
from dataclasses import replace

import numpy as np

from importers.measurements import Scan, Surface
from labsys.analysis.track.located import Areal, CrossProfile, Located, measure_trace, typed_zone
from labsys.analysis.track.options import TrackOptions
from labsys.undefined import Undefined
from labsys.wear.signals import block_means
from labsys.wear.track.areal import Straightened, binned, lengthwise, straighten
from labsys.wear.track.course import AXES, CentredMap, Course, candidate_courses, upright
from labsys.wear.track.scar import Outline, find_scar, outlined_scar
from labsys.wear.track.scar_size import measure_scar
from labsys.wear.track.section import measure_section
from labsys.wear.track.shear import shear_of, shears_of

_MOST_POINTS = 20_000
_MOST_TO_AN_EDGE = 1024


def locate(scan: Scan, options: TrackOptions, edge: int = _MOST_TO_AN_EDGE) -> Located:
    """A surface is first averaged down to at most `edge` points each way."""
    if np.count_nonzero(np.isfinite(scan.z)) < 2:
        return Located(CrossProfile(np.zeros(0), scan.dx, 0.0), reason="the scan holds no measured heights")
    if isinstance(scan, Surface):
        return _locate_in_surface(scan, options, edge)
    size = -(-len(scan.z) // _MOST_POINTS)
    trace = CrossProfile(block_means(scan.z, size), scan.dx * size, scan.x0 + scan.dx * (size - 1) / 2)
    if shear := shear_of(trace.z, trace.dx):
        trace = replace(trace, z=trace.z - shear * (trace.x - trace.x.mean()))
    return measure_trace(trace, options)


def _middle(scan: Surface) -> tuple[float, float]:
    """x and y from the scan's first point."""
    rows, columns = scan.z.shape
    return (columns - 1) * scan.dx / 2, (rows - 1) * scan.dy / 2


def _locate_in_surface(scan: Surface, options: TrackOptions, edge: int) -> Located:
    grid = CentredMap.of(scan.z, scan.dx, scan.dy).reduced(edge)
    if any(shears := shears_of(grid.z, grid.dx, grid.dy)):
        grid = replace(grid, z=grid.z - shears[0] * grid.x - shears[1] * grid.y[:, None])
    typed = None if options.angle is None else upright(Course(math.radians(options.angle - 90)))
    if options.outline:
        try:
            return _whole(scan, grid, outlined_scar(grid, np.array(options.outline) - _middle(scan)), typed, options)
        except Undefined as reason:
            return replace(_through(scan, grid, [typed or AXES[0]], options), section=None, reason=str(reason))
    if outline := find_scar(grid):
        try:
            return _whole(scan, grid, outline, typed, options)
        except Undefined:
            # The typed limits choose something else, on the axis that the person saw.
            typed = typed or measure_scar(grid, outline).course
    return _through(scan, grid, [typed] if typed else candidate_courses(grid), options)


def _whole(scan: Surface, grid: CentredMap, outline: Outline, course: Course | None, options: TrackOptions) -> Located:
    """A scar inside the scan. Its section is the mean between its round ends."""
    scar = measure_scar(grid, outline, course)
    origin = _origin(scan, scar.course)
    if options.start is not None or options.end is not None:
        low = scar.band[0] if options.start is None else options.start - origin
        high = scar.band[1] if options.end is None else options.end - origin
        if not low < sum(scar.band) / 2 < high:
            raise Undefined("the track limits do not enclose the scar")
        scar = measure_scar(grid, outline, course, (low, high))
    x, y, z = scar.levelled.points()
    if scar.stretch:
        along = scar.course.along(x, y, sum(scar.band) / 2)
        chosen = (along >= scar.stretch[0]) & (along <= scar.stretch[1])
        x, y, z = x[chosen], y[chosen], z[chosen]
    if len(z) < 3:
        raise Undefined("the middle of the scar was not measured")
    straightened = binned(grid, scar.course, x, y, z, scar.course.spacing(scar.levelled))
    trace = CrossProfile(straightened.cross_section(), straightened.step, straightened.start + origin)
    first, last = trace.limits((0, len(trace.z)))
    # A scar that nearly fills the scan still needs a few points on each side, if only to draw the line.
    room = 4 * trace.dx
    zone = typed_zone(trace, max(scar.band[0] + origin, first + room), min(scar.band[1] + origin, last - room))
    section = measure_section(trace.z, trace.dx, zone, levelled=True)
    slices = None if scar.stretch or not section.below.any() else lengthwise(straightened, section)
    return Located(trace, section, areal=Areal(straightened, origin, _middle(scan), slices, scar))


def _through(scan: Surface, grid: CentredMap, courses: list[Course], options: TrackOptions) -> Located:
    """The course is chosen without the typed limits, so that they refer to the axis that the person saw."""
    tried: dict[Course, Located] = {}
    for course in courses:
        located = tried[course] = _measure_along(scan, straighten(grid, course), TrackOptions())
        if located.section:
            break
    else:
        course = next((course for course in tried if course in AXES), courses[0])
        located = tried[course]
    assert located.areal
    if options.start is not None or options.end is not None:
        located = _measure_along(scan, located.areal.scan, options)
    if located.section is None or located.areal is None:
        return located
    start, end = (limit - located.areal.origin for limit in located.trace.limits(located.section.zone))
    levelled = _measure_along(scan, straighten(grid, course, (start, end)), options)
    off_course = courses[0] != course and bool(courses[0].curvature)
    return replace(_with_slices(levelled if levelled.section else located, options), off_course=off_course)


def _origin(scan: Surface, course: Course) -> float:
    x, y = _middle(scan)
    return float(course.turned(np.array(x), np.array(y))[0])


def _measure_along(scan: Surface, straightened: Straightened, options: TrackOptions) -> Located:
    origin = _origin(scan, straightened.course)
    trace = CrossProfile(straightened.cross_section(), straightened.step, straightened.start + origin)
    return replace(measure_trace(trace, options), areal=Areal(straightened, origin, _middle(scan)))


def _with_slices(located: Located, options: TrackOptions) -> Located:
    """Where the track ends inside the scan, the unworn surface beyond its ends must not dilute the mean."""
    areal, section = located.areal, located.section
    if areal is None or section is None or not np.isfinite(located.trace.z[slice(*section.zone)]).any():
        return located
    slices = lengthwise(areal.scan, section)
    if slices.stretch:
        along = areal.scan.along(section)
        z = areal.scan.cross_section((along >= slices.stretch[0]) & (along <= slices.stretch[1]))
        between_ends = measure_trace(replace(located.trace, z=z), options)
        located = between_ends if between_ends.section else located
    return replace(located, areal=replace(areal, slices=slices))
