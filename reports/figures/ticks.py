"""Round values along an axis, and their labels in plain Unicode."""

import math
from collections.abc import Sequence

from reports.text import power_of_ten

Ticks = dict[float, str]
"""The label of each value."""


def ticks(limits: tuple[float, float], log: bool, most: int, decimal: str) -> Ticks:
    """They divide the axis into about `most` parts or fewer."""
    low, high = sorted(limits)
    values = _log_ticks(low, high, most) if log else []
    labels = [_label(value) for value in values]
    if len(values) < 2:
        values = _even_ticks(low, high, most)
        labels = _even_labels(values)
    return {value: label.replace(".", decimal).replace("-", "−") for value, label in zip(values, labels, strict=True)}


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    """In steps of 1, 2 or 5 times a power of ten, and at least two of them."""
    power = math.floor(math.log10((high - low) / most))
    steps = [float(f"{digit}e{exponent}") for exponent in range(power - 1, power + 2) for digit in (1, 2, 5)]
    widest = next(step for step in steps if step * most >= (high - low) * (1 - 1e-9))
    for step in reversed(steps[: steps.index(widest) + 1]):
        numbers = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(numbers) > 1:
            break
    return [number * step for number in numbers]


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
