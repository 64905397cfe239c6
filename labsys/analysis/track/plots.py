"""The track's figures."""

import math

import numpy as np

from importers.measurements import Floats
from labsys.analysis.track.located import Areal, Located
from labsys.wear.signals import block_means
from labsys.wear.track.course import fit_form, form_terms
from storage.plots import Layer, Line, Map, Mark, Plot

_POINTS = 2000
_MAP_POINTS = 300


def cross_section_plot(located: Located) -> Plot:
    """Tilt is taken out for the eye; a bow stays, so that the reference line can be judged."""
    trace, section = located.trace, located.section
    size = max(-(-len(trace.z) // _POINTS), 1)
    x, z = block_means(trace.x, size) / 1e3, block_means(trace.z, size)
    if section is None:
        layers: list[Layer] = [Line(x, z - _tilt(x, z), "Profile")]
        caption = "No track was measured. Track limits in the sheet refer to this axis."
    else:
        used = np.flatnonzero(section.reference.unworn) // size
        near = slice(min(used[0], section.zone[0] // size), max(used[-1] + 1, section.zone[1] // size))
        line = np.full(len(x), np.nan)
        line[near] = block_means(section.reference.line, size)[near]
        tilt = _tilt(x, line)
        start, end = trace.limits(section.zone)
        layers = [
            Line(x, z - tilt, "Profile"),
            Line(x[near], (line - tilt)[near], "Reference line", "fit"),
            Mark("x", start / 1e3, "Track limits"),
            Mark("x", end / 1e3),
        ]
        for number, rival in enumerate(located.detection.rivals if located.detection else ()):
            start, end = trace.limits(rival)
            layers.append(Mark("x", start / 1e3, "" if number else "Rival groove", "raw", until=end / 1e3))
        caption = "Unfiltered, with tilt removed. The reference line is fitted to the unworn surface beside the track."
    if located.areal:
        angle = math.degrees(located.areal.scan.course.angle)
        direction = {0: "the scan's x", 90: "the scan's y"}.get(round(angle), f"at {angle:.0f}° to the scan's x")
        caption = f"Mean of the areal scan along the track; the axis is {direction}. {caption}"
    return Plot("Track cross-section", "Position across the track, mm", "Height, µm", tuple(layers), caption)


def track_map(located: Located, areal: Areal) -> Plot:
    """The scan from above, with the track's limits where the recipe drew them."""
    grid, course = areal.scan.grid.reduced(_MAP_POINTS), areal.scan.course
    tilt = form_terms(grid.x, grid.y[:, None], course, grid.reach)[..., :3] @ fit_form(grid, course)[:3]
    x, y = (grid.x - grid.x[0] + grid.dx / 2) / 1e3, (grid.y - grid.y[0] + grid.dy / 2) / 1e3
    layers: list[Layer] = [Map(x, y, (grid.z - tilt).astype(np.float32), "Height, µm")]
    for number, limit in enumerate(located.trace.limits(located.section.zone) if located.section else ()):
        edge_x, edge_y = course.parallel(limit - areal.origin, grid.reach)
        edge_y[(np.abs(edge_x) > -grid.x[0]) | (np.abs(edge_y) > -grid.y[0])] = np.nan
        edge_x = np.clip(edge_x, grid.x[0], -grid.x[0]) / 1e3 + x.mean()
        layers.append(Line(edge_x, edge_y / 1e3 + y.mean(), "" if number else "Track limits", "limit"))
    return Plot("Track from above", "x, mm", "y, mm", tuple(layers), "Unfiltered, with tilt removed.", equal_axes=True)


def _tilt(x: Floats, z: Floats) -> Floats:
    known = np.isfinite(z)
    return np.polyval(np.polyfit(x[known], z[known], 1), x) if known.sum() > 1 else np.zeros_like(x)
