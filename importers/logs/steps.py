"""Which rows of a log count, and where its steps and separate tests begin."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from importers.findings import Finding
from importers.logs.blocks import Joined
from importers.logs.header import header_entries
from importers.logs.layouts import Layout
from importers.measurements import Channel
from importers.options import FRICTION_ROLES
from importers.text import cells
from importers.text.document import Document

Indices = NDArray[np.intp]

_NEW_TRACK_MM = 0.05


def drop_unusable_rows(joined: Joined) -> Indices:
    """Leave out rows without a time, and a short last row. Returns each remaining row's table."""
    tables = np.repeat(np.arange(len(joined.blocks)), [block.rows for block in joined.blocks])
    usable = ~np.isnan(joined.roles["time"])
    columns = [*joined.roles.values(), *(channel.values for channel in joined.channels.values())]
    # In a short last row the values may stand under the wrong names.
    if usable.size > 5 and any(np.isnan(column[-1]) and not np.isnan(column[-50:-1]).any() for column in columns):
        usable[-1] = False
    if not usable.all():
        message = f"{np.count_nonzero(~usable)} rows have no time, or are incomplete at the end, and were left out."
        joined.findings.append(Finding("rows-skipped", "warning", message))
        joined.roles.update({role: values[usable] for role, values in joined.roles.items()})
        joined.channels = {name: Channel(own.values[usable], own.unit) for name, own in joined.channels.items()}
        tables = tables[usable]
    friction = next(joined.roles[role] for role in FRICTION_ROLES if role in joined.roles)
    if gaps := np.count_nonzero(np.isnan(friction)):
        message = f"{gaps} of {friction.size} rows have no friction value."
        joined.findings.append(Finding("friction-gaps", "warning" if gaps > friction.size / 100 else "info", message))
    return tables


def marked_starts(joined: Joined, tables: Indices) -> Indices:
    """Rows that start a new table or carry a new step number."""
    starts = _changes(tables)
    for role in ("step", "test"):
        if role in joined.roles:
            changes = _changes(joined.roles[role])
            # A column called Step may just count the rows.
            starts = np.union1d(starts, changes) if changes.size <= tables.size / 2 else starts
    return starts


def test_starts(
    document: Document, joined: Joined, tables: Indices, starts: Indices, layout: Layout, reciprocating: bool | None
) -> Indices:
    """The steps that begin a separate test: as the file or the lab says, or because the pin moved to a new track."""
    if "test" in joined.roles:
        return _changes(joined.roles["test"])
    if layout.mapping and layout.mapping.separate_steps:
        return starts
    moved = np.zeros(starts.size, bool)
    if not starts.size or reciprocating:
        return starts[moved]
    bounds = np.concatenate(([0], starts, [tables.size]))
    wanted = set(map(cells.key, layout.track_position))
    for name, channel in joined.channels.items():
        if cells.key(name) in wanted:
            positions = [np.median(channel.values[start:end]) for start, end in pairwise(bounds)]
            moved |= np.abs(np.diff(positions)) > _NEW_TRACK_MM
    if wanted:
        entries = (header_entries(document, block.above) for block in joined.blocks)
        radii = [cells.quantity(cells.look_up(entry, *layout.track_position))[0] for entry in entries]
        moved |= np.abs(np.diff(np.array(radii, float)[tables[bounds[:-1]]])) > _NEW_TRACK_MM
    return starts[moved]


def _changes(values: NDArray[np.number]) -> Indices:
    return np.flatnonzero(np.abs(np.diff(values)) > 0) + 1
