"""The names and units of a table's columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from importers import units
from importers.text import cells
from importers.text.document import Document, Table

_FAMILIES = (units.LENGTH, units.TIME, units.FORCE, units.SPEED)
_LINES_SEARCHED = 4
_MOST_UNITS = 1000
"""A table with more columns is a matrix, whose names say nothing."""
_BRACKETS = str.maketrans("<>{}（）［］", "()()()()")


@dataclass(frozen=True)
class Label:
    name: str
    unit: str = ""

    @cached_property
    def key(self) -> str:
        return cells.key(self.name)


@dataclass(frozen=True)
class Heading:
    labels: tuple[Label, ...]
    above: tuple[str, ...]
    """The table's other lead lines."""


def headings(document: Document, table: Table) -> Iterator[Heading]:
    """The ways to take a line above the table for its names, nearest first. A row of units may be on either side."""
    near = range(max(0, len(table.lead) - _LINES_SEARCHED), len(table.lead))
    rows = {index: _cells(document, table.lead[index], table.width) for index in near}
    unit_rows = [index for index in near if _is_unit_row(rows[index])]
    for index in reversed(near):
        below = next((other for other in near if other > index and not _holds_only_dashes(rows[other])), -1)
        unit_row = next((other for other in (below, index - 1) if other in unit_rows), None)
        if index in unit_rows and len(unit_rows) < len(near):
            continue
        stated = [] if unit_row is None else _aligned(rows[unit_row], table.width)
        labels = tuple(
            _label(text, stated[column] if column < len(stated) else "") if column < _MOST_UNITS else Label(text)
            for column, text in enumerate(rows[index])
        )
        yield Heading(labels, tuple(line for at, line in enumerate(table.lead) if at not in (index, unit_row)))


def stated_units(document: Document, table: Table) -> list[str]:
    """The row directly above the table, if it holds units alone."""
    row = _cells(document, table.lead[-1], table.width) if table.lead else []
    return _aligned(row, table.width) if _is_unit_row(row) else []


def _cells(document: Document, line: str, width: int) -> list[str]:
    line = re.sub(r"^ *(?:#(?![,;\t])|%|//) *", "", line)
    if document.dialect.separator != cells.BLANKS:
        spread = line.strip().split("\t\t")  # WSxM sets its names two tabs apart, and its numbers one.
        if len(spread) == width > 1 and all(name and "\t" not in name for name in spread):
            return spread
        # A single column has no separator to go by, and its name may hold any.
        return document.split(line)
    # Blanks separate columns, but they also stand within names and before units.
    for pattern in (r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|\S+', r"\S+(?: \S+)*", r"\S[^\])]*[\])]|\S+"):
        if len(found := re.findall(pattern, line[:2000])) == width:
            return [text.strip('"') for text in found]
    return document.split(line)


def _is_unit(text: str) -> bool:
    return any(units.factor(text, family) for family in _FAMILIES)


def _is_unit_row(row: list[str]) -> bool:
    filled = [text for text in row[:_MOST_UNITS] if text and not text.endswith(":")]
    known = sum(_is_unit(text) for text in filled)
    others = sum(
        bool(re.fullmatch(r"[\[(].*[\])]|-|%|1|°\w?|deg\w?|rpm|hz|units?|単位", text, re.I)) for text in filled
    )
    return known > 0 and known + others > 0.6 * len(filled)


def _holds_only_dashes(row: list[str]) -> bool:
    """A rule under the names, or a row that gives some columns as without a unit."""
    return not "".join(row).strip("-=_ ")


def _aligned(row: list[str], width: int) -> list[str]:
    return [text.strip("[]() ") for text in row[:width]]


def _label(text: str, unit: str) -> Label:
    if text in ("?", "\ufffd", "Âµ"):  # what a wrong code page leaves of a lone µ
        text = "µ"
    text = re.sub(r"(?<=\w\w)[ ,]+[µμ]$", "", text)  # `Friction coefficient µ`
    name, own_unit = cells.name_and_unit(text.translate(_BRACKETS))
    if not own_unit and re.fullmatch(r"[XYZxyz](?:mm|[uµμ]m|nm)", name):
        return Label(name[0], name[1:])
    if not own_unit and (angstroms := re.fullmatch(r"(.{1,100}?)[ _](kA|(?<=Raw[ _])K?A)", name)):
        return Label(angstroms[1], angstroms[2])  # `Profile A` is no unit, but may stand beside `Profile B`.
    if not own_unit:
        # `x_mm`, `Height in µm`, `z / nm`, `Speed, m/s`, `Z: nm`
        for mark in re.finditer(r"\s+in\s+|\s*[_/,:=]\s*|\s+", name[:100]):
            rest = name[mark.end() :]
            if mark.start() and _is_unit(rest.replace("_", "/")):
                return Label(name[: mark.start()], rest.replace("_", "/"))
    return Label(name, own_unit or unit)
