"""Wear readings, and their means at each sliding distance."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean, stdev

from labsys.analysis.models.missing import listed
from labsys.analysis.sample.notes import Notes, figure
from labsys.texture.sampling import student
from storage.results import Column, Quantity, Table

SAME_DISTANCE = 0.02
"""A distance that was inferred is that of a checkpoint if it lies within this share of it."""
DEPTH_CHANNEL = "depth channel"
WHOLE_SCAN = "whole scan"
_PROTOCOL_POSITIONS = 4
_WIDEST_SPREAD = 2
# Best first. At one distance, only the best kind at hand counts: the others usually describe the same traces.
_ORIGINS = ("typed", WHOLE_SCAN, "scan", "instrument", "doubtful scan", DEPTH_CHANNEL)


@dataclass(frozen=True, kw_only=True)
class WearReading:
    """One position at one distance, in m, µm and µm²."""

    distance: float
    origin: str
    name: str
    wear: float | None = None
    area: float | None = None
    width: float | None = None
    depth: float | None = None
    pileup: float | None = None
    volume: float | None = None
    """In mm³, as the following are: all that the body has lost."""
    round_volume: float | None = None
    """The part of it that lies in a crater or in a stroke's two ends."""
    gain: float | None = None
    """Ridges and transferred material, which `volume` leaves out."""
    scanned: tuple[float, float] | None = None
    """The loss and the gain within an areal scan of a part of the track."""
    transferred: bool = False
    """The track is a layer of transferred material, and no groove."""


@dataclass(frozen=True)
class Checkpoint:
    distance: float
    readings: tuple[WearReading, ...]

    def values(self, name: str) -> list[float]:
        return [value for reading in self.readings if (value := getattr(reading, name)) is not None]

    def mean(self, name: str) -> float | None:
        return fmean(values) if (values := self.values(name)) else None

    def scatter(self, name: str) -> float | None:
        """The standard deviation between positions."""
        return stdev(values) if len(values := self.values(name)) > 1 else None

    def with_interval(self, quantity: Quantity, name: str) -> Quantity:
        """`quantity` is proportional to the mean of `name`, and gets Student's interval from its positions."""
        mean, scatter, count = self.mean(name), self.scatter(name), len(self.values(name))
        if not (quantity.value and mean and scatter) or quantity.value < 0:
            return quantity
        margin = quantity.value * student(count - 1) * scatter / math.sqrt(count) / mean
        return replace(quantity, low=max(quantity.value - margin, 0), high=quantity.value + margin)


def same_distance(first: float, second: float) -> bool:
    return abs(first - second) <= SAME_DISTANCE * max(first, second)


def gather(readings: Sequence[WearReading], notes: Notes) -> list[Checkpoint]:
    """In order of distance."""
    checkpoints = [
        _checkpoint(distance, [reading for reading in readings if reading.distance == distance], notes)
        for distance in sorted({reading.distance for reading in readings})
    ]
    _note_doubtful(readings, checkpoints, notes)
    _note_spread(checkpoints, notes)
    _note_decrease(checkpoints, notes)
    _note_gain(checkpoints, notes)
    return checkpoints


def note_few_positions(checkpoints: Iterable[Checkpoint], notes: Notes) -> None:
    """For circular tracks, whose depth varies around the disc."""
    exempt = ("typed", WHOLE_SCAN, DEPTH_CHANNEL)
    scanned = [point for point in checkpoints if point.readings[0].origin not in exempt and point.distance > 0]
    if few := [figure(point.distance) for point in scanned if len(point.readings) < _PROTOCOL_POSITIONS]:
        where = "any checkpoint" if len(few) == len(scanned) > 1 else f"{listed(few)} m"
        notes.add("few-positions", "info", f"The protocol's four track positions, 90° apart, are not there at {where}.")


def checkpoint_table(checkpoints: Sequence[Checkpoint], fitted: Sequence[float]) -> Table:
    """`fitted` holds the distances that the wear line goes through."""
    columns = (
        Column("distance", "Distance", "m"),
        Column("positions", "Positions"),
        Column("linear_wear", "Linear wear", "µm"),
        Column("scatter", "Scatter", "µm"),
        Column("track_area", "Area", "µm²"),
        Column("track_width", "Width", "µm"),
        Column("track_depth", "Depth", "µm"),
        Column("pileup_area", "Pile-up", "µm²"),
        Column("wear_volume", "Volume", "mm³"),
        Column("origin", "From"),
        Column("fitted", "In the fit"),
    )
    rows = tuple(
        {
            "distance": point.distance,
            "positions": len(point.readings),
            "linear_wear": point.mean("wear"),
            "scatter": point.scatter("wear"),
            "track_area": point.mean("area"),
            "track_width": point.mean("width"),
            "track_depth": point.mean("depth"),
            "pileup_area": point.mean("pileup"),
            "wear_volume": point.mean("volume"),
            "origin": point.readings[0].origin,
            "fitted": point.distance in fitted,
        }
        for point in checkpoints
    )
    note = "Means over the positions. Scatter is the standard deviation of linear wear between them."
    return Table("Wear checkpoints", columns, rows, note)


def _checkpoint(distance: float, readings: Sequence[WearReading], notes: Notes) -> Checkpoint:
    best, *others = (
        Checkpoint(distance, of_origin)
        for origin in _ORIGINS
        if (of_origin := tuple(reading for reading in readings if reading.origin == origin))
    )
    for other in others:
        used, unused = best.mean("wear"), other.mean("wear")
        if other.readings[0].origin != "doubtful scan" and used and unused and abs(unused / used - 1) > 0.1:
            message = (
                f"At {figure(distance)} m the wear is taken as {used:.3g} µm from {best.readings[0].name}, "
                f"but {other.readings[0].name} gives {unused:.3g} µm."
            )
            notes.add("checkpoint-disagrees", "warning", message)
    return best


def _note_doubtful(readings: Sequence[WearReading], checkpoints: Sequence[Checkpoint], notes: Notes) -> None:
    counted = {reading for point in checkpoints for reading in point.readings}
    doubtful = [reading for reading in readings if reading.origin == "doubtful scan"]
    if used := [reading.name for reading in doubtful if reading in counted]:
        message = f"The wear rests on a doubtful track in {some(used)}."
        notes.add("doubtful-track-used", "warning", message, advice="Check it, and set its limits in the sheet.")
    if unused := [reading.name for reading in doubtful if reading not in counted]:
        message = f"The doubtful track in {some(unused)} is left out, since that checkpoint has clear readings."
        notes.add("track-left-out", "info", message)


def _note_spread(checkpoints: Sequence[Checkpoint], notes: Notes) -> None:
    for point in checkpoints:
        wear = point.values("wear")
        if point.distance and wear and min(wear) >= 0 and max(wear) > _WIDEST_SPREAD * min(wear):
            message = (
                f"At {figure(point.distance)} m the wear ranges from {min(wear):.3g} to {max(wear):.3g} µm in "
                f"{some([reading.name for reading in point.readings])}, and the mean is used."
            )
            advice = "Check that all were measured at that distance, and that the specimen ran level."
            notes.add("positions-disagree", "warning", message, advice=advice)


def _note_decrease(checkpoints: Sequence[Checkpoint], notes: Notes) -> None:
    for earlier, later in pairwise(point for point in checkpoints if point.values("wear")):
        if min(earlier.values("wear")) > 0 and max(later.values("wear")) < 0.85 * min(earlier.values("wear")):
            message = (
                f"Wear falls from {earlier.mean('wear'):.3g} µm at {figure(earlier.distance)} m to "
                f"{later.mean('wear'):.3g} µm at {figure(later.distance)} m."
            )
            advice = "Check the distances, and look for debris or transferred material in the track."
            notes.add("wear-decreases", "warning", message, advice=advice)


def _note_gain(checkpoints: Sequence[Checkpoint], notes: Notes) -> None:
    if gained := [point for point in checkpoints if (point.mean("volume") or 0) < 0]:
        where = some([figure(point.distance) for point in gained])
        message = (
            f"Mass had been gained at {where} m, as by transfer, oxidation or uptake of oil or water. A gain counts as "
            "negative wear, and it hides as much loss at later weighings."
        )
        notes.add("mass-gained", "warning" if gained[-1] is checkpoints[-1] else "info", message)


def some(names: Sequence[str]) -> str:
    """A list short enough for a sentence."""
    names = list(dict.fromkeys(names))
    return listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])
