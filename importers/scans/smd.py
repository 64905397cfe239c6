"""Softgauge profiles, following ISO 5436-2."""

import re

import numpy as np

from importers import units
from importers.counts import check_count
from importers.dates import parse_date
from importers.errors import CorruptFile, UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Reading
from importers.scans.axis_records import AxisRecord, axis_record, keyword_lines
from importers.scans.traces import EvenTrace, even_trace
from importers.source import Source
from importers.text.rows import parse_stream

_RECORD_END = b"\x03"


def recognises(source: Source) -> bool:
    start = source.head[:600].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    return bool(re.match(rb"ISO ?5436.*[\r\n]\s*(?:PRF|SUR)", start, re.I | re.S))


def read(source: Source) -> Reading:
    data = source.utf8()
    records = data.split(_RECORD_END, 4)
    if len(records) < 4:
        raise CorruptFile("the file is cut short: the mark that closes its points is missing. Copy it again")
    header = keyword_lines(records[0]) | keyword_lines(records[1])
    if "PRF" not in header:
        raise UnsupportedContent("it holds a surface, and SMD is read for profiles only. Export it as X3P or SDF")
    x_axis, z_axis = axis_record(header, "CX"), axis_record(header, "CZ")
    values = parse_stream(records[2].replace(b"\0", b" "))
    findings = check_count(z_axis.count, values.size // (1 + x_axis.listed), closed=len(records) > 4)
    trace = _trace(values, x_axis, z_axis)
    measured_at, doubts = parse_date(f"{header.get('DATE', '')} {header.get('TIME', '')}", source.options.date_order)
    profile = Profile(
        z=trace.z,
        dx=trace.dx,
        x0=trace.x0,
        name=records[0].lstrip().partition(b"\n")[0].partition(b"\0")[2].strip(b"\0 ").decode(errors="replace"),
        measured_at=measured_at,
        header=header,
        findings=findings + trace.findings + doubts + _checksum_findings(records),
    )
    return Reading("smd", (profile,))


def _trace(values: Floats, x_axis: AxisRecord, z_axis: AxisRecord) -> EvenTrace:
    x_factor, z_factor = x_axis.unit * x_axis.scale, z_axis.unit * z_axis.scale
    if x_axis.listed:
        if values.size % 2:
            raise CorruptFile("its positions and heights do not pair up")
        return even_trace(values[0::2] * x_factor, values[1::2] * z_factor)
    if not x_axis.step:
        raise CorruptFile("the header's CX line gives no step")
    dx = units.tidy(x_axis.step * x_factor)
    doubt = Finding("units-assumed", "warning", f"The x scale was applied to the step, which gives {dx:g} µm.")
    return EvenTrace(values * z_factor, dx, 0.0, (doubt,) if x_axis.scale != 1 else ())


def _checksum_findings(records: list[bytes]) -> tuple[Finding, ...]:
    """The sum is over the bytes with CRLF line ends, whatever has become of those since. 0 means none."""
    stated = records[3].strip(b"\0 \n")
    summed = _RECORD_END.join(records[:3]) + _RECORD_END + b"\n"
    total = int(np.frombuffer(summed, np.uint8).sum(dtype=np.int64))
    found = {(total + carriage_return * summed.count(b"\n")) % 65535 for carriage_return in (0, 13)}
    # Text that was not ASCII has been recoded, and so cannot be checked.
    if not re.fullmatch(rb"\d{1,10}", stated) or int(stated) in {0, *found} or not summed.isascii():
        return ()
    return (Finding("checksum-mismatch", "warning", "The file fails its checksum: it was changed after it was made."),)
