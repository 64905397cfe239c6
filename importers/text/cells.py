"""Single cells: numbers, clock times, column labels and `name: value` lines."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from importers import units

NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?"
GROUPED = r"[+-]?[1-9]\d{0,2}(?:[.,' ]\d{3})+(?:[.,]\d*)?"
CLOCK = r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]+)?\d+:\d\d(?::\d\d)?(?:[.,]\d+)?(?: ?[AaPp][Mm]|Z|[+-]\d\d:\d\d)?"
MISSING = (
    r"(?i:[+-]?(?:nan|inf|infinity|∞|1[.,]#[a-z]+0*)|bad|n/?a|n\.a\.|nm|null|none|missing|invalid|void|no ?data"
    r"|#(?:n/a|nv|div/0!|value!|num!)|\*+|-{1,3}|\?)"
)
"""What programs write for a point that was not measured."""
BLANKS = " "
"""As a separator: any run of spaces and tabs."""

_LONGEST_REMEMBERED = 200
_NUMBER = re.compile(NUMBER, re.ASCII)
_VALUE = re.compile(f"{NUMBER}|{GROUPED}", re.ASCII)
_CLOCK = re.compile(CLOCK, re.ASCII)
_MISSING = re.compile(MISSING)
_BRACKETED = re.compile(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]")
_ENTRY = re.compile(
    r"[-#/;%\\\s]*((?:1/2 )?[^\W\d][^:：=\t;]*?) *(?:(?<!\d):(?!\\)|:(?![\d\\])|[：=\t;]| - (?=\d+$))[\s;,:=]*(.*)"
)


def number(cell: str) -> float | None:
    """A finite number with a decimal point or comma, or None."""
    cell = cell.strip()
    if not _NUMBER.fullmatch(cell):
        return None
    value = float(cell.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def quantity(text: str) -> tuple[float | None, str]:
    """`6,00 [mm]` is 6 and `mm`."""
    text = text.strip()
    match = _NUMBER.match(text)
    return (number(match[0]), text[match.end() :].strip(" \t;,[]()")) if match else (None, "")


def kind(cell: str) -> str:
    """One letter: `n`umber, `c`lock, `m`issing, `e`mpty or `t`ext."""
    if not cell:
        return "e"
    if _VALUE.fullmatch(cell):
        return "n"
    return "c" if _CLOCK.fullmatch(cell) else "m" if _MISSING.fullmatch(cell) else "t"


def split(line: str, separator: str) -> list[str]:
    """A line's cells, without quotes and outer blanks."""
    if separator == BLANKS:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if '"' in line:
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        except csv.Error:
            pass
    return [cell.strip() for cell in line.split(separator)]


def key(name: str) -> str:
    """A name for comparing: letters and digits only, in lower case, with µ as u."""
    return _key(name) if len(name) <= _LONGEST_REMEMBERED else _key.__wrapped__(name)


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """Each reader compares the same few hundred names."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("μ", "u")
    return re.sub(r"[\W_]", "", plain)


def name_and_unit(label: str) -> tuple[str, str]:
    """`Load [N]` and `Load (N)` are `Load` and `N`."""
    match = _BRACKETED.fullmatch(label[:200].strip())
    return (match[1], match[2].strip()) if match else (label.strip(), "")


def as_prose(line: str, separator: str) -> str:
    """A header line with tabs between its cells. The comma in `Load: 2,5 N` separates nothing."""
    if separator == BLANKS or (separator == "," and re.match(r'[^,"]*[:=] *[^,\s]', line)):
        line = line.strip(" \t,")
        return line[1:-1] if re.fullmatch(r'"[^"]*"', line) else line
    return "\t".join(filter(None, split(line, separator)))


def entries(lines: Iterable[str], separator: str = "\t") -> dict[str, str]:
    """Header lines as names and values. A line of another shape is kept whole, under its number."""
    header: dict[str, str] = {}
    for position, line in enumerate(lines, start=1):
        line = as_prose(line, separator)
        if match := _ENTRY.fullmatch(line[:2000]):
            add_entry(header, match[1], " ".join(match[2].split()))
        elif key(line):
            header[f"line {position}"] = line
    return header


def add_entry(header: dict[str, str], name: str, value: str) -> None:
    """Keep both values where a name repeats."""
    header[f"{name} ({len(header) + 1})" if header.get(name, value) != value else name] = value


def look_up(header: dict[str, str], *names: str) -> str:
    """The value of the first of `names` that the header has, in any letter case, with its name's unit appended."""
    found: dict[str, tuple[str, str]] = {}
    for label, value in header.items():
        if value:
            name, unit = _key_and_unit(label.rpartition(" / ")[2][:_LONGEST_REMEMBERED])
            found.setdefault(name, (value, unit))
    value, unit = next((found[name] for name in map(key, names) if name in found), ("", "")) if found else ("", "")
    return f"{value} {unit}" if unit and not unit.isdigit() else value


@lru_cache(maxsize=4096)
def _key_and_unit(label: str) -> tuple[str, str]:
    name, unit = name_and_unit(label)
    return key(name), unit


def stated_quantity(header: dict[str, str], family: dict[str, float], *names: str) -> float | None:
    """The magnitude of an entry that has a unit. A bare number could be anything."""
    value, unit = quantity(look_up(header, *names))
    factor = units.factor(unit, family)
    return units.tidy(abs(value) * factor) if value and factor else None
