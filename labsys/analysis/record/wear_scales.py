"""Which scales measured each body's wear, and to what power they enter its volume and its depth."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from labsys.analysis.models.inputs import flat_diameter
from labsys.analysis.track.located import Shape
from labsys.sheet import Sheet
from storage.records import MeasurementRecord
from storage.results import Result

Scales = dict[str, tuple[float, float | None]]
"""For each scale, its power and the size of its reading."""
Checkpoint = Mapping[str, Any]


def wear_scales(result: Result, sheet: Sheet, measurements: Sequence[MeasurementRecord]) -> dict[str, dict[str, Any]]:
    """By body, for its last checkpoint: the scales of its `volume` and `depth`, and the number of its `readings`."""
    found = {}
    for body, member in (("specimen", result), ("counterbody", result.parts.get("counterbody_wear"))):
        if member is None or "checkpoints" not in member.tables:
            continue
        last: Checkpoint = member.tables["checkpoints"].rows[-1]
        rides = body == sheet.rider.section
        if member.method.get("wear_from"):  # The log's depth channel.
            volume: Scales = {"displacement": (1, last["linear_wear"])}
            depth = volume
        elif last["origin"] == "typed":
            volume, depth = _typed_for_rider(sheet, last) if rides else _typed_for_track(sheet, last)
        else:
            volume, depth = _scanned(sheet, last, rides or any(map(_holds_a_whole_scar, measurements)))
        found[body] = {"volume": volume, "depth": depth, "readings": last["positions"]}
    return found


def _holds_a_whole_scar(measurement: MeasurementRecord) -> bool:
    """Of the body that carries the track."""
    return not measurement.shows_ball and measurement.result.method.get("shape") in (Shape.SCAR, Shape.RING)


def _scanned(sheet: Sheet, last: Checkpoint, is_whole: bool) -> tuple[Scales, Scales]:
    height: Scales = {"height": (1, last["linear_wear"])}
    width = last["track_width"]
    # The depth is an area over a width, so the lateral scale cancels unless that width was typed.
    depth = height | {"lateral": (1, width)} if flat_diameter(sheet) else height
    return height | {"lateral": (2 if is_whole else 1, width)}, depth


def _typed_for_track(sheet: Sheet, last: Checkpoint) -> tuple[Scales, Scales]:
    if _last(sheet, "linear_wear"):
        height: Scales = {"height": (1, last["linear_wear"])}
        return height if flat_diameter(sheet) else _scanned(sheet, last, False)[0], height
    if _last(sheet, "track_area"):
        return _scanned(sheet, last, False)
    if mass := _last(sheet, "counterbody_mass_loss" if sheet.specimen.rides else "mass_loss"):
        return _weighed(mass, 1), _weighed(mass, 1)
    # A groove's area is width³/(12·radius).
    return {"lateral": (3, last["track_width"])}, {"lateral": (2, last["track_width"])}


def _typed_for_rider(sheet: Sheet, last: Checkpoint) -> tuple[Scales, Scales]:
    # A cap's volume goes with the square of its height, and its height with the square of its diameter.
    power = 2 if sheet.rider.shape == "ball" else 1
    if _last(sheet, "pin_length_loss") or (sheet.specimen.rides and _last(sheet, "linear_wear")):
        return {"height": (power, last["linear_wear"])}, {"height": (1, last["linear_wear"])}
    if scar := _last(sheet, "ball_scar"):
        return {"lateral": (4, scar)}, {"lateral": (2, scar)}
    mass = _last(sheet, "mass_loss" if sheet.specimen.rides else "counterbody_mass_loss")
    return _weighed(mass, 1), _weighed(mass, 1 / power)


def _weighed(loss: float | None, power: float) -> Scales:
    """A loss is the difference of two weighings, and each has the balance's fixed uncertainty."""
    return {"mass": (power, loss / math.sqrt(2) if loss else None)}


def _last(sheet: Sheet, key: str) -> float | None:
    """Wear only grows, so the largest mean is the last."""
    return max((abs(fmean(values)) for point in sheet.checkpoints if (values := getattr(point, key))), default=None)
