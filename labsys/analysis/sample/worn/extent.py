"""From a track's cross-section to its volume: along a circle, a stroke with two round ends, or across a block."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import scipy

from labsys.analysis.models.inputs import flat_diameter
from labsys.analysis.sample.checkpoints import Checkpoint, WearReading, some
from labsys.analysis.sample.conditions import number, track_length
from labsys.analysis.sample.notes import Notes, figure
from labsys.analysis.sample.worn.tracks import ball_radius, mean_depth
from labsys.sheet import Sheet
from labsys.wear.volumes import groove_area, round_volume, track_volume
from storage.results import Quantity


@dataclass(frozen=True)
class Extent:
    """How long the track is, in µm."""

    length: float | None
    key: str
    """The sheet key that gives the length."""

    @classmethod
    def of(cls, sheet: Sheet, known: Mapping[str, Quantity]) -> "Extent":
        """Under a block, a radius is that of the turning ring, and says nothing of the scar."""
        block = sheet.specimen.shape == "block" and sheet.rider.shape is None and "stroke" not in known
        if sheet.counterbody.shape == "ring" or block:
            return cls(sheet.specimen.width, "specimen.width")
        return cls(track_length(known), "test.stroke" if number(known, "stroke") else "test.track_radius")

    @property
    def reciprocating(self) -> bool:
        return self.key == "test.stroke"

    @property
    def across_block(self) -> bool:
        return self.key == "specimen.width"

    @property
    def circular(self) -> bool:
        return self.key == "test.track_radius"


def with_volumes(readings: Sequence[WearReading], extent: Extent, sheet: Sheet, notes: Notes) -> list[WearReading]:
    """Readings that were weighed, or scanned whole, keep the volume that they have."""
    filled = [reading if reading.volume is not None else _swept(reading, extent, sheet) for reading in readings]
    if extent.across_block and not extent.length and (scans := [r.name for r in filled if r.scanned is not None]):
        message = (
            f"The wear volume is what is missing within {some(scans)}, which is right if the scan covers the block "
            "from edge to edge."
        )
        notes.add("block-width-assumed", "info", message, advice="Otherwise give specimen.width.")
    return filled


def with_section(weighed: WearReading, extent: Extent, sheet: Sheet) -> WearReading:
    """A weighed loss with the section that would sweep its volume, a reciprocating scar's round ends included."""
    volume = weighed.volume
    if volume is None or not extent.length:
        return weighed

    def swept(area: float) -> WearReading:
        return _swept(replace(weighed, area=area, wear=mean_depth(area, weighed.width, sheet)), extent, sheet)

    def excess(area: float) -> float:
        return (swept(area).volume or 0) / volume - 1

    area = volume / track_volume(1, extent.length)
    if extent.reciprocating and volume > 0:
        radius = None if weighed.width else ball_radius(sheet)
        largest = min(area, groove_area(2 * radius, radius)) if radius else area
        if excess(largest) > 0:
            area = float(scipy.optimize.brentq(excess, 0, largest))
    return replace(swept(area), volume=volume)


def gained_volumes(checkpoints: Sequence[Checkpoint], notes: Notes) -> dict[str, Quantity]:
    """What lies above the surface at the last checkpoint, and the wear volume less that."""
    last = next((point for point in reversed(checkpoints) if point.distance and point.values("volume")), None)
    if last is None or (gain := last.mean("gain")) is None or (loss := last.mean("volume")) is None:
        return {}
    where = f"at {figure(last.distance)} m"
    if any(reading.transferred for reading in last.readings):
        message = (
            f"The track {where} is a layer of transferred material, of {gain:.3g} mm³. The wear volume and rates count "
            "only what is missing below the surface, and any wear under the layer cannot be seen."
        )
        notes.add("material-gained", "warning", message)
    return {
        "pileup_volume": Quantity(gain, "mm³", source=where),
        "net_wear_volume": Quantity(loss - gain, "mm³", source=where),
    }


def _swept(reading: WearReading, extent: Extent, sheet: Sheet) -> WearReading:
    if extent.across_block and not extent.length and reading.scanned:
        return replace(reading, volume=reading.scanned[0], gain=reading.scanned[1])
    if reading.area is None or not extent.length:
        return reading
    ends, around = 0.0, 0.0
    if extent.reciprocating and reading.area > 0 and (width := _width(reading, sheet)):
        flat_floor = reading.area / width if flat_diameter(sheet) else None
        ends = round_volume(reading.area, width, reading.depth or flat_floor)
        # The two ridges meet around the ends.
        around = math.pi * width / 2
    gain = None if reading.pileup is None else track_volume(reading.pileup, extent.length + around)
    return replace(reading, volume=track_volume(reading.area, extent.length) + ends, round_volume=ends, gain=gain)


def _width(reading: WearReading, sheet: Sheet) -> float | None:
    """Where no width was measured, the linear wear was worked out with that of the flat or of a ball's groove."""
    return reading.width or (reading.area / reading.wear if reading.area and reading.wear else flat_diameter(sheet))
