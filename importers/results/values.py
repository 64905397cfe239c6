"""An instrument's result, in labsys's units and with labsys's name for it."""

import re
import unicodedata
from collections.abc import Mapping

from importers import units
from importers.measurements import ReportedValue
from importers.text import cells

_PROFILE_SYMBOLS = "a q z z1max p v t sk ku c Sm dq Pc k pk vk"
_AREAL_SYMBOLS = "Sa Sq Sz Sp Sv Ssk Sku Sal Str Std Sdq Sdr Sk Spk Svk Smr1 Smr2 Sxp Spd Spc Vmp Vmc Vvc Vvv"
_SYMBOLS = [family + symbol for family in "RPW" for symbol in _PROFILE_SYMBOLS.split()] + _AREAL_SYMBOLS.split()
_OTHER_NAMES = {
    "Mr1": ("Mr1", "Rmr1"),
    "Mr2": ("Mr2", "Rmr2"),
    # Only the Polish names were seen in real files.
    "track_area": (
        *("Area of the hole", "Hole area", "Pole otworu", "Aire du trou", "Aire du creux", "Fläche des Lochs"),
        *("Lochfläche", "Área del agujero", "Area del foro"),
    ),
    "track_depth": (
        *("Maximum depth", "Maksymalna głębokość", "Profondeur maximale", "Profondeur maximum", "Maximale Tiefe"),
        *("Profundidad máxima", "Profondità massima"),
    ),
    "pileup_area": (
        *("Area of the peak", "Peak area", "Area outside", "Obszar szczytu", "Aire du pic", "Fläche der Spitze"),
        *("Área del pico", "Area del picco"),
    ),
}
_UNIT_OF = {"track_area": "µm²", "pileup_area": "µm²", "track_depth": "µm"}
_CONVERSIONS = (("µm", units.LENGTH), ("µm²", units.AREA), ("mm³", units.VOLUME))


def _key(name: str) -> str:
    """Without accented letters, so that a name read in the wrong code page still matches."""
    plain = unicodedata.normalize("NFC", name).replace("µ", "u").replace("μ", "u").replace("Δ", "d")
    return cells.key(plain.encode("ascii", "ignore").decode())


_MEANINGS = {_key(symbol): symbol for symbol in _SYMBOLS} | {
    _key(name): meaning for meaning, names in _OTHER_NAMES.items() for name in names
}


KNOWN_MEANINGS = frozenset(_MEANINGS.values())


def reported_value(name: str, cell: str, unit: str, condition: str, lab_names: Mapping[str, str]) -> ReportedValue:
    value = cells.number(cell)
    unit = "" if re.fullmatch(r"<.*>", unit) else unit.replace("μ", "µ")
    for own_unit, family in _CONVERSIONS:
        if factor := units.factor(unit, family):
            unit = own_unit
            value = value if value is None or factor == 1 else units.tidy(value * factor)
            break
    mapped = (meaning for typed, meaning in lab_names.items() if cells.key(typed) == cells.key(name))
    meaning = next(mapped, "") or _MEANINGS.get(_key(name), "")
    # A volume study also has a hole's area, but seen from above; only a unit that we converted can be relied on.
    if _UNIT_OF.get(meaning, unit) != unit:
        meaning = ""
    return ReportedValue(name, value, unit, condition, text=cell if value is None else "", meaning=meaning)
