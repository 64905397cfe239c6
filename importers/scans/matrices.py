"""Heights without coordinates of their own: a single column, or a matrix."""

import re

import numpy as np

from importers import units
from importers.counts import counted, counts_up
from importers.errors import CorruptFile, UnknownFormat, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Scan, Surface
from importers.options import ReadOptions
from importers.scans.axes import Axes
from importers.scans.grids import HeightGrid, even_step, from_axes
from importers.scans.rasters import spacing_findings
from importers.text import cells
from importers.text.document import Document
from importers.text.scales import axis_factors
from importers.text.statements import Header, size_rounding, stated_sides, stated_spacing

_FEWEST_POINTS = 100
"""Below this, bare numbers are more likely something else."""
_FEWEST_POSITIONS = 8
_MOST_LINES_AROUND = 5000
_WORD = re.compile(rb"[A-DF-Za-df-z\x80-\xff]")


def column_scan(values: Floats, unit: str, axes: Axes, options: ReadOptions) -> Scan:
    """A profile, unless the header says that the column lists a map line by line."""
    nx, ny = stated_sides(axes.header) or (0, 0)
    if min(nx, ny) > 1 and nx * ny == values.size:
        return _spaced_surface(values.reshape(ny, nx), unit, axes, options)
    z = counted(values)
    if not stated_spacing(axes.header, "x") and stated_spacing(axes.header, "y", 1) and 1 not in (nx, ny):
        raise (CorruptFile if nx else UnsupportedContent)(
            f"its header gives the size of a map{f' of {nx} × {ny} points' if nx else ''}, but it holds one line of "
            f"{z.size} heights. Export the whole map as a matrix"
        )
    dx, _, assumed = _spacings((1, z.size), axes, options)
    factors, findings = axis_factors({"z": unit}, axes.header, options)
    return Profile(z=z * factors["z"], dx=dx, findings=findings + assumed)


def matrix_surface(values: Floats, row_above: list[str], axes: Axes, options: ReadOptions) -> Surface:
    """`row_above` may hold the columns' positions."""
    nx, ny = stated_sides(axes.header) or (0, 0)
    if nx * ny == values.size:
        # Long lines may be wrapped. Some programs count their columns as y.
        return _spaced_surface(values if nx in values.shape else values.reshape(ny, nx), "", axes, options)
    grid = _with_axes(values, row_above)
    # Rows and columns that are merely numbered say nothing about their spacing.
    if grid and not (grid.dx == grid.dy == 1 and not gives_unit_alone(options)):
        factors, findings = axis_factors(dict.fromkeys("xyz", ""), axes.header, options, {"x": grid.dx, "y": grid.dy})
        dx, dy = units.tidy(grid.dx * factors["x"]), units.tidy(grid.dy * factors["y"])
        return Surface(z=np.multiply(grid.z, factors["z"], order="C"), dx=dx, dy=dy, findings=findings)
    if grid:
        return _spaced_surface(grid.z, "", axes, options)
    # The positions may stand along one side only, or be names along the other.
    top, left = (int(_are_positions(lines)) for lines in (values, values.T))
    return _spaced_surface(values[top:, left:], "", axes, options)


def _are_positions(lines: Floats) -> bool:
    """Whether the first of a matrix's rows or columns steps evenly, as no measured heights do."""
    if len(lines) < 3 or even_step(lines[1]):
        return False
    return counts_up(lines[0]) or (lines.shape[1] >= _FEWEST_POSITIONS and _steps_exactly(lines[0]))


def _steps_exactly(values: Floats) -> bool:
    step = even_step(values)
    return bool(step and np.ptp(np.diff(values)) < 0.02 * abs(step))


def _spaced_surface(z: Floats, unit: str, axes: Axes, options: ReadOptions) -> Surface:
    dx, dy, assumed = _spacings((z.shape[0], z.shape[1]), axes, options)
    factors, findings = axis_factors({"z": unit}, axes.header, options)
    return Surface(z=np.multiply(z, factors["z"], order="C"), dx=dx, dy=dy, findings=findings + assumed)


def gives_unit_alone(options: ReadOptions) -> bool:
    return bool(options.units and not units.parse_axis_units(options.units).is_spacing)


def _with_axes(values: Floats, row_above: list[str]) -> HeightGrid | None:
    above = np.array([cells.number(cell) for cell in row_above[1 : values.shape[1]]], float)
    if above.size == values.shape[1] - 1 and (grid := from_axes(above, values[:, 0], values[:, 1:])):
        return grid
    # The first row and column of a smooth slope are evenly spaced too, but then so is its second row.
    if len(values) > 2 and (np.isnan(values[0, 0]) or (values[0, 0] == 0 and not even_step(values[1, 1:]))):
        return from_axes(values[0, 1:], values[1:, 0], values[1:, 1:])
    return None


def has_all_its_rows(scan: Scan, header: Header) -> bool:
    """Whether the header vouches for the number of rows: by a count, or by a size that makes the pixels square."""
    if sides := stated_sides(header):
        return sides[0] * sides[1] == scan.z.size
    if not isinstance(scan, Surface) or stated_spacing(header, "y") or not stated_spacing(header, "y", len(scan.z)):
        return False
    return abs(scan.dy / scan.dx - 1) <= _size_doubt(header, scan.z.shape)


def _size_doubt(header: Header, shape: tuple[int, ...]) -> float:
    """How far the ratio of a pixel's sides may be off. A size is printed to half a pixel or better."""
    shares = (min(size_rounding(header, axis), 0.5 / count) for axis, count in zip("yx", shape, strict=True))
    return max(0.001, min(sum(shares), 0.99 / shape[0]))


def _lost_row_findings(header: Header, dx: float, dy: float, shape: tuple[int, int]) -> tuple[Finding, ...]:
    """A header may give the scan's size but not its rows. Rows that are lost then stretch the others."""
    ny, ratio, doubt = shape[0], dy / dx, _size_doubt(header, shape)
    if ratio <= 1 + doubt or stated_sides(header) or stated_spacing(header, "y"):
        return ()
    message = (
        f"The stated size puts the {ny} rows {dy:.4g} µm apart and the columns {dx:.4g} µm. "
        f"With square pixels there would be {round(ny * ratio)} rows."
    )
    # Pixels that were meant to be oblong have sides in a simple ratio, such as 2 : 1 or 4 : 3.
    is_simple = any(abs(ratio * parts - round(ratio * parts)) < 0.001 * ratio * parts for parts in (3, 4))
    advice = "Unless the scan was made with fewer lines, the file is cut short. Copy it again."
    return (Finding("header-mismatch", "info" if is_simple else "warning", message, advice=advice),)


def with_empty_cells_marked(document: Document) -> Document:
    """Keyence leaves a point that was not measured empty, so that whole rows and columns may seem not to be there."""
    separator = document.dialect.separator.encode()
    nx, ny = stated_sides(cells.entries(document.tables[0].lead, document.dialect.separator)) or (0, 0)
    if nx < _FEWEST_POSITIONS or not ny or document.dialect.separator == cells.BLANKS:
        return document
    lines = [line for line in document.data.split(b"\n", ny + _MOST_LINES_AROUND) if line.strip()]
    is_row = [line.count(separator) in (nx - 1, nx) and not _has_words(document, line) for line in lines]
    end = len(lines) - is_row[::-1].index(True) if any(is_row) else 0
    start = next((at + 1 for at in reversed(range(end)) if not is_row[at]), 0)
    rows = lines[start:end][:ny]
    # A spreadsheet may add empty rows below.
    if len(rows) < ny or any(line.strip(b'\t ,;|"') for line in lines[start + ny : end]):
        return document
    gap, mark = 2 * separator, separator + b"nan" + separator
    closed = (row if row.count(separator) == nx else row + separator for row in rows)
    bare = [separator + row.replace(b'""', b"") for row in closed]
    if not any(gap in row for row in bare):
        return document
    marked = (row.replace(gap, mark).replace(gap, mark)[1:].removesuffix(separator) for row in bare)
    return Document(b"\n".join([*lines[:start], *marked, *lines[end:], b""]), document.name, document.dialect.separator)


def _has_words(document: Document, line: bytes) -> bool:
    """Judged by its start. A mark such as NaN is no word."""
    start = line[:100].rpartition(document.dialect.separator.encode())[0] or line[:100]
    return bool(_WORD.search(start)) and "t" in map(cells.kind, document.split(start.decode(errors="replace")))


def _spacings(shape: tuple[int, int], axes: Axes, options: ReadOptions) -> tuple[float, float, tuple[Finding, ...]]:
    """dx and dy in µm, from the header or as typed. No spacing is usual enough to be assumed."""
    ny, nx = shape
    if dx := stated_spacing(axes.header, "x", nx):
        dy = (stated_spacing(axes.header, "y", ny) if ny > 1 else None) or dx
        return dx, dy, spacing_findings(dx, dy, options) + _lost_row_findings(axes.header, dx, dy, shape)
    typed = options.units or options.usual_units
    given = units.parse_axis_units(typed) if typed else None
    is_bare = not any(label.name for label in axes.labels)
    likely = bool(axes.columns) or (is_bare and nx * ny >= _FEWEST_POINTS and (ny == 1 or min(shape) >= 8))
    if given and given.x and given.y and given.is_spacing and (likely or options.units):
        return given.x, given.y, ()
    if given and given.x and given.y and options.units:
        message = f"The file gives no positions, so its points were taken as {given.x:g} µm apart."
        advice = "Give the true spacing, as in --units 0.5um,um: lengths and filters depend on it."
        return (given.x, given.y, (Finding("spacing-assumed", "warning", message, advice=advice),))
    what = f"a column of {nx} numbers" if ny == 1 else f"a matrix of {nx} × {ny} numbers"
    raise (UnsupportedContent if likely else UnknownFormat)(
        f"it is {what} with no positions. If they are heights, give their spacing and unit, as in --units 0.5um,um"
    )
