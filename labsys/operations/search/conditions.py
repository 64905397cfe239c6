"""Conditions as people type them: `Sa < 1 um`, `load = 5..10 N`, `measured >= 2026-01`, `life is missing`."""

import math
import re
from dataclasses import replace
from datetime import datetime

from labsys.operations.search.names import Names, QueryError
from labsys.units import UnitError, convert, split_quantity
from storage.search.criteria import Criterion, Field, Has, Mentions, Not
from storage.search.words import LAST_CHARACTER, fold

_NAME = r"(?P<name>[^\W\d][\w. -]{0,200}?(?:\[[^\]]{0,200}\])?)"
_COMPARISON = re.compile(rf"{_NAME} ?(?P<operator><=|>=|!=|<>|==|!~|[<>=~]) ?(?P<value>.*)")
_CHAIN = re.compile(
    rf"(?P<left>[-+.\d][^<>=]{{0,200}}?) ?(?P<first>[<>]=?) ?{_NAME} ?(?P<second>[<>]=?) ?(?P<right>[^<>=]+)"
)
_BETWEEN = re.compile(r"(?P<name>\S+) between (?P<low>.{1,200}) and (?P<high>.+)", re.IGNORECASE)
_PRESENCE = re.compile(r"(?P<name>\S+) is (?P<state>missing|present)", re.IGNORECASE)
_MEMBERSHIP = re.compile(r"(?P<name>[\w.]+) in (?P<values>.+)", re.IGNORECASE)
_ANOTHER = re.compile(r" (?:and|or|&&?) [\w.]++ ?(?:[<>=~]|!=)", re.IGNORECASE)
_SYMBOLS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!="})
_MIRROR = str.maketrans("<>", "><")
_DATE = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::(\d\d))?)?)?)?")
_DAY_FIRST = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})\.?")
_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
# Numbers this close are one number that took two routes through a unit conversion.
_SAME = 1e-12
_MOST_ALTERNATIVES = 200
_LONGEST = 20_000


def parse_condition(typed: str, names: Names) -> tuple[Field, Criterion]:
    _check_length(typed)
    try:
        return _parse(" ".join(typed.translate(_SYMBOLS).split()), names)
    except (QueryError, UnitError) as error:
        raise QueryError(f"In the condition {typed!r}: {error}") from None


def parse_text(typed: str) -> list[Mentions]:
    """Every word must occur; words in double quotes must occur together."""
    _check_length(typed)
    terms = (fold(phrase or word) for phrase, word in re.findall(r'"([^"]+)"|(\S+)', typed))
    return [Mentions(term) for term in dict.fromkeys(terms) if term]


def _check_length(typed: str) -> None:
    if len(typed) > _LONGEST:
        raise QueryError(f"A condition or a text to look for can have up to {_LONGEST} characters")


def _parse(text: str, names: Names) -> tuple[Field, Criterion]:
    if match := _CHAIN.fullmatch(text):
        field = names.find(match["name"])
        left = _compare(field, match["first"].translate(_MIRROR), _with_unit_of(match["left"], match["right"], field))
        return field, _both(left, _compare(field, match["second"], match["right"]))
    if match := _MEMBERSHIP.fullmatch(text):
        field = names.find(match["name"])
        return field, _one_of(field, match["values"])
    if match := _COMPARISON.fullmatch(text):
        field = names.find(match["name"])
        return field, _criterion(
            field, {"==": "=", "<>": "!="}.get(match["operator"], match["operator"]), match["value"]
        )
    if match := _BETWEEN.fullmatch(text):
        field = names.find(match["name"])
        return field, _between(field, match["low"], match["high"])
    if match := _PRESENCE.fullmatch(text):
        field = names.find(match["name"])
        return field, Has(field) if match["state"].lower() == "present" else Not(Has(field), or_missing=True)
    raise QueryError('give a name, a comparison and a value, as in "Sa < 1 um". To look for words, use --text')


def _criterion(field: Field, operator: str, value: str) -> Criterion:
    if not value:
        raise QueryError(f"a value must follow {operator}")
    if value[0] in "<>=":
        raise QueryError(f"{operator}{value[0]} is not a comparison. Use <, <=, =, !=, >=, > or ~")
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]
    elif _ANOTHER.search(value):
        raise QueryError('give each condition by itself; all must hold. For alternatives, write "material in A, B"')
    if operator.startswith("!"):
        return Not(_positive(field, operator[1], value), or_missing=field.kind == "list")
    return _positive(field, operator, value)


def _positive(field: Field, operator: str, value: str) -> Has:
    is_text = field.kind in ("text", "list")
    if operator == "~":
        if not is_text:
            raise QueryError(f"~ looks for part of a text, but {field.name} is a {field.kind}")
        return Has(field, part=fold(value))
    if operator == "=" and is_text:
        return Has(field, one_of=(fold(value),))
    if operator == "=" and ".." in value:
        return _between(field, *value.split("..", 1))
    if field.kind == "number" and re.match(r"[\d.,]+ ?[-–] ?\d", value):
        raise QueryError("write a range with two dots, as in Sa = 1..2 um")
    return _compare(field, operator, value)


def _one_of(field: Field, values: str) -> Has:
    if field.kind not in ("text", "list"):
        raise QueryError(f"`in` lists texts, but {field.name} is a {field.kind}. Give a range, as in load = 5..10 N")
    listed = tuple(fold(quoted or plain) for quoted, plain in re.findall(r' ?"([^"]+)" ?|([^,]+)', values))
    if not 0 < len(listed) <= _MOST_ALTERNATIVES:
        raise QueryError(f"`in` takes 1 to {_MOST_ALTERNATIVES} texts, with commas between them")
    return Has(field, one_of=listed)


def _between(field: Field, low: str, high: str) -> Has:
    return _both(_compare(field, ">=", _with_unit_of(low, high, field)), _compare(field, "<=", high))


def _both(one: Has, other: Has) -> Has:
    lower, upper = (one, other) if one.low is not None else (other, one)
    if lower.low is None or upper.high is None or lower.low > upper.high:  # type: ignore[operator]
        raise QueryError("no value lies in this range. Write it as in 1 um < Sa < 2 um")
    return replace(lower, high=upper.high)


def _with_unit_of(first: str, second: str, field: Field) -> str:
    """In `1..2 mm` the unit is both numbers'."""
    if field.kind != "number" or split_quantity(first)[1]:
        return first
    return f"{first} {split_quantity(second)[1]}"


def _compare(field: Field, operator: str, value: str) -> Has:
    start, end = _span(field, value.strip())
    bounds = {"<": (None, start), "<=": (None, end), "=": (start, end), ">=": (start, None), ">": (end, None)}
    return Has(field, *bounds[operator])


def _span(field: Field, value: str) -> tuple[float, float] | tuple[str, str]:
    """The first stored value that counts as equal to `value`, and the first beyond those."""
    if field.kind == "date":
        start = _iso_date(value).casefold()
        # A date stored without a time is shorter than, and so sorts before, any time on that day.
        return start, start + LAST_CHARACTER
    if field.kind == "flag" and value.casefold() in _FLAGS:
        number = _FLAGS[value.casefold()]
    elif field.kind == "number":
        number, unit = split_quantity(value)
        number = convert(number, unit, field.unit) if unit else number
    else:
        wanted = "yes or no" if field.kind == "flag" else "text: use =, != or ~"
        raise QueryError(f"{field.name} is {wanted}")
    slack = abs(number) * _SAME
    return number - slack, math.nextafter(number + slack, math.inf)


def _iso_date(value: str) -> str:
    """As much of YYYY-MM-DDThh:mm:ss as was typed. 31.01.2026 will do, but 01/02/2026 has two readings."""
    match = _DATE.fullmatch(_DAY_FIRST.sub(r"\3-\2-\1", value).replace("/", "-"))
    parts = [int(part) for part in match.groups() if part] if match else []
    try:
        year, month, day, hour, minute, second = (*parts, *(0, 1, 1, 0, 0, 0)[len(parts) :])
        moment = datetime(year, month, day, hour, minute, second)
    except ValueError:
        raise QueryError(f"{value!r} is not a date such as 2026-01-31, 2026-01 or 2026") from None
    return moment.isoformat()[: 1 + 3 * len(parts)]
