"""Heights in a plain table of text or in a worksheet. This reader is asked last, and must not invent a scan."""

import re
from dataclasses import replace

import numpy as np

from importers import units
from importers.counts import check_count
from importers.dates import parse_date
from importers.errors import CorruptFile, ReadError, UnknownFormat, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading, Scan, StatedSettings, Surface
from importers.options import ReadOptions
from importers.scans.axes import Axes, axis_factors, find_axes
from importers.scans.comments import SETTINGS_ENTRY, parse_settings
from importers.scans.grids import Grid, even_step, to_grid
from importers.scans.matrices import column_profile, matrix_surface
from importers.scans.traces import even_trace, runs_one_way
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import Rows, parse_rows

_FEWEST_BARE_POINTS = 8
_COARSEST_BARE_PITCH = 250
_LONGEST_TRACE = 1e6
_WIDEST_XYZ = 7
"""x, y and z, with an intensity and three colours."""
_PLACEHOLDER = re.compile(r"9{3,}(?:\.9+)?|3276[78]|214748364[78]")


def recognises(source: Source) -> bool:
    return any(_main_tables(document) for document in source.documents)


def read(source: Source) -> Reading:
    scans: list[Scan] = []
    refusals: list[tuple[str, ReadError]] = []
    for document in filter(_main_tables, source.documents):
        try:
            scans += _scans(document, source.options)
        except (UnknownFormat, UnsupportedContent) as refusal:
            refusals.append((document.name, refusal))
    if not scans:
        raise refusals[0][1]
    skipped = (Finding("sheet-skipped", "info", f"Sheet {name} was not read: {why.cause}.") for name, why in refusals)
    return Reading(f"{scans[0].kind}-table", tuple(scans), tuple(skipped))


def _main_tables(document: Document) -> list[Table]:
    """The largest table and those of its width, provided that the document is mainly numbers."""
    is_markup = document.head.lstrip().startswith(("{", "<"))
    if is_markup or not document.tables:
        return []
    largest = max(document.tables, key=lambda table: table.size)
    alike = [table for table in document.tables if table.used_width == largest.used_width]
    # A few bare numbers in a header, such as a count, are not the start of the data.
    while largest.used_width == 1 and alike[0] is not largest and alike[0].size < 40:
        alike.pop(0)
    size = sum(table.size for table in alike)
    return alike if size > 200 or size > len(document.data) / 10 else []


def _scans(document: Document, options: ReadOptions) -> list[Scan]:
    first, *others = _main_tables(document)
    axes = find_axes(document, first, options)
    scans = _table_scans(document, first, axes, options)
    for table in others:
        # Several traces may follow each other, each under its own names. Anything else among the rows is damage.
        own = find_axes(document, table, options) if axes.columns else None
        if not own or own.columns != axes.columns:
            line = document.line_number(table.start) - 1
            raise CorruptFile(f"the rows are interrupted near line {line} by {' '.join(table.lead)[:60]!r}")
        scans += _table_scans(document, table, own, options)
    return scans


def _table_scans(document: Document, table: Table, axes: Axes, options: ReadOptions) -> list[Scan]:
    try:
        rows = parse_rows(document, [table])
    except CorruptFile as fault:
        if axes.columns or options.units or (table.size > 1000 and "t" not in table.kinds):
            raise
        raise UnknownFormat(f"it is no regular table of numbers: {fault.cause}") from None
    scans = _named_scans(rows, axes, options) if axes.columns else [_bare_scan(document, table, rows, axes, options)]
    if isinstance(scans[0], Profile):
        _refuse_fewer_than_declared(table, axes.header, rows.counts[0])
    return [_described(_without_placeholders(scan, rows), axes.header, document, options) for scan in scans]


def _named_scans(rows: Rows, axes: Axes, options: ReadOptions) -> list[Scan]:
    columns = axes.columns
    if "x" not in columns:
        return [column_profile(rows.column(columns["z"]), axes.unit(columns["z"]), axes, options)]
    if "y" not in columns:
        return [_profile(rows, columns["x"], z, axes, options) for z in axes.series or [columns["z"]]]
    if scan := _map_or_line(rows, columns, axes, options):
        return [scan]
    raise UnsupportedContent(
        "its points do not lie on a rectangular grid, one height to a place. Export the scan as a grid"
    )


def _bare_scan(document: Document, table: Table, rows: Rows, axes: Axes, options: ReadOptions) -> Scan:
    filled = rows.filled()
    if table.kinds.count("t") > 1 and len(filled) <= _WIDEST_XYZ:
        raise UnknownFormat("it is a table of text and numbers without column names")
    if len(filled) == 1 and table.used_width == 1:
        return column_profile(rows.column(filled[0]), axes.unit(filled[0]), axes, options)
    if len(filled) == 2:
        first, second = rows.values[filled[0]], rows.values[filled[1]]
        if runs_one_way(first) or even_step(second):
            x, z = filled if runs_one_way(first) else filled[::-1]
            return _profile(rows, x, z, axes, options)
    if 3 <= len(filled) <= _WIDEST_XYZ:
        for order in (filled[:3], filled[::-1][:3]):
            if scan := _map_or_line(rows, dict(zip("xyz", order, strict=True)), axes, options):
                return scan
    fault = next((f": {rows.faults[column]}" for column in filled if column in rows.faults), "")
    is_matrix = len(filled) > 2 and not any(label.name for label in axes.labels) and "t" not in table.kinds
    if not is_matrix or (len(filled) == 3 and rows.values.shape[1] > 30):
        raise UnknownFormat(f"its numbers are neither a profile (x, z) nor a map on a grid (x, y, z){fault}")
    if fault:
        raise CorruptFile(fault.removeprefix(": "))
    start = len(table.kinds) - len(table.kinds.lstrip("e"))
    end = max(table.used_width, filled[-1] + 1)
    if np.isnan(rows.values[end - 1]).any():
        _refuse_short_rows(document, table, end)
    row_above = document.split(table.lead[-1]) if table.lead else []
    return matrix_surface(rows.values[start:end].T, row_above, axes, options)


def _refuse_short_rows(document: Document, table: Table, width: int) -> None:
    """In a matrix, nothing says which of a short row's points is the absent one."""
    separator = document.dialect.separator
    for offset, line in document.lines(table.start, table.end):
        if (count := len(line.split(None if separator == cells.BLANKS else separator))) < width:
            raise CorruptFile(f"line {document.line_number(offset)} is cut short: it has {count} of {width} heights")


def _refuse_fewer_than_declared(table: Table, header: dict[str, str], held: int) -> None:
    named = cells.number(cells.look_up(header, "number of points", "points", "point count", "data points"))
    bare = cells.number(table.lead[-1]) if table.lead else None
    # A bare number far above the count is more likely a sample's.
    declared = named or (bare if bare and bare < 10 * held else 0)
    if declared > held:
        check_count(int(declared), held, closed=False)


def _map_or_line(rows: Rows, columns: dict[str, int], axes: Axes, options: ReadOptions) -> Scan | None:
    x, y, z = (rows.column(columns[axis]) if axes.columns else rows.values[columns[axis]] for axis in "xyz")
    if grid := to_grid(x, y, z):
        for column in columns.values():
            rows.column(column)
        return _surface(grid, columns, axes, options)
    for along, across, position in ((x, y, columns["x"]), (y, x, columns["y"])):
        if _span(across) < _span(along) / along.size and runs_one_way(along):
            return _profile(rows, position, columns["z"], axes, options)
    return None


def _surface(grid: Grid, columns: dict[str, int], axes: Axes, options: ReadOptions) -> Surface:
    # Nobody scans at 20 nm in a file in millimetres, with heights below a nanometre: these are metres.
    in_metres = grid.dx < 1e-3 and np.fmax.reduce(np.abs(grid.z[len(grid.z) // 2])) < 1e-4
    stated = {axis: axes.unit(columns[axis]) for axis in "xyz"}
    factors, findings = axis_factors(stated, axes.header, options, ("m", "m") if in_metres else ("mm", "µm"))
    return Surface(
        z=np.multiply(grid.z, factors["z"], order="C"),
        dx=units.tidy(grid.dx * factors["x"]),
        dy=units.tidy(grid.dy * factors["y"]),
        findings=findings + grid.findings,
    )


def _profile(rows: Rows, x_column: int, z_column: int, axes: Axes, options: ReadOptions) -> Profile:
    x, z = rows.column(x_column), rows.column(z_column)
    in_metres = _span(x) < 1e-4 * x.size and np.fmax.reduce(np.abs(z)) < 1e-4 and np.any(z)
    stated = {"x": axes.unit(x_column), "z": axes.unit(z_column)}
    factors, findings = axis_factors(stated, axes.header, options, ("m", "m") if in_metres else ("mm", "µm"))
    name = axes.labels[z_column].key if z_column < len(axes.labels) else ""
    if not options.units and not stated["x"]:
        _refuse_unlikely_trace(x * factors["x"], is_named=bool(axes.columns) and name != "y")
    trace = even_trace(x * factors["x"], z * factors["z"])
    return Profile(
        z=trace.z,
        dx=trace.dx,
        x0=trace.x0,
        name=axes.labels[z_column].name if axes.series else "",
        stated=StatedSettings(filtered=name.startswith(("roughness", "rprofile"))),
        findings=findings + trace.findings,
    )


def _span(values: Floats) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))


def _refuse_unlikely_trace(x: Floats, is_named: bool) -> None:
    """Any table that counts something looks like a profile, until its size is considered."""
    length = _span(x)
    likely = x.size >= _FEWEST_BARE_POINTS and runs_one_way(x) and length / (x.size - 1) <= _COARSEST_BARE_PITCH
    if length > _LONGEST_TRACE or not (is_named or likely):
        raise UnknownFormat(
            f"it states no units, and is unlikely to be a trace of {x.size} points over {length / 1000:.4g} mm. "
            "If it is a scan, give its units, as in --units um,um"
        )


def _without_placeholders(scan: Scan, rows: Rows) -> Scan:
    """Some programs write -9999 or the like for a point that was not measured."""
    for extreme in (np.fmin.reduce(scan.z, axis=None), np.fmax.reduce(scan.z, axis=None)):
        spellings = (f"{abs(extreme) / factor:.10g}" for factor in set(units.LENGTH.values()))
        if written := next(filter(_PLACEHOLDER.fullmatch, spellings), None):
            z = np.where(scan.z == extreme, np.nan, scan.z)
            low, high = np.fmin.reduce(z, axis=None), np.fmax.reduce(z, axis=None)
            is_far = min(abs(extreme - low), abs(extreme - high)) > 10 * (high - low)
            if is_far and (np.abs(rows.values) == float(written)).any():
                message = f"Heights of {'-' * int(extreme < 0)}{written} were taken to mean not measured."
                scan = replace(scan, z=z, findings=(*scan.findings, Finding("placeholder-heights", "info", message)))
    return scan


def _described(scan: Scan, header: dict[str, str], document: Document, options: ReadOptions) -> Scan:
    measured_at, findings = parse_date(
        cells.look_up(header, "measured", "date", "measurement date"), options.date_order
    )
    settings = cells.look_up(header, SETTINGS_ENTRY)
    return replace(
        scan,
        name=scan.name or cells.look_up(header, "name") or document.name,
        measured_at=measured_at,
        instrument=cells.look_up(header, "instrument") or None,
        header=header,
        stated=parse_settings(settings) if settings else scan.stated,
        findings=scan.findings + findings,
    )
