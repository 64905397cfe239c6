"""LabVIEW measurement files (.lvm), rewritten as the plain table that they hold."""

import re

from importers.text import cells

SIGNATURE = re.compile(rb'(?:.{0,200}\n){0,8}?[ "]*LabVIEW Measurement', re.I)
_EXPRESS_STEP = re.compile(r" \((?:Trigger|Filtered|Scaled|Collected|Resampled|Formula Result|Arith\. Mean)\)")
"""LabVIEW adds each step of its processing to a signal's name."""
_SEGMENT = re.compile(
    rb"^Channels([\t,;]).*\n((?:.*\n){0,40}?)\*\*\*End_of_Header\*\*\*.*\n(?:[\t,; ]*\n)?(X_Value.*)", re.M | re.I
)


def as_plain_table(data: bytes) -> bytes:
    """Each segment's heading becomes one row of names with units. Lines keep their numbers, for messages."""
    has_no_times = bool(re.search(rb"^X_Columns[\t,;]No", data[:4096], re.M | re.I))
    written = [""]

    def rewritten(segment: re.Match[bytes]) -> bytes:
        separator = segment[1].decode()
        rows = [line.split(separator) for line in segment[2].decode(errors="replace").splitlines()]
        fields = {row[0].lower(): row for row in rows}
        names = segment[3].decode(errors="replace").split(separator)
        heading = separator.join(_label(name, column, fields, has_no_times) for column, name in enumerate(names))
        interval = f"Sampling interval: {_field(fields, 'delta_x', 1)} s" if has_no_times else ""
        # A segment under the same names carries the rows on.
        lines = ["", ""] if heading == written[0] else [interval, heading]
        written[0] = heading
        return b"\n" * (segment[0].count(b"\n") - 1) + "\n".join(lines).encode()

    return _SEGMENT.sub(rewritten, data)


def _field(fields: dict[str, list[str]], name: str, column: int) -> str:
    row = fields.get(name, [])
    return row[column].strip() if column < len(row) else ""


def _label(name: str, column: int, fields: dict[str, list[str]], has_no_times: bool) -> str:
    if name.lower() == "x_value":
        dimension = _field(fields, "x_dimension", column + 1) or "Time"
        return "" if has_no_times else "Time [s]" if dimension.lower() == "time" else dimension
    unit, name = _field(fields, "y_unit_label", column), _EXPRESS_STEP.sub("", name[:200])
    has_unit = name.endswith((f"_{unit}", f" {unit}")) or cells.name_and_unit(name)[1]
    return f"{name} [{unit}]" if unit and not has_unit else name
