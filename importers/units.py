"""The one table of unit factors, under the spellings of instruments and of people."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from importers.errors import UnsupportedContent

GRAVITY = 9.80665


def _spelt(factors: dict[str, float]) -> dict[str, float]:
    return {spelling: factor for spellings, factor in factors.items() for spelling in spellings.split()}


LENGTH = _spelt(
    {
        "km": 1e9,
        "m meter meters metre metres м": 1e6,
        "cm": 1e4,
        "mm millimeter millimeters millimetre millimetres мм": 1e3,
        "um mum microm micron microns micrometer micrometers micrometre micrometres мкм": 1,
        "nm nanometer nanometers nanometre nanometres нм": 1e-3,
        "å ang angstrom angstroms ångström angström angstroem": 1e-4,
        "kå kang kangstrom kangstroms kiloangstrom kiloangstroms": 0.1,
        "pm": 1e-6,
        "ft": 304800,
        "in inch inches": 25400,
        "mil mils thou": 25.4,
        'uin uinch uinches u" u′′ microin microinch microinches': 0.0254,
    }
)
"""To µm."""
AREA = {f"{unit}2": factor**2 for unit, factor in LENGTH.items()}
"""To µm²."""
VOLUME = {f"{unit}3": (factor / 1e3) ** 3 for unit, factor in LENGTH.items()}
"""To mm³."""
DISTANCE = {unit: factor / 1e6 for unit, factor in LENGTH.items()}
"""To m."""
TIME = _spelt(
    {"s sec secs second seconds seg с": 1, "ms msec": 1e-3, "min mins minute minutes": 60, "h hr hrs hour hours": 3600}
)
"""To s."""
SPEED = {
    f"{length}/{time}": DISTANCE[length] / TIME[time]
    for length in ("m", "cm", "mm", "um", "in", "ft")
    for time in ("s", "sec", "min")
}
"""To m/s."""
DURATION = TIME | {"d": 86400}
"""To s. Days are kept out of `TIME`, because in a column's heading `d` is a depth or a distance."""
MASS = _spelt({"kg": 1e3, "g gram grams": 1, "mg": 1e-3, "ug": 1e-6, "lb lbs": 453.59237})
"""To g."""
FORCE = _spelt(
    {
        "n newton newtons н": 1,
        "kn kilonewton kilonewtons": 1e3,
        "mn millinewton millinewtons": 1e-3,
        "un": 1e-6,
        "kg kgf kp kilogram kilograms": GRAVITY,
        "g gf gram grams": GRAVITY / 1e3,
        "lb lbs lbf pound pounds": 4.4482216152605,
    }
)
"""To N. A mass is a dead weight."""
TORQUE = {
    f"{first}{mark}{second}": FORCE[force] * DISTANCE[arm]
    for force in ("n", "mn", "un", "kn", "kgf", "kg", "gf", "lbf", "lb")
    for arm in ("m", "cm", "mm", "in", "ft")
    for first, second in ((force, arm), *([(arm, force)] if arm in ("in", "ft") else []))
    for mark in ("", "·", "⋅", "*")
}
"""To N·m."""
STRESS = _spelt({"pa": 1e-6, "kpa": 1e-3, "mpa n/mm2": 1, "gpa": 1e3, "bar": 0.1, "hv": GRAVITY})
"""To MPa."""
DENSITY = _spelt({"g/cm3 g/ml mg/mm3 kg/dm3": 1, "kg/m3": 1e-3})
"""To g/cm³."""
ANGLE = _spelt({"deg °": 1, "rad": 180 / math.pi})
"""To degrees."""
ROTATION = _spelt({"rpm 1/min /min min-1 r/min rev/min u/min": 1, "hz 1/s /s s-1 rev/s": 60})
"""To rpm."""
PER_AREA = {
    form.format(unit): (1e3 / LENGTH[unit]) ** 2
    for unit in ("m", "cm", "mm", "um")
    for form in ("1/{}2", "/{}2", "{}-2")
}
"""To 1/mm²."""
VISCOSITY = _spelt({"pa·s pa.s pa*s pas": 1, "mpa·s mpa.s mpa*s mpas cp": 1e-3})
"""To Pa·s."""
SHARE = {"": 1, "%": 0.01}


def factor(unit: str, family: dict[str, float]) -> float | None:
    """What turns a value in `unit` into the family's unit. None if it is not of that family."""
    return family.get(_spelling(unit) if len(unit) < 100 else _spelling.__wrapped__(unit))


@lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold()
    # A µ that went through the wrong code page arrives as one of these.
    plain = re.sub(r"^(?:â?μ|î1⁄4|\ufffd+|\?|æ)", "u", plain.strip(" \t\0[]()"))
    plain = re.sub(r"ã(?:\.\.\.|\x85)$", "å", plain)
    return re.sub(r"[- ^.â]", "", plain)


def celsius(value: float, unit: str) -> float | None:
    """A temperature in °C. None if `unit` is not one of temperature."""
    scale = re.sub(r"^(?:â?[°o]|deg(?:rees?)?|grad)", "", _plain(unit))
    if scale in ("c", "celsius"):
        return value
    if scale in ("f", "fahrenheit"):
        return tidy((value - 32) / 1.8)
    return round(value - 273.15, 10) if scale in ("k", "kelvin") else None


def _plain(unit: str) -> str:
    return re.sub(r"[ .]", "", unicodedata.normalize("NFKC", unit).casefold().strip(" \t\0[]()"))


def tidy(number: float) -> float:
    """Without the binary noise of a conversion, so that 0.0005 mm is exactly 0.5 µm."""
    return float(f"{number:.13g}")


@dataclass(frozen=True)
class AxisUnits:
    """µm per unit of each bare column, or per point where the file has no such column."""

    x: float | None
    y: float | None
    z: float
    is_spacing: bool = False
    """A number came with the unit of x, as in `0.5um`."""


def parse_axis_units(typed: str) -> AxisUnits:
    """`um` is z alone; `mm,um` is x (and y), then z; `mm,mm,um` is all three. Each may start with a number."""
    matches = [re.fullmatch(r"\s*(\d*\.?\d+(?:[eE][+-]?\d+)?)?\s*(.*?)\s*", part, re.S) for part in typed.split(",")]
    parts = [(match[1], factor(match[2], LENGTH)) for match in matches if match]
    sizes = [tidy(float(number or 1) * size) for number, size in parts if size]
    if len(sizes) != len(parts) or len(sizes) > 3 or not all(0 < size < 1e12 for size in sizes):
        raise UnsupportedContent(
            f"{typed!r} does not name units of length. Write them as mm,um, or as 0.5um,um to give the point spacing"
        )
    if len(sizes) == 1:
        return AxisUnits(None, None, sizes[0])
    return AxisUnits(sizes[0], sizes[-2], sizes[-1], is_spacing=bool(parts[0][0]))
