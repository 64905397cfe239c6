"""Taylor Hobson PRF (as measured) and MOD (as evaluated). Built from documentation, without a real file."""

import re

from importers import units
from importers.counts import check_count
from importers.errors import CorruptFile
from importers.measurements import Profile, Reading, StatedSettings
from importers.scans.axis_records import axis_record, keyword_lines
from importers.scans.traces import EvenTrace, even_trace
from importers.source import Source
from importers.text import cells
from importers.text.rows import parse_stream

_START = re.compile(r"\s*1\s+2\s*\n\s*(.*?)[ \t]*\S+[ \t]+(PRF|MOD)\s*\n\s*CX\b", re.I)


def recognises(source: Source) -> bool:
    return bool(source.text and _START.match(source.text.head[:500]))


def read(source: Source) -> Reading:
    document = source.documents[0]
    start = _START.match(document.head[:500])
    records = re.split(rb"\n[ \t]*(?i:EOR)[ \t]*(?=\n|\Z)", document.data, maxsplit=3)
    if not start or len(records) < 4:
        raise CorruptFile("the file is cut short: the EOR that closes its points is missing. Copy it again")
    header = keyword_lines(records[0]) | keyword_lines(records[1])
    x_axis, z_axis = axis_record(header, "CX"), axis_record(header, "CZ")
    values, z_factor = parse_stream(records[2]), z_axis.unit * z_axis.scale
    closed = b"EOF" in records[3].upper()
    if start[2].upper() == "MOD":
        if values.size % 2:
            raise CorruptFile("its positions and heights do not pair up")
        x, z = values.reshape(2, -1)
        findings = check_count(z_axis.count, z.size, closed)
        trace = even_trace(x * x_axis.unit * x_axis.scale, z * z_factor)
    else:
        findings = check_count(z_axis.count, values.size, closed)
        trace = EvenTrace(values * z_factor, _length(header.get("SPACING", ""), x_axis.unit) or 0, 0.0)
    filtered = bool(re.search("rough|wav", header.get("FILTER_MODE", ""), re.I))
    profile = Profile(
        z=trace.z,
        dx=trace.dx,
        x0=trace.x0,
        name=start[1],
        instrument="Taylor Hobson",
        header=header,
        stated=StatedSettings(
            cutoff=_length(header.get("CUTOFF", ""), x_axis.unit) if filtered else None, filtered=filtered
        ),
        findings=findings + trace.findings,
    )
    return Reading("taylor-hobson", (profile,))


def _length(text: str, axis_unit: float) -> float | None:
    """In µm, from `CX 2.5e-004` or `0.8 MM`."""
    value, unit = cells.quantity(re.sub(r"(?i)^CX", "", text))
    return units.tidy(value * (units.factor(unit, units.LENGTH) or axis_unit)) if value and value > 0 else None
