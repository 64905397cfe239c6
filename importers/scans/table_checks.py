"""What a plain table says about itself, against the scan that was read from it."""

import math
import re

import numpy as np

from importers.counts import check_count
from importers.errors import CorruptFile, UnknownFormat
from importers.findings import Finding
from importers.measurements import Scan, Surface
from importers.scans.axes import Axes, is_validity
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import Rows, parse_rows
from importers.text.statements import stated_length, stated_no_data, stated_sides

_POINT_COUNT = ("number of points", "points", "point count", "data points")
_FLATTEST = 1e-4
"""µm, which is less than an atom."""
_STEEPEST = 10
_SHORTEST_SHARE = 0.95
_TRUTHS = dict.fromkeys(("true", "yes", "ok", "wahr", "ja"), 1.0) | dict.fromkeys(
    ("false", "no", "falsch", "nein"), 0.0
)


def count_findings(table: Table, header: dict[str, str], scan: Scan, rows: Rows) -> tuple[Finding, ...]:
    """A table has no closing record, so one that holds less than it declares is taken to be cut short."""
    held = scan.z.size
    named = cells.number(cells.look_up(header, *_POINT_COUNT))
    sides = math.prod(stated_sides(header) or (0,))
    bare = _product(re.split(r"[\s,;]+", table.lead[-1].strip(" \t,;"))) if table.lead else 0
    # A bare number far above the count is more likely a sample's.
    declared = int(sides or named or (bare if bare < 10 * held else 0))
    if declared > held:
        check_count(declared, held, closed=False)
    is_per_line = isinstance(scan, Surface) and declared in scan.z.shape
    if not (sides or named) or is_per_line or declared in (held, rows.counts[0], np.count_nonzero(~np.isnan(scan.z))):
        return ()
    message = f"The file declares {declared} points but holds {held}. Those that it holds were read."
    return (Finding("count-mismatch", "warning", message),)


def length_findings(header: dict[str, str], scan: Scan) -> tuple[Finding, ...]:
    """Most traces declare no count, but a stylus instrument gives the length that it was set to."""
    stated, held = stated_length(header), scan.dx * scan.z.size
    if isinstance(scan, Surface) or not stated or held > _SHORTEST_SHARE * stated:
        return ()
    message = f"The header gives a length of {stated:.5g} µm, but the rows cover {held:.5g} µm."
    return (Finding("header-mismatch", "warning", message, advice="Check that the file is whole."),)


def _product(texts: list[str]) -> int:
    are_counts = len(texts) <= 2 and all(re.fullmatch(r"[0-9]{1,9}", text) for text in texts)
    return int(np.prod([int(text) for text in texts], dtype=np.int64)) if are_counts else 0


def blank_row_findings(document: Document, table: Table, rows: Rows) -> tuple[Finding, ...]:
    """Where heights have no positions, an empty row may be a gap, and closing it moves all the points after it."""
    end = table.end
    while end > table.start and document.data[end - 1] in b' \t\n,;|"':
        end -= 1
    blank = document.count_lines(table.start, end) - rows.counts[0]
    if blank <= 0 or blank % max(1, rows.counts[0] - 1) == 0:  # or the whole file is double-spaced
        return ()
    message = f"{blank} empty rows among the heights were left out."
    advice = (
        "If they stand for points that were not measured, write NaN in them, or the points after them are misplaced."
    )
    return (Finding("rows-skipped", "warning", message, advice=advice),)


def refuse_short_rows(document: Document, table: Table, width: int) -> None:
    """In a matrix, nothing says which of a short row's points is the absent one."""
    separator = document.dialect.separator
    for offset, line in document.lines(table.start, table.end):
        if (count := len(line.split(None if separator == cells.BLANKS else separator))) < width:
            number = document.line_number(offset)
            # Rows that are short from the start are the header of some other format, and no damage.
            if offset == table.start:
                raise UnknownFormat(f"it is no regular table: line {number} has {count} numbers, and others {width}")
            raise CorruptFile(f"line {number} is cut short: it has {count} of {width} heights")


def scale_findings(scan: Scan, is_stated: bool) -> tuple[Finding, ...]:
    """Units that were typed or assumed, and that give a scan which no instrument could have measured."""
    if is_stated:
        return ()
    height = float(np.fmax.reduce(scan.z, axis=None) - np.fmin.reduce(scan.z, axis=None))
    length = max(scan.dx * scan.z.shape[-1], scan.dy * len(scan.z) if isinstance(scan, Surface) else 0)
    if not (0 < height < _FLATTEST or height > _STEEPEST * length):
        return ()
    message = f"In these units the heights span {height:.3g} µm over a length of {length:.4g} µm, which is unlikely."
    return (Finding("units-assumed", "warning", message, advice="Check the unit of the heights."),)


def blank_invalid(document: Document, table: Table, axes: Axes, rows: Rows) -> tuple[Finding, ...]:
    """Make NaN of the heights in rows that a column of flags, or the header's mark, calls not measured."""
    if (mark := stated_no_data(axes.header)) is not None:
        heights = rows.values[axes.columns["z"]] if axes.columns else rows.values
        heights[heights == mark] = np.nan
    if axes.flag is None or axes.flag >= table.used_width:
        return ()
    flags = rows.values[axes.flag]
    if table.kinds[axes.flag] == "t":
        words = parse_rows(document, [table], clock_column=axes.flag).clocks
        flags = np.array([_TRUTHS.get(word.strip().lower(), np.nan) for word in words])
    means_valid = is_validity(axes.labels[axes.flag])
    invalid = flags == 0 if means_valid else np.abs(flags) > 0
    for z in {axes.columns["z"], *(z for _, z in axes.traces)}:
        rows.values[z, invalid] = np.nan
    message = (
        f"{invalid.sum()} rows are flagged in the column {axes.labels[axes.flag].name}, and count as not measured."
    )
    return (Finding("points-flagged", "info", message),) if invalid.any() else ()
