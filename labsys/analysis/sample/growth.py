"""The measure of wear that is extended to the allowable wear: the depth, or under a ball the volume."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from labsys.analysis.sample.checkpoints import Checkpoint
from labsys.analysis.sample.notes import Notes
from labsys.analysis.sample.steady import SteadyWear, steady_wear
from labsys.wear.life import bend

GROOVE, CAP = 1.5, 2.0
"""The powers of the depth with which the volumes of a ball's groove and of a spherical cap grow."""
_FLATTENED = 1.3
"""A groove whose area grows with a lower power of its depth was cut by a ball that has worn flat."""
_TELLING_SPAN = 1.5

Measure = Literal["depth", "volume", "area", "power of the depth"]


@dataclass(frozen=True)
class Growth:
    """`steady` is in the measure, which stands at `amount` where the linear wear is `depth` µm."""

    steady: SteadyWear
    measure: Measure = "depth"
    depth: float = 1.0
    amount: float = 1.0
    power: float = 1.0
    round_share: float = 0.0
    """The part of `amount` that is a cap, as the two ends of a stroke are."""

    def amount_at(self, depth: float) -> float:
        ratio = min(depth / self.depth, 1e100)
        return self.amount * ((1 - self.round_share) * math.pow(ratio, self.power) + self.round_share * ratio * ratio)

    def depths_at(self, amounts: np.ndarray) -> np.ndarray:
        """The inverse, good enough for drawing."""
        if self.measure == "depth":
            return amounts
        depths = np.linspace(0, self.depth * max(float(amounts.max()) / self.amount, 1), 2000)
        return np.asarray(np.interp(amounts, [self.amount_at(depth) for depth in depths], depths))

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"steady": self.steady.to_json()}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> "Growth":
        return cls(**{**document, "steady": SteadyWear.from_json(document["steady"])})


def growth_of(depth: SteadyWear, checkpoints: Sequence[Checkpoint], power: float, running_in: float | None) -> Growth:
    """`power` is that of the depth with which the volume grows."""
    points = [point for point in checkpoints if point.values("wear")]
    last = points[-1].mean("wear") or 0
    if power == 1 or last <= 0:
        return Growth(depth)
    if power == GROOVE:
        power = _groove_power(points)
    # The ends of a scar under a ball that has worn flat are no caps.
    grooved = power == GROOVE
    measure, amounts = _amounts(points, power)
    steady = steady_wear({point.distance: amount for point, amount in zip(points, amounts, strict=True)}, running_in)
    curved = bend(steady.distances, steady.wear)
    # Checkpoints that show a straight depth and a volume that speeds up outrank the geometry.
    if amounts[-1] <= 0 or (
        curved and curved.last_slope > curved.first_slope and not bend(depth.distances, depth.wear)
    ):
        return Growth(depth)
    round_share = (points[-1].mean("round_volume") or 0) / amounts[-1] if measure == "volume" and grooved else 0.0
    return Growth(steady, measure, last, amounts[-1], power, round_share)


def note_ball(growth: Growth, notes: Notes) -> None:
    extended = (
        "Here the checkpoints do not bear that out, so the life extends the depth."
        if growth.measure == "depth"
        else "The life therefore extends the volume, and the specific wear rate is the better figure for comparing."
    )
    message = f"With a ball, the contact widens as it wears, so the depth usually grows ever more slowly. {extended}"
    notes.add("ball-groove", "info", message)


def _amounts(points: Sequence[Checkpoint], power: float) -> tuple[Measure, list[float]]:
    measured: dict[Measure, list[float | None]] = {
        "volume": [point.mean("volume") for point in points],
        "area": [point.mean("area") for point in points],
    }
    for measure, amounts in measured.items():
        if None not in amounts:
            return measure, [amount or 0 for amount in amounts]
    return "power of the depth", [math.pow(max(point.mean("wear") or 0, 0), power) for point in points]


def _groove_power(points: Sequence[Checkpoint]) -> float:
    sections = [(depth, area) for point in points if (depth := point.mean("wear")) and (area := point.mean("area"))]
    depths, areas = np.log([section for section in sections if min(section) > 0] or [(1, 1)]).T
    if np.ptp(depths) < math.log(_TELLING_SPAN):
        return GROOVE
    seen = float(np.polyfit(depths, areas, 1)[0])
    return max(seen, 1) if seen < _FLATTENED else GROOVE
