"""What a plain table says about itself, against the scan that was read from it."""

import re
from dataclasses import replace

import numpy as np

from importers import units
from importers.counts import check_count
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Scan, Surface
from importers.text import cells
from importers.text.document import Document, Table
from importers.text.rows import Rows

_PLACEHOLDER = re.compile(r"9{3,}(?:\.9+)?|3276[78]|214748364[78]")
_POINT_COUNT = ("number of points", "points", "point count", "data points")
_SIDES = (("columns", "rows"), ("ncols", "nrows"), ("nx", "ny"), ("horizontal", "vertical"))


def count_findings(table: Table, header: dict[str, str], scan: Scan, rows: Rows) -> tuple[Finding, ...]:
    """A table has no closing record, so one that holds less than it declares is taken to be cut short."""
    held = scan.z.size
    named = cells.number(cells.look_up(header, *_POINT_COUNT))
    sides = next(filter(None, (_product([cells.look_up(header, name) for name in pair]) for pair in _SIDES)), 0)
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
    message = (
        f"{blank} empty rows among the heights were left out. If they stand for points that were not measured, "
        "write NaN in them, or the points after them are misplaced."
    )
    return (Finding("rows-skipped", "warning", message),)


def refuse_short_rows(document: Document, table: Table, width: int) -> None:
    """In a matrix, nothing says which of a short row's points is the absent one."""
    separator = document.dialect.separator
    for offset, line in document.lines(table.start, table.end):
        if (count := len(line.split(None if separator == cells.BLANKS else separator))) < width:
            raise CorruptFile(f"line {document.line_number(offset)} is cut short: it has {count} of {width} heights")


def without_placeholders(scan: Scan, rows: Rows) -> Scan:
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
