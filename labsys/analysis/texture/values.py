"""From a formula's number, or its reason for having none, to a stored quantity."""

from collections.abc import Callable

from labsys.texture.sampling import Scatter
from labsys.texture.undefined import Undefined
from storage.results import Quantity

Value = float | tuple[float, float, float]
"""A number, alone or with the two ends of its interval."""


def with_interval(value: float, scatter: Scatter | None) -> Value:
    return value if scatter is None else (value, *scatter.interval(value))


def quantity(formula: Callable[[], Value], unit: str) -> Quantity:
    try:
        value = formula()
    except Undefined as error:
        return Quantity.undefined(str(error), unit)
    return Quantity(value[0], unit, value[1], value[2]) if isinstance(value, tuple) else Quantity(value, unit)
