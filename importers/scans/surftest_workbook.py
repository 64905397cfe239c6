"""Mitutoyo Surftest workbooks. Things are found by what they hold, since users move cells and programs differ."""

import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from importers import units
from importers.dates import parse_date
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading, ReportedValue, ResultTable
from importers.results.values import reported_value
from importers.scans import surftest
from importers.scans.traces import even_trace, runs_one_way
from importers.source import Source
from importers.text import cells
from importers.text.document import Document

_RESULT = re.compile(r"((?:[RPW][a-zµμΔ]|[RPW][SDP][a-z]|Mr|A[12]\b)\S*) +([-+\d]\S*|Err\S*)(?: +(\S+))?")
_SETTING = re.compile(r"(CUT|N|CUV|FIL|STD|LS|STP|UNT|LNG) +(.+)")
_LABELS = (
    "Work Name",
    "Oprator",
    "Operator",
    "Measuring Tool",
    "Comment",
    "Standard",
    "N",
    "Profile",
    "Cut-Off",
    "λs",
    "Filter",
)
_FEWEST_POINTS = 10


@dataclass(frozen=True)
class _Pair:
    x: Floats
    z: Floats


def recognises(source: Source) -> bool:
    if not source.sheets:
        return bool(source.text and _is_data_sheet(source.text))
    heads = " ".join(sheet.head for sheet in source.sheets).lower()
    has_certificate = "cut-off" in heads and any(word in heads for word in ("oprator", "measuring tool"))
    names = {sheet.name.strip().lower() for sheet in source.sheets}
    has_results = (
        sum(bool(_RESULT.fullmatch(cell)) for sheet in source.sheets for cell in re.split("[\t\n]", sheet.head)) > 2
    )
    return has_certificate or names >= {"data", "certificate"} or ("data" in names and has_results)


def _is_data_sheet(text: Document) -> bool:
    """The DATA sheet, saved as text."""
    return len(set(re.findall(r'[,;\t]"?(CUT|CUV|FIL|STD|STP) +\S', text.head))) >= 4


def read(source: Source) -> Reading:
    grids = [[sheet.split(line) for _, line in sheet.lines()] for sheet in source.documents]
    header = _header(grids)
    measured_at, findings = parse_date(header.get("Date", ""), source.options.date_order)
    common: dict[str, Any] = {
        "name": header.get("Work Name", ""),
        "measured_at": measured_at,
        "instrument": "Mitutoyo Surftest",
        "header": header,
        "reported": _results(grids, source),
    }
    traces = [pairs for sheet, grid in zip(source.documents, grids, strict=True) if (pairs := _pairs(sheet, grid))]
    if not traces:
        if not common["reported"]:
            raise CorruptFile("this Surftest workbook holds neither a trace nor results. Export it again")
        lacking = Finding("trace-missing", "warning", "The workbook holds results, but no trace could be found in it.")
        table = ResultTable(stated=surftest.stated_settings(header), findings=(*findings, lacking), **common)
        return Reading("surftest-workbook", (table,))
    return Reading("surftest-workbook", tuple(_profile(pairs, common, findings) for pairs in traces))


def _header(grids: list[list[list[str]]]) -> dict[str, str]:
    labels = {cells.key(label): label for label in _LABELS}
    header: dict[str, str] = {}
    for row in (row for grid in grids for row in grid[:200]):
        if row[-1] and cells.key(row[-1]) in labels and cells.key(next(filter(None, row))) not in labels:
            row = row[::-1]
        for cell, beside in zip_longest(row, row[1:], fillvalue=""):
            if cells.kind(cell) != "t" and cells.kind(cell) != "c":
                continue
            if cells.key(cell) in labels and beside:
                header.setdefault(labels[cells.key(cell)], beside)
            elif setting := _SETTING.fullmatch(cell):
                header.setdefault(setting[1], setting[2])
            elif cell[0].isdigit() and parse_date(cell)[0]:
                header.setdefault("Date", cell)
    return header


def _results(grids: list[list[list[str]]], source: Source) -> tuple[ReportedValue, ...]:
    """The DATA sheet has each result in one cell. The certificate repeats them in two."""
    rows = [row for grid in grids for row in grid[:200]]
    texts = [cell for row in rows for cell in row]
    beside = [f"{name} {value}" for row in rows for name, value in pairwise(row) if " " not in name]
    found = list(filter(None, map(_RESULT.fullmatch, texts))) or list(filter(None, map(_RESULT.fullmatch, beside)))
    return tuple(reported_value(match[1], match[2], match[3] or "", "", source.options.result_names) for match in found)


def _pairs(sheet: Document, grid: list[list[str]]) -> list[_Pair]:
    """Columns of evenly rising positions with heights beside them, from left to right."""
    texts = list(zip_longest(*grid, fillvalue=""))
    columns = [np.array([cells.number(cell) for cell in column], float) for column in texts]
    pairs = []
    for index, column in enumerate(columns):
        rows = np.flatnonzero(~np.isnan(column))
        x = column[rows]
        if x.size < _FEWEST_POINTS or not runs_one_way(x) or x[0] > x[-1] or np.diff(x).std() > np.diff(x).mean() / 2:
            continue
        for other in (index + 1, index - 1):
            z = columns[other][rows] if 0 <= other < len(columns) else np.empty(0)
            if _is_level_scale(z):
                break
            if np.count_nonzero(~np.isnan(z)) > x.size / 2:
                _refuse_damage(sheet, [texts[other][row] for row in rows[np.isnan(z)]])
                pairs.append(_Pair(x, z))
                break
    # Whatever is much shorter than the trace is a curve worked out from it.
    return [pair for pair in pairs if 2 * pair.x.size > max(other.x.size for other in pairs)]


def _is_level_scale(values: Floats) -> bool:
    """The material ratio curve has its levels, 99 down to 0, beside it."""
    return values.size > 1 and bool((np.diff(values) == -1).all())


def _refuse_damage(sheet: Document, texts: list[str]) -> None:
    for text in texts:
        if cells.kind(text) != "m" and re.search(r"\d", text):
            raise CorruptFile(f"the height {text[:40]!r} on sheet {sheet.name} is not a number")


def _profile(pairs: list[_Pair], common: dict[str, Any], findings: tuple[Finding, ...]) -> Profile:
    header = common["header"]
    x_unit, z_unit = "mm", "µm"
    if "in" in cells.look_up(header, "Cut-Off", "CUT").lower():
        x_unit, z_unit = "in", "µin"
        message = "The cut-off is in inches, so positions were read as inches and heights as microinches."
        findings += (Finding("units-assumed", "warning", message),)
    x, z = pairs[0].x, pairs[0].z
    trace = even_trace(x * (units.factor(x_unit, units.LENGTH) or 1), z * (units.factor(z_unit, units.LENGTH) or 1))
    if len(pairs) > 1:
        # They are one measurement. Only the unfiltered trace keeps a wear groove, and the other follows from it.
        message = "The workbook holds the trace as measured and filtered. The one as measured was read."
        filtered, about_filter = False, (Finding("profile-unfiltered", "info", message),)
        findings += about_filter
    else:
        filtered, doubts = surftest.is_filtered(trace.z, header)
        findings += doubts
    pitch = {"Pitch": f"{header['STP']} {z_unit}"} if "STP" in header else {}
    findings += trace.findings + surftest.pitch_findings(header | pitch, trace.dx, trace.z.size)
    stated = surftest.stated_settings(header, filtered)
    return Profile(z=trace.z, dx=trace.dx, x0=trace.x0, stated=stated, findings=findings, **common)
