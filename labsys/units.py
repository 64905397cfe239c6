"""Values as people type them, converted to labsys's one unit per dimension."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from importers.errors import LabsysError

_GRAVITY = 9.80665

# The usual spellings, matched in any letter case. They spare pint's start-up time and its traps: to pint `mpa` is
# unknown, `mPa` is a millipascal and a load in `kg` is not a force.
_FAMILIES: tuple[dict[str, float], ...] = (
    {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "micron": 1e-6, "microns": 1e-6, "nm": 1e-9, "pm": 1e-12}
    | {"in": 0.0254, "inch": 0.0254, "uin": 2.54e-8, "mil": 2.54e-5, "ft": 0.3048},
    {"m2": 1, "cm2": 1e-4, "mm2": 1e-6, "um2": 1e-12},
    {"m3": 1, "cm3": 1e-6, "mm3": 1e-9, "um3": 1e-18},
    {"n": 1, "kn": 1e3, "mn": 1e-3, "lbf": 4.4482216152605}
    | {"kgf": _GRAVITY, "kg": _GRAVITY, "gf": _GRAVITY / 1e3, "g": _GRAVITY / 1e3},
    {"pa": 1, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "n/mm2": 1e6, "bar": 1e5, "hv": _GRAVITY * 1e6},
    {"s": 1, "sec": 1, "ms": 1e-3, "min": 60, "h": 3600, "hr": 3600, "hours": 3600, "d": 86400},
    {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3, "m/min": 1 / 60},
    {"g/cm3": 1, "g/ml": 1, "mg/mm3": 1, "kg/dm3": 1, "kg/m3": 1e-3},
    {"deg": 1, "°": 1, "rad": 180 / math.pi},
    dict.fromkeys(("rpm", "1/min", "/min", "min-1", "r/min", "rev/min", "u/min"), 1)
    | dict.fromkeys(("hz", "1/s", "/s", "s-1", "rev/s"), 60),
    {
        form.format(unit): size
        for unit, size in (("m", 1), ("cm", 1e4), ("mm", 1e6), ("um", 1e12))
        for form in ("1/{}2", "/{}2", "{}-2")
    },
    {form.format(unit): size for unit, size in (("pa", 1), ("mpa", 1e-3)) for form in ("{}·s", "{}.s", "{}*s", "{}s")}
    | {"cp": 1e-3},
    {"": 1, "%": 0.01},
)
# Kept apart from the forces, where the same symbols mean a dead weight.
_MASSES = {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "ug": 1e-9}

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
    for family in (_MASSES,) if target_key in _MASSES else _FAMILIES:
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
