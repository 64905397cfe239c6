"""Values as people type them, converted to labsys's one unit per dimension."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from importers import units
from importers.errors import LabsysError

# Matched in any letter case. They spare pint's start-up time and its traps: to pint `mpa` is unknown, `mPa` is a
# millipascal and a load in `kg` is not a force.
_FAMILIES = (
    *(units.LENGTH, units.AREA, units.VOLUME, units.PER_AREA, units.ANGLE),
    *(units.DURATION, units.SPEED, units.ROTATION),
    *(units.FORCE, units.STRESS, units.DENSITY, units.VISCOSITY, units.SHARE),
)

_NUMBER = re.compile(r"\s*([+-]?(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)?(?:[.,]\d*)?(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_PLAIN_UNIT = re.compile(r"(?:[^\W\d]+(?:\^?-?\d)?|[ /*·.()%°]|^1(?=/))+")


class UnitError(LabsysError, ValueError):
    """A typed value has no number, no unit, or a unit of the wrong kind."""


def parse_quantity(typed: str | float, unit: str) -> float:
    """`parse_quantity("0,8 mm", "µm")` is 800. A bare number is refused unless `unit` is empty or %."""
    number, typed_unit = split_quantity(typed)
    if not typed_unit:
        if unit in ("", "%"):
            return number
        raise UnitError(f'{typed!r} needs a unit, as in "{number:g} {unit}"')
    return convert(number, typed_unit, unit)


def split_quantity(typed: str | float) -> tuple[float, str]:
    """The number and the unit as typed. Takes a decimal comma, and spaces between thousands."""
    match = _NUMBER.fullmatch(re.sub(r"\s", " ", str(typed)).replace("−", "-"))
    digits, unit = match.groups() if match else ("", "")
    if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        raise UnitError(
            f"{typed!r} could mean {digits.replace(',', '')} or {digits.replace(',', '.')}: write one of those"
        )
    try:
        number = float(digits.replace(" ", "").replace(",", "."))
    except ValueError:
        raise UnitError(f"{typed!r} does not start with a number") from None
    if not math.isfinite(number):
        raise UnitError(f"{typed!r} is too large")
    return number, unit


def convert(number: float, unit: str, target: str) -> float:
    """Convert between two units of one dimension."""
    source_key, target_key = _spelling(unit), _spelling(target)
    if source_key == target_key:
        return number
    if target == "°C":
        if (temperature := units.celsius(number, unit)) is None:
            raise UnitError(f"{unit!r} is not a unit of temperature. Use °C, K or °F")
        return temperature
    # Masses are kept apart from the forces, where the same symbols mean a dead weight.
    for family in (units.MASS,) if target_key in units.MASS else _FAMILIES:
        if source_key in family and target_key in family:
            return _without_binary_noise(number * family[source_key] / family[target_key])
    problem = UnitError(f"{unit!r} is not a unit that converts to {target or 'a plain number'}")
    # pint evaluates arithmetic, so it is given nothing but names with small powers.
    if len(unit) > 40 or "**" in unit or not _PLAIN_UNIT.fullmatch(_for_pint(unit)):
        raise problem
    try:
        converted = _registry().Quantity(number, _for_pint(unit)).to(_for_pint(target)).magnitude
    except Exception:  # pint's parser raises many unrelated types
        raise problem from None
    return _without_binary_noise(converted)


def _without_binary_noise(number: float) -> float:
    """0.8 mm must equal 800 µm exactly, or a search for it would miss."""
    return float(f"{number:.14g}")


def _spelling(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold()
    return plain.replace("μ", "u").replace("−", "-").replace("⋅", "·").replace("^", "").replace(" ", "")


def _for_pint(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("−", "-").replace("·", "*")
    # Wear rates are written mm3/Nm, which pint would take for a yarn count.
    plain = re.sub(r"/\s*N[ *.]?m\b", "/(N*m)", plain).replace("(Nm)", "(N*m)")
    return re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", plain)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
