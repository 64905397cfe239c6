"""Dates as instruments write them."""

import re
from datetime import datetime

from importers.findings import Finding
from importers.options import DateOrder

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(?<![\d:])(\d{1,2}):(\d{1,2})(?::(\d{1,2})(?:[.,]\d+)?)?(?:\s*([ap])\.?m\b)?", re.I)
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})(?!\d)")
_DAY_THEN_NAME = re.compile(r"(?<!\d)(?P<day>\d{1,2})[-. ]*(?P<month>[a-z]{3,9})[-., ]*(?P<year>\d{4}|\d\d)\b", re.I)
_NAME_THEN_DAY = re.compile(r"(?P<month>[a-z]{3,9})[. ]+(?P<day>\d{1,2}),? +(?P<year>\d{4})", re.I)


def plausible_date(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> datetime | None:
    """None for what software writes when it knows no date: zeros, 1969, 1970."""
    try:
        return datetime(year, month, day, hour, minute, second) if 1970 < year < 2200 else None
    except ValueError:
        return None


def parse_date(text: str, order: DateOrder | None = None) -> tuple[datetime | None, tuple[Finding, ...]]:
    """The date and time within `text`, with a finding where the order of day and month had to be assumed."""
    text = text[:200]
    clock = _CLOCK.search(text)
    time = _time_of_day(clock) if clock else (0, 0, 0)
    text = _CLOCK.sub(" ", text)
    if match := _YEAR_FIRST.search(text):
        return plausible_date(int(match[1]), int(match[2]), int(match[3]), *time), ()
    if match := _YEAR_LAST.search(text):
        return _numeric_date(match, time, order, american=bool(clock and clock[4]))
    match = _DAY_THEN_NAME.search(text) or _NAME_THEN_DAY.search(text)
    if match and (month := match["month"][:3].lower()) in _MONTHS:
        return plausible_date(_year(match["year"]), _MONTHS.index(month) + 1, int(match["day"]), *time), ()
    return None, ()


def _numeric_date(
    match: re.Match[str], time: tuple[int, int, int], order: DateOrder | None, american: bool
) -> tuple[datetime | None, tuple[Finding, ...]]:
    first, second, year = int(match[1]), int(match[3]), _year(match[4])
    day_first, month_first = plausible_date(year, second, first, *time), plausible_date(year, first, second, *time)
    if not day_first or not month_first or day_first == month_first:
        return day_first or month_first, ()
    if order:
        return (day_first if order == "day-first" else month_first), ()
    taken, other = (month_first, day_first) if american else (day_first, month_first)
    message = f"The date {match[0]} was read as {taken:%Y-%m-%d}, but could mean {other:%Y-%m-%d}."
    advice = "Setting date_order under [reading] in labsys.toml settles it."
    # Hardly anyone who writes dates with dots puts the month first.
    return taken, (Finding("date-ambiguous", "info" if match[2] == "." else "warning", message, advice=advice),)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 70 else 1900)


def _time_of_day(clock: re.Match[str]) -> tuple[int, int, int]:
    hour = int(clock[1])
    if clock[4]:
        hour = hour % 12 + (12 if clock[4].lower() == "p" else 0)
    return hour, int(clock[2]), int(clock[3] or 0)
