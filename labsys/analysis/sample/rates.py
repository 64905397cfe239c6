"""Wear volume, and the rates per load, distance and energy."""

from collections.abc import Mapping, Sequence

from labsys.analysis.models.missing import ask_for
from labsys.analysis.sample.checkpoints import DEPTH_CHANNEL, Checkpoint
from labsys.analysis.sample.conditions import logged_distance, number
from labsys.analysis.sample.notes import Notes, figure
from labsys.analysis.sample.steady import steady_wear
from labsys.undefined import Undefined
from labsys.wear import volumes
from storage.results import Quantity, Result

RATE_UNIT = "mm³/(N·m)"
_STEADY_RATE = "steady_specific_wear_rate"


def without_volume(reason: str) -> dict[str, Quantity]:
    return {
        "wear_volume": Quantity.undefined(reason, "mm³"),
        "specific_wear_rate": Quantity.undefined(reason, RATE_UNIT),
    }


def specimen_rates(
    checkpoints: Sequence[Checkpoint],
    known: Mapping[str, Quantity],
    log: Result,
    notes: Notes,
    *,
    rides: bool,
    length_key: str,
) -> dict[str, Quantity]:
    """`rides` says that the specimen is the pin or ball. `length_key` is the sheet key of the track's length."""
    worn = {p.distance: volume for p in checkpoints if p.distance and (volume := p.mean("volume")) is not None}
    if not worn and any(point.distance and point.values("area") for point in checkpoints):
        if not number(known, "load"):  # Asked for now, so that one visit to the inbox is enough.
            notes.need("the specific wear rate", ["test.load"], "info")
        return without_volume(notes.need("the wear volume", [length_key], "info"))
    if not worn and any(point.readings[0].origin == DEPTH_CHANNEL for point in checkpoints):
        keys = ["specimen.diameter"] if rides else ["specimen.shape", "specimen.diameter"]
        return without_volume(notes.need("a pin's wear volume", keys, "info", optional=not rides))
    if not worn:
        return without_volume("the specimen's diameter is not known" if rides else "no track area was measured")
    rates = volume_rates(worn, known, notes)
    if (rate := rates["specific_wear_rate"].value) is not None:
        rates["archard_coefficient"] = _archard(rate, notes)
    if worn[max(worn)] >= 0:
        rates["energy_coefficient"] = _energy(worn[max(worn)], max(worn), known, log)
    return with_position_scatter(rates, next(point for point in checkpoints if point.distance == max(worn)))


def with_position_scatter(rates: Mapping[str, Quantity], last: Checkpoint) -> dict[str, Quantity]:
    """All but the steady rate are proportional to the volume at the `last` checkpoint."""
    measure = "volume" if last.values("volume") else "area"
    return {name: rate if name == _STEADY_RATE else last.with_interval(rate, measure) for name, rate in rates.items()}


def volume_rates(worn: Mapping[float, float], known: Mapping[str, Quantity], notes: Notes) -> dict[str, Quantity]:
    """From volumes by distance: the last volume, the rate over the whole test, and the rate after running-in."""
    distance, load = max(worn), number(known, "load")
    rates = {"wear_volume": Quantity(worn[distance], "mm³", source=f"at {figure(distance)} m, running-in included")}
    if worn[distance] < 0:
        rates = without_volume(f"more mass was gained than lost by {figure(distance)} m")
    if not load:
        reason = notes.need("the specific wear rate", ["test.load"], "info")
        return rates | {"specific_wear_rate": Quantity.undefined(reason, RATE_UNIT)}
    if worn[distance] >= 0:
        rates["specific_wear_rate"] = Quantity(volumes.specific_wear_rate(worn[distance], load, distance), RATE_UNIT)
    try:
        steady = steady_wear(worn, number(known, "running_in_distance"))
    except Undefined:
        return rates
    slope, margin = steady.line.slope, steady.line.slope_margin
    if slope > 0 and not steady.includes_running_in:
        low, high = (None, None) if margin is None else (max(slope - margin, 0) / load, (slope + margin) / load)
        rates[_STEADY_RATE] = Quantity(slope / load, RATE_UNIT, low, high)
    return rates


def _archard(specific_rate: float, notes: Notes) -> Quantity:
    hardness = notes.case.inputs.get("specimen.hardness")
    if hardness is None or hardness.value is None:
        return Quantity.undefined(ask_for(["specimen.hardness"], notes.case))
    yield_strength = number(notes.case.inputs, "specimen.yield_strength")
    if yield_strength and hardness.value < yield_strength:
        message = (
            f"Archard's coefficient uses a hardness of {figure(hardness.value)} MPa, which is below the yield strength "
            f"of {figure(yield_strength)} MPa. An indentation hardness is about three times the yield strength, so do "
            "not compare this coefficient with published ones."
        )
        notes.add("hardness-implausible", "info", message)
    source = f"with a hardness of {figure(hardness.value)} MPa"
    return Quantity(volumes.archard_coefficient(specific_rate, hardness.value), source=source)


def _energy(volume: float, distance: float, known: Mapping[str, Quantity], log: Result) -> Quantity:
    logged_work, logged = log.value("friction_work"), logged_distance(log, number(known, "speed"))
    friction, load = number(known, "mu_sliding") or number(known, "mu_steady"), number(known, "load")
    if logged_work and logged:
        work, source = logged_work * distance / logged, "with the log's friction work per metre"
    elif friction and load:
        work, source = friction * load * distance, "with friction × load × distance as the work"
    else:
        return Quantity.undefined("the friction work is not known", "mm³/J")
    try:
        return Quantity(volumes.energy_coefficient(volume, work), "mm³/J", source=source)
    except Undefined as reason:
        return Quantity.undefined(str(reason), "mm³/J")
