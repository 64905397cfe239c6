"""One scan's track as a result."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from importers.measurements import Scan
from labsys.analysis.track.doubts import is_evident, track_findings
from labsys.analysis.track.earlier import change_since
from labsys.analysis.track.locate import locate
from labsys.analysis.track.located import CrossProfile, Located
from labsys.analysis.track.options import TrackOptions
from labsys.analysis.track.plots import cross_section_plot, track_map
from labsys.wear.track.ball import is_domed, is_flat_topped, is_levelled_cap, sphere_radius
from labsys.wear.track.section import TrackSection, linear_wear
from labsys.wear.volumes import MM3_PER_UM3
from storage.results import Quantity, Result
from storage.vocabulary.origins import Origin
from storage.vocabulary.quantities import units_of

VERSION = 2

_SEARCH = TrackOptions()
_QUICK_EDGE = 512
_UNITS = units_of(
    ("track_start", "track_end", "track_width", "track_depth", "track_area", "pileup_area", "linear_wear")
)


def analyse_track(scan: Scan, options: TrackOptions = _SEARCH, before: Sequence[Scan] = ()) -> Result:
    """Find and measure the track. Where there is none, the quantities are undefined and the plot is still drawn.

    Of the scans from `before` the test, one that shows the same place is subtracted.
    """
    located = locate(scan, options)
    change = change_since(before, scan, located)
    if change is None:
        return _result(scan, located, options)
    result = _result(scan, locate(change.scan, options), options)
    note = "The scan from before the test is subtracted."
    return replace(
        result,
        findings=(*result.findings, change.finding),
        method={**result.method, "before": change.method},
        plots={name: replace(plot, caption=f"{note} {plot.caption}") for name, plot in result.plots.items()},
    )


def analyse_worn_ball(scan: Scan, options: TrackOptions = _SEARCH) -> Result | None:
    """The scar on a counterbody, measured like a track. None if the scan shows no worn ball, and so only texture."""
    drawn = options.outline or options.start is not None or options.end is not None
    domed, radius = is_domed(scan.z, scan.dx), (options.ball_diameter or 0) / 2
    if not (drawn or domed or radius):
        return None
    located = locate(scan, options)
    section = located.section
    if drawn or (section and (domed or located.ball_radius)):
        return _result(scan, located, options, of_ball=True)
    if not radius:
        return None
    if section and is_evident(located) and is_levelled_cap(section.width, section.depth, radius):
        return _result(scan, located, options, of_ball=True)
    if is_flat_topped(scan.z, scan.dx, radius):
        reason = "the ball's scar fills the scan, which needs unworn ball all around it"
        return _result(scan, replace(located, section=None, reason=reason), options, of_ball=True)
    return None


def _result(scan: Scan, located: Located, options: TrackOptions, *, of_ball: bool = False) -> Result:
    if located.section is None:
        quantities = {name: Quantity.undefined(located.reason, unit) for name, unit in _UNITS.items()}
    else:
        quantities = _quantities(located.trace, located.section, options)
        if of_ball or (located.scar and located.ball_radius):
            reason = "a ball's linear wear is its loss of height, which is among the sample's results"
            quantities["linear_wear"] = Quantity.undefined(reason, _UNITS["linear_wear"])
    plots = {"cross_section": cross_section_plot(located)}
    if located.areal:
        plots["track_map"] = track_map(located, located.areal)
    quantities |= _volumes(located) | _geometry(located)
    return Result(
        quantities,
        tuple(track_findings(scan, located, options)),
        _method(located, options),
        plots=plots,
    )


def shows_wear(scan: Scan) -> bool:
    """The answer of `is_clear_groove`, from a quicker look that draws nothing."""
    return is_evident(locate(scan, _SEARCH, _QUICK_EDGE))


def is_clear_groove(result: Result) -> bool:
    """Whether this recipe's result shows wear so plainly that the scan is a track whatever its name."""
    return bool(result.method.get("evident"))


def _quantities(trace: CrossProfile, section: TrackSection, options: TrackOptions) -> dict[str, Quantity]:
    start, end = trace.limits(section.zone)
    areas = (section.area, max(section.area - section.area_margin, 0.0), section.area + section.area_margin)
    if width := options.flat_diameter or (end - start if section.gained else section.width):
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


def _volumes(located: Located) -> dict[str, Quantity]:
    slices = located.areal.slices if located.areal else None
    source = located.scar or slices
    if source is None or located.section is None:
        return {}
    loss, gain = (max(volume, 0.0) * MM3_PER_UM3 for volume in (source.volumes.loss, source.volumes.gain))
    scanned = Quantity(loss, "mm³")
    if margin := source.volumes.margin:
        scanned = replace(scanned, low=max(loss - margin * MM3_PER_UM3, 0.0), high=loss + margin * MM3_PER_UM3)
    quantities = {
        "scanned_volume": scanned,
        "pileup_volume": Quantity(gain, "mm³"),
        "net_wear_volume": Quantity(loss - gain, "mm³"),
    }
    if slices and len(slices.areas) > 1 and not slices.stretch:
        quantities["track_area_scatter"] = Quantity(float(slices.areas.std(ddof=1)), "µm²")
    return quantities


def _geometry(located: Located) -> dict[str, Quantity]:
    """What the scan shows of the test, which the sample checks against its sheet."""
    quantities = {}
    if located.section and located.scar and located.scar.stretch and not located.gained:
        quantities["scar_length"] = Quantity(located.section.width + located.scar.elongation, "µm")
    if radius := located.ball_radius:
        quantities["ball_diameter_seen"] = Quantity(2 * radius, "µm")
    return quantities


def _limit(found: float, typed: float | None) -> Quantity:
    return Quantity(found, "µm") if typed is None else Quantity(typed, "µm", source=Origin.ARGUMENT)


def _method(located: Located, options: TrackOptions) -> dict[str, Any]:
    typed = (options.start is not None) + (options.end is not None)
    method: dict[str, Any] = {"limits": ("found", "one typed", "typed")[typed], "flat_diameter": options.flat_diameter}
    if located.section:
        method["reference"] = _reference(located, located.section)
        method["shape"], method["evident"] = located.shape.value, is_evident(located)
    if options.outline and located.scar:
        method["limits"] = "typed"
    if located.section and located.areal:
        course = located.areal.scan.course
        method["section_angle"] = round(math.degrees(course.angle), 2)
        if course.curvature:
            method["bend_radius"] = round(abs(1 / course.curvature - located.areal.scan.middle(located.section)))
        if slices := located.areal.slices:
            method["scanned_length"] = round(slices.worn_length)
    return method


def _reference(located: Located, section: TrackSection) -> str:
    if located.scar is None:
        return "arc" if section.reference.bowed else "line"
    ground = located.scar.outline.ground
    return "sphere" if sphere_radius(ground) else "quadric" if ground.curved else "plane"
