"""The floor of a track that a texture scan crosses, as a scan of its own."""

from dataclasses import replace

import numpy as np

from importers.findings import Finding
from importers.measurements import Profile, Scan, Surface
from labsys.analysis.track.doubts import beyond_doubt
from labsys.analysis.track.locate import locate
from labsys.analysis.track.located import Areal, Located
from labsys.analysis.track.options import TrackOptions
from labsys.wear.track.course import CentredMap, fit_form, form_terms
from labsys.wear.track.floor import floor_form, floor_span, largest_rectangle
from labsys.wear.track.section import TrackSection

_SEARCH_POINTS = 512
_FEWEST_POINTS = 16
_LEAST_WIDTH_SHARE = 0.05
_ROWS_AT_ONCE = 256


def track_floor(scan: Scan, options: TrackOptions = TrackOptions()) -> Surface | Profile | None:  # noqa: B008
    """The floor of the track that the scan clearly crosses, ready for the texture recipe; otherwise None.

    It is levelled on the unworn sides and freed of the groove's own form. Points are cut out, never resampled.
    """
    located = locate(scan, options, _SEARCH_POINTS)
    if located.section is None or not _clear(located, located.section):
        return None
    span = floor_span(located.trace.z, located.section)
    if np.isfinite(located.trace.z[slice(*span)]).sum() < _FEWEST_POINTS:
        return None
    limits = located.trace.limits(span)
    floor: Scan | None = None
    if isinstance(scan, Profile):
        floor = _profile_floor(scan, located, located.section, limits)
    elif located.areal:
        floor = _surface_floor(scan, located, located.section, located.areal, limits)
    if floor is None:
        return None
    message = (
        f"The scan crosses a wear track {located.section.width / 1e3:.2f} mm wide and {located.section.depth:.3g} µm "
        f"deep. Texture is taken from its floor, between {limits[0] / 1e3:.2f} and {limits[1] / 1e3:.2f} mm across, "
        "after levelling on the unworn sides and removing the groove's form."
    )
    # The instrument's own results describe the whole scan, and must not be compared with the floor's.
    return replace(floor, reported=(), findings=(*scan.findings, Finding("track-floor", "info", message)))


def _clear(located: Located, section: TrackSection) -> bool:
    if not (located.detection or located.scar):
        return section.width > 0
    # A crater has no floor that the counterbody slid along.
    crater = located.scar and located.scar.stretch and located.scar.elongation < 0.5 * section.width
    wide = section.width >= _LEAST_WIDTH_SHARE * len(located.trace.z) * located.trace.dx
    return wide and not crater and beyond_doubt(located)


def _profile_floor(scan: Profile, located: Located, section: TrackSection, limits: tuple[float, float]) -> Profile:
    x = scan.x0 + scan.dx * np.arange(len(scan.z))
    inside = (x >= limits[0]) & (x <= limits[1])
    x = x[inside]
    z = scan.z[inside] - np.interp(x, located.trace.x, section.reference.line)
    return replace(scan, z=z - floor_form(x, z)(x), x0=float(x[0]))


def _surface_floor(
    scan: Surface, located: Located, section: TrackSection, areal: Areal, limits: tuple[float, float]
) -> Surface | None:
    grid, course = CentredMap.of(scan.z, scan.dx, scan.dy), areal.scan.course
    low, high = (limit - areal.origin for limit in limits)
    coarse = areal.scan.grid
    across = course.across(coarse.x, coarse.y[:, None])
    inside = (across >= low) & (across <= high)
    if areal.stretch:
        along = course.along(coarse.x, coarse.y[:, None], (low + high) / 2)
        inside &= (along >= areal.stretch[0]) & (along <= areal.stretch[1])
    rows, columns = largest_rectangle(inside)
    down, right = round(coarse.dy / scan.dy), round(coarse.dx / scan.dx)
    rows, columns = slice(rows.start * down, rows.stop * down), slice(columns.start * right, columns.stop * right)
    z, x, y = scan.z[rows, columns], grid.x[columns], grid.y[rows, None]
    if min(z.shape) < min(_FEWEST_POINTS, *scan.z.shape):
        return None

    position = course.across(*coarse.points()[:2]) + areal.origin
    start, end = located.trace.limits(section.zone)
    form = fit_form(coarse, course, (position < start) | (position > end))
    levelled = coarse.z - form_terms(coarse.x, coarse.y[:, None], course, coarse.reach) @ form
    imprint = floor_form(across[inside], levelled[inside])
    floor = np.empty(z.shape, dtype=z.dtype)
    for first in range(0, len(z), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        base = form_terms(x, y[part], course, coarse.reach) @ form
        floor[part] = z[part] - base - imprint(course.across(x, y[part]))
    return replace(scan, z=floor)
