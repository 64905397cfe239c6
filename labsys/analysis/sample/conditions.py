"""The test conditions and the friction in force: typed values over the log's."""

import math
from collections.abc import Mapping
from dataclasses import replace

from labsys.analysis.models.inputs import flat_diameter, pressure_from_load
from labsys.analysis.sample.notes import Notes
from labsys.sheet import Sheet
from labsys.wear.volumes import flat_pressure
from storage.results import Quantity, Result
from storage.vocabulary.origins import Origin

_LOGGED = {"load": "The load", "speed": "The speed", "track_radius": "The track radius", "stroke": "The stroke"}
_FRICTION = ("mu_mean", "mu_sliding", "mu_steady", "running_in_time", "running_in_distance")


def conditions_in_force(sheet: Sheet, log: Result, notes: Notes) -> dict[str, Quantity]:
    """Only what is known is listed."""
    found = {}
    for name, label in _LOGGED.items():
        if typed := notes.case.inputs.get(f"test.{name}"):
            found[name] = typed
            notes.compare(label, typed, log.value(name) or None, f"the {Origin.LOG}")
        elif (log.value(name) or 0) > 0:
            found[name] = replace(log[name], source=log[name].source or Origin.LOG)
    _settle_motion(found, notes)
    _settle_pressure(sheet, found, notes)
    for name in ("allowable_wear", "required_life"):
        if typed := notes.case.inputs.get(f"service.{name}"):
            found[name] = typed
    return found


def friction_in_force(sheet: Sheet, log: Result, known: Mapping[str, Quantity], notes: Notes) -> dict[str, Quantity]:
    found = {name: log[name] for name in _FRICTION if name in log.quantities}
    if sheet.test.friction is not None:
        found["mu_steady"] = Quantity(sheet.test.friction, source=notes.case.source_of("test.friction"))
        notes.compare("Steady friction", found["mu_steady"], log.value("mu_steady"), f"the {Origin.LOG}", 0.1)
    speed, settled_after = number(known, "speed"), log.value("running_in_time")
    if speed and settled_after is not None and log.value("running_in_distance") is None:
        found["running_in_distance"] = Quantity(settled_after * speed, "m", source="the log's time × the speed")
    return found


def with_running_in(
    friction: Mapping[str, Quantity], stated: Quantity, speed: float | None, notes: Notes
) -> dict[str, Quantity]:
    """A running-in distance that a person stated replaces the log's, whose time then no longer goes with it."""
    logged, distance = number(friction, "running_in_distance"), stated.value or 0
    if logged is not None and logged > 1.5 * distance:
        notes.compare("Running-in", stated, logged, f"the {Origin.LOG}")
    time = (
        Quantity(distance / speed, "s", source="the running-in distance over the speed")
        if speed
        else Quantity.undefined("the running-in distance is stated, but the speed is unknown", "s")
    )
    return {**friction, "running_in_distance": stated, "running_in_time": time}


def logged_distance(log: Result, speed: float | None) -> float | None:
    duration = log.value("duration")
    return log.value("distance") or (duration * speed if duration and speed else None)


def track_length(known: Mapping[str, Quantity]) -> float | None:
    """In µm."""
    radius = number(known, "track_radius")
    return 2 * math.pi * radius if radius else number(known, "stroke")


def number(quantities: Mapping[str, Quantity], name: str) -> float | None:
    return quantities[name].value if name in quantities else None


def _settle_motion(found: dict[str, Quantity], notes: Notes) -> None:
    """A track is a circle or a stroke, never both."""
    if "track_radius" not in found or "stroke" not in found:
        return
    radius_typed, stroke_typed = (f"test.{name}" in notes.case.inputs for name in ("track_radius", "stroke"))
    del found["stroke" if radius_typed and not stroke_typed else "track_radius"]
    if radius_typed or stroke_typed:
        taken = "reciprocating" if "stroke" in found else "rotating"
        message = f"Both a track radius and a stroke are given. The test is taken as {taken} for the wear volume."
        notes.add("sheet-disagrees", "warning", message)


def _settle_pressure(sheet: Sheet, found: dict[str, Quantity], notes: Notes) -> None:
    from_load, diameter = pressure_from_load(sheet, found.get("load")), flat_diameter(sheet)
    if sheet.test.pressure is None:
        if from_load:
            found["pressure"] = from_load
        return
    found["pressure"] = Quantity(sheet.test.pressure, "MPa", source=notes.case.source_of("test.pressure"))
    if from_load:
        notes.compare("The pressure", found["pressure"], from_load.value, "the load over the flat's area")
    elif diameter:
        load = sheet.test.pressure / flat_pressure(1, diameter)
        found["load"] = Quantity(load, "N", source="the pressure × the flat's area")
