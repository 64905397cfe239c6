"""Calibration uncertainty of the instruments' scales, added in quadrature to a sample's intervals (GUM 5.1).

An error of scale is common to every reading, so it does not shrink with their number.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from labsys.settings.reporting import Calibration
from reports.glossary import is_typed
from storage.results import Quantity, Result

Powers = Mapping[str, float]

# The power to which each scale enters a quantity. Wear is a cross-section over a width: the lateral scale cancels
# only where that width was measured too, so counting it errs on the safe side.
_POWERS: tuple[tuple[str, Powers], ...] = (
    (r"[SRPW](a|q|p|v|z|t|c|k|pk|vk|xp|mc|dc|z1max)|V(mp|mc|vc|vv)", {"height": 1}),
    (r"(counterbody_)?[RPW]Sm[12]?(_waviness)?|Sal", {"lateral": 1}),
    (r"[SRPW]dq", {"height": 1, "lateral": 1}),
    (r"Sdr", {"height": 2, "lateral": 2}),
    (r"Vm_gamma(_expected)?", {"height": 1, "lateral": 2}),
    (r"mu_\w+", {"friction": 1}),
    (r"running_in_distance", {"distance": 1}),
    (r"running_in_wear|linear_wear|wear_volume|wear_speed", {"height": 1, "lateral": 1}),
    (r"wear_intensity", {"height": 1, "lateral": 1, "distance": 1}),
    (r"(steady_)?specific_wear_rate|archard_coefficient", {"height": 1, "lateral": 1, "distance": 1, "load": 1}),
    (r"energy_coefficient", {"height": 1, "lateral": 1, "distance": 1, "load": 1, "friction": 1}),
)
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
    return _widened(quantity, relative) if relative and quantity.value and not is_typed(quantity) else quantity


def _powers(name: str, result: Result) -> Powers:
    if match := re.fullmatch(r"(test_|specimen_)?life(_distance)?", name):
        # L = L₀ + allowable/I, and the line's foot L₀ does not move with the height scale.
        prefix = match[1] or ""
        allowable, intensity, life = map(result.value, ("allowable_wear", "wear_intensity", f"{prefix}life_distance"))
        in_service = 1 if prefix == "test_" else (result.method.get("duty") or {}).get("wear_ratio", 1)
        share = allowable * 1e-6 / (intensity * in_service * life) if allowable and intensity and life else 1
        return {"height": share, "lateral": share, "distance": 1}
    return next((powers for pattern, powers in _POWERS if re.fullmatch(pattern, name)), {})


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
