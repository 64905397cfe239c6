"""What an engineer should know about a measured track."""

from collections.abc import Iterator

from importers.findings import Finding
from importers.measurements import Scan
from labsys.analysis.track.located import Located
from labsys.analysis.track.options import TrackOptions
from labsys.wear.signals import sag
from labsys.wear.track.areal import Lengthwise
from labsys.wear.track.scar_size import Scar
from labsys.wear.track.section import TrackSection

_MOST_OF_TRACE = 0.7
_MOST_UNDER_AN_ARC = 0.6
_MOST_SHELF = 0.15
_MOST_MARGIN = 0.25
_MOST_MISSING = 0.4
_LEAST_RELATIVE_DEPTH = 2.0
_LEAST_CONTRAST = 18.0
_REMEDY = "Check the cross-section, and set track_start and track_end, or scar_outline, for this file if need be."


def track_findings(scan: Scan, located: Located, options: TrackOptions) -> Iterator[Finding]:
    if scan.stated.filtered:
        yield Finding(
            "track-filtered",
            "warning",
            "The instrument has already filtered this scan, which makes a track shallower and raises false ridges.",
            advice="Export the unfiltered (primary) profile.",
        )
    if options.unworn:
        return
    if located.section is None:
        yield Finding("no-track", "warning", f"No wear track was measured: {located.reason}.", advice=_REMEDY)
        return
    if doubts := list(reasons_to_doubt(located)):
        yield Finding("track-doubtful", "warning", f"The wear track is doubtful: {'; '.join(doubts)}.", advice=_REMEDY)
    yield from _section_findings(located, located.section, options)
    missing = located.scar.missing_share if located.scar else located.section.missing_share
    if missing > 0.02:
        yield Finding(
            "track-points-missing",
            "warning" if missing > 0.2 else "info",
            f"{100 * missing:.0f} % of the points in the track were not measured, and are bridged by straight lines.",
        )
    if located.areal and located.areal.slices and len(located.areal.slices.areas):
        yield from _lengthwise_findings(located.areal.slices, located.section)


def beyond_doubt(located: Located) -> bool:
    """A hollow so plain that it can be taken for wear in a scan that nobody has called a track."""
    detection, section = located.detection, located.section
    if section is None or located.gained or any(reasons_to_doubt(located)):
        return False
    return detection is None or (
        not detection.fits_wave
        and detection.contrast >= _LEAST_CONTRAST
        and detection.relative_depth >= _LEAST_RELATIVE_DEPTH
    )


def is_evident(located: Located) -> bool:
    """The same, or a ploughed stretch, which is wear even where something else in the scan may be so too."""
    ploughed = located.section and located.detection and located.detection.ploughed
    return bool(ploughed) or beyond_doubt(located)


def reasons_to_doubt(located: Located) -> Iterator[str]:
    detection, section = located.detection, located.section
    if located.scar and section:
        yield from _scar_doubts(located.scar)
    if detection is None or section is None:
        return
    if detection.rivals:
        places = (located.trace.limits(rival) for rival in sorted(detection.rivals))
        spans = " and ".join(f"from {start / 1e3:.2f} to {end / 1e3:.2f} mm" for start, end in places)
        yield f"another groove could be the track, {spans}"
    if detection.weak and detection.seen_by == "roughness":
        yield "it shows only as a rougher stretch, which vibration or dirt could cause too"
    elif detection.weak:
        yield f"at {section.depth:.2g} µm deep it is weak against the roughness and waviness around it"
    elif section.area_margin > 2 * _MOST_MARGIN * section.area and section.area > section.pileup_area:
        yield "the ground beside it is too uneven to say where the surface was"
    if detection.fits_wave and detection.between_crests:
        yield "it may be a trough of the surface's waviness"
    if section.shelf_area > _MOST_SHELF * section.area and section.area > section.pileup_area:
        yield "much of its area lies in a shallow shelf, which may be the surface's waviness"
    if not section.two_sided or _sides_too_short(section, len(located.trace.z)):
        yield "the reference line rests on too little unworn surface, so a longer scan is needed"
    if (
        located.areal
        and (slices := located.areal.slices)
        and slices.stretch
        and slices.worn_length < 1.5 * section.width
    ):
        yield "it is hardly longer than it is wide, and may run off the scan or be a dent"
    if located.off_course:
        yield "the scan's main feature is curved and runs off the scan, so this section may cut it at a slant"
    if detection.narrow:
        yield f"at {section.width:.0f} µm wide it may be a scratch"


def _scar_doubts(scar: Scar) -> Iterator[str]:
    outline, volumes = scar.outline, scar.volumes
    if outline.rivals:
        yield "the scan holds another mark that could be the scar"
    if scar.missing_share > _MOST_MISSING:
        yield "too little of it was measured"
    elif (volumes.margin or 0) > (0.4 if outline.weak else 1) * _MOST_MARGIN * max(volumes.loss, volumes.gain):
        yield "it is weak against the roughness and waviness around it"
    if outline.small:
        yield "it is so small that it may be dirt" if volumes.gained else "it is so small that it may be a pit"


def _sides_too_short(section: TrackSection, count: int) -> bool:
    """Short sides do for a straight line on fine roughness, but not for an arc or among long waves."""
    reference = section.reference
    line = reference.line[slice(*section.zone)]
    wavy = reference.freedom < 10 and reference.roughness > 1e-3 * section.depth
    unsure = reference.bowed and section.area_margin > 0.1 * section.area
    arched = unsure or abs(sag(line)) > 0.1 * section.depth
    return (wavy and len(line) > _MOST_OF_TRACE * count) or (arched and len(line) > _MOST_UNDER_AN_ARC * count)


def _lengthwise_findings(slices: Lengthwise, section: TrackSection) -> Iterator[Finding]:
    if slices.stretch:
        yield Finding(
            "track-ends-in-scan",
            "info",
            f"The track ends inside the scan. Its cross-section is the mean over the "
            f"{(slices.stretch[1] - slices.stretch[0]) / 1e3:.2f} mm where it has its full depth.",
        )
    elif slices.areas.std() > 0.3 * section.area > 0:
        yield Finding(
            "track-uneven",
            "info",
            f"The cross-section varies along the track, from {slices.areas.min():.4g} to {slices.areas.max():.4g} µm². "
            "The mean is reported.",
        )


def _section_findings(located: Located, section: TrackSection, options: TrackOptions) -> Iterator[Finding]:
    if not section.two_sided:
        yield Finding(
            "track-one-sided",
            "warning",
            "There is unworn surface on one side of the track only, so the reference line is extrapolated.",
        )
    if located.gained:
        yield Finding(
            "material-gained",
            "info",
            f"The track is a gain of material: {section.pileup_area:.4g} µm² lie on the surface in its section, and "
            "next to nothing is missing. Any wear under the transferred layer cannot be seen.",
        )
        return
    if section.area <= section.area_margin and not located.scar:
        yield Finding(
            "track-faint",
            "warning",
            f"The track's area cannot be told from zero; it is at most {section.area + section.area_margin:.3g} µm². "
            "A wear rate or life that rests on it alone is only a rough guide.",
        )
    if section.pileup_area > section.area:
        yield Finding(
            "pileup-exceeds-groove",
            "info",
            "More material lies above the reference line than is missing below it, so the track shows displaced or "
            "transferred material rather than loss.",
        )
    if options.flat_diameter and not 0.7 <= section.width / options.flat_diameter <= 1.3:
        yield Finding(
            "track-width-differs",
            "info",
            f"The track is {section.width / 1e3:.2f} mm wide and the counterbody's flat "
            f"{options.flat_diameter / 1e3:g} mm. Linear wear is the area over the flat's diameter.",
        )
