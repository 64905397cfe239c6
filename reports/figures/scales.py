"""Which values an axis spans, and where on the page each lies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from importers.measurements import Floats
from storage.plots import Band, Histogram, Layer, Line, Map, Mark, Plot, Points

Direction = Literal["x", "y"]

_MARGINS = {"x": 0.02, "y": 0.07}
_FAR = 1e5
"""In points. What lies further off the page is drawn as if it lay here."""
_LARGEST = 1e300


@dataclass(frozen=True)
class Scale:
    limits: tuple[float, float]
    log: bool
    places: tuple[float, float]
    """Those of the limits, on the page."""

    def __call__(self, values: ArrayLike) -> Floats:
        """NaN for a value that the axis cannot show."""
        (low, high), (start, end) = _even(self.limits, self.log), self.places
        with np.errstate(over="ignore"):
            return np.clip(start + (_even(values, self.log) - low) / (high - low) * (end - start), -_FAR, _FAR)


def limits_of(plot: Plot, direction: Direction) -> tuple[float, float]:
    """Those that the plot asks for, or else its data's with a margin. A map and the foot of a histogram need none."""
    log, asked = (plot.log_x, plot.x_range) if direction == "x" else (plot.log_y, plot.y_range)
    if asked and asked[0] != asked[1] and np.isfinite(_even(asked, log)).all():
        return asked
    extents = [(_even(values, log), hard) for layer in plot.layers for values, hard in _extents(layer, direction, log)]
    known = np.concatenate([np.empty(0), *(np.ravel(values) for values, _ in extents)])
    known = known[np.abs(known) <= _LARGEST]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if high - low <= 1e-12 * max(abs(low), abs(high), 1 / _LARGEST):
        spare = 0.5 if log else 0.05 * (abs(low) if abs(low) > 1 / _LARGEST else 1)
        low, high = low - spare, high + spare
    edges = {float(edge) for values, hard in extents if hard for edge in np.ravel(values)}
    margin = _MARGINS[direction] * (high - low)
    low, high = low - margin * (low not in edges), high + margin * (high not in edges)
    bound = math.log10(_LARGEST)
    return (10 ** max(low, -bound - 1), 10 ** min(high, bound + 1)) if log else (low, high)


def cell_edges(centres: Floats, log: bool) -> Floats:
    if log and np.all(centres > 0):
        return np.exp(cell_edges(np.log(centres), log=False))
    if np.ptp(centres) == 0:
        return centres[0] + np.linspace(-0.5, 0.5, len(centres) + 1)
    padded = np.pad(np.asarray(centres, dtype=float), 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2


def _extents(layer: Layer, direction: Direction, log: bool) -> Iterator[tuple[ArrayLike, bool]]:
    """Values that the axis must show, and whether it may end exactly at them."""
    match layer, direction:
        case Map(), _:
            if len(centres := getattr(layer, direction)):
                yield cell_edges(centres, log)[[0, -1]], True
        case Mark(), _:
            if layer.axis == direction:
                yield [layer.at, layer.at if layer.until is None else layer.until], False
        case Histogram(), "x":
            yield layer.edges, False
        case Histogram(), "y":
            yield from ((layer.heights, False), ([0.0], True))
        case Line() | Points() | Band(), "x":
            yield layer.x, False
        case _:
            members = (getattr(layer, name, None) for name in ("y", "low", "high"))
            yield from ((values, False) for values in members if values is not None)


def _even(values: ArrayLike, log: bool) -> Floats:
    """In the measure in which the axis is evenly divided."""
    numbers = np.asarray(values, dtype=float)
    usable = np.where(np.isfinite(numbers) & (numbers > 0 if log else True), numbers, np.nan)
    return np.log10(usable) if log else usable
