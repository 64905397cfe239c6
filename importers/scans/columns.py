"""Heights in a plain table of text or in a worksheet. This reader is asked last, and must not invent a scan."""

import re
from dataclasses import replace

import numpy as np

from importers import units
from importers.counts import counts_up
from importers.dates import parse_date
from importers.errors import CorruptFile, ReadError, UnknownFormat, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading, Scan, StatedSettings, Surface
from importers.options import ReadOptions
from importers.scans.axes import Axes, find_axes, guessed_height_findings, names_axes
from importers.scans.comments import SETTINGS_ENTRY, parse_settings
from importers.scans.grids import HeightGrid, even_step, to_grid
from importers.scans.matrices import (
    column_scan,
    gives_unit_alone,
    has_all_its_rows,
    matrix_surface,
    with_empty_cells_marked,
)
from importers.scans.no_data import without_marks
from importers.scans.table_checks import (
    blank_invalid,
    blank_row_findings,
    count_findings,
    length_findings,
    refuse_short_rows,
    scale_findings,
)
from importers.scans.traces import even_trace, runs_one_way
from importers.source import Source
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import Rows, parse_rows
from importers.text.scales import axis_factors
from importers.text.statements import stated_channel, stated_spacing, stated_unit

_FEWEST_BARE_POINTS = 8
_COARSEST_BARE_PITCH = 250
_LONGEST_TRACE = 1e6
_WIDEST_XYZ = 7
"""x, y and z, with an intensity and three colours."""
_FEWEST_IN_A_ROW = 20
_SMALL_TABLES, _SMALL_BYTES = 10, 400


def recognises(source: Source) -> bool:
    return any(_main_tables(document) for document in source.documents)


def read(source: Source) -> Reading:
    scans: list[Scan] = []
    refusals: list[tuple[str, ReadError]] = []
    for document in filter(_main_tables, source.documents):
        try:
            scans += _scans(with_empty_cells_marked(document), source.options)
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
    tables = _main_tables(document)
    # A header may hold a small table of its own, of settings or results, above the one that names its axes.
    named = [index for index, table in enumerate(tables[:_SMALL_TABLES]) if names_axes(document, table, options)]
    if named and all(table.size < _SMALL_BYTES for table in tables[: named[0]]):
        tables = tables[named[0] :]
    first, *others = tables
    if others and all(_has_own_header(document, table) for table in tables):
        return _channels(document, tables, options)
    axes = find_axes(document, first, options)
    scans = _table_scans(document, first, axes, options)
    for table in others:
        # Several traces may follow each other, each under its own names. Anything else among the rows is damage.
        own = find_axes(document, table, options) if axes.columns else None
        if not own or own.columns != axes.columns:
            line = document.line_number(table.start) - 1
            # One stray line is damage. A whole new heading belongs to some format that labsys does not know.
            is_stray = len(table.lead) == 1 and len(others) == 1 and not table.lead[0].startswith(("#", "["))
            error = CorruptFile if is_stray else UnknownFormat
            raise error(f"the rows are interrupted near line {line} by {' '.join(table.lead)[:60]!r}")
        scans += _table_scans(document, table, own, options)
    return scans


def _has_own_header(document: Document, table: Table) -> bool:
    return bool(stated_channel(cells.entries(table.lead, document.dialect.separator)))


def _channels(document: Document, tables: list[Table], options: ReadOptions) -> list[Scan]:
    """One matrix after another, each under the name of its channel. Only some are heights."""
    scans: list[Scan] = []
    skipped: list[tuple[str, UnsupportedContent]] = []
    for table in tables:
        name = stated_channel(cells.entries(table.lead, document.dialect.separator))
        try:
            own = _table_scans(document, table, find_axes(document, table, options), options)
        except UnsupportedContent as refusal:
            skipped.append((name, refusal))
        else:
            scans += (replace(scan, name=name) for scan in own)
    if not scans:
        raise skipped[0][1]
    notes = [Finding("channels-skipped", "info", f"{name} was not read: {why.cause}.") for name, why in skipped]
    return [replace(scan, findings=(*scan.findings, *notes)) for scan in scans]


def _table_scans(document: Document, table: Table, axes: Axes, options: ReadOptions) -> list[Scan]:
    try:
        rows = parse_rows(document, [table])
    except CorruptFile as fault:
        if axes.columns or options.units or (table.size > 1000 and "t" not in table.kinds):
            raise
        raise UnknownFormat(f"it is no regular table of numbers: {fault.cause}") from None
    findings = blank_invalid(document, table, axes, rows) + guessed_height_findings(axes)
    scans = _named_scans(rows, axes, options) if axes.columns else _bare_scans(document, table, rows, axes, options)
    findings += count_findings(table, axes.header, scans[0], rows) + length_findings(axes.header, scans[0])
    # Positions would take up a column, so only heights without them fill every cell.
    if scans[0].z.size > rows.counts[0] * (len(rows.filled()) - 1) and not has_all_its_rows(scans[0], axes.header):
        findings += blank_row_findings(document, table, rows)
    scans = [without_marks(scan, rows.values) for scan in scans]
    is_stated = any(label.unit for label in axes.labels) or bool(stated_unit(axes.header, "z"))
    scans = [replace(scan, findings=scan.findings + findings + scale_findings(scan, is_stated)) for scan in scans]
    return [_described(scan, axes.header, document, options) for scan in scans]


def _named_scans(rows: Rows, axes: Axes, options: ReadOptions) -> list[Scan]:
    columns = axes.columns
    if "x" not in columns:
        if "index" in columns and not counts_up(rows.column(columns["index"])):
            raise CorruptFile("its points are not numbered one by one, so some are absent")
        return [column_scan(rows.column(columns["z"]), axes.unit(columns["z"]), axes, options)]
    if "y" not in columns:
        return _profiles(rows, axes.traces, axes, options)
    if scan := _map_or_line(rows, columns, axes, options):
        return [scan]
    raise UnsupportedContent(
        "its points do not lie on a rectangular grid, one height to a place. Export the scan as a grid"
    )


def _bare_scans(document: Document, table: Table, rows: Rows, axes: Axes, options: ReadOptions) -> list[Scan]:
    if len(rows.values) >= _FEWEST_IN_A_ROW and rows.counts[0] <= 2 and not rows.faults and not axes.labels:
        across = rows.values[table.first_used : table.used_width].T
        if len(across) == 1:
            return [column_scan(across[0], "", axes, options)]
        if even_step(across[0]) and not even_step(across[1]):
            return [_profile(Rows(across, [across.shape[1]]), 0, 1, axes, options)]
    filled = rows.filled()
    if table.kinds.count("t") > 1 and len(filled) <= _WIDEST_XYZ:
        raise UnknownFormat("it is a table of text and numbers without column names")
    if len(filled) == 1 and table.used_width - table.first_used == 1:
        return [column_scan(rows.column(filled[0]), axes.unit(filled[0]), axes, options)]
    # Rows may be numbered, before their positions.
    is_numbered = 3 <= len(filled) <= _WIDEST_XYZ and counts_up(rows.values[filled[0]])
    for columns in (filled[1:], filled) if is_numbered else (filled,):
        if scan := _positioned(rows, columns, axes, options):
            return [scan]
    if _starts_with_positions(rows, filled):
        if gives_unit_alone(options) or axes.unit(filled[0]):
            return _profiles(rows, [(filled[0], z) for z in filled[1:]], axes, options)
        raise UnknownFormat(
            "its first column counts upwards, beside others that have no known names. If they are traces, give their "
            "units (--units mm,um); if it is a friction log, map its columns under [[reading.logs]] in labsys.toml"
        )
    return [_matrix(document, table, rows, axes, options)]


def _positioned(rows: Rows, columns: list[int], axes: Axes, options: ReadOptions) -> Scan | None:
    if len(columns) == 2:
        first, second = rows.values[columns[0]], rows.values[columns[1]]
        if runs_one_way(first) or even_step(second):
            x, z = columns if runs_one_way(first) else columns[::-1]
            return _profile(rows, x, z, axes, options)
    if 3 <= len(columns) <= _WIDEST_XYZ:
        for order in (columns[:3], columns[::-1][:3]):
            if scan := _map_or_line(rows, dict(zip("xyz", order, strict=True)), axes, options):
                return scan
    return None


def _starts_with_positions(rows: Rows, filled: list[int]) -> bool:
    """A long, narrow table with one steadily rising column is no matrix of heights."""
    if len(filled) < 3 or rows.counts[0] < 5 * len(filled) or np.isnan(rows.values[filled[0], 0]):
        return False
    steps = np.diff(rows.values[filled, :1000])
    usual = np.median(steps, axis=1, keepdims=True)
    steady = np.mean(np.abs(steps - usual) < np.abs(usual) / 4, axis=1) > 0.8
    return bool(steady[0] and not steady.all())


def _matrix(document: Document, table: Table, rows: Rows, axes: Axes, options: ReadOptions) -> Surface:
    filled = rows.filled()
    # People note their remarks beside the last column.
    if len(filled) > _WIDEST_XYZ and "t" not in table.kinds[: filled[-1] + 1]:
        table = replace(table, kinds=re.sub("t[te]*$", "", table.kinds))
    fault = next((f": {rows.faults[column]}" for column in filled if column in rows.faults), "")
    is_matrix = len(filled) > 2 and not any(label.name for label in axes.labels) and "t" not in table.kinds
    if not is_matrix or (len(filled) == 3 and rows.values.shape[1] > 30):
        raise UnknownFormat(f"its numbers are neither a profile (x, z) nor a map on a grid (x, y, z){fault}")
    if fault:
        raise CorruptFile(fault.removeprefix(": "))
    start, end = min(table.first_used, filled[0]), max(table.used_width, filled[-1] + 1)
    if np.isnan(rows.values[end - 1]).any():
        refuse_short_rows(document, table, end)
    row_above = document.split(table.lead[-1]) if table.lead else []
    return matrix_surface(rows.values[start:end].T, row_above, axes, options)


def _map_or_line(rows: Rows, columns: dict[str, int], axes: Axes, options: ReadOptions) -> Scan | None:
    x, y, z = (rows.column(columns[axis]) if axes.columns else rows.values[columns[axis]] for axis in "xyz")
    if grid := to_grid(x, y, z, is_exact=rows.padded >= {columns["x"], columns["y"]}):
        for column in columns.values():
            rows.column(column)
        return _surface(grid, columns, axes, options)
    for along, across, position in ((x, y, columns["x"]), (y, x, columns["y"])):
        if _span(across) < _span(along) / along.size and runs_one_way(along):
            return _profile(rows, position, columns["z"], axes, options)
    return None


def _surface(grid: HeightGrid, columns: dict[str, int], axes: Axes, options: ReadOptions) -> Surface:
    # Nobody scans at 20 nm in a file in millimetres, with heights below a nanometre: these are metres.
    in_metres = grid.dx < 1e-3 and float(np.fmax.reduce(np.abs(grid.z[len(grid.z) // 2]))) < 1e-4
    stated = {axis: axes.unit(columns[axis]) for axis in "xyz"}
    factors, findings = axis_factors(stated, axes.header, options, {"x": grid.dx, "y": grid.dy}, in_metres)
    return Surface(
        z=np.multiply(grid.z, factors["z"], order="C"),
        dx=units.tidy(grid.dx * factors["x"]),
        dy=units.tidy(grid.dy * factors["y"]),
        findings=findings + grid.findings,
    )


def _profiles(rows: Rows, traces: list[tuple[int, int]], axes: Axes, options: ReadOptions) -> list[Scan]:
    """Several traces are told apart by the names of their columns."""
    names = {column: label.name for column, label in enumerate(axes.labels) if len(traces) > 1}
    return [replace(_profile(rows, x, z, axes, options), name=names.get(z, "")) for x, z in traces]


def _profile(rows: Rows, x_column: int, z_column: int, axes: Axes, options: ReadOptions) -> Profile:
    x, z = rows.column(x_column), rows.column(z_column)
    in_metres = _span(x) < 1e-4 * x.size and np.fmax.reduce(np.abs(z)) < 1e-4 and np.any(z)
    stated = {"x": axes.unit(x_column), "z": axes.unit(z_column)}
    is_exact = x_column in rows.padded
    needs_step = options.units or stated_spacing(axes.header, "x")
    steps = {"x": even_trace(x, z, is_exact=is_exact).dx} if needs_step else {}
    factors, findings = axis_factors(stated, axes.header, options, steps, bool(in_metres))
    name = axes.labels[z_column].key if z_column < len(axes.labels) else ""
    if not needs_step and not stated["x"]:
        _refuse_unlikely_trace(x * factors["x"], is_named=bool(axes.columns) and name != "y")
    if not options.units and _span(x) * factors["x"] > _LONGEST_TRACE:
        raise UnknownFormat("its positions span more than a metre, like a wear curve. If it is a trace, give --units")
    trace = even_trace(x, z * factors["z"], factors["x"], is_exact)
    return Profile(
        z=trace.z,
        dx=trace.dx,
        x0=trace.x0,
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
