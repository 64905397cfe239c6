"""The track's figures."""

import math

import numpy as np

from importers.measurements import Floats
from labsys.analysis.track.located import Areal, Located, Shape
from labsys.wear.signals import block_means
from labsys.wear.track.course import fit_form
from labsys.wear.track.scar import Outline
from storage.plots import Emphasis, Layer, Line, Map, Mark, Plot

_POINTS = 2000
_MAP_POINTS = 300
_TILT_POINTS = 80


def cross_section_plot(located: Located) -> Plot:
    """Tilt is taken out for the eye; a bow stays, so that the reference line can be judged."""
    trace, section = located.trace, located.section
    size = max(-(-len(trace.z) // _POINTS), 1)
    x, z = block_means(trace.x, size) / 1e3, block_means(trace.z, size)
    if section is None:
        layers: list[Layer] = [_line(x, z - _tilt(x, z), "Profile")]
        caption = "No track was measured. Track limits in the sheet refer to this axis."
    else:
        used = np.flatnonzero(section.reference.unworn) // size
        near = slice(min(used[0], section.zone[0] // size), max(used[-1] + 1, section.zone[1] // size))
        line = np.full(len(x), np.nan)
        line[near] = block_means(section.reference.line, size)[near]
        tilt = _tilt(x, line)
        start, end = trace.limits(section.zone)
        layers = [
            _line(x, z - tilt, "Profile"),
            _line(x[near], (line - tilt)[near], "Reference line", "fit"),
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
        what = (
            "Through the middle of the scar"
            if located.shape == Shape.SCAR
            else "Mean of the areal scan along the track"
        )
        if located.scar:
            caption = "Unfiltered, with the form of the unworn surface around it removed."
        caption = f"{what}; the axis is {'along a radius' if located.shape == Shape.RING else direction}. {caption}"
    return Plot("Track cross-section", "Position across the track, mm", "Height, µm", tuple(layers), caption)


def track_map(located: Located, areal: Areal) -> Plot:
    """The scan from above, with the track's limits where the recipe drew them."""
    scar, course = located.scar, areal.scan.course
    grid = (scar.levelled if scar else areal.scan.grid).reduced(_MAP_POINTS)
    heights, removed = grid.z, "the unworn surface's form"
    if scar is None:
        tilt = fit_form(grid.reduced(_TILT_POINTS), course)[:3]
        n, v = course.turned(grid.x / grid.reach, grid.y[:, None] / grid.reach)
        heights, removed = heights - tilt[0] - tilt[1] * n - tilt[2] * v, "tilt"
    x, y = (grid.x + areal.middle[0]) / 1e3, (grid.y + areal.middle[1]) / 1e3
    layers: list[Layer] = [Map(x, y, heights.astype(np.float32), "Height, µm")]
    if scar and scar.stretch:
        edges, label = [_around(scar.outline)], "Scar outline"
    else:
        limits = located.trace.limits(located.section.zone) if located.section else ()
        edges, label = [course.parallel(limit - areal.origin, grid.reach) for limit in limits], "Track limits"
    for number, (edge_x, edge_y) in enumerate(edges):
        edge_y = np.where((np.abs(edge_x) > -grid.x[0]) | (np.abs(edge_y) > -grid.y[0]), np.nan, edge_y)
        edge_x = np.clip(edge_x, grid.x[0], -grid.x[0]) + areal.middle[0]
        layers.append(Line(edge_x / 1e3, (edge_y + areal.middle[1]) / 1e3, "" if number else label, "limit"))
    caption = f"Unfiltered, with {removed} removed."
    return Plot("Track from above", "x, mm", "y, mm", tuple(layers), caption, equal_axes=True)


def _around(outline: Outline) -> tuple[Floats, Floats]:
    """x and y of a closed line through the zone's outermost points."""
    rows, columns = np.nonzero(outline.zone)
    x, y, bearings = outline.grid.x[columns], outline.grid.y[rows], np.linspace(0, 2 * np.pi, 73)[:, None]
    outermost = np.argmax(x * np.cos(bearings) + y * np.sin(bearings), axis=1)
    return x[outermost], y[outermost]


def _line(x: Floats, z: Floats, label: str, emphasis: Emphasis = "main") -> Line:
    """In single precision: a wear test stores dozens of these."""
    return Line(x.astype(np.float32), z.astype(np.float32), label, emphasis)


def _tilt(x: Floats, z: Floats) -> Floats:
    known = np.isfinite(z)
    if np.count_nonzero(known) < 2:
        return np.zeros_like(x)
    centred = x - x[known].mean()
    return np.asarray(z[known].mean() + centred * (centred[known] @ z[known]) / (centred[known] @ centred[known]))
