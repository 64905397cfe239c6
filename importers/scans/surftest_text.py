"""Text files of Mitutoyo's SJ series: sections that start with `// `."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from importers import units
from importers.counts import counted
from importers.dates import parse_date
from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Profile, Reading, ReportedValue, ResultTable
from importers.results.values import reported_value
from importers.scans import surftest
from importers.scans.traces import EvenTrace, even_trace
from importers.source import Source
from importers.text import cells
from importers.text.document import Document
from importers.text.rows import parse_rows

_MARK = re.compile(r'^"?Version"?[;,\t ]+"?S[JV]-?\d|^"?// *CalcResult', re.I | re.M)
_FIRST_SEPARATOR = re.compile(r'^"?[A-Za-z][^\s;,]* *([;,\t]| )', re.M)
_TITLE = re.compile(rb'^[ "]*// *([^\n";,\t]*).*\n?', re.M)
_UNFILTERED = re.compile("meas|raw|primary", re.I)
_FEWEST_POINTS = 10


@dataclass(frozen=True)
class _Section:
    title: str
    body: Document

    @property
    def rows(self) -> list[list[str]]:
        return [self.body.split(line) for _, line in self.body.lines()]

    @property
    def holds_results(self) -> bool:
        return "result" in self.title.lower()

    @property
    def holds_points(self) -> bool:
        if self.holds_results or re.search("header|condition|bac|adc", self.title, re.I):
            return False
        return any(
            table.kinds.rstrip("e") in ("n", "nn") and self.body.count_lines(table.start, table.end) > _FEWEST_POINTS
            for table in self.body.tables
        )


def recognises(source: Source) -> bool:
    heads = [document.head for document in source.documents[:1]]
    return any(re.search(r'^[ "]*// *Header', head, re.I | re.M) and _MARK.search(head) for head in heads)


def read(source: Source) -> Reading:
    sections = list(_sections(source.documents[0]))
    header = _header([section for section in sections if not section.holds_results and not section.holds_points])
    measured_at, findings = parse_date(cells.look_up(header, "Date"), source.options.date_order)
    common: dict[str, Any] = {
        "measured_at": measured_at,
        "instrument": " ".join(["Mitutoyo", *cells.look_up(header, "Version").split()[:1]]),
        "header": header,
        "reported": tuple(_results([section for section in sections if section.holds_results], source)),
    }
    # The sections are views of one trace. The one as measured keeps a wear groove, and the others follow from it.
    points = sorted(
        (section for section in sections if section.holds_points), key=lambda s: not _UNFILTERED.search(s.title)
    )
    if points:
        return Reading("surftest-text", (_profile(points[0], common, findings),))
    if not common["reported"]:
        raise CorruptFile("the file is cut short: it ends before its results. Copy it again")
    return Reading(
        "surftest-text", (ResultTable(stated=surftest.stated_settings(header), findings=findings, **common),)
    )


def _sections(document: Document) -> Iterator[_Section]:
    mark = _MARK.search(document.head)
    separator = _FIRST_SEPARATOR.search(document.head, mark.start() if mark else 0)
    titles = list(_TITLE.finditer(document.data))
    for title, end in zip(titles, [*(title.start() for title in titles[1:]), len(document.data)], strict=True):
        body = Document(document.data[title.end() : end], separator=separator[1] if separator else ";")
        yield _Section(title[1].decode(errors="replace").strip(), body)


def _header(sections: list[_Section]) -> dict[str, str]:
    header: dict[str, str] = {}
    for section in sections:
        for name, *values in section.rows:
            cells.add_entry(header, f"{section.title} / {name}", " ".join(filter(None, values)))
    return header


def _results(sections: list[_Section], source: Source) -> Iterator[ReportedValue]:
    for number, section in enumerate(sections, start=1):
        rows = section.rows
        if rows and not section.body.data.endswith(b"\n") and len(rows[-1]) < min([4, *map(len, rows[:-1])]):
            raise CorruptFile("the file is cut short in the middle of its results. Copy it again")
        for row in rows:
            name, value, unit, condition = [*row, "", "", ""][:4]
            result = reported_value(name, value, unit, condition, source.options.result_names)
            # Further sets of results belong to other conditions than the stated ones.
            yield result if number == 1 else replace(result, condition=f"set {number} {condition}".strip(), meaning="")


def _profile(section: _Section, common: dict[str, Any], findings: tuple[Finding, ...]) -> Profile:
    header = common["header"]
    x_unit, z_unit = ("in", "µin") if "in" in cells.look_up(header, "Lc").lower() else ("mm", "µm")
    trace = _trace(section, header, x_unit, z_unit)
    filtered, doubts = (False, ()) if _UNFILTERED.search(section.title) else surftest.is_filtered(trace.z, header)
    message = (
        f"The points under {section.title!r} were read as {'filtered' if filtered else 'unfiltered'} heights in "
        f"{z_unit}. This layout has not been checked against a real file."
    )
    advice = "Compare with the instrument's results."
    findings += (Finding("units-assumed", "warning", message, advice=advice), *trace.findings, *doubts)
    findings += surftest.pitch_findings(header, trace.dx, trace.z.size)
    stated = surftest.stated_settings(header, filtered)
    return Profile(z=trace.z, dx=trace.dx, x0=trace.x0, stated=stated, findings=findings, **common)


def _trace(section: _Section, header: dict[str, str], x_unit: str, z_unit: str) -> EvenTrace:
    table = max(section.body.tables, key=lambda table: table.size)
    rows = parse_rows(section.body, [table])
    filled = rows.filled()
    z = rows.column(filled[-1])
    pitch = cells.stated_quantity(header, units.LENGTH, "Pitch")
    z_factor = units.factor(z_unit, units.LENGTH) or 1
    if len(filled) > 1 and not (np.diff(rows.column(filled[0])) == 1).all():
        return even_trace(rows.column(filled[0]) * (units.factor(x_unit, units.LENGTH) or 1), z * z_factor)
    if pitch is None:
        raise CorruptFile("it lists heights but states no pitch")
    return EvenTrace((counted(z) if len(filled) == 1 else z) * z_factor, pitch, 0.0)
