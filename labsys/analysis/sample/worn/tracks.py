"""Readings from track scans and from an instrument's result tables, each placed at its sliding distance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from labsys.analysis.models.inputs import flat_diameter
from labsys.analysis.sample.checkpoints import WHOLE_SCAN, WearReading, same_distance, some
from labsys.analysis.sample.notes import Notes, figure, file_name
from labsys.analysis.track import Shape, is_clear_groove
from labsys.sheet import Sheet
from labsys.undefined import Undefined
from labsys.wear.volumes import groove_width, round_volume
from storage.records import MeasurementRecord
from storage.vocabulary.roles import Role

Reader = Callable[[MeasurementRecord, float], list[WearReading]]
"""The readings of one measurement, given its distance."""


@dataclass(frozen=True)
class Milestones:
    """Distances in m, for readings that state none."""

    running_in: float | None
    end: float | None
    end_origin: str
    stated: Sequence[float]
    """Those that other readings state."""

    def place(self, stage: str | None) -> float | None:
        if stage == "initial":
            return 0.0
        inferred = self.running_in if stage == "runin" else self.end
        if inferred is None:
            return None
        nearest = min(self.stated, key=lambda distance: abs(distance - inferred), default=inferred)
        if same_distance(nearest, inferred):
            return nearest
        # A log that ends before a checkpoint is not the whole test.
        return None if stage != "runin" and inferred < max(self.stated) else inferred

    def note_assumed(self, what: str, notes: Notes) -> None:
        message = (
            f"No distance is given for {what}, so it is taken as the end of the test: "
            f"{figure(self.end or 0)} m, from {self.end_origin}."
        )
        notes.add("distance-assumed", "info", message)


def ball_radius(sheet: Sheet) -> float | None:
    diameter = sheet.rider.diameter
    return diameter / 2 if diameter and sheet.rider.shape == "ball" else None


def mean_depth(area: float, width: float | None, sheet: Sheet) -> float | None:
    """The area over the flat's diameter, else over the track's width, else over that of a ball's groove."""
    if not area:
        return 0.0
    radius = ball_radius(sheet)
    width = flat_diameter(sheet) or width or (groove_width(abs(area), radius) if radius else None)
    return area / width if width else None


def is_track(measurement: MeasurementRecord) -> bool:
    """Whether it measures wear, which a scan of a worn ball does too."""
    if measurement.role == Role.COUNTERBODY:
        return measurement.kind != "results" and "track_area" in measurement.result.quantities
    return measurement.role == Role.TRACK or (
        measurement.role == Role.RESULTS and bool(_reported(measurement, "track_area"))
    )


def counted_tracks(tracks: Sequence[MeasurementRecord], notes: Notes) -> list[MeasurementRecord]:
    """Without the scans from before the test that show no wear, and the filtered copies of other scans."""
    unfiltered = {_stem(track) for track in tracks if not _has(track, "track-filtered")}
    tracks = [track for track in tracks if not (_has(track, "track-filtered") and _stem(track) in unfiltered)]
    later = [track for track in tracks if not track.is_before and track.kind != "results"]
    alone = [file_name(track) for track in later if "before" not in track.result.method]
    worn = [track for track in tracks if track.is_before and track.result.method.get("evident", True)]
    if alone and (names := [file_name(track) for track in worn if is_clear_groove(track.result)]):
        message = (
            f"There was a hollow before the test, in {some(names)}. It could not be subtracted from {some(alone)}, "
            "so the wear volume may include it."
        )
        advice = "Scan the same places in the same way before and after the test."
        notes.add("before-not-subtracted", "warning", message, advice=advice)
    # What was subtracted from the later scans is no starting point of their wear.
    start = worn if len(alone) == len(later) else []
    return [track for track in tracks if not track.is_before or track in start]


def track_readings(
    tracks: Sequence[MeasurementRecord], read: Reader, milestones: Milestones, notes: Notes
) -> list[WearReading]:
    readings: list[WearReading] = []
    unplaced, assumed, empty = [], [], []
    for track in tracks:
        distance = milestones.place(track.stage) if track.distance is None else track.distance
        if distance is None:
            unplaced.append(track)
            continue
        found = read(track, distance)
        readings += found
        if not found and distance > 0:
            empty.append(file_name(track))
        elif track.distance is None and track.stage not in ("initial", "runin"):
            assumed.append(file_name(track))
    if unplaced:
        keys = (f'files."{file_name(t)}".distance' if t.stage != "runin" else "test.running_in" for t in unplaced)
        notes.need("the sliding distance at which a track was measured", list(dict.fromkeys(keys)))
    if assumed:
        milestones.note_assumed(some(assumed), notes)
    if empty:
        message = (
            f"No wear track was found in {some(empty)}. Such scans are left out, so the wear reads high if the track "
            "there is only too faint to find."
        )
        advice = "With its limits in the sheet, a faint track is measured too."
        notes.add("track-left-out", "warning", message, advice=advice)
    return readings


def read_track(track: MeasurementRecord, distance: float, sheet: Sheet) -> list[WearReading]:
    return _table_readings(track, distance, sheet) if track.kind == "results" else scan_readings(track, distance)


def scan_readings(scan: MeasurementRecord, distance: float) -> list[WearReading]:
    result = scan.result
    if _has(scan, "no-track") or result.value("track_area") is None:
        return []
    loss, gain = result.value("scanned_volume"), result.value("pileup_volume") or 0.0
    whole = loss is not None and result.method.get("shape") in (Shape.SCAR, Shape.RING)
    reading = WearReading(
        distance=distance,
        origin="doubtful scan" if _has(scan, "track-doubtful") else WHOLE_SCAN if whole else "scan",
        name=file_name(scan),
        wear=result.value("linear_wear"),
        area=result.value("track_area"),
        width=result.value("track_width"),
        depth=result.value("track_depth"),
        pileup=result.value("pileup_area"),
        scanned=None if whole or loss is None else (loss, gain),
        transferred=_has(scan, "material-gained"),
    )
    if not whole:
        return [reading]
    ends = 0.0
    if result.method["shape"] == Shape.SCAR and reading.area and reading.width:
        ends = min(round_volume(reading.area, reading.width, reading.depth), loss or 0)
    return [replace(reading, volume=loss, round_volume=ends, gain=gain)]


def _has(measurement: MeasurementRecord, code: str) -> bool:
    return any(finding.code == code for finding in measurement.result.findings)


def _stem(measurement: MeasurementRecord) -> str:
    return measurement.path.rsplit(".", 1)[0].casefold()


def _table_readings(table: MeasurementRecord, distance: float, sheet: Sheet) -> list[WearReading]:
    """Each area is one position."""
    areas = _reported(table, "track_area")

    def linear_wear(area: float, width: float | None) -> float | None:
        try:
            return mean_depth(area, width, sheet)
        except Undefined:
            return None

    def beside(meaning: str, position: int) -> float | None:
        values = _reported(table, meaning)
        return values[position] if len(values) == len(areas) else table.result.value(meaning)

    return [
        WearReading(
            distance=distance,
            origin="instrument",
            name=file_name(table),
            wear=linear_wear(area, beside("track_width", position)),
            area=area,
            width=beside("track_width", position),
            depth=beside("track_depth", position),
            pileup=beside("pileup_area", position),
        )
        for position, area in enumerate(areas)
    ]


def _reported(measurement: MeasurementRecord, meaning: str) -> list[float]:
    """Values in a unit that the reader could not convert are of no use."""
    table, unit = measurement.result.tables.get("reported"), "µm²" if meaning.endswith("area") else "µm"
    rows = (row for row in (table.rows if table else ()) if (row.get("meaning"), row.get("unit")) == (meaning, unit))
    return [float(value) for row in rows if isinstance(value := row.get("value"), int | float) and value >= 0]
