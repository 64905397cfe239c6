"""The even spacing behind positions that were printed with few digits."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from importers.measurements import Floats

_MOST_DIGITS = 9
_SLACK = 1 + 1e-5
"""A position halfway between two printed values may be rounded either way."""
_LONGEST_SPECTRUM = 2**24
_FEWEST_SLIPS_BESIDE_GAPS = 5


@dataclass(frozen=True)
class Lattice:
    """Position `i` lies at `origin + step * index[i]`, but for rounding."""

    index: NDArray[np.intp]
    step: float
    origin: float

    @property
    def size(self) -> int:
        return int(self.index[-1]) + 1


def even_lattice(positions: Floats) -> Lattice | None:
    """The grid without gaps that prints as these rising positions, if the digits allow one and call for it."""
    errors = _rounding_errors(positions)
    if errors is None:
        return None
    index = np.arange(positions.size)
    lattice = _fitted(positions, index, errors)
    if lattice is None or errors.max() > 2 * errors.min():
        return lattice
    # Where the step is one last digit, a row left out looks just like the rounding of a slightly longer step.
    slips = round((positions[-1] - positions[0]) / (2 * errors[0])) - index[-1]
    starts_exactly = np.abs(positions - positions[0] - lattice.step * index).max() <= errors[0] * _SLACK
    return None if slips == 1 or (slips == 2 and not starts_exactly) else lattice


def gapped_lattice(positions: Floats) -> Lattice | None:
    """The same where rows are left out too. It needs a step that is longer than the last digit."""
    digit = last_digit(positions)
    if not digit or positions.size < 8 or not 0 < positions[-1] - positions[0] < digit * _LONGEST_SPECTRUM / 8:
        return None
    ticks = np.rint((positions - positions[0]) / digit).astype(np.intp)
    steps = np.diff(ticks)
    if steps.min() < 1:
        return None
    for frequency in _frequencies(ticks, 1 / steps[steps <= np.median(steps) + 1].mean()):
        phase = np.angle(np.exp(2j * np.pi * frequency * ticks).sum()) / (2 * np.pi)
        # Positions halfway between two printed values, if mostly rounded one way, pull the phase aside.
        for shift in (0, 1 / 6, -1 / 6):
            index = np.rint(frequency * ticks - phase - shift)
            for _ in range(2):
                index = np.rint(np.polyval(np.polyfit(ticks, index, 1), ticks))
            placed = (index - index[0]).astype(np.intp)
            is_plausible = np.diff(placed).min() >= 1 and ticks[-1] - placed[-1] >= _FEWEST_SLIPS_BESIDE_GAPS
            if is_plausible and (lattice := _fitted(positions, placed, np.full(positions.size, digit / 2))):
                return lattice
    return None


def last_digit(values: Floats) -> float | None:
    """The largest power of ten of which all are multiples. None if they are printed in full."""
    largest = float(np.abs(values).max())
    if not 1e-200 < largest < 1e200:
        return None
    top = math.floor(math.log10(largest))
    # Whole numbers are taken as printed to the unit, even if they all end in zero.
    digits = (10.0**power for power in range(min(top, 0), top - _MOST_DIGITS, -1))
    return next((digit for digit in digits if _are_multiples(values, digit)), None)


def _are_multiples(values: Floats, digit: float | Floats) -> bool:
    ratios = values / digit
    return bool(np.abs(ratios - np.rint(ratios)).max() < 1e-5)


def _rounding_errors(values: Floats) -> Floats | None:
    """The most that printing can have moved each value, with fixed decimals or with fixed significant digits."""
    digit = last_digit(values) or 0
    leading = 10 ** np.floor(np.log10(np.maximum(np.abs(values), digit or 1e-200)) + 1e-12)
    significant = next((count for count in range(2, _MOST_DIGITS) if _are_multiples(values, leading / 10**count)), 0)
    if not digit and not significant:
        return None
    return np.asarray(np.maximum(digit, leading / 10**significant * bool(significant)) / 2)


def _frequencies(ticks: NDArray[np.intp], lowest: float) -> list[float]:
    """Points for each last digit: the strongest rhythm of the printed positions, and its mirror image."""
    length = 2 ** math.ceil(math.log2(8 * (ticks[-1] + 1)))
    printed = np.zeros(length)
    printed[ticks] = 1
    strength = np.abs(np.fft.rfft(printed))
    highest = min(1.5 * lowest, 1 - _FEWEST_SLIPS_BESIDE_GAPS / ticks[-1])
    bins = np.arange(int(0.9 * lowest * length), int(highest * length))
    if not bins.size:
        return []
    peak = float(bins[np.argmax(strength[np.minimum(bins, length - bins)])]) / length
    return sorted(frequency for frequency in {peak, 1 - peak} if 0.89 * lowest <= frequency <= highest)


def _fitted(positions: Floats, index: NDArray[np.intp], errors: Floats) -> Lattice | None:
    """Of all the lines that pass within each position's error, that with the step of fewest digits."""
    low, high = positions - positions[0] - errors * _SLACK, positions - positions[0] + errors * _SLACK
    shortest, longest = _least_slope(index, low, high), _least_slope(index, -high, -low)
    if shortest is None or longest is None or shortest <= 0:
        return None
    step = _roundest(shortest, -longest)
    first, last = float((low - step * index).max()), float((high - step * index).min())
    return Lattice(index, step, float(positions[0]) + (0 if first <= 0 <= last else (first + last) / 2))


def _least_slope(index: NDArray[np.intp], low: Floats, high: Floats) -> float | None:
    """Newton's method on the worst miss, which is convex in the slope. None if no line passes between the bounds."""
    slope = float(low[-1] - high[0]) / int(index[-1])
    enough = 1e-7 * float((high - low).min())
    for _ in range(100):
        floor, ceiling = low - slope * index, high - slope * index
        above, below = floor.argmax(), ceiling.argmin()
        if (miss := float(floor[above] - ceiling[below])) <= enough:
            return slope
        if above <= below:
            return None
        slope += miss / int(index[above] - index[below])
    return None


def _roundest(low: float, high: float) -> float:
    middle = (low + high) / 2
    return next((value for digits in range(13) if low <= (value := float(f"{middle:.{digits}e}")) <= high), middle)
