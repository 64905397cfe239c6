"""A table with a column of friction for each test, as people make them in a spreadsheet."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from importers.logs.blocks import Block, Joined, join_tables, parse_blocks, parsed_rows
from importers.logs.friction_names import test_columns
from importers.logs.layouts import Layout
from importers.logs.matching import Columns, named_roles
from importers.logs.roles import AXES, USUAL_NAMES
from importers.measurements import Channel
from importers.options import FRICTION_ROLES, LogMapping
from importers.text import cells
from importers.text.document import Document
from importers.text.labels import Heading, Label

_MOST_TESTS = 200
_AXIS_KEYS = {cells.key(name) for role in AXES for name in USUAL_NAMES[role]}


def separate_tests(document: Document, whole: Joined, layout: Layout) -> list[tuple[str, Joined]]:
    """Each test with its name. Empty if the table holds one."""
    block = whole.blocks[0]
    labels = block.columns.heading.labels[: block.tables[0].width]
    tests = test_columns(labels) if len(whole.blocks) == 1 and not (layout.instrument or layout.mapping) else []
    if not 1 < len(tests) <= _MOST_TESTS:
        return []
    parts = list(_parts(document, block, tests, layout))
    # Some rigs write the same column twice.
    is_repeated = all(np.array_equal(part.roles["mu"], parts[0][1].roles["mu"], equal_nan=True) for _, part in parts)
    return [] if is_repeated else parts


def mapped_tests(document: Document, layout: Layout, mapping: LogMapping) -> Iterator[tuple[str, Joined]]:
    """Those of a mapping with several columns of friction. A column that was left empty is no test."""
    for own in mapping.of_each_test():
        part = join_tables(document, replace(layout, mapping=own))
        if role := next((role for role in FRICTION_ROLES if role in part.roles), None):
            columns = part.blocks[0].columns
            labels, at = columns.heading.labels, columns.roles[role]
            is_unique = labels[at].name and [label.name for label in labels].count(labels[at].name) == 1
            name = labels[at].name if is_unique else f"Column {at + 1}"
            yield name, _to_its_last_row(part, role) if len(part.blocks) == 1 else part


def _parts(document: Document, block: Block, tests: list[int], layout: Layout) -> Iterator[tuple[str, Joined]]:
    heading, table = block.columns.heading, block.tables[0]
    labels = heading.labels[: table.width]
    rows = parsed_rows(document, [block])
    for number, column in enumerate(tests, start=1):
        shown = _own_columns(labels, tests, column)
        own = tuple(_without_test(label, at == column) if at in shown else Label("") for at, label in enumerate(labels))
        roles = named_roles(own, table.kinds, layout, has_interval=True)
        if roles.get("mu") != column or column not in rows.filled():
            continue
        columns = Columns(Heading(own, heading.above), roles, frozenset(range(table.width)) - shown)
        part = parse_blocks([replace(block, columns=columns)], layout, rows)
        name = f"{labels[column].name} {labels[column].unit}".strip(" -")
        is_unique = sum(labels[other] == labels[column] for other in tests) == 1
        yield name if is_unique else f"{name} {number}", _to_its_last_row(part)


def _own_columns(labels: tuple[Label, ...], tests: list[int], column: int) -> frozenset[int]:
    """Where each test has a time of its own, those from there to the next test's. Else all but the other tests."""
    axes = [at for at, label in enumerate(labels) if _without_test(label, False).key in _AXIS_KEYS]
    starts = [at for at in axes if _without_test(labels[at], False).key == _without_test(labels[axes[0]], False).key]
    start = max((at for at in starts if at < column), default=0) if len(starts) > 1 else 0
    end = min((at for at in starts if at > column), default=len(labels)) if len(starts) > 1 else len(labels)
    return frozenset(range(start, end)) - (set(tests) - {column})


def _without_test(label: Label, is_coefficient: bool) -> Label:
    """`Time 2` and `Time.1` are a time."""
    stem = replace(label, name=re.sub(r"(?<=\D)[ ._#]*\d{1,3}$", "", label.name[:100]))
    return Label("COF") if is_coefficient else stem if stem.key in _AXIS_KEYS else label


def _to_its_last_row(part: Joined, friction: str = "mu") -> Joined:
    """A shorter test leaves the rest of its column empty."""
    end = int(np.flatnonzero(~np.isnan(part.roles[friction]))[-1]) + 1
    part.roles = {role: values[:end] for role, values in part.roles.items()}
    part.channels = {name: Channel(channel.values[:end], channel.unit) for name, channel in part.channels.items()}
    part.blocks[0].rows = end
    return part
