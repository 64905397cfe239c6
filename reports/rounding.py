"""Numbers as a report prints them: no more digits than the uncertainty supports."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import TypeGuard

from reports.text import power_of_ten
from storage.results import Cell, Quantity

NO_VALUE = "—"
_SPACE = "\u00a0"
_DIGITS = 3
_MOST_DIGITS = 4
_TYPED_DIGITS = 7
_PLAIN_EXPONENTS = range(-3, 7)
_NUMBER_IN_PROSE = re.compile(r"(?<![\w.§/:])(?<!eq\. )(?<!table )(?<!clause )(\d+)\.(\d+)(?![\w/]|\.\d)")


@dataclass(frozen=True)
class Rounded:
    value: str
    unit: str = ""
    interval: str = ""
    """`1.64 to 1.76`, `at least 12` or `at most 3`, without the unit; empty where there is none."""
    low: str = ""
    """The interval's lower end alone."""

    @property
    def with_unit(self) -> str:
        return with_unit(self.value, self.unit)

    def __str__(self) -> str:
        if not self.interval:
            return self.with_unit
        return f"{self.with_unit} (95{_SPACE}% interval: {with_unit(self.interval, self.unit)})"


def with_unit(number: str, unit: str) -> str:
    if not unit or number == NO_VALUE:
        return number
    return number + ("" if unit == "°" else _SPACE) + unit


@dataclass(frozen=True)
class Numbers:
    """Formats numbers with one decimal mark."""

    decimal: str = "."

    def quantity(self, quantity: Quantity, extra_digits: int = 0) -> Rounded:
        """The value ends at the uncertainty's second digit (GUM 7.2.6), and the interval is rounded outwards."""
        value, low, high = quantity.value, quantity.low, quantity.high
        if value is None:
            return Rounded(NO_VALUE, quantity.unit)
        uncertainty = _uncertainty(quantity)
        if uncertainty is None:
            return Rounded(self.number(value, _DIGITS + extra_digits), quantity.unit)
        place, power = last_place(quantity) - extra_digits, _power(max(abs(value), uncertainty))

        def end(bound: float, rounding: str) -> str:
            # The far end of a lopsided interval is known no better than its own distance from the value.
            own_place = max(place, _exponent(bound - value) - 2) if bound != value else place
            return self._digits(bound, own_place, power, rounding)

        if low is not None and high is not None:
            ends = f"{end(low, ROUND_FLOOR)} to {end(high, ROUND_CEILING)}"
            interval = f"({ends}){_times(power)}" if power else ends
        elif low is not None:
            interval = f"at least {end(low, ROUND_FLOOR)}{_times(power)}"
        else:
            interval = f"at most {end(high or 0.0, ROUND_CEILING)}{_times(power)}"
        least = "" if low is None else end(low, ROUND_FLOOR) + _times(power)
        if low and end(low, ROUND_FLOOR) == self._digits(0, max(place, _exponent(low - value) - 2), power):
            least = self._digits(low, _exponent(low) - 1, _power(low), ROUND_FLOOR) + _times(_power(low))
        return Rounded(self._digits(value, place, power) + _times(power), quantity.unit, interval, least)

    def number(self, value: float, digits: int = _DIGITS) -> str:
        """To `digits` significant digits. A count keeps all of its own, and so does a whole part below 10 000."""
        if value == 0 or (isinstance(value, int) and abs(value) < 1e7):
            return self._digits(value, 0, 0)
        rounded = float(f"{value:.{digits - 1}e}")
        place, power = _exponent(rounded) - digits + 1, _power(rounded)
        return self._digits(value, min(place, 0) if abs(rounded) < 1e4 else place, power) + _times(power)

    def typed(self, value: float, unit: str = "") -> str:
        """A value that somebody chose: all its digits and no more, and millimetres for long lengths."""
        if unit == "µm" and abs(value) >= 1000:
            value, unit = value / 1000, "mm"
        return with_unit(self.number(value, max(1, min(_significant_digits(value), _TYPED_DIGITS))), unit)

    def cell(self, cell: Cell) -> str:
        if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
            return NO_VALUE
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str):
            return cell
        return self.typed(cell) if _significant_digits(cell) <= _DIGITS + 1 else self.number(cell)

    def column(self, cells: Sequence[Cell]) -> list[str]:
        """Values of one kind share their decimal places, so that they can be compared at a glance."""
        sizes = [abs(cell) for cell in cells if is_number(cell) and cell]
        if not sizes or _power(max(sizes)) or all(float(size).is_integer() for size in sizes):
            return [self.number(cell) if is_number(cell) and _power(cell) else self.cell(cell) for cell in cells]
        largest, middle = _exponent(max(sizes)), _exponent(sorted(sizes)[len(sizes) // 2])
        needed = min(_exponent(size) - _significant_digits(size) + 1 for size in sizes)
        # The smallest value keeps two digits.
        place = min(0, max(min(middle - _DIGITS + 1, _exponent(min(sizes)) - 1), needed))
        if largest - place > _MOST_DIGITS:
            return [self.cell(cell) for cell in cells]
        return [self._digits(cell, place, 0) if is_number(cell) else self.cell(cell) for cell in cells]

    def prose(self, text: str) -> str:
        """A recipe's sentence, with its numbers written like the rest of the report."""
        text = re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e([+-]\d{2,3})(?!\w|\.\w)", lambda m: m[1] + _times(int(m[2])), text)
        text = re.sub(r"(?<![\w)%°-])-(?=\d)", "−", text)
        text = re.sub(r"(?<=\d) (?=(?:%|µm|mm|MPa|m|N|h|s)(?![^\W²³]))", _SPACE, text)
        return _NUMBER_IN_PROSE.sub(rf"\1{self.decimal}\2", text)

    def _digits(self, value: float, place: int, power: int, rounding: str = ROUND_HALF_EVEN) -> str:
        # Twelve digits drop binary noise, which would otherwise push an exact bound outwards.
        steps = Decimal(f"{value:.12g}").scaleb(-place).to_integral_value(rounding)
        rounded = Decimal(int(steps)).scaleb(place - power)
        text = f"{rounded:,f}" if abs(rounded) >= 10_000 else f"{rounded:f}"
        return text.replace(",", _SPACE).replace(".", self.decimal).replace("-", "−")


def last_place(quantity: Quantity) -> int:
    """The power of ten of the last digit worth printing."""
    size, uncertainty = _exponent(quantity.value or 0), _uncertainty(quantity)
    if uncertainty is None:
        return size - _DIGITS + 1
    return max(_exponent(uncertainty) - 1, size - _MOST_DIGITS + 1) if quantity.value else _exponent(uncertainty) - 1


def _uncertainty(quantity: Quantity) -> float | None:
    """The nearer end of the interval."""
    ends = (end for end in (quantity.low, quantity.high) if end is not None and end != quantity.value)
    return min((abs(end - (quantity.value or 0)) for end in ends), default=None)


def is_number(cell: Cell) -> TypeGuard[float]:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)


def _exponent(value: float) -> int:
    return Decimal(f"{value:.9g}").adjusted()


def _significant_digits(value: float) -> int:
    return len(Decimal(f"{value:.12g}").normalize().as_tuple().digits)


def _power(value: float) -> int:
    return 0 if _exponent(value) in _PLAIN_EXPONENTS else _exponent(value)


def _times(power: int) -> str:
    return f"{_SPACE}×{_SPACE}{power_of_ten(power)}" if power else ""
