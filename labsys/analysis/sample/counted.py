"""Turning a sample's cycles, times and rpm into metres, with the track and speed of its sheet or else of its log."""

from collections.abc import Sequence
from dataclasses import replace

from labsys.analysis.sample.notes import Notes
from labsys.sheet import Sheet
from labsys.sheet.counts import Count, Motion
from storage.records import MeasurementRecord
from storage.results import Result


def motion_of(sheet: Sheet, log: Result) -> Motion:
    return sheet.motion(Motion(log.value("track_radius"), log.value("stroke"), log.value("speed")))


def note_unconverted(sheet: Sheet, notes: Notes) -> None:
    """`sheet` is in metres as far as it can be. A speed is asked for by whatever turns out to need it."""
    of_test = map(sheet.test.counted.get, ("running_in", "total_distance"))
    for count in (*of_test, *(each.counted.get("distance") for each in sheet.checkpoints)):
        if count:
            _ask(count, sheet, notes)


def placed_tracks(
    tracks: Sequence[MeasurementRecord], motion: Motion, sheet: Sheet, notes: Notes
) -> list[MeasurementRecord]:
    """One whose count cannot be converted is left out, or it would pass for the end of the test."""
    placed = []
    for track in tracks:
        if track.distance is not None or (count := _count_of(track)) is None:
            placed.append(track)
        elif (distance := motion.convert(count)) is not None:
            placed.append(replace(track, distance=distance))
        else:
            _ask(count, sheet, notes)
    return placed


def speed_keys(sheet: Sheet) -> list[str]:
    """What is missing where the speed is not known."""
    return ["test.track_radius" if "speed" in sheet.test.counted else "test.speed"]


def _count_of(track: MeasurementRecord) -> Count | None:
    if track.cycles is not None:
        return Count(track.cycles, "cycles")
    return None if track.elapsed is None else Count(track.elapsed, "s")


def _ask(count: Count, sheet: Sheet, notes: Notes) -> None:
    if count.unit == "s":
        notes.need("turning a time into a sliding distance", speed_keys(sheet))
    else:
        notes.need("turning cycles into a sliding distance", ["test.track_radius"])
