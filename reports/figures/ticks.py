"""Tick labels in plain Unicode, since mathtext is switched off."""

import math
from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator, NullLocator

from reports.text import power_of_ten


def set_ticks(axis: Axis, limits: tuple[float, float], log: bool, most: int, decimal: str) -> list[str]:
    """Put about `most` ticks on the axis, and return their labels."""
    low, high = sorted(limits)
    values = _log_ticks(low, high, most) if log else []
    labels = [_label(value) for value in values]
    if len(values) < 2:
        candidates = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
        slack = (high - low) * 1e-9
        values = [float(value) for value in candidates if low - slack <= value <= high + slack]
        labels = _even_labels(values)
    labels = [label.replace(".", decimal).replace("-", "−") for label in labels]
    axis.set_major_locator(FixedLocator(values))
    axis.set_major_formatter(FixedFormatter(labels))
    axis.set_minor_locator(NullLocator())
    return labels


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high) - math.log10(low)
    leading = (1, 2, 5) if 3 * decades <= most + 1 else (1,)
    stride = max(1, math.ceil(decades / (most + 1)))
    values = (float(f"{digit}e{power}") for power in range(first, last + 1) if power % stride == 0 for digit in leading)
    return [value for value in values if low <= value <= high]


def _even_labels(values: Sequence[float]) -> list[str]:
    if len(values) < 2:
        return [_label(value) for value in values]
    step = values[1] - values[0]
    decimals = -math.floor(math.log10(step) + 1e-6)
    largest = max(abs(values[0]), abs(values[-1]))
    if 1e-3 <= largest < 1e6:
        return [f"{round(value, decimals) + 0.0:.{max(0, decimals)}f}" for value in values]
    return [_label(round(value, decimals), always_power=True) for value in values]


def _label(value: float, always_power: bool = False) -> str:
    if value == 0 or (1e-3 <= abs(value) < 1e5 and not always_power):
        return f"{value + 0.0:g}"
    digits, exponent = f"{value:.9e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    power = power_of_ten(int(exponent))
    return power if digits == "1" and not always_power else f"{digits}×{power}"
