"""The wear of the pin or ball, which rides on the track. It is the counterbody unless the sheet says otherwise."""

import scipy

from labsys.analysis.sample.checkpoints import WearReading
from labsys.analysis.sample.notes import Notes, file_name
from labsys.analysis.sample.worn.tracks import scan_readings
from labsys.analysis.sample.worn.typed import Placed, note_unusable
from labsys.sheet import Sheet
from labsys.sheet.schema import TypedCheckpoint
from labsys.undefined import Undefined
from labsys.wear import volumes
from storage.records import MeasurementRecord
from storage.vocabulary.roles import Role

_SAME_BALL = 0.1
_OTHER_BODY = 2.5
"""A sphere that is this many times larger or smaller than the ball is the specimen."""
_Loss = tuple[float | None, float | None]
"""Height in µm and volume in mm³."""


def rider_readings(placed: Placed, sheet: Sheet, notes: Notes) -> list[WearReading]:
    readings = []
    for distance, typed in placed:
        try:
            readings += [
                WearReading(distance=distance, origin="typed", name="the sheet", wear=height, volume=volume)
                for height, volume in (_losses(typed, sheet, notes) if distance else ())
            ]
        except Undefined as reason:
            note_unusable(distance, reason, notes)
    return readings


def shows_rider(scan: MeasurementRecord, sheet: Sheet) -> bool:
    """Whether a scan of wear is of the pin or ball, by its name or by the sphere around its scar."""
    seen, (_, shape, diameter) = scan.result.value("ball_diameter_seen"), sheet.rider
    if scan.role == Role.COUNTERBODY:
        return bool(seen) or not sheet.specimen.rides
    if not seen or sheet.counterbody.shape == "ring" or (shape == "flat" and not sheet.specimen.rides):
        return False
    if scan.kind == "profile":
        # A flat worn on a cylinder looks the same.
        return shape == "ball" and bool(diameter) and abs(seen / (diameter or seen) - 1) <= _SAME_BALL
    return sheet.specimen.rides or not diameter or 1 / _OTHER_BODY < seen / diameter < _OTHER_BODY


def read_rider(scan: MeasurementRecord, distance: float, sheet: Sheet, notes: Notes) -> list[WearReading]:
    """What is missing from the sphere. The height is that of a flat cap of the same volume."""
    name, seen = file_name(scan), scan.result.value("ball_diameter_seen")
    readings = []
    for section in scan_readings(scan, distance):
        volume = section.volume
        on_ball = seen and sheet.counterbody.shape != "ring"
        if scan.kind == "profile" and on_ball and section.area and section.width:
            volume = volumes.round_volume(section.area, section.width, section.depth)
            message = f"The ball's wear from {name} holds if the trace runs through the middle of a round scar."
            notes.add("ball-scar-assumed", "info", message)
        if volume is None:
            message = f"{name} shows wear, but no whole scar on a ball, so it gives no volume."
            notes.add("ball-scar-unusable", "warning", message, advice="Scan all around the scar.")
            continue
        # Half a ball at most can be seen from above.
        height = _cap_height(min(volume, volumes.cap_volume(seen / 2, seen / 2)), seen / 2) if seen else section.depth
        readings.append(WearReading(distance=distance, origin=section.origin, name=name, wear=height, volume=volume))
    return readings


def rider_volume(height: float, sheet: Sheet) -> float | None:
    """In mm³, from the height that it has lost."""
    shape, diameter = sheet.rider.shape, sheet.rider.diameter
    if not (shape and diameter):
        return None
    return volumes.cap_volume(height, diameter / 2) if shape == "ball" else volumes.pin_volume(height, diameter)


def _losses(typed: TypedCheckpoint, sheet: Sheet, notes: Notes) -> list[_Loss]:
    """From the most direct measure that is given."""
    body, shape, diameter = sheet.rider
    lengths = typed.pin_length_loss or (typed.linear_wear if sheet.specimen.rides else ())
    masses = typed.mass_loss if sheet.specimen.rides else typed.counterbody_mass_loss
    if lengths:
        if not (shape and diameter):
            keys = [f"{body}.{name}" for name, given in (("shape", shape), ("diameter", diameter)) if not given]
            notes.need(f"the {body}'s wear volume", keys, "info")
        return [(loss, rider_volume(loss, sheet)) for loss in lengths]
    if typed.ball_scar:
        if shape == "flat":
            raise Undefined(f"ball_scar is given, but the {body} is flat")
        if diameter:
            heights = [volumes.cap_height(scar, diameter / 2) for scar in typed.ball_scar]
            return [(height, volumes.cap_volume(height, diameter / 2)) for height in heights]
        notes.need("turning a ball's scar into wear", [f"{body}.diameter"])
    if masses:
        if density := notes.case.values.get(f"{body}.density"):
            return [(_height(volume, sheet), volume) for volume in (volumes.mass_volume(m, density) for m in masses)]
        notes.need(f"turning the {body}'s loss of mass into wear", [f"{body}.density"])
    return []


def _height(volume: float, sheet: Sheet) -> float | None:
    _, shape, diameter = sheet.rider
    if shape == "ball" and diameter:
        return _cap_height(max(volume, 0), diameter / 2)
    return volume / volumes.pin_volume(1, diameter) if shape == "flat" and diameter else None


def _cap_height(volume: float, radius: float) -> float:
    if volume > volumes.cap_volume(radius, radius):
        raise Undefined(f"a loss of {volume:.4g} mm³ is more than half the ball of {radius / 500:.4g} mm")
    return float(scipy.optimize.brentq(lambda height: volumes.cap_volume(height, radius) - volume, 0, radius))
