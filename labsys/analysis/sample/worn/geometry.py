"""The test's geometry as its scans show it, checked against the sheet."""

from collections.abc import Mapping, Sequence

from labsys.analysis.sample.checkpoints import some
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.notes import Notes, file_name
from labsys.analysis.track import Shape
from labsys.sheet import Sheet
from storage.records import MeasurementRecord
from storage.results import Quantity, Result

_TOLERANCE = 0.1
_ARC_TOLERANCE = 0.25
_VISIBLE_BEND = 0.3
"""A track's bend shows where its middle lies this share of its width off the chord."""

_Mismatch = tuple[str, str, str]
"""What the scan shows, what is given instead, and what follows for the wear volume."""
_FROM_THE_SCAN = "The wear volume is taken from the scan."
_FROM_THE_SHEET = "The wear volume rests on the value that is given."
_ADVICE = "Check that value, and any distance that was worked out from cycles."


def note_track_geometry(scans: Sequence[MeasurementRecord], known: Mapping[str, Quantity], notes: Notes) -> None:
    radius, stroke = number(known, "track_radius"), number(known, "stroke")
    found = [(scan, _mismatch(scan.result, radius, stroke)) for scan in scans if _is_clear(scan.result)]
    _note(found, notes)


def note_ball_geometry(scans: Sequence[MeasurementRecord], sheet: Sheet, notes: Notes) -> None:
    def mismatch(seen: float | None) -> _Mismatch | None:
        given = sheet.rider.diameter
        if not (seen and given) or abs(seen / given - 1) <= _TOLERANCE:
            return None
        return (
            f"a ball of {_mm(seen)}",
            f"its diameter is given as {_mm(given)}",
            "The ball's wear is taken from the scan.",
        )

    _note([(scan, mismatch(scan.result.value("ball_diameter_seen"))) for scan in scans], notes)


def _note(found: Sequence[tuple[MeasurementRecord, _Mismatch | None]], notes: Notes) -> None:
    """One finding for each value that is given, in the words of the last scan that disagrees with it."""
    by_given: dict[str, list[tuple[MeasurementRecord, _Mismatch]]] = {}
    for scan, mismatch in found:
        if mismatch:
            by_given.setdefault(mismatch[1], []).append((scan, mismatch))
    for *others, (scan, (seen, given, outcome)) in by_given.values():
        also = f" So does {some([file_name(other) for other, _ in others])}." if others else ""
        notes.add(
            "geometry-disagrees",
            "warning",
            f"{file_name(scan)} shows {seen}, but {given}.{also} {outcome}",
            advice=_ADVICE,
        )


def _is_clear(result: Result) -> bool:
    doubtful = any(finding.code in ("track-doubtful", "material-gained") for finding in result.findings)
    return bool(result.value("track_width")) and not doubtful


def _mismatch(result: Result, radius: float | None, stroke: float | None) -> _Mismatch | None:
    if not (radius or stroke):
        return None
    given = f"the track radius is given as {_mm(radius)}" if radius else f"the stroke is given as {_mm(stroke or 0)}"
    shape, width = result.method.get("shape"), result.value("track_width") or 0.0
    if shape == Shape.RING:
        seen, outcome = _ring(result.method["bend_radius"], width, radius, stroke), _FROM_THE_SCAN
    elif shape == Shape.SCAR:
        seen, outcome = _scar((result.value("scar_length") or width) - width, width, stroke), _FROM_THE_SCAN
    elif shape == Shape.PART and (length := result.method.get("scanned_length")):
        seen, outcome = _part(length, result.method.get("bend_radius"), width, radius, stroke), _FROM_THE_SHEET
    else:
        return None
    return (seen, given, outcome) if seen else None


def _ring(seen: float, width: float, radius: float | None, stroke: float | None) -> str | None:
    # Fretting over a stroke shorter than the contact wears a ring around a middle that sticks.
    fits = abs(seen / radius - 1) <= _TOLERANCE / 2 if radius else (stroke or 0) < width
    return None if fits else f"a ring with a radius of {_mm(seen)}"


def _scar(seen: float, width: float, stroke: float | None) -> str | None:
    """Ends that are shallower than the middle are shorter too, by up to half the width together."""
    if stroke and -_TOLERANCE * stroke - width / 2 <= seen - stroke <= _TOLERANCE * stroke + width / 4:
        return None
    return f"a scar from a stroke of {_mm(seen)}" if seen > width / 4 else f"a round scar {_mm(width)} across"


def _part(length: float, bend: float | None, width: float, radius: float | None, stroke: float | None) -> str | None:
    seen, expected = (length**2 / (8 * each) if each else 0.0 for each in (bend, radius))
    if stroke and length > (1 + _TOLERANCE) * stroke + width:
        return f"a track at least {_mm(length)} long"
    if abs(seen - expected) <= max(_ARC_TOLERANCE * expected, _VISIBLE_BEND * width / 2):
        return None
    return f"an arc with a radius of about {_mm(round(bend, -2))}" if bend else "a straight track"


def _mm(length: float) -> str:
    return f"{length / 1e3:.3g} mm"
