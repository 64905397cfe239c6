"""What each instrument's scale adds to the uncertainty of a sample's quantity (GUM 5.1).

An error of scale is common to every reading, so it does not shrink with their number.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from labsys.analysis.record.equipment import Equipment, Use
from labsys.settings.equipment import Uncertainty
from labsys.settings.reporting import ScaleUncertainty
from storage.results import Quantity, Result
from storage.vocabulary.quantities import Life, Row, row_of

_TRIBOMETER_SCALES = ("friction", "load", "distance", "displacement")
_READINGS = {
    "height": ("Sq", "Rq"),
    "lateral": ("RSm1", "RSm"),
    "friction": ("mu_steady", "mu_sliding", "mu_mean"),
    "load": ("load",),
    "distance": ("tested_distance", "distance"),
}
"""The quantities that stand for the size of a scale's reading, against which its fixed uncertainty is set."""


@dataclass(frozen=True)
class Component:
    scale: str
    uncertainty: Uncertainty | None
    """Of the instrument. None where no calibration gives one."""
    power: float
    reading: float | None

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Component":
        known = stored["uncertainty"]
        return cls(stored["scale"], Uncertainty(**known) if known else None, stored["power"], stored["reading"])

    @property
    def parts(self) -> tuple[float, float]:
        """Its two expanded contributions, of scale and fixed, as fractions of the quantity."""
        known = self.uncertainty or Uncertainty()
        return self.power * known.relative, self.power * known.fixed / self.reading if self.reading else 0.0


@dataclass(frozen=True)
class Calibrations:
    """The registered instruments that a sample used, over the lab's general figures."""

    general: ScaleUncertainty
    equipment: Equipment

    def components(self, name: str, quantity: Quantity, sample: Result) -> list[Component]:
        row = row_of(name)
        if row is None or not quantity.value or quantity.is_typed:
            return []
        return [
            component
            for scale, (power, reading) in _sensitivities(row, quantity, sample).items()
            for component in self._of_scale(scale, power, reading, _use(row, scale), sample)
        ]

    def _of_scale(
        self, scale: str, power: float, reading: float | None, use: Use, sample: Result
    ) -> Iterator[Component]:
        load = sample.value("load")
        if scale == "friction" and (force := self.equipment.uncertainty("friction_force", use)):
            # The coefficient is that force over the load.
            yield Component("friction_force", force, power, reading * load if reading and load else None)
            yield from self._of_scale("load", power, load, use, sample)
            return
        percent = getattr(self.general, scale, None)
        general = None if percent is None else Uncertainty(percent / 100)
        yield Component(scale, self.equipment.uncertainty(scale, use) or general, power, reading)


def combined(components: list[Component]) -> float:
    """The expanded uncertainty of all of them, as a fraction of the quantity."""
    return math.hypot(*(part for each in components for part in each.parts))


def _use(row: Row, scale: str) -> Use:
    if scale in _TRIBOMETER_SCALES:
        return "friction"
    if row.topic not in ("wear", "life"):
        return "texture"
    return "counterbody wear" if row.of_counterbody else "wear"


def _sensitivities(row: Row, quantity: Quantity, sample: Result) -> dict[str, tuple[float, float | None]]:
    """For each scale, the power to which it enters the quantity, and the size of its reading."""
    alone = len(row.powers) == 1 and row.unit in ("µm", "", "m")
    found: dict[str, tuple[float, float | None]] = {
        scale: (power, abs(quantity.value or 0) if alone else _reading(scale, sample))
        for scale, power in row.powers.items()
    }
    if "height" not in found or row.topic not in ("wear", "life"):
        return found
    of_tribometer = {scale: pair for scale, pair in found.items() if scale in _TRIBOMETER_SCALES}
    of_wear = _as_measured(row, sample) or {scale: pair for scale, pair in found.items() if scale not in of_tribometer}
    share = _weight_of_the_depth(row, sample)
    return {scale: (power * share, reading) for scale, (power, reading) in of_wear.items()} | of_tribometer


def _as_measured(row: Row, sample: Result) -> Mapping[str, tuple[float, float | None]]:
    """A volume that was weighed, or worked out from a width, depends on other scales than one that was scanned."""
    ways = (sample.method.get("wear_scales") or {}).get("counterbody" if row.of_counterbody else "specimen") or {}
    is_volume = "load" in row.powers or row.unit == "mm³"
    scales: Mapping[str, tuple[float, float | None]] = ways.get("volume" if is_volume else "depth", {})
    return scales


def _weight_of_the_depth(row: Row, sample: Result) -> float:
    """L = L₀ + allowable/I, and the line's foot L₀ does not move with the scales that measure wear."""
    if not isinstance(row, Life) or row.of_counterbody:
        return 1.0
    if (power := (sample.method.get("life_line") or {}).get("power", 1)) != 1:
        return float(power)  # Under a ball, the life goes with this power of the measured depth.
    allowable, intensity, life = map(sample.value, ("allowable_wear", "wear_intensity", row.distance))
    in_service = (sample.method.get("duty") or {}).get("wear_ratio", 1) if row.in_service else 1
    return float(allowable * 1e-6 / (intensity * in_service * life)) if allowable and intensity and life else 1.0


def _reading(scale: str, sample: Result) -> float | None:
    return next((abs(value) for name in _READINGS[scale] if (value := sample.value(name))), None)
