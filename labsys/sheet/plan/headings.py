"""Which sheet key a column of a test plan holds, and in which unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from importers import units
from labsys.sheet.plan.words import UNKNOWN, folded, meanings

SAMPLE = "sample"
IGNORED = ""
OTHER_NAME = "other name"

# Columns that are not themselves keys of the sheet, but give one.
BALL = "ball"
"""Its diameter, its material, or both."""
BALL_RADIUS = "ball radius"
TRACK_DIAMETER = "track diameter"
HALF_STROKE = "half stroke"
MASS_BEFORE, MASS_AFTER = "mass before", "mass after"
COUNTERBODY_BEFORE, COUNTERBODY_AFTER = "counterbody mass before", "counterbody mass after"
PIN_MATERIAL, PIN_DIAMETER = "pin material", "pin diameter"
"""Of a pin that is the specimen."""
WEAR = ("checkpoints.", MASS_BEFORE, MASS_AFTER, COUNTERBODY_BEFORE, COUNTERBODY_AFTER)
DISTANCE = "test.total_distance"
WORKED_OUT = {
    SAMPLE: "The sample's name",
    OTHER_NAME: "Another name of the sample",
    BALL: "The ball: its diameter, its material or both",
    BALL_RADIUS: "The ball's radius",
    TRACK_DIAMETER: "The track's diameter",
    MASS_BEFORE: "The specimen's mass before the test",
    MASS_AFTER: "The specimen's mass after the test",
    COUNTERBODY_BEFORE: "The counterbody's mass before the test",
    COUNTERBODY_AFTER: "The counterbody's mass after the test",
    PIN_MATERIAL: "The material of a pin that is the specimen",
    PIN_DIAMETER: "The diameter of a pin that is the specimen",
    HALF_STROKE: "Half the stroke",
}
"""What a person can choose for a column besides the sheet's keys."""

_KEYS = {
    SAMPLE: "sample, sample id, sample test, sample test id, disc id",
    OTHER_NAME: "id, test, test id",
    "specimen.material": "material, sample material, disc material, disc, test material, material id",
    "specimen.coating": "coating, sample coating, disc coating, coating material",
    "specimen.preparation": "preparation, sample preparation",
    "specimen.density": "density, sample density, disc density, material density",
    "specimen.hardness": "hardness, sample hardness, disc hardness, material hardness",
    "specimen.elastic_modulus": "modulus, sample modulus, disc modulus",
    BALL: "ball, ball diameter, ball material, ball counterbody, ball counterbody diameter, ball counterbody material",
    BALL_RADIUS: "ball radius",
    "counterbody.material": "counterbody, counterbody material, pin material, counterbody disc, "
    "counterbody disc material",
    "specimen.diameter": "sample diameter",
    "counterbody.diameter": "counterbody diameter, pin diameter",
    "counterbody.hardness": "counterbody hardness, ball hardness",
    "test.load": "load, test load",
    "test.pressure": "pressure, test pressure",
    "test.speed": "speed, test speed, turning, speed turning, frequency, test frequency, stroke frequency, disc speed",
    "test.track_radius": "radius, track radius, wear track radius, test radius, friction radius",
    TRACK_DIAMETER: "track diameter, wear track diameter",
    "test.stroke": "stroke, test stroke",
    HALF_STROKE: "half stroke",
    DISTANCE: "distance, test distance, friction distance, cycles, cycles id, test cycles, "
    "duration, test duration, test time",
    "test.running_in": "running_in, running_in distance, running_in cycles, running_in duration, running_in time",
    "environment.temperature": "temperature, test temperature",
    "environment.humidity": "humidity, test humidity",
    "environment.atmosphere": "atmosphere, test atmosphere",
    "environment.lubricant": "lubricant",
    "service.allowable_wear": "allowable wear, allowable wear depth",
    "service.required_life": "required life",
    "checkpoints.pin_length_loss": "pin loss, pin depth loss, pin wear depth",
    "checkpoints.mass_loss": "mass loss, sample mass loss, disc mass loss, wear mass, wear mass loss",
    MASS_BEFORE: "mass before, sample mass before, disc mass before, mass before test",
    MASS_AFTER: "mass after, sample mass after, disc mass after, mass after test",
    "checkpoints.counterbody_mass_loss": "ball mass loss, pin mass loss, counterbody mass loss",
    COUNTERBODY_BEFORE: "ball mass before, pin mass before, counterbody mass before",
    COUNTERBODY_AFTER: "ball mass after, pin mass after, counterbody mass after",
    # ASTM G99 and four-ball tests give the ball's scar by its diameter, and the disc's by its width.
    "checkpoints.ball_scar": "ball scar, ball scar diameter, ball wear scar, ball wear scar diameter, scar diameter, "
    "wear scar diameter",
    "checkpoints.track_width": "track width, wear track width, wear scar width, disc scar width, disc wear scar width",
    "checkpoints.track_area": "track area, wear track area",
    "customer": "customer, customer id",
    "job": "job, job id",
    "order": "order, order id, customer order",
    "series": "series, series id, test series, sample series",
    "operator": "operator",
    "tested": "date, test date",
    "received": "received, received date",
    "notes": "notes",
    "description": "description, sample description",
    "method": "method, test method",
    "custom.project": "project, project id",
    "custom.year": "year",
}
_KEY_OF = {frozenset(words.split()): key for key, choices in _KEYS.items() for words in choices.split(", ")}
_IMPLIED_UNITS = {"turning": "rpm", "cycles": "cycles", "humidity": "%"}
# In a test plan, a column in one of these units can hardly be anything else, whatever its language.
_TELLING_UNITS = {
    "n": "test.load",
    "m/s": "test.speed",
    "rpm": "test.speed",
    "1/min": "test.speed",
    "min-1": "test.speed",
    "°c": "environment.temperature",
}
_MAY_STAND_BESIDE = frozenset({UNKNOWN, "load", "speed", "turning", "temperature", "test"})
_UNIT_WORDS = {
    "rpm": "upm u/min tr/min tpm obr/min ot/min giri/min omw/min varv/min apgr/min r.p.m. r.p.m",
    "h": "std std. stunden hour heures horas ore uur godz hod",
    "min": "min. mins minutes minuten minutos minuti",
    "°C": "degc ºc oc celsius",
    "g/cm3": "g/cc gm/cc",
    "g": "gm gms",
    "%": "%rh %r.h. %rf %r.f. %hr %ur",
    "cycles": "cycle cyc zyklen ciclos cicli cykli cikli laps rev revs",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in (*words.split(), unit.casefold())}
_FAMILIES = (units.LENGTH, units.AREA, units.DURATION, units.SPEED, units.ROTATION, units.FORCE, units.STRESS)
_KNOWN_UNITS = {*_UNITS, "k", "°f", *(unit for family in (*_FAMILIES, units.DENSITY, units.MASS) for unit in family)}
_BRACKETS = re.compile(r"[\[({]([^\[\](){}]{1,30})[\])}]")
_SYMBOL = re.compile(r"(?<=[^\W\d_]{4}) [fTt]\s*$")
_SCALE = re.compile(
    r"(?:[x×*·] ?)?(?<![\d.,])(?:10(?:\^\(?([-+−]?\d)\)?|([⁻]?[¹²³⁴-⁹])|([-−]\d))|1[eE]([-+]?\d))(?!\d)"
    r"|[x×] ?1[ ,.]?(000)(?![\d.,])"
)
_PLACE = re.compile(
    r"(?i)(?P<lead>@|\b(?:at|after|bei|nach|[aà]|apr[eè]s|tras|dopo|na|po)\b)?[ _]*"
    r"(?<![\d.,])(?P<amount>\d+(?:[.,]\d+| \d{3})? ?(?:k?m|h|min|s|cycles|zyklen|ciclos|cicli))(?![^\W_])"
)
_ODD_NUMBER = re.compile(r"\d{3}(?![\d°])")
_LAST_WORDS = re.compile(r"(?:\s+(?:in|en|em)\s+|\s*[,/_]\s*|\s+)(?=\S{1,12}$)")


class Choice(NamedTuple):
    """What a person has said a column holds."""

    key: str
    unit: str = ""


@dataclass(frozen=True)
class Column:
    heading: str
    key: str = IGNORED
    unit: str = ""
    is_guess: bool = False
    """Only its unit says what it holds."""
    is_chosen: bool = False
    examples: tuple[str, ...] = ()
    scale: float = 1
    """As in `Cycles (×10³)`."""
    at: str = ""
    """The distance of its wear, as in `Mass loss at 500 m`."""


def unit_in(text: str) -> str | None:
    """The unit that a cell or a bracket holds and nothing else, as the sheet takes it."""
    bare = text.strip("[](){} ").removeprefix("in ").strip()
    plain = folded(bare).replace("μ", "u").replace("^", "").replace(" ", "")
    return _UNITS.get(plain, bare) if plain in _KNOWN_UNITS or re.fullmatch(r"hv[\d.,]{1,5}", plain) else None


def column_for(heading: str, unit_below: str = "") -> Column:
    text, scale = heading[:200], 1.0
    if found := _SCALE.search(text):
        power = "3" if found[5] else folded(next(filter(None, found.groups()))).replace("−", "-")
        text, scale = text.replace(found[0], " "), 10.0 ** int(power)
    if place := _PLACE.search(text):
        for cut in ("amount", 0):
            column = _column(f"{text[: place.start(cut)]} {text[place.end() :]}".strip(), unit_below)
            if column.key.startswith(WEAR):
                return replace(column, heading=heading, scale=scale, at=place["amount"])
    # A person may yet choose it as wear.
    return replace(_column(text, unit_below), heading=heading, scale=scale, at=place["amount"] if place else "")


def _column(heading: str, unit_below: str) -> Column:
    words, unit = _split(heading)
    said = meanings(words) - {"actual"}
    unit = unit or unit_below or next((implied for word, implied in _IMPLIED_UNITS.items() if word in said), "")
    # In `Distance (103 m)` an exponent has lost its place, and the cells are not what they seem.
    if unit and _ODD_NUMBER.search(words):
        return Column(heading, IGNORED, unit)
    # Without a unit, `Time` may be the time of day. In `No. of cycles` the last word is no unit alone.
    if (said == {"time"} and unit) or (unit == "cycles" and said <= {"id", "test"}):
        return Column(heading, DISTANCE, unit)
    if key := _KEY_OF.get(said) or (unit and _KEY_OF.get(meanings(_SYMBOL.sub("", words)))):
        return Column(heading, key, unit)
    told = _TELLING_UNITS.get(unit.casefold()) if said <= _MAY_STAND_BESIDE else None
    return Column(heading, told or IGNORED, unit, is_guess=bool(told))


def settled(columns: Sequence[Column], choices: Mapping[str, Choice]) -> list[Column]:
    """With a person's choices, and without the guesses that another column makes doubtful."""
    chosen = [
        replace(column, key=choice.key, unit=choice.unit, is_guess=False, is_chosen=True)
        if (choice := choices.get(column.heading))
        else column
        for column in columns
    ]
    speaks_known_language = sum(bool(column.key) and not column.is_guess for column in chosen) > 3
    distances = sum(column.key == DISTANCE for column in chosen)
    with_unit = {column.key for column in chosen if column.unit and column.key.startswith("test.")}

    def is_doubtful(column: Column) -> bool:
        """`Charge` is a load in French, but a batch in German."""
        if column.is_guess and column.unit == "°C" and speaks_known_language and len(column.heading) > 10:
            return True  # An unknown word among known ones more often names a heat treatment than the test's heat.
        if column.key == DISTANCE and column.unit == "mm" and distances > 1:
            return not column.is_chosen  # Beside cycles or a time, it is the length of one stroke.
        if column.is_guess:
            return sum(other.key == column.key and bool(other.unit) for other in chosen) > 1
        return not (column.unit or column.is_chosen) and column.key in with_unit

    return [replace(column, key=IGNORED) if is_doubtful(column) else column for column in chosen]


def _split(heading: str) -> tuple[str, str]:
    """Its words and its unit, as in `Load [N]`, `Load, N`, `Load in N` or `load_N`."""
    for bracket in _BRACKETS.finditer(heading):
        if unit := unit_in(bracket[1].lstrip("±")):
            return heading.replace(bracket[0], " ± " if "±" in bracket[0] else " "), unit
    for gap in _LAST_WORDS.finditer(heading):
        tail = heading[gap.end() :]
        # A lone d is a diameter and no day.
        if gap.start() and tail not in ("d", "D") and (unit := unit_in(tail) or unit_in(tail.replace("_", "/"))):
            return heading[: gap.start()], unit
    return heading, ""
