"""A test plan's rows as the values of a sheet."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from importers.dates import parse_date
from importers.options import DateOrder
from importers.workbooks import cell_text
from labsys.sheet.keys import key_named
from labsys.sheet.plan import headings
from labsys.sheet.plan.bodies import weighs_either_body
from labsys.sheet.plan.cells import Worksheet
from labsys.sheet.plan.headings import WEAR, Choice, Column, unit_in
from labsys.sheet.plan.tables import Table, as_written, is_number, tables_in
from labsys.sheet.plan.words import folded, meanings
from labsys.units import UnitError, convert, split_quantity

_NOTHING = re.compile(r"[-–—/?x. ]*|n[./]? ?a\.?|n\.? ?[bd]\.?|tb[dac]|none|#\S+", re.IGNORECASE)
_DITTO = re.compile(r"[\"”“„″〃]|''|,,|-[\"”″]-|ditt?o|dto\.?|idem|same|s\. ?o\.", re.IGNORECASE)
_ROOM = re.compile(r"rt|ta|r\.t\.|amb(?:\.|i\w+)?|room(?: temp\w*\.?)?|raum\w*", re.IGNORECASE)
_TOLERANCE = re.compile(r" ?(?:±|\+/?-) ?[\d.,]+")
_BALL_SIZE = re.compile(r"(?<![^\s,;(])[Øø⌀∅]? ?(\d+(?:[.,]\d+)? ?mm)\b")
_BEFORE_UNIT = re.compile(r"[+-]?[\d., ]{0,200}\d(?:[eE][+-]?\d+)?")
_WEIGHINGS = {
    "mass_loss": (headings.MASS_BEFORE, headings.MASS_AFTER),
    "counterbody_mass_loss": (headings.COUNTERBODY_BEFORE, headings.COUNTERBODY_AFTER),
}
_MASSES = ("checkpoints.mass_loss", *_WEIGHINGS["mass_loss"])
_OF_THE_PIN = {headings.PIN_MATERIAL: "specimen.material", headings.PIN_DIAMETER: "specimen.diameter"}
_WHOSE_MASS = (
    "its masses may be the pin's or the disc's. Say which in their headings, or choose the columns on the page "
    "Test plans"
)
_SCALED = {
    headings.BALL_RADIUS: ("counterbody.diameter", 2.0),
    headings.TRACK_DIAMETER: ("test.track_radius", 0.5),
    headings.HALF_STROKE: ("test.stroke", 2.0),
}


@dataclass
class Row:
    """What one row says of one sample."""

    name: str
    other_names: tuple[str, ...] = ()
    cells: tuple[str, ...] = ()
    """Its words may tell two samples of one name apart."""
    values: dict[str, str] = field(default_factory=dict)
    """By dotted key, as they would be typed in a sheet."""
    checkpoint: dict[str, Any] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    """By dotted key, why a cell is not among the values."""


@dataclass(frozen=True)
class Plan:
    columns: list[Column]
    """Of all its tables, each heading once."""
    rows: list[Row]


def read_plan(
    worksheets: Sequence[Worksheet], choices: Mapping[str, Choice] | None = None, date_order: DateOrder | None = None
) -> Plan:
    columns: dict[str, Column] = {}
    rows: list[Row] = []
    for table in (table for worksheet in worksheets for table in tables_in(worksheet, choices or {})):
        for column in table.columns:
            if column.examples and (column.key or column.heading not in columns):
                columns[column.heading] = column
        rows += _rows(table, date_order)
    return Plan(list(columns.values()), [row for row in rows if row.values or row.checkpoint or row.doubts])


def _rows(table: Table, date_order: DateOrder | None) -> Iterator[Row]:
    keys = [column.key for column in table.columns]
    if headings.SAMPLE not in keys:
        return
    place, above = keys.index(headings.SAMPLE), [""] * len(keys)
    order = date_order or _date_order(table)
    is_unclear = weighs_either_body(table.columns)
    for typed in table.rows:
        if len(set(typed) - {""}) < 2 and not any(map(is_number, typed)):  # A subtitle, perhaps in merged cells.
            continue
        cells = [earlier if _DITTO.fullmatch(cell) else cell for cell, earlier in zip(typed, above, strict=True)]
        pairs = [
            (column, cell) for column, cell in zip(table.columns, cells, strict=True) if not _is_blank(column, cell)
        ]
        # A sample's later checkpoints often leave its name out.
        if not cells[place] and any(column.key.startswith(WEAR) for column, _ in pairs):
            cells[place] = above[place]
        above = cells
        if name := as_written(cells[place]):
            others = [cell for column, cell in pairs if column.key == headings.OTHER_NAME and not is_number(cell)]
            own = {column.key for column, _ in pairs}
            for group in _by_distance([*pairs, *(pair for pair in table.common if pair[0].key not in own)]):
                row = Row(name, (*others, *_listed(name)), (table.worksheet.name, *cells))
                sure = [pair for pair in group if not (is_unclear and pair[0].key in _MASSES)]
                _fill(row, sure, table.worksheet, order)
                if len(sure) < len(group):
                    row.doubts["checkpoints"] = _WHOSE_MASS
                yield row


def _by_distance(pairs: Sequence[tuple[Column, str]]) -> Iterator[list[tuple[Column, str]]]:
    """A column of wear with a distance in its heading counts as a row of its own."""
    at = {column: column.at if column.key.startswith(WEAR) else "" for column, _ in pairs}
    yield [pair for pair in pairs if not at[pair[0]]]
    before = [pair for pair in pairs if pair[0].key in (headings.MASS_BEFORE, headings.COUNTERBODY_BEFORE)]
    for distance in dict.fromkeys(filter(None, at.values())):
        there = [pair for pair in pairs if at[pair[0]] == distance and pair not in before]
        if there:
            yield [*before, *there, (Column(there[0][0].heading, headings.DISTANCE), distance)]


def _is_blank(column: Column, cell: str) -> bool:
    if column.key == "environment.lubricant" and cell.casefold() == "none":
        return False
    is_room = column.key == "environment.temperature" and _ROOM.fullmatch(cell)
    is_unused = column.key in ("test.track_radius", "test.stroke", headings.TRACK_DIAMETER) and cell == "0"
    return bool(not column.key or _NOTHING.fullmatch(cell) or is_room or is_unused)


def _listed(name: str) -> list[str]:
    """One row may be for `B17, B18`."""
    parts = re.split(r" ?[,;&] ?", name)
    return parts if len(parts) > 1 and all(re.fullmatch(r"[^\W\d][\w -]{0,30}\d", part) for part in parts) else []


def _date_order(table: Table) -> DateOrder | None:
    """One date such as 25/03/2024 settles the others."""
    dates = [re.match(r"(\d\d?)[/-](\d\d?)[/-]\d{2,4}$", cell) for row in table.rows for cell in row]
    day_first, month_first = (any(date and int(date[part]) > 12 for date in dates) for part in (1, 2))
    return None if day_first == month_first else "day-first" if day_first else "month-first"


def _fill(row: Row, pairs: Sequence[tuple[Column, str]], worksheet: Worksheet, order: DateOrder | None) -> None:
    found: dict[str, list[tuple[Column, str]]] = defaultdict(list)
    for column, cell in (part for pair in pairs for part in _parts(*pair)):
        key, factor = _SCALED.get(column.key, (column.key, 1.0))
        try:
            text = _typed(column, cell, worksheet, order)
            found[key].append((column, _scaled(text, factor * _scale(column))))
        except UnitError as error:
            row.doubts["checkpoints" if key.startswith(WEAR) else key] = f"column “{column.heading}”: {error}"
    for key, given in found.items():
        # What was measured counts before what was planned.
        given = [pair for pair in given if len(given) > 1 and "actual" in meanings(pair[0].heading)] or given
        texts = list(dict.fromkeys(text for _, text in given))
        if key.startswith("checkpoints.") and given:
            row.checkpoint[key.partition(".")[2]] = [part for _, text in given for part in text.split(";")]
        elif key in ("test.speed", headings.DISTANCE) and len({_kind(text) for text in texts}) == len(texts) > 0:
            row.values[key] = min(texts, key=_kind)
        elif len(texts) > 1 and key not in ("notes", headings.OTHER_NAME):
            row.doubts[key] = f"the columns {' and '.join(f'“{column.heading}”' for column, _ in given)} both give it"
        elif texts and key not in (headings.SAMPLE, headings.OTHER_NAME):
            row.values[key] = "; ".join(texts)
    # Under a ball, a plan's pressure is Hertz's, and not the nominal one that wear is reckoned with.
    if row.values.get("counterbody.shape") == "ball" and not any(
        column.is_chosen for column, _ in found["test.pressure"]
    ):
        row.values.pop("test.pressure", None)
    _weigh(row)
    if row.checkpoint and headings.DISTANCE in row.doubts:
        row.checkpoint = {}
    elif row.checkpoint and headings.DISTANCE in row.values:
        row.checkpoint["distance"] = row.values.pop(headings.DISTANCE)


def _parts(column: Column, cell: str) -> list[tuple[Column, str]]:
    """A ball's cell gives its shape, and its diameter or its material or both."""
    shape = (Column(column.heading, "counterbody.shape"), "ball")
    says_ball = [word for word in cell.replace(",", " ").split() if meanings(word) == {"ball"}]
    if key := _OF_THE_PIN.get(column.key):
        return [(Column(column.heading, "specimen.shape"), "pin"), (replace(column, key=key), cell)]
    if column.key == headings.BALL_RADIUS:
        return [shape, (column, cell)]
    if column.key != headings.BALL and not (column.key == "counterbody.material" and says_ball):
        return [(column, cell)]
    bare = cell.lstrip("Øø⌀∅ ")
    # Steels have names such as 52100 and 1.3505, so a number is a size only where the heading says so.
    if is_number(bare) and (column.unit or "diameter" in meanings(column.heading) or len(bare) < 3 or bare != cell):
        return [shape, (replace(column, key="counterbody.diameter"), bare)]
    size = _BALL_SIZE.search(cell)
    material = " ".join(word for word in _BALL_SIZE.sub("", cell).split() if word.strip(",") not in says_ball)
    given = {"diameter": size[1] if size else "", "material": material.replace("()", "").strip(" ,;")}
    if not size and (column.unit or "diameter" in meanings(column.heading)):
        given = {"diameter": bare}
    return [shape, *((replace(column, key=f"counterbody.{name}"), text) for name, text in given.items() if text)]


def _typed(column: Column, cell: str, worksheet: Worksheet, order: DateOrder | None) -> str:
    """The cell as it would be typed in a sheet."""
    key = key_named(column.key)
    if key and key.kind == "date":
        moment, doubts = parse_date(cell, order)
        if moment is None or any(doubt.severity != "info" for doubt in doubts):
            raise UnitError(f"{cell!r} is not a date that has one reading. Write it as 2026-03-04")
        return f"{moment:%Y-%m-%d}"
    if (key and key.kind not in ("number", "numbers")) or column.key in (headings.SAMPLE, headings.OTHER_NAME):
        return as_written(cell)
    needs_unit = key is None or key.unit not in ("", "%")
    repeats = re.split(r" ?; ?| / ", cell) if key and key.kind == "numbers" else [cell]
    last_unit = _BEFORE_UNIT.sub("", repeats[-1], count=1).strip() if len(repeats) > 1 else ""
    return ";".join(_quantity(worksheet.number(each), last_unit or column.unit, needs_unit) for each in repeats)


def _quantity(cell: str, unit: str, needs_unit: bool) -> str:
    text = _TOLERANCE.sub("", cell).lstrip("Øø⌀∅~≈ ")
    number = _BEFORE_UNIT.match(text)
    if number and (own := text[number.end() :].strip()):
        return f"{number[0]} {unit_in(own) or own}"
    split_quantity(text)
    if needs_unit and not unit:
        raise UnitError("it has no unit")
    # A cell that is shown as 45 % holds 0.45.
    is_fraction = unit == "%" and 0 < split_quantity(text)[0] <= 1
    return text if is_fraction else f"{text} {unit}".strip()


def _scale(column: Column) -> float:
    """Some write `×10³` for what a cell must be multiplied by, and others for what it has been multiplied by."""
    is_large = column.key in (headings.DISTANCE, "test.running_in", "service.required_life")
    if column.scale != 1 and is_large != (column.scale > 1):
        raise UnitError("the power of ten in its heading can be read two ways. Give a plain unit")
    return column.scale


def _scaled(text: str, factor: float) -> str:
    if factor == 1:
        return text
    repeats = map(split_quantity, text.split(";"))
    return ";".join(f"{cell_text(float(f'{number * factor:.12g}'))} {unit}" for number, unit in repeats)


def _kind(text: str) -> int:
    """Of columns that say the same in different ways, a length or a speed in m/s needs nothing else to be used."""
    unit = folded(_BEFORE_UNIT.sub("", text, count=1).strip())
    return 0 if re.fullmatch(r"[kcm]?m(?:/\w+)?", unit) else 1 if unit in ("cycles", "rpm") else 2


def _weigh(row: Row) -> None:
    for loss, keys in _WEIGHINGS.items():
        before, after = (row.values.pop(key, None) for key in keys)
        if before and after and loss not in row.checkpoint:
            try:
                first, second = (convert(*split_quantity(text), "g") for text in (before, after))
                row.checkpoint[loss] = [f"{cell_text(round(1e3 * (first - second), 7))} mg"]
            except UnitError as error:
                row.doubts["checkpoints"] = f"its masses: {error}"
