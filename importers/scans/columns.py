"""Heights in a plain table of text or in a worksheet. This reader is asked last, and must not invent a scan."""

from dataclasses import replace

import numpy as np

from importers.dates import parse_date
from importers.errors import CorruptFile, ReadError, UnknownFormat
from importers.measurements import Profile, Reading, Scan
from importers.options import ReadOptions
from importers.scans.axes import Axes, axis_factors, find_axes
from importers.scans.comments import split_comment
from importers.scans.traces import even_trace, runs_one_way
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import Rows, parse_rows

_FEWEST_BARE_POINTS = 8
_COARSEST_BARE_PITCH = 250
_LONGEST_TRACE = 1e6


def recognises(source: Source) -> bool:
    return any(_main_tables(document) for document in source.documents)


def read(source: Source) -> Reading:
    scans: list[Scan] = []
    refusals: list[ReadError] = []
    for document in filter(_main_tables, source.documents):
        try:
            scans += _scans(document, source.options)
        except UnknownFormat as refusal:
            refusals.append(refusal)
    if not scans:
        raise refusals[0]
    return Reading("profile-table", tuple(scans))


def _main_tables(document: Document) -> list[Table]:
    """The largest table and those of its shape, provided that the document is mainly numbers."""
    if not document.tables:
        return []
    largest = max(document.tables, key=lambda table: table.end - table.start)
    alike = [table for table in document.tables if table.kinds.rstrip("e") == largest.kinds.rstrip("e")]
    size = sum(table.end - table.start for table in alike)
    return alike if size > 200 or size > len(document.data) / 5 else []


def _scans(document: Document, options: ReadOptions) -> list[Scan]:
    tables = _main_tables(document)
    axes = find_axes(document, tables[0], options)
    scans = [_scan(document, tables[0], axes, options)]
    for table in tables[1:]:
        # Several traces may follow each other, each under its own names. Anything else among the rows is damage.
        own = find_axes(document, table, options) if axes.columns and len(table.lead) else None
        if not own or own.columns != axes.columns:
            line = document.line_number(table.start) - 1
            raise CorruptFile(f"the rows are interrupted near line {line} by {' '.join(table.lead)[:60]!r}")
        scans.append(_scan(document, table, own, options))
    return scans


def _scan(document: Document, table: Table, axes: Axes, options: ReadOptions) -> Scan:
    rows = parse_rows(document, [table])
    return _described(_profile(rows, axes, options), axes.header, document, options)


def _profile(rows: Rows, axes: Axes, options: ReadOptions) -> Profile:
    columns = axes.columns or _bare_profile_columns(rows)
    x, z = rows.column(columns["x"]), rows.column(columns["z"])
    factors, findings = axis_factors({axis: axes.unit(columns[axis]) for axis in "xz"}, axes.header, options)
    if not options.units and not axes.unit(columns["x"]):
        _refuse_unlikely_trace(x * factors["x"], is_named=bool(axes.columns))
    trace = even_trace(x * factors["x"], z * factors["z"])
    return Profile(z=trace.z, dx=trace.dx, x0=trace.x0, findings=findings + trace.findings)


def _bare_profile_columns(rows: Rows) -> dict[str, int]:
    filled = rows.filled()
    if len(filled) == 2:
        for x, z in (filled, filled[::-1]):
            if runs_one_way(rows.values[x]) and (
                x < z or np.ptp(np.diff(rows.values[x])) < np.ptp(rows.values[x]) / 50
            ):
                return {"x": x, "z": z}
    raise UnknownFormat("its numbers are neither a profile (x, z) nor a map (x, y, z)")


def _refuse_unlikely_trace(x: np.ndarray, is_named: bool) -> None:
    """Any table that counts something looks like a profile, until its size is considered."""
    length = float(np.ptp(x))
    too_coarse = x.size < _FEWEST_BARE_POINTS or length / (x.size - 1) > _COARSEST_BARE_PITCH
    if length > _LONGEST_TRACE or (too_coarse and not is_named):
        raise UnknownFormat(
            f"it states no units, and is unlikely to be a trace of {x.size} points over {length / 1000:.4g} mm. "
            "If it is a scan, give its units, as in --units um,um"
        )


def _described(scan: Scan, header: dict[str, str], document: Document, options: ReadOptions) -> Scan:
    measured_at, findings = parse_date(
        cells.look_up(header, "measured", "date", "measurement date"), options.date_order
    )
    return replace(
        scan,
        name=cells.look_up(header, "name") or document.name,
        measured_at=measured_at,
        instrument=cells.look_up(header, "instrument") or None,
        header=header,
        stated=split_comment(f"labsys settings: {cells.look_up(header, 'labsys settings')}")[1],
        findings=scan.findings + findings,
    )
