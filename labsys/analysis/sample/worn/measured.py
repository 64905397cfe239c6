"""The specimen's measured wear: from its tracks to checkpoints, a line and rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from labsys.analysis.sample import steady as fitting
from labsys.analysis.sample.checkpoints import (
    DEPTH_CHANNEL,
    Checkpoint,
    WearReading,
    gather,
    note_few_positions,
    same_distance,
)
from labsys.analysis.sample.conditions import logged_distance, number
from labsys.analysis.sample.growth import CAP, GROOVE, Growth, growth_of, note_ball
from labsys.analysis.sample.notes import Notes, figure
from labsys.analysis.sample.rates import specimen_rates
from labsys.analysis.sample.worn.counterbody import counterbody_wear
from labsys.analysis.sample.worn.depth import depth_readings
from labsys.analysis.sample.worn.extent import Extent, gained_volumes, with_volumes
from labsys.analysis.sample.worn.geometry import note_ball_geometry, note_track_geometry
from labsys.analysis.sample.worn.rider import read_rider, rider_readings, shows_rider
from labsys.analysis.sample.worn.tracks import Milestones, counted_tracks, read_track, track_readings
from labsys.analysis.sample.worn.typed import placed_checkpoints, typed_track_readings
from labsys.sheet import Sheet
from labsys.undefined import Undefined
from storage.records import MeasurementRecord
from storage.results import Quantity, Result

_LOG_SHORTFALL = 0.05
_OF_THE_COUNTERBODY = ("linear_wear", "wear_volume", "specific_wear_rate", "life_distance", "life")


@dataclass(frozen=True)
class MeasuredWear:
    quantities: Mapping[str, Quantity]
    checkpoints: Sequence[Checkpoint]
    steady: fitting.SteadyWear | None
    growth: Growth | None
    """What a life extends."""
    counterbody: Result | None


def stated_running_in(sheet: Sheet, tracks: Sequence[MeasurementRecord], notes: Notes) -> Quantity | None:
    if sheet.test.running_in is not None:
        return Quantity(sheet.test.running_in, "m", source=notes.case.source_of("test.running_in"))
    named = [track.distance for track in tracks if track.stage == "runin" and track.distance]
    return Quantity(max(named), "m", source="the distance of the running-in track") if named else None


def milestones_of(
    sheet: Sheet, tracks: Sequence[MeasurementRecord], known: Mapping[str, Quantity], log: Result
) -> Milestones:
    running_in = number(known, "running_in_distance")
    stated = [0.0, *(one.distance for one in tracks if one.distance is not None)]
    stated += [typed.distance for typed in sheet.checkpoints if typed.distance is not None]
    logged = logged_distance(log, number(known, "speed"))
    if (total := sheet.test.total_distance) and not (logged and same_distance(total, logged)):
        return Milestones(running_in, total, "the test's total distance", stated)
    if logged is None and sheet.test.distance:
        origin = "running-in plus the distance given after it" if running_in else "the distance given for the test"
        return Milestones(running_in, (running_in or 0) + sheet.test.distance, origin, stated)
    return Milestones(running_in, logged, "the friction log", stated)


def measured_wear(
    sheet: Sheet, tracks: Sequence[MeasurementRecord], known: Mapping[str, Quantity], log: Result, notes: Notes
) -> MeasuredWear:
    milestones = milestones_of(sheet, tracks, known, log)
    logged, running_in = logged_distance(log, number(known, "speed")), milestones.running_in
    extent, rides = Extent.of(sheet, known), sheet.specimen.rides
    on_track, on_rider = _readings(sheet, tracks, milestones, extent, known, notes)
    ball = sheet.rider.shape == "ball"
    track_side, rider_side = (on_track, GROOVE if ball else 1), (on_rider, CAP if ball else 1)
    (readings, power), (others, other_power) = (rider_side, track_side) if rides else (track_side, rider_side)
    unmeasured = "no wear of the specimen has been measured"
    if not readings and (rides or not (tracks or sheet.checkpoints)):
        try:
            readings = depth_readings(log, logged, sheet, notes)
        except Undefined as reason:
            unmeasured = str(reason)
    checkpoints = gather([*readings, *_typed_running_in(sheet, milestones, readings, notes)], notes)
    if extent.circular and not rides:
        note_few_positions(checkpoints, notes)
    wear = {point.distance: mean for point in checkpoints if (mean := point.mean("wear")) is not None}
    steady = growth = None
    try:
        if not checkpoints:
            raise Undefined(unmeasured)
        steady = _steady(wear, checkpoints, running_in, sheet, notes)
        growth = growth_of(steady, checkpoints, power, running_in)
        _note_basis(growth, running_in, sheet, notes)
        intensity = fitting.wear_intensity(steady.line)
    except Undefined as reason:
        intensity = Quantity.undefined(str(reason))
    quantities = {
        "running_in_wear": notes.case.inputs.get("test.running_in_wear")
        or fitting.running_in_wear(wear, steady, running_in),
        "wear_intensity": intensity,
        **specimen_rates(checkpoints, known, log, notes, rides=rides, length_key=extent.key),
        **gained_volumes(checkpoints, notes),
    }
    if wear:
        last = next(point for point in checkpoints if point.distance == max(wear))
        where = "from the log's depth channel" if from_depth_channel(checkpoints) else "at the last checkpoint"
        total = Quantity(wear[last.distance], "µm", source=f"{where}, running-in included")
        quantities["linear_wear"] = last.with_interval(total, "wear")
    furthest = max((point.distance for point in checkpoints), default=0)
    _note_against_log(furthest, logged, log, notes)
    _note_against_sheet(sheet, furthest, logged, notes)
    if tested := furthest or logged:
        quantities["tested_distance"] = Quantity(tested, "m")
    counterbody = counterbody_wear(gather(others, notes), other_power, sheet, known, notes)
    if counterbody:
        quantities |= {f"counterbody_{n}": counterbody[n] for n in _OF_THE_COUNTERBODY if n in counterbody.quantities}
    return MeasuredWear(quantities, checkpoints, steady, growth, counterbody)


def _readings(
    sheet: Sheet,
    tracks: Sequence[MeasurementRecord],
    milestones: Milestones,
    extent: Extent,
    known: Mapping[str, Quantity],
    notes: Notes,
) -> tuple[list[WearReading], list[WearReading]]:
    """Those of the track, and those of the pin or ball that rides on it."""
    typed = placed_checkpoints(sheet, milestones, notes)
    of_rider = [scan for scan in tracks if shows_rider(scan, sheet)]
    of_track = counted_tracks([scan for scan in tracks if scan not in of_rider], notes)
    if not extent.across_block:
        note_track_geometry([scan for scan in of_track if not scan.is_before], known, notes)
    note_ball_geometry(of_rider, sheet, notes)
    on_track = track_readings(of_track, partial(read_track, sheet=sheet), milestones, notes)
    on_track += typed_track_readings(typed, sheet, extent, notes)
    on_rider = track_readings(of_rider, partial(read_rider, sheet=sheet, notes=notes), milestones, notes)
    return with_volumes(on_track, extent, sheet, notes), on_rider + rider_readings(typed, sheet, notes)


def from_depth_channel(checkpoints: Sequence[Checkpoint]) -> bool:
    return any(point.readings[0].origin == DEPTH_CHANNEL for point in checkpoints)


def _note_against_sheet(sheet: Sheet, furthest: float, logged: float | None, notes: Notes) -> None:
    """For wear that is placed at the end of a log which is shorter than the test was meant to be."""
    if total := notes.case.inputs.get("test.total_distance"):
        notes.compare("The test's distance", total, logged, "the friction log")
    meant = sheet.test.distance
    if meant and logged and same_distance(furthest, logged) and meant > (1 + _LOG_SHORTFALL) * logged:
        message = (
            f"The test's distance is given as {figure(meant)} m, but friction is logged for only {figure(logged)} m. "
            "The wear rates use the second."
        )
        advice = "Give the last checkpoint's distance if the log is incomplete."
        notes.add("log-shorter-than-test", "warning", message, advice=advice)


def _note_against_log(furthest: float, logged: float | None, log: Result, notes: Notes) -> None:
    if logged and furthest > (1 + _LOG_SHORTFALL) * logged:
        message = (
            f"Wear was measured at {figure(furthest)} m, but friction is logged for only {figure(logged)} m. The wear "
            "rates use the first."
        )
        notes.add("log-shorter-than-test", "warning", message, advice="Check it, or add the missing logs.")
    if furthest and (changing := log.method.get("changing")):
        message = (
            f"The {changing} changed during the test. The wear rates and the life are averages over that programme, "
            "and hold for no single condition."
        )
        notes.add("wear-under-changing-conditions", "warning", message)


def _steady(
    wear: fitting.Wear, checkpoints: Sequence[Checkpoint], running_in: float | None, sheet: Sheet, notes: Notes
) -> fitting.SteadyWear:
    if shallow := [point for point in checkpoints if not point.values("wear")]:
        keys = ["counterbody.shape", "counterbody.diameter"] if shallow[0].values("area") else ["test.track_radius"]
        unasked = sheet.service.allowable_wear is None
        keys = ["specimen.diameter"] if sheet.specimen.rides else keys
        request = notes.need("the linear wear", keys, "info" if unasked else "warning", optional=unasked)
        if not wear:
            raise Undefined(request)
    try:
        return fitting.steady_wear(wear, running_in)
    except Undefined:
        if running_in:
            message = (
                f"Running-in ends at {figure(running_in)} m and no wear was measured later, so there is no steady "
                f"rate or life."
            )
            advice = f"Measure after more sliding, or set test.running_in in {notes.case.file}."
            notes.add("no-steady-wear", "warning", message, advice=advice)
        raise


def _note_basis(growth: Growth, running_in: float | None, sheet: Sheet, notes: Notes) -> None:
    fitting.note_basis(growth.steady, notes, for_life=sheet.service.allowable_wear is not None)
    if running_in is None and not growth.steady.includes_running_in:
        notes.need(
            "leaving running-in out of the wear line, which now goes through all checkpoints",
            ["test.running_in"],
            "info",
            optional=True,
        )
    if notes.case.shape == "ball":
        note_ball(growth, notes)
    elif sheet.counterbody.shape is None and sheet.counterbody.diameter and not sheet.specimen.rides:
        notes.need("using the counterbody's diameter", ["counterbody.shape"])


def _typed_running_in(
    sheet: Sheet, milestones: Milestones, readings: Sequence[WearReading], notes: Notes
) -> list[WearReading]:
    """A typed running-in wear is a checkpoint where none was measured there."""
    wear, distance = sheet.test.running_in_wear, milestones.running_in
    if wear is None or not readings:
        return []
    if distance is None:
        notes.need("placing test.running_in_wear on the wear curve", ["test.running_in"])
        return []
    measured = [r.wear for r in readings if r.wear is not None and same_distance(r.distance, distance)]
    if measured:
        typed = notes.case.inputs["test.running_in_wear"]
        notes.compare("Running-in wear", typed, sum(measured) / len(measured), "its checkpoint", 0.1)
        return []
    return [WearReading(distance=distance, origin="typed", name="test.running_in_wear", wear=wear)]
