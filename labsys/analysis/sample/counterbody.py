"""The wear of the ball or pin, kept apart from the specimen's."""

from collections.abc import Mapping
from dataclasses import replace

from labsys.analysis.sample import steady as fitting
from labsys.analysis.sample.checkpoints import Checkpoint, WearReading, checkpoint_table
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.life import Duty, extrapolation, life_quantities
from labsys.analysis.sample.notes import Notes
from labsys.analysis.sample.rates import volume_rates, with_position_scatter, without_volume
from labsys.analysis.sample.typed import Placed, note_unusable
from labsys.sheet import Sheet
from labsys.sheet.schema import TypedCheckpoint
from labsys.undefined import Undefined
from labsys.wear import volumes
from storage.results import Quantity, Result

_COLUMNS = ("distance", "positions", "linear_wear", "scatter", "wear_volume", "fitted")
_Loss = tuple[float | None, float | None]
"""Height in µm and volume in mm³."""


def counterbody_wear(placed: Placed, sheet: Sheet, known: Mapping[str, Quantity], notes: Notes) -> Result | None:
    """At the test's conditions. Missing inputs are noted for the sample, and doubts about the line stay here."""
    checkpoints = _checkpoints(placed, sheet, notes)
    if not checkpoints:
        return None
    heights = {point.distance: mean for point in checkpoints if (mean := point.mean("wear")) is not None}
    worn = {point.distance: mean for point in checkpoints if (mean := point.mean("volume")) is not None}
    quantities = volume_rates(worn, known, notes) if worn else without_volume("the counterbody's shape is not known")
    if worn:
        quantities = with_position_scatter(quantities, next(p for p in checkpoints if p.distance == max(worn)))
    no_height = Quantity.undefined("only the counterbody's mass was measured", "µm")
    quantities["linear_wear"] = Quantity(heights[max(heights)], "µm") if heights else no_height
    own = Notes(notes.case)
    fitted: tuple[float, ...] = ()
    try:
        steady = fitting.steady_wear(heights, number(known, "running_in_distance"))
    except Undefined as reason:
        quantities["wear_intensity"] = Quantity.undefined(str(reason if heights else no_height.reason))
    else:
        fitting.note_basis(steady, heights, own)
        quantities["wear_intensity"], fitted = fitting.wear_intensity(steady.line), steady.distances
        if allowable := sheet.service.counterbody_allowable_wear:
            quantities |= life_quantities(steady, Duty(allowable, number(known, "speed")))
            quantities |= extrapolation(steady, allowable, own)
    table = checkpoint_table(checkpoints, fitted, None)
    table = replace(
        table, title="Wear of the counterbody", columns=tuple(c for c in table.columns if c.key in _COLUMNS)
    )
    return Result(quantities, tuple(own.findings), tables={"checkpoints": table})


def _checkpoints(placed: Placed, sheet: Sheet, notes: Notes) -> list[Checkpoint]:
    readings: dict[float, list[WearReading]] = {}
    for distance, typed in placed:
        try:
            for height, volume in _losses(typed, sheet, notes) if distance else ():
                reading = WearReading(distance=distance, origin="typed", name="the sheet", wear=height, volume=volume)
                readings.setdefault(distance, []).append(reading)
        except Undefined as reason:
            note_unusable(distance, reason, notes)
    return [Checkpoint(distance, tuple(readings[distance])) for distance in sorted(readings)]


def _losses(typed: TypedCheckpoint, sheet: Sheet, notes: Notes) -> list[_Loss]:
    """From the most direct measure that is given."""
    shape, diameter = sheet.counterbody.shape, sheet.counterbody.diameter
    if typed.pin_length_loss:
        if not (shape and diameter):
            notes.need("the counterbody's wear volume", ["counterbody.shape", "counterbody.diameter"], "info")
            return [(loss, None) for loss in typed.pin_length_loss]
        if shape == "ball":
            return [(loss, volumes.cap_volume(loss, diameter / 2)) for loss in typed.pin_length_loss]
        return [(loss, volumes.pin_volume(loss, diameter)) for loss in typed.pin_length_loss]
    if typed.ball_scar:
        if shape == "flat":
            raise Undefined("ball_scar is given, but the counterbody is flat")
        if diameter:
            heights = [volumes.cap_height(scar, diameter / 2) for scar in typed.ball_scar]
            return [(height, volumes.cap_volume(height, diameter / 2)) for height in heights]
        notes.need("turning a ball's scar into wear", ["counterbody.diameter"])
    if typed.counterbody_mass_loss:
        if density := notes.case.values.get("counterbody.density"):
            worn = [volumes.mass_volume(mass, density) for mass in typed.counterbody_mass_loss]
            section = volumes.pin_volume(1, diameter) if shape == "flat" and diameter else None
            return [(volume / section if section else None, volume) for volume in worn]
        notes.need("turning the counterbody's loss of mass into wear", ["counterbody.density"])
    return []
