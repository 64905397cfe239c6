"""Finding the tables in a worksheet: their headings, their rows, and what stands above them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from labsys.sheet.plan.bodies import with_pin
from labsys.sheet.plan.cells import Worksheet
from labsys.sheet.plan.headings import OTHER_NAME, SAMPLE, Choice, Column, column_for, settled, unit_in

_MOST_TITLE_ROWS = 40
_NUMBER = re.compile(r"[+-]?[\d.,]+(?:[eE][+-]?\d+)?")
_NAMING = (SAMPLE, OTHER_NAME)
_NAME_WEIGHT = 1.5
_SURELY_HEADINGS = 2 + _NAME_WEIGHT


@dataclass(frozen=True)
class Table:
    worksheet: Worksheet
    columns: list[Column]
    """One of them at most is the sample's name."""
    rows: list[list[str]]
    common: list[tuple[Column, str]]
    """Values above the headings, such as `Speed: 0.1 m/s`, which hold for every row."""


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def as_written(text: str) -> str:
    """A number cell without the exponent that keeps its three decimals from passing for thousands."""
    return text.removesuffix("e0") if is_number(text) else text


def tables_in(worksheet: Worksheet, choices: Mapping[str, Choice]) -> list[Table]:
    """Samples are in rows, or else in columns. A later row of headings starts another table."""
    turned = worksheet.transposed()
    (score, start), (turned_score, turned_start) = (_first_headings(each, choices) for each in (worksheet, turned))
    # Values above a table, one to a line, look like the headings of a turned one.
    if turned_score > score and score < _SURELY_HEADINGS:
        return list(_tables(turned, turned_start, choices))
    return list(_tables(worksheet, start, choices)) if any(map(any, worksheet.rows)) else []


def _score(row: Sequence[str], choices: Mapping[str, Choice]) -> float:
    texts = [cell for cell in dict.fromkeys(row) if cell and not is_number(cell)]
    keys = {each.key for each in settled([column_for(text) for text in texts], choices) if each.key}
    has_name = bool(keys.intersection(_NAMING))
    # Where no word is known, the fullest row of text is the best guess.
    return len(keys.difference(_NAMING)) + _NAME_WEIGHT * has_name + min(len(texts), 50) / 100


def _first_headings(worksheet: Worksheet, choices: Mapping[str, Choice]) -> tuple[float, int]:
    scores = [_score(row, choices) for row in worksheet.rows[:_MOST_TITLE_ROWS]]
    good = (number for number, score in enumerate(scores) if score >= _SURELY_HEADINGS)
    start = next(good, scores.index(max(scores)) if scores else 0)
    return (scores[start] if scores else 0), start


def _tables(worksheet: Worksheet, start: int, choices: Mapping[str, Choice]) -> Iterator[Table]:
    rows = worksheet.rows
    common = list(_common(rows[:start]))
    while start < len(rows):
        columns, first = _headings(rows, start)
        end = next((number for number in range(first, len(rows)) if _starts_table(rows[number])), len(rows))
        body = [row for row in rows[first:end] if any(row)]
        shown = [replace(each, examples=_examples(body, place)) for place, each in enumerate(columns)]
        yield Table(worksheet, _with_name(settled(with_pin(shown), choices), body), body, common)
        start = end


def _starts_table(row: Sequence[str]) -> bool:
    return not any(map(is_number, row)) and sum(map(bool, row)) > 2 and _score(row, {}) >= _SURELY_HEADINGS


def _headings(rows: Sequence[Sequence[str]], start: int) -> tuple[list[Column], int]:
    """The columns, and the first row below their headings. Groups may stand above, and parts or units below."""
    lines, first = [rows[start]], start + 1
    if start and _is_group_row(rows[start - 1], rows[start]):
        lines.insert(0, rows[start - 1])
    if first < len(rows) and _is_lower_heading(rows[first], rows[start]):
        lines.append(rows[first])
        first += 1
    units = [""] * len(rows[start])
    if first < len(rows) and _is_unit_row(rows[first], rows[first - 1]):
        units, first = [unit_in(cell) or "" for cell in rows[first]], first + 1
    columns: list[Column] = []
    for place, parts in enumerate(zip(*lines, strict=True)):
        column = _column(list(dict.fromkeys(filter(None, parts))), units[place])
        # A person's choice goes by the heading, so two tables' columns in different units must not share one.
        column = replace(column, heading=f"{column.heading} [{units[place]}]") if units[place] else column
        taken = not column.heading or any(column.heading == other.heading for other in columns)
        columns.append(replace(column, heading=f"{column.heading} (column {place + 1})".strip()) if taken else column)
    return columns, first


def _column(parts: Sequence[str], unit: str) -> Column:
    """A group such as `Ball` changes what `Diameter` means. One such as `Conditions` says nothing."""
    whole = column_for(" ".join(parts), unit)
    if whole.key or len(parts) < 2:
        return whole
    is_neutral = re.search(r"(?i)condi|param|beding|setting|warunk|podm|environ|umgeb|general|allgem", parts[0])
    return replace(column_for(parts[-1], unit), heading=whole.heading) if is_neutral else whole


def _is_group_row(above: Sequence[str], headings: Sequence[str]) -> bool:
    """It has merged cells, but not one title over everything."""
    spans = any(cell and cell == following for cell, following in pairwise(above))
    covered = {cell for cell, heading in zip(above, headings, strict=True) if heading}
    return spans and len(covered) > 1 and not any(map(is_number, above)) and not any(":" in cell for cell in above)


def _is_lower_heading(row: Sequence[str], headings: Sequence[str]) -> bool:
    if any(map(is_number, row)) or _is_unit_row(row, headings):
        return False
    spans = any(cell and cell == following for cell, following in pairwise(headings))
    return spans and any(cell and column_for(f"{top} {cell}").key for top, cell in zip(headings, row, strict=True))


def _is_unit_row(row: Sequence[str], above: Sequence[str]) -> bool:
    own = [cell for cell, heading in zip(row, above, strict=True) if cell.strip("-–[]() ") and cell != heading]
    return bool(own) and not any(map(is_number, own)) and sum(bool(unit_in(cell)) for cell in own) > len(own) / 2


def _common(rows: Sequence[Sequence[str]]) -> Iterator[tuple[Column, str]]:
    for row in rows:
        cells = [cell for cell in dict.fromkeys(row) if cell]
        while cells:
            label, _, value = cells.pop(0).replace("=", ":", 1).partition(":")
            column = column_for(label.strip())
            if not column.key or column.is_guess or column.key in (*_NAMING, "tested", "notes", "description"):
                continue
            if not value.strip() and cells and not column_for(cells[0].partition(":")[0]).key:
                value = cells.pop(0)
                value += f" {cells.pop(0)}" if cells and unit_in(cells[0]) else ""
            if value.strip():
                yield column, value.strip()


def _examples(rows: Sequence[Sequence[str]], place: int) -> tuple[str, ...]:
    return tuple(dict.fromkeys(as_written(row[place]) for row in rows[:200] if row[place]))[:3]


def _with_name(columns: list[Column], rows: Sequence[Sequence[str]]) -> list[Column]:
    """Of the columns that may name the sample, one does. `Specimen` may hold a material, and `No.` count the rows."""

    def merit(place: int) -> tuple[bool, bool, bool, bool]:
        cells = [row[place] for row in rows if row[place]]
        is_varied, is_text = len(set(cells)) > 0.6 * len(cells), not all(map(is_number, cells))
        column = columns[place]
        return column.is_chosen and column.key == SAMPLE, is_varied and is_text, column.key == SAMPLE, is_varied

    places = [place for place, column in enumerate(columns) if column.key in _NAMING]
    if not any(merit(place)[1] or merit(place)[2] for place in places):
        unknown = (place for place, column in enumerate(columns[:2]) if not column.key and not column.is_chosen)
        places += [place for place in unknown if merit(place)[1]][:1]
    best = max(places, key=merit, default=None)
    return [
        replace(column, key=SAMPLE if place == best else OTHER_NAME) if place in places else column
        for place, column in enumerate(columns)
    ]
