"""The track's figures."""

import numpy as np

from importers.measurements import Floats
from labsys.analysis.track.locate import Located
from labsys.wear.track.series import block_means
from storage.plots import Layer, Line, Mark, Plot

_POINTS = 2000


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
    return Plot("Track cross-section", "Position across the track, mm", "Height, µm", tuple(layers), caption)


def _tilt(x: Floats, z: Floats) -> Floats:
    known = np.isfinite(z)
    return np.polyval(np.polyfit(x[known], z[known], 1), x) if known.sum() > 1 else np.zeros_like(x)
