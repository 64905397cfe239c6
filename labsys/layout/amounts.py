"""Numbers with units, as names spell them."""

import re
from typing import NamedTuple

from importers.units import DISTANCE, TIME
from labsys.layout.words import Meaning, folded

_PER = r"[-_ ]?(?:(?:per|pro|p)[-_ ]?)?"
_CYCLES = (
    "cycles?|cycl?|cycli|zyklen|zyklus|zykl?|lastwechsel|ciclos?|cicli|cykli|cykle|cyklu|cykler|sykli|cikli|циклов|"
    "laps|revs?|revolutions|turns|umdrehungen|umdr|tours|vueltas|voltas|giri|obrotow"
)
# The first that fits counts, so speeds stand before lengths.
_UNITS = (
    (Meaning.SPEED, "m/s", rf"m(?:[-_ ]|{_PER}(?<!m))s(?:ec)?(?!\d)|ms(?:-1)|m/s"),
    (Meaning.SPEED, "mm/s", rf"mm{_PER}s(?:ec)?(?!\d)"),
    (Meaning.SPEED, "cm/s", rf"cm{_PER}s(?:ec)?(?!\d)"),
    (Meaning.SPEED, "m/min", rf"m{_PER}min(?!\d)"),
    (Meaning.SPEED, "rpm", rf"rpm|upm|tpm|(?:u|r|tr|rev|giri|obr|ot){_PER}min|min-1(?!\d)"),
    (Meaning.SPEED, "Hz", "hz"),
    (Meaning.SPEED, "ms", "ms"),
    (Meaning.CYCLES, "kcycles", rf"k[-_ ]?(?:{_CYCLES})"),
    (Meaning.CYCLES, "Mcycles", rf"(?:m|mio|mln|million)[-_ ]?(?:{_CYCLES})"),
    (Meaning.CYCLES, "cycles", _CYCLES),
    (Meaning.DISTANCE, "km", "km|км"),
    (Meaning.DISTANCE, "m", "m|meters?|metres?|metri|metros|metrow|metru|м"),
    (Meaning.TIME, "h", r"h[0-5]\d(?:min)?(?![\d°])|h|hrs?|hours?|std|stunden?|heures?|horas?|or[ae]|uur|godz|hod|ч"),
    (Meaning.TIME, "min", "mins?|minut(?:es?|en|i|os)?|мин"),
    (Meaning.TIME, "s", "s|secs?|sek|seconds|sekunden"),
    (Meaning.TEMPERATURE, "°C", r"(?:deg|grad|°|º)[ _]?c(?!\d)"),
    (Meaning.ANGLE, "deg", "deg(?:rees?|res)?|grad(?:i|os|en)?|graus|stopni|[°º]"),
    (Meaning.LOAD, "N", "n|newtons?|н"),
    (Meaning.LOAD, "kN", "kn"),
    (Meaning.LOAD, "mN", "mn"),
    (Meaning.LOAD, "kgf", "kgf"),
    (Meaning.CONDITION, "", "mm|[uµμn]m|kg|g|c|[mg]pa|rh|%"),
    (Meaning.DETAIL, "", "x"),
)
_NUMBER = (
    r"\d{1,3}(?:['’]\d{3}){1,3}|\d{1,3}(?:[.,]\d{3}){2,3}|\d{1,3}(?:[_ ]000){1,3}(?!\d)"
    r"|0[_-]\d{1,3}(?=[ _]?(?:k[mn]|n|h|m[-_ ]?p?s))|\d{1,9}(?:[.,p]\d{1,6})?(?:e\d)?"
)
_UNIT = "|".join(f"(?P<u{index}>{pattern})" for index, (_, _, pattern) in enumerate(_UNITS))
_AMOUNT = re.compile(rf"(?P<number>{_NUMBER})(?P<gap>[ _]?|-(?=km|rpm|{_CYCLES}))(?:{_UNIT})")
_WHOLE_UNITS = [re.compile(rf"(?:{pattern})(?:(?![^\W\d_])|(?<=°))") for _, _, pattern in _UNITS]
_SOLUTE = re.compile(
    r"[-_ ]?(?:nacl|kcl|hcl|naoh|koh|licl|h\dso\d|hno\d|h\dpo\d|na\dso\d|na\dco\d|nahco\d|cacl\d|mgcl\d|pbs)(?![a-z])"
)
_SIZES = {"km": DISTANCE["km"], "h": TIME["h"], "min": TIME["min"], "kcycles": 1e3, "Mcycles": 1e6}
_IN_THOUSANDS = re.compile(r"\d{1,3}(?:['’_ ]\d{3})+|\d{1,3}(?:[.,]\d{3}){2,}")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Amount(NamedTuple):
    meaning: Meaning
    unit: str
    number_end: int
    end: int


def amount_at(text: str, plain: str, start: int) -> Amount | None:
    """The number and unit that begin at `start`. `plain` is `text` folded."""
    match = _AMOUNT.match(plain, start)
    if match is None:
        return None
    at = match.end("gap")
    for (meaning, unit, _), pattern in zip(_UNITS, _WHOLE_UNITS, strict=True):
        if found := pattern.match(plain, at) or _before_a_capital(pattern, text, plain, at):
            amount = Amount(meaning, unit, match.end("number"), found.end())
            return _checked(amount, text, plain, match)
    return None


def _before_a_capital(pattern: re.Pattern[str], text: str, plain: str, at: int) -> re.Match[str] | None:
    """In 500mTrack the unit ends where the next word begins."""
    hump = re.compile(r"[a-z]{1,12}(?=[A-Z][a-z]{2})").match(text, at)
    return pattern.fullmatch(plain, at, hump.end()) if hump else None


def _checked(amount: Amount, text: str, plain: str, match: re.Match[str]) -> Amount | None:
    """Single letters are units only where they are not a material's or a sample's name."""
    number, written = match["number"], text[match.end("gap") : amount.end]
    if amount.unit == "m" and len(written) == 1 and (solute := _SOLUTE.match(plain, amount.end)):
        return Amount(Meaning.CONDITION, "", amount.number_end, solute.end())
    if amount.unit == "ms":
        is_speed = not number.isdigit() or len(number) == 1
        return amount._replace(unit="m/s") if is_speed else amount._replace(meaning=Meaning.CONDITION)
    if len(written) == 1 and match["gap"] and plain[amount.end : amount.end + 1].isdigit():
        return None
    is_grade = (written in ("H", "S") and (len(number) > 2 or not text.isupper())) or written == "Mn"
    return None if is_grade or (written.lower() == "s" and len(number) < 2) else amount


def values_of(number: str, unit: str, after: str = "") -> tuple[float, ...]:
    """What a number can mean, in m, s or cycles, or else in its own unit. `after` is the unit as written."""
    size = _SIZES.get(unit, 1.0)
    number = folded(number)
    if _IN_THOUSANDS.fullmatch(number) and not number.startswith("0"):
        return (float(re.sub(r"\D", "", number)) * size,)
    decimal = float(re.sub(r"[,p_'’ -]", ".", number, count=1).replace("_", "").replace("'", ""))
    if unit == "h" and (minutes := re.search(r"\d\d", after)):
        decimal += int(minutes[0]) / 60
    if _THOUSANDS_OR_DECIMAL.fullmatch(number) and unit not in ("km", "kN", "m/s", "kcycles", "Mcycles"):
        thousands = float(re.sub(r"\D", "", number))
        return (thousands,) if unit == "cycles" else (thousands * size, decimal * size)
    return (float(f"{decimal * size:.14g}"),)


def joined_value(lead: str, gap: str, number: str, unit: str) -> float | None:
    """What `4_5km` or `3_500m` means if it is one number, or None where it cannot be one."""
    if not number.isdigit() or len(lead) > 3 or (lead.startswith("0") and len(lead) > 1):
        return None
    size = _SIZES.get(unit, 1.0)
    if len(number) == 3 and unit in ("m", "cycles"):
        return float(lead + number) if int(lead) else None
    fractions = ("25", "75") if unit in ("km", "h", "m/s", "kN") else ()
    if gap != " " and len(lead) < 3 and ((len(number) == 1 and number != "0") or number in fractions):
        return float(f"{lead}.{number}") * size if unit not in ("cycles", "rpm") else None
    return None
