"""A track's wear as typed in the sheet: a depth, an area, a track's width or a loss of mass."""

from collections.abc import Sequence

from labsys.analysis.models.inputs import flat_diameter
from labsys.analysis.sample.checkpoints import WearReading
from labsys.analysis.sample.notes import Notes, figure
from labsys.analysis.sample.worn.extent import Extent, with_section
from labsys.analysis.sample.worn.tracks import Milestones, ball_radius, mean_depth
from labsys.sheet import Sheet
from labsys.sheet.schema import TypedCheckpoint
from labsys.undefined import Undefined
from labsys.wear import volumes

Placed = Sequence[tuple[float, TypedCheckpoint]]
_NAME = "the sheet"


def placed_checkpoints(sheet: Sheet, milestones: Milestones, notes: Notes) -> Placed:
    placed = []
    for number, typed in enumerate(sheet.checkpoints, start=1):
        if typed.counted:  # What would convert it has been asked for.
            continue
        distance = milestones.place(None) if typed.distance is None else typed.distance
        if distance is None:
            notes.need("the sliding distance of a typed checkpoint", [f"checkpoints.{number}.distance"])
            continue
        if typed.distance is None:
            milestones.note_assumed(f"checkpoint {number} of the sheet", notes)
        placed.append((distance, typed))
    return placed


def note_unusable(distance: float, reason: Undefined, notes: Notes) -> None:
    notes.add("checkpoint-unusable", "warning", f"The wear typed for {figure(distance)} m is left out: {reason}.")


def typed_track_readings(placed: Placed, sheet: Sheet, extent: Extent, notes: Notes) -> list[WearReading]:
    readings = []
    for distance, typed in placed:
        try:
            readings += _readings(distance, typed, sheet, extent, notes)
        except Undefined as reason:
            note_unusable(distance, reason, notes)
    return readings


def _readings(distance: float, typed: TypedCheckpoint, sheet: Sheet, extent: Extent, notes: Notes) -> list[WearReading]:
    """From the most direct measure that is given."""
    widths = typed.track_width
    width = sum(widths) / len(widths) if widths else None

    def reading(
        area: float | None, across: float | None, wear: float | None = None, volume: float | None = None
    ) -> WearReading:
        if wear is None and area is not None:
            wear = mean_depth(area, across, sheet)
        return WearReading(
            distance=distance, origin="typed", name=_NAME, wear=wear, area=area, width=across, volume=volume
        )

    weighed = _weighed(typed, sheet, notes)
    if typed.linear_wear and not sheet.specimen.rides:
        across = flat_diameter(sheet) or width
        area = sum(typed.track_area) / len(typed.track_area) if typed.track_area else None
        volume = sum(weighed) / len(weighed) if weighed else None
        return [reading(area or (wear * across if across else None), width, wear, volume) for wear in typed.linear_wear]
    if typed.track_area:
        return [reading(area, width) for area in typed.track_area]
    if weighed:
        return [with_section(reading(None, width, volume=volume), extent, sheet) for volume in weighed]
    if widths and (radius := _cutting_radius(typed, sheet, notes)):
        return [reading(volumes.groove_area(one, radius), one) for one in widths]
    return []


def _weighed(typed: TypedCheckpoint, sheet: Sheet, notes: Notes) -> list[float]:
    rides = sheet.specimen.rides
    masses, key = (
        (typed.counterbody_mass_loss, "counterbody.density") if rides else (typed.mass_loss, "specimen.density")
    )
    density = notes.case.values.get(key)
    if masses and not density:
        notes.need("turning a loss of mass into wear", [key])
    return [volumes.mass_volume(mass, density) for mass in masses] if density else []


def _cutting_radius(typed: TypedCheckpoint, sheet: Sheet, notes: Notes) -> float | None:
    if sheet.rider.shape == "flat":
        raise Undefined("under a flat face, a track's width says nothing of its depth")
    radius = ball_radius(sheet)
    if radius is None:
        keys = [f"{sheet.rider.section}.{name}" for name in ("shape", "diameter") if not getattr(sheet.rider, name)]
        notes.need("turning a track's width into wear", keys)
        return None
    message = (
        "Wear is worked out from the track's width, which assumes that the groove has the shape of an unworn ball."
    )
    if any(typed.ball_scar):
        advice = "Scan the track."
        notes.add(
            "groove-assumed", "warning", f"{message} This ball has a scar, so the wear is overstated.", advice=advice
        )
    else:
        notes.add("groove-assumed", "info", message)
    return radius
