"""Values as people type them, converted to labsys's one unit per dimension."""

import math
import re
import unicodedata
from functools import cache, lru_cache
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

_LONGEST = 200
_NUMBER = re.compile(r"([+-]?(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)?(?:[.,]\d*)?(?:[eE][+-]?\d+)?) *+(.*)")
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_PLAIN_UNIT = re.compile(r"(?:[^\W\d]++(?:\^?-?\d)?|[ /*·.()%°]|^1(?=/))++")
# The number after HV is the load of the hardness test.
_VICKERS = re.compile(r"hv\d+(?:[.,]\d+)?(?:/\d+)?")
_POINT_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
# Thousands of these are usual. Nobody means 6000 mm by a ball of 6.000 mm, or 7850 g/cm³ by 7.850.
_OFTEN_THOUSANDS = re.compile(
    r"m|met[er]+s?|h|hrs?|hours?|std|min(?:ute)?s?|s|sec(?:ond)?s?|[mk]pa|n/mm2|hv.*|mm/s|kg/m3|rpm|[u1]/min"
    r"|(?:c[yi][ck]|zyk|lap|turn|tour|rev|umdr|runde)[a-z]*"
)
_THOUSANDS_IF_ROUND = ("um", "nm", "um2", "n", "mn", "g", "gf", "ft", "°c")


class UnitError(LabsysError, ValueError):
    """A typed value has no number, no unit, or a unit of the wrong kind."""


class UnclearNumber(float):
    """The value of a text such as "5.000 h", which has always been read as 5 h but may mean 5000 h."""

    typed: str

    @property
    def readings(self) -> tuple[str, str]:
        number, unit = split_quantity(self.typed)
        return f"{number:g} {unit}", f"{1000 * number:.0f} {unit}"


def as_clear_as(typed: float, converted: float) -> float:
    """The converted number, which is unclear if the typed one was."""
    return _as_unclear(converted, typed.typed) if isinstance(typed, UnclearNumber) else converted


def _as_unclear(number: float, typed: str) -> float:
    unclear = UnclearNumber(number)
    unclear.typed = typed
    return unclear


def parse_quantity(typed: str | float, unit: str) -> float:
    """`parse_quantity("0,8 mm", "µm")` is 800. A bare number is refused unless `unit` is empty or %."""
    number, typed_unit = split_quantity(typed)
    if not typed_unit:
        if unit in ("", "%"):
            return number
        # Lengths are held in µm but often meant in mm, and people copy an example.
        examples = " or ".join(f'"{number:g} {each}"' for each in (("mm", unit) if unit == "µm" else (unit,)))
        raise UnitError(f"{typed!r} needs a unit, as in {examples}")
    return as_clear_as(number, convert(number, typed_unit, unit))


def split_quantity(typed: str | float) -> tuple[float, str]:
    """The number and the unit as typed. Takes a decimal comma, and spaces between thousands."""
    if (isinstance(typed, int) and abs(typed) >= 10**_LONGEST) or len(text := str(typed).strip()) > _LONGEST:
        raise UnitError(f"a value can have up to {_LONGEST} characters")
    match = _NUMBER.fullmatch(re.sub(r"\s", " ", text).replace("−", "-"))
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
    spelt = _spelling(unit) if _POINT_OR_THOUSANDS.fullmatch(digits) else ""
    is_round = (spelt in _THOUSANDS_IF_ROUND and digits.endswith("00")) or (spelt == "km" and digits.endswith("000"))
    if _OFTEN_THOUSANDS.fullmatch(spelt) or is_round:
        return _as_unclear(number, text), unit
    return number, unit


def convert(number: float, unit: str, target: str) -> float:
    """Convert between two units of one dimension."""
    source_key, target_key = _spelling(unit), _spelling(target)
    source_key = "hv" if _VICKERS.fullmatch(source_key) else source_key
    if source_key == target_key:
        return number
    if target == "°C":
        if (temperature := units.celsius(number, unit)) is None:
            raise UnitError(f"{unit!r} is not a unit of temperature. Use °C, K or °F")
        return temperature
    symbol, *note = re.split(r"[ ,;(]", unit[:_LONGEST], maxsplit=1)
    # Masses are kept apart from the forces, where the same symbols mean a dead weight.
    for family in (units.MASS,) if target_key in units.MASS else _FAMILIES:
        if source_key in family and target_key in family:
            return _finite(number * family[source_key] / family[target_key])
        if note and "/" not in note[0][:2] and {_VICKERS.sub("hv", _spelling(symbol)), target_key} <= family.keys():
            raise UnitError(f"{unit[:60]!r} is more than a unit. Write {symbol} alone, and put a note after a #")
    problem = UnitError(f"{unit[:60]!r} is not a unit that converts to {target or 'a plain number'}")
    # pint evaluates arithmetic, so it is given nothing but names with small powers.
    if len(unit) > 40 or "**" in unit or not _PLAIN_UNIT.fullmatch(_for_pint(unit)):
        raise problem
    if (factor := _factor(_for_pint(unit), _for_pint(target))) is None:
        raise problem
    return _finite(number * factor)


@lru_cache(maxsize=1000)
def _factor(unit: str, target: str) -> float | None:
    """None unless one is a multiple of the other."""
    try:
        one, two = (_registry().Quantity(number, unit).to(target).magnitude for number in (1.0, 2.0))
    except Exception:  # pint's parser raises many unrelated types
        return None
    return float(one) if math.isclose(two, 2 * one) else None


def _finite(number: float) -> float:
    """Also without binary noise: 0.8 mm must equal 800 µm exactly, or a search for it would miss."""
    if not math.isfinite(number):
        raise UnitError("the value is too large")
    return float(f"{number:.14g}")


@lru_cache(maxsize=1000)
def _spelling(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit[:_LONGEST]).casefold()
    return plain.replace("μ", "u").replace("−", "-").replace("⋅", "·").replace("^", "").replace(" ", "")


@lru_cache(maxsize=1000)
def _for_pint(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("−", "-").replace("·", "*")
    # Wear rates are written mm3/Nm, which pint would take for a yarn count.
    plain = re.sub(r"/\s*N[ *.]?m\b", "/(N*m)", plain).replace("(Nm)", "(N*m)")
    return re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", plain)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
