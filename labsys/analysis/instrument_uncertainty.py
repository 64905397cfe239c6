"""Calibration uncertainty of the instruments' scales, added in quadrature to a sample's intervals (GUM 5.1).

An error of scale is common to every reading, so it does not shrink with their number.
"""

import math
from dataclasses import replace

from labsys.settings.reporting import Calibration
from storage.results import Quantity, Result
from storage.vocabulary.quantities import Life, row_of
from storage.vocabulary.quantities.row import Powers

_MEASURED_PARTS = ("texture", "counterbody", "friction", "series")


def with_instrument_uncertainty(result: Result, calibration: Calibration) -> Result:
    """`method["calibration"]` gives each scale that bears on an interval: its uncertainty in %, or None if left out.

    A value without an interval gets none, since the calibration alone would pass for its whole uncertainty.
    """
    used: set[str] = set()

    def widen(member: Result) -> Result:
        quantities = dict(member.quantities)
        for name, quantity in member.quantities.items():
            if quantity.value is not None and (quantity.low is not None or quantity.high is not None):
                used.update(_powers(name, result))
                quantities[name] = with_calibration(name, quantity, result, calibration)
        return replace(member, quantities=quantities)

    parts = {name: widen(part) if name in _MEASURED_PARTS else part for name, part in result.parts.items()}
    widened = widen(result)
    scales = {scale: share for scale, share in calibration if scale in used}
    return replace(widened, parts=parts, method={**result.method, "calibration": scales})


def with_calibration(name: str, quantity: Quantity, sample: Result, calibration: Calibration) -> Quantity:
    """Unchanged where no configured scale bears on it."""
    shares = (power * (getattr(calibration, scale) or 0) / 100 for scale, power in _powers(name, sample).items())
    relative = math.hypot(*shares)
    return _widened(quantity, relative) if relative and quantity.value and not quantity.is_typed else quantity


def _powers(name: str, result: Result) -> Powers:
    row = row_of(name)
    if not isinstance(row, Life) or row.of_counterbody:
        return row.powers if row else {}
    # L = L₀ + allowable/I, and the line's foot L₀ does not move with the height scale.
    allowable, intensity, life = map(result.value, ("allowable_wear", "wear_intensity", row.distance))
    in_service = (result.method.get("duty") or {}).get("wear_ratio", 1) if row.in_service else 1
    share = allowable * 1e-6 / (intensity * in_service * life) if allowable and intensity and life else 1
    return {scale: power if scale == "distance" else power * share for scale, power in row.powers.items()}


def _widened(quantity: Quantity, relative: float) -> Quantity:
    value, low, high = quantity.value or 0.0, quantity.low, quantity.high
    if low is None and high is None:
        low = high = value
    extra = relative * abs(value)
    return replace(
        quantity,
        low=None if low is None else max(value - math.hypot(value - low, extra), 0 if low >= 0 else -math.inf),
        high=None if high is None else value + math.hypot(high - value, extra),
    )
