"""A log's tables, joined into one set of columns in labsys's units."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from importers import units
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.logs.clock import seconds_from_clocks
from importers.logs.friction_names import is_rival
from importers.logs.layouts import Layout
from importers.logs.matching import Columns, match_columns
from importers.logs.roles import OWN_UNIT, ROLE_UNITS
from importers.measurements import Channel, Floats
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.labels import Heading, Label
from importers.text.rows import Rows, parse_rows

_MULTIPLES = {"k": 1e3, "thousand": 1e3, "thousands": 1e3, "million": 1e6, "millions": 1e6}


@dataclass
class Block:
    """A table under its own column names, with the tables that carry on after an interruption."""

    columns: Columns
    above: list[str]
    tables: list[Table]
    rows: int = 0


@dataclass
class Joined:
    blocks: list[Block]
    roles: dict[str, Floats] = field(default_factory=dict)
    channels: dict[str, Channel] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def join_tables(document: Document, layout: Layout) -> Joined:
    blocks, unread = _blocks(document, layout)
    if not blocks:
        raise CorruptFile(
            f"its header is that of a log ({layout.instrument}), but it has no rows with a time and a friction value"
        )
    groups = [
        list(group) for _, group in groupby(blocks, lambda block: (block.columns.heading.labels, block.columns.roles))
    ]
    parts = [parse_blocks(group, layout, parsed_rows(document, group)) for group in groups]
    joined = parts[0] if len(parts) == 1 else _concatenated(parts)
    if unread:
        message = f"{len(unread)} lines among the rows could not be read and were left out, first {unread[0][:60]!r}."
        joined.findings.append(Finding("rows-skipped", "warning", message))
    return joined


def _blocks(document: Document, layout: Layout) -> tuple[list[Block], list[str]]:
    blocks: list[Block] = []
    above: list[str] = []
    unread: list[str] = []
    known: dict[tuple[tuple[str, ...], str], Columns] = {}
    for table in document.tables:
        if columns := _columns(document, table, layout, known):
            blocks.append(Block(columns, [*above, *columns.heading.above], [table]))
            above = []
            unread += _rows_below_names(document, table, columns)
        elif blocks and not above and table.width == blocks[-1].tables[0].width:
            blocks[-1].tables.append(table)
            unread += [line for line in table.lead if _is_like_a_row(document, line, table.width)]
        else:
            rows = [line for _, line in document.lines(table.start, min(table.end, table.start + 2**12))]
            above += [*table.lead, *rows[:3]]
            unread += rows if blocks and len(rows) > 3 else []
    if blocks:
        unread += [line for line in document.footer if _is_like_a_row(document, line, blocks[-1].tables[0].width)]
    return blocks, unread


def _columns(
    document: Document, table: Table, layout: Layout, known: dict[tuple[tuple[str, ...], str], Columns]
) -> Columns | None:
    """Thousands of steps repeat the same names and units, which need matching only once."""
    for count in (1, 2):
        if before := known.get((table.lead[-count:], table.kinds)):
            return replace(before, heading=Heading(before.heading.labels, table.lead[:-count]))
    columns = match_columns(document, table, layout)
    if columns and (count := len(table.lead) - len(columns.heading.above)):
        known[table.lead[-count:], table.kinds] = columns
    return columns


def _rows_below_names(document: Document, table: Table, columns: Columns) -> list[str]:
    last = columns.heading.above[-1:]
    return [line for line in last if line is table.lead[-1] and _is_like_a_row(document, line, table.width)]


def _is_like_a_row(document: Document, line: str, width: int) -> bool:
    kinds = [cells.kind(cell) for cell in document.split(line)]
    return len(kinds) >= width - 1 and 2 * kinds.count("n") >= len(kinds) - kinds.count("e")


def _clock_column(block: Block) -> int | None:
    time = block.columns.roles.get("time")
    return time if time is not None and block.tables[0].kinds[time] == "c" else None


def parsed_rows(document: Document, blocks: list[Block]) -> Rows:
    columns = blocks[0].columns
    # A named column, such as one for remarks, may begin far down.
    width = max(index + 1 for index, label in enumerate(columns.heading.labels) if label.name or not index)
    tables = [replace(table, kinds=table.kinds.ljust(width, "e")) for block in blocks for table in block.tables]
    return parse_rows(document, tables, _clock_column(blocks[0]))


def parse_blocks(blocks: list[Block], layout: Layout, rows: Rows) -> Joined:
    """Blocks under the same names, from their `rows`."""
    columns, clock = blocks[0].columns, _clock_column(blocks[0])
    counts = iter(rows.counts)
    for block in blocks:
        block.rows = sum(next(counts) for _ in block.tables)

    joined = Joined(blocks)
    filled = rows.filled()
    assumed: list[str] = []
    for role, index in columns.roles.items():
        if index == clock:
            joined.roles[role], findings = seconds_from_clocks(rows.clocks)
            joined.findings += findings
        elif index in filled or index in rows.faults:
            label = columns.heading.labels[index]
            factor, unit = _factor(role, label, layout)
            joined.roles[role] = rows.column(index) if factor == 1 else rows.column(index) * factor
            assumed += [f"{label.name or role} in {unit}"] if unit else []
    if assumed:
        known = all(role in layout.units for role in columns.roles if role in OWN_UNIT and not _unit(columns, role))
        usual = ", as is usual for this instrument" if known else ""
        message = f"The log does not state all its units. It was read with {', '.join(assumed)}{usual}."
        advice = "" if known else "A mapping in labsys.toml can correct that."
        joined.findings.append(Finding("units-assumed", "info" if known else "warning", message, advice=advice))
    joined.channels = _channels(rows, filled, columns, layout)
    friction = columns.heading.labels[columns.roles.get("mu", columns.roles.get("friction_force", 0))]
    if friction.name in joined.channels:
        message = f"Several columns are called {friction.name}, and they differ. The first was used."
        advice = "If they are separate tests, give each a file or a worksheet of its own."
        joined.findings.append(Finding("channels-skipped", "warning", message, advice=advice))
    elif not layout.mapping and (
        rivals := [name for name, own in joined.channels.items() if is_rival(Label(name, own.unit))]
    ):
        message = f"Friction was taken from the column {friction.name}. The log has others: {', '.join(rivals[:6])}."
        advice = "A mapping in labsys.toml can choose another."
        joined.findings.append(Finding("friction-columns", "info", message, advice=advice))
    return joined


def _unit(columns: Columns, role: str) -> str:
    return columns.heading.labels[columns.roles[role]].unit


def _factor(role: str, label: Label, layout: Layout) -> tuple[float, str]:
    """What converts the column, and the unit if it had to be assumed."""
    mapping = layout.mapping
    scale = mapping.factors.get(role, 1.0) if mapping else 1.0
    if role in ("cycle", "laps"):
        return scale * _multiple(label.unit), ""
    if role not in ROLE_UNITS:
        return scale * (0.01 if label.unit == "%" else 1), ""
    for unit in (label.unit, mapping.units.get(role, "") if mapping else ""):
        if factor := units.factor(unit, ROLE_UNITS[role]):
            return scale * factor, ""
    if label.unit:
        raise UnsupportedContent(
            f"the column {label.name!r} is in {label.unit!r}, which is no unit of {role.replace('_', ' ')}. "
            "Give its unit and factor in the mapping in labsys.toml"
        )
    unit = layout.units.get(role, OWN_UNIT[role])
    return scale * (units.factor(unit, ROLE_UNITS[role]) or 1), unit


def _multiple(unit: str) -> float:
    """Long tests are counted as in `Cycles (×1000)`, `Cycles (10^3)` or `Cycles (k)`."""
    plain = re.sub(r"^[x×*] ?", "", unit.strip().lower())
    if power := re.fullmatch(r"(?:10 ?\^ ?|1e\+?|10(?=[²³⁴⁵⁶]))([2-6²³⁴⁵⁶])", plain):
        return float(10 ** unicodedata.digit(power[1]))
    if re.fullmatch(r"1(?:00?|0?0?(?:[,. ]?000){1,2})", plain):
        return float(re.sub(r"\D", "", plain))
    return _MULTIPLES.get(plain, 1)


def _channels(rows: Rows, filled: list[int], columns: Columns, layout: Layout) -> dict[str, Channel]:
    usual_units = {cells.key(name): unit for name, unit in layout.channel_units.items()}
    labels = columns.heading.labels
    used = {labels[index]: rows.values[index] for index in columns.roles.values() if labels[index].name}
    channels: dict[str, Channel] = {}
    for index in filled:
        label = labels[index] if index < len(labels) else Label("")
        if index in columns.roles.values() or index in rows.faults or index in columns.hidden:
            continue
        # Some makers write a column twice.
        if label not in used or not np.array_equal(used[label], rows.values[index], equal_nan=True):
            name = label.name or f"Column {index + 1}"
            unit = label.unit or usual_units.get(label.key, "")
            channels[f"{name} ({index + 1})" if name in channels else name] = Channel(rows.values[index], unit)
    return channels


def _concatenated(parts: list[Joined]) -> Joined:
    """Steps with different columns: what one lacks is NaN in its rows."""
    gaps = [np.full(sum(block.rows for block in part.blocks), np.nan) for part in parts]
    joined = Joined([block for part in parts for block in part.blocks])
    joined.findings = list(dict.fromkeys(finding for part in parts for finding in part.findings))
    for role in dict.fromkeys(role for part in parts for role in part.roles):
        joined.roles[role] = np.concatenate([part.roles.get(role, gap) for part, gap in zip(parts, gaps, strict=True)])
    for name, unit in {name: channel.unit for part in parts for name, channel in part.channels.items()}.items():
        found = [part.channels.get(name) for part in parts]
        values = [own.values if own and own.unit == unit else gap for own, gap in zip(found, gaps, strict=True)]
        joined.channels[name] = Channel(np.concatenate(values), unit)
    return joined
