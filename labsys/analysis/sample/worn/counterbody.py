"""The wear of the counterbody, kept apart from the specimen's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from labsys.analysis.sample import steady as fitting
from labsys.analysis.sample.checkpoints import Checkpoint, checkpoint_table
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.growth import growth_of
from labsys.analysis.sample.life import Duty, extrapolation, life_quantities
from labsys.analysis.sample.notes import Notes
from labsys.analysis.sample.rates import volume_rates, with_position_scatter, without_volume
from labsys.sheet import Sheet
from labsys.undefined import Undefined
from storage.results import Quantity, Result

_COLUMNS = ("distance", "positions", "linear_wear", "scatter", "wear_volume", "fitted")


def counterbody_wear(
    checkpoints: Sequence[Checkpoint], power: float, sheet: Sheet, known: Mapping[str, Quantity], notes: Notes
) -> Result | None:
    """At the test's conditions. Missing inputs are noted for the sample, and doubts about the line stay here.

    `power` is that of the depth with which its volume grows.
    """
    if not checkpoints:
        return None
    running_in = number(known, "running_in_distance")
    heights = {point.distance: mean for point in checkpoints if (mean := point.mean("wear")) is not None}
    worn = {p.distance: volume for p in checkpoints if p.distance and (volume := p.mean("volume")) is not None}
    quantities = volume_rates(worn, known, notes) if worn else without_volume("the counterbody's shape is not known")
    if worn:
        quantities = with_position_scatter(quantities, next(p for p in checkpoints if p.distance == max(worn)))
    no_height = Quantity.undefined("only the counterbody's mass was measured", "µm")
    quantities["linear_wear"] = Quantity(heights[max(heights)], "µm") if heights else no_height
    own = Notes(notes.case)
    fitted: tuple[float, ...] = ()
    try:
        steady = fitting.steady_wear(heights, running_in)
    except Undefined as reason:
        quantities["wear_intensity"] = Quantity.undefined(str(reason if heights else no_height.reason))
    else:
        growth, allowable = (
            growth_of(steady, checkpoints, power, running_in),
            sheet.service.counterbody_allowable_wear,
        )
        fitting.note_basis(growth.steady, own, for_life=bool(allowable))
        quantities["wear_intensity"], fitted = fitting.wear_intensity(steady.line), steady.distances
        if allowable:
            quantities |= life_quantities(growth, Duty(allowable, number(known, "speed")))
            quantities |= extrapolation(growth, allowable, own)
    table = checkpoint_table(checkpoints, fitted)
    table = replace(
        table, title="Wear of the counterbody", columns=tuple(c for c in table.columns if c.key in _COLUMNS)
    )
    return Result(quantities, tuple(own.findings), tables={"checkpoints": table})
