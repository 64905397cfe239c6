"""From a formula's number, or its reason for having none, to a stored quantity."""

from collections.abc import Callable

from labsys.texture.sampling import Scatter
from labsys.undefined import Undefined
from storage.results import Quantity

Value = float | tuple[float, float, float]
"""A number, alone or with the two ends of its interval."""


def with_interval(value: float, scatter: Scatter | None) -> Value:
    return value if scatter is None else (value, *scatter.interval(value))


def resolved_width(points: float) -> float:
    if points < 3.9:
        raise Undefined("the profile elements are under four points wide, so the scan is too coarse for them")
    return points


def quantity(formula: Callable[[], Value | Quantity], unit: str) -> Quantity:
    try:
        value = formula()
    except Undefined as error:
        return Quantity.undefined(str(error), unit)
    if isinstance(value, Quantity):
        return value
    return Quantity(value[0], unit, value[1], value[2]) if isinstance(value, tuple) else Quantity(value, unit)
