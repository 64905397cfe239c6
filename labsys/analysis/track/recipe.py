"""One scan's track as a result."""

import math
from typing import Any

from importers.measurements import Scan
from labsys.analysis.track.doubts import track_findings
from labsys.analysis.track.locate import CrossProfile, Located, locate
from labsys.analysis.track.options import TrackOptions
from labsys.analysis.track.plots import cross_section_plot, track_map
from labsys.wear.track.areal import Lengthwise
from labsys.wear.track.section import TrackSection, linear_wear
from storage.results import Quantity, Result
from storage.vocabulary.origins import Origin

VERSION = 1

_UNITS = {
    "track_start": "µm",
    "track_end": "µm",
    "track_width": "µm",
    "track_depth": "µm",
    "track_area": "µm²",
    "pileup_area": "µm²",
    "linear_wear": "µm",
}


def analyse_track(scan: Scan, options: TrackOptions = TrackOptions()) -> Result:  # noqa: B008
    """Find and measure the track. Where there is none, the quantities are undefined and the plot is still drawn."""
    located = locate(scan, options)
    if located.section is None:
        quantities = {name: Quantity.undefined(located.reason, unit) for name, unit in _UNITS.items()}
    else:
        quantities = _quantities(located.trace, located.section, options)
    plots = {"cross_section": cross_section_plot(located)}
    if located.areal:
        plots["track_map"] = track_map(located, located.areal)
        if slices := located.areal.slices:
            quantities |= _lengthwise(slices)
    return Result(
        quantities,
        tuple(track_findings(scan, located, options)),
        _method(located, options),
        plots=plots,
    )


def _quantities(trace: CrossProfile, section: TrackSection, options: TrackOptions) -> dict[str, Quantity]:
    start, end = trace.limits(section.zone)
    areas = (section.area, max(section.area - section.area_margin, 0.0), section.area + section.area_margin)
    if width := options.flat_diameter or section.width:
        wear, low, high = (linear_wear(area, width) for area in areas)
        mean_depth = Quantity(wear, "µm", low, high)
    else:
        mean_depth = Quantity.undefined("nothing lies below the reference line between the track limits", "µm")
    return {
        "track_start": _limit(start, options.start),
        "track_end": _limit(end, options.end),
        "track_width": Quantity(section.width, "µm"),
        "track_depth": Quantity(section.depth, "µm"),
        "track_depth_max": Quantity(section.greatest_depth, "µm"),
        "track_area": Quantity(areas[0], "µm²", *areas[1:]),
        "pileup_area": Quantity(section.pileup_area, "µm²", *section.pileup_bounds),
        "linear_wear": mean_depth,
    }


def _lengthwise(slices: Lengthwise) -> dict[str, Quantity]:
    quantities = {"scanned_volume": Quantity(max(slices.volume, 0.0) * 1e-9, "mm³")}
    if len(slices.areas) > 1 and not slices.stretch:
        quantities["track_area_scatter"] = Quantity(float(slices.areas.std(ddof=1)), "µm²")
    return quantities


def _limit(found: float, typed: float | None) -> Quantity:
    return Quantity(found, "µm") if typed is None else Quantity(typed, "µm", source=Origin.ARGUMENT)


def _method(located: Located, options: TrackOptions) -> dict[str, Any]:
    typed = (options.start is not None) + (options.end is not None)
    method: dict[str, Any] = {"limits": ("found", "one typed", "typed")[typed], "flat_diameter": options.flat_diameter}
    if located.section:
        method["reference"] = "arc" if located.section.reference.bowed else "line"
    if located.section and located.areal:
        course = located.areal.scan.course
        method["section_angle"] = round(math.degrees(course.angle), 2)
        if course.curvature:
            method["bend_radius"] = round(abs(1 / course.curvature - located.areal.scan.middle(located.section)))
    return method
