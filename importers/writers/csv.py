"""CSV with the units in the column names. What else is known goes above them, in lines that start with #."""

import csv
import io
from collections.abc import Iterable
from typing import BinaryIO, TextIO

import numpy as np

from importers.measurements import Floats, FrictionLog, Measurement, Profile, ResultTable, Scan, Surface
from importers.scans.comments import SETTINGS_ENTRY, format_settings

_ROWS_AT_A_TIME = 50_000


def write(measurement: Measurement, stream: BinaryIO) -> None:
    # Without the byte-order mark, Excel garbles µ.
    text = io.TextIOWrapper(stream, "utf-8-sig", errors="replace", newline="")
    if isinstance(measurement, ResultTable):
        _results(measurement, text)
    elif isinstance(measurement, FrictionLog):
        _log(measurement, text)
    else:
        _scan(measurement, text)
    text.detach()


def _text_rows(text: TextIO, rows: Iterable[Iterable[object]]) -> None:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    for row in rows:
        tidy = [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row]
        csv.writer(text).writerow(f"'{c}" if isinstance(c, str) and c.startswith(tuple("=+-@")) else c for c in tidy)


def _heading(text: TextIO, measurement: Measurement, own: dict[str, object], names: list[str]) -> None:
    entries = {
        "name": measurement.name,
        "date": measurement.measured_at and measurement.measured_at.isoformat(" ", "seconds"),
        "instrument": measurement.instrument,
        "comment": measurement.header.get("comment"),
    }
    _text_rows(text, [*([f"# {name}: {value}"] for name, value in (entries | own).items() if value), names])


def _numbers(text: TextIO, columns: list[Floats]) -> None:
    for start in range(0, columns[0].size, _ROWS_AT_A_TIME):
        written = [map(repr, column[start : start + _ROWS_AT_A_TIME].tolist()) for column in columns]
        text.write("".join(",".join(row) + "\r\n" for row in zip(*written, strict=True)).replace("nan", "NaN"))


def _positions(count: int, step: float, start: float = 0.0) -> Floats:
    return np.round(start + step * np.arange(count, dtype=float), 12 - max(0, int(np.log10(step * count + abs(start)))))


def _scan(scan: Scan, text: TextIO) -> None:
    names = [f"{axis} [µm]" for axis in ("xyz" if isinstance(scan, Surface) else "xz")]
    _heading(text, scan, {SETTINGS_ENTRY: format_settings(scan.stated)}, names)
    if isinstance(scan, Profile):
        _numbers(text, [_positions(scan.z.size, scan.dx, scan.x0), scan.z])
        return
    x = _positions(scan.z.shape[1], scan.dx)
    for y, row in zip(_positions(len(scan.z), scan.dy), scan.z, strict=True):
        _numbers(text, [x, np.full(x.size, y), row])


def _log(log: FrictionLog, text: TextIO) -> None:
    columns = {
        "Time [s]": log.time if log.time_unit == "s" else None,
        "Cycle": log.time if log.time_unit == "cycle" else None,
        "Friction coefficient": log.mu,
        "Friction force [N]": log.friction_force,
        "Friction torque [N·m]": log.torque,
        "Normal force [N]": log.load,
        "Distance [m]": log.distance,
        "Sliding speed [m/s]": log.speed,
        "Step": None if log.step is None else log.step + 1,
        "Test number": None if log.test is None else log.test + 1,
    }
    present: dict[str, Floats] = {name: np.asarray(values) for name, values in columns.items() if values is not None}
    for name, channel in log.channels.items():
        present.setdefault(f"{name} [{channel.unit}]" if channel.unit else name, channel.values)
    stated: dict[str, object] = {
        "normal load": log.nominal_load and f"{log.nominal_load} N",
        "sliding speed": log.nominal_speed and f"{log.nominal_speed} m/s",
        "track radius": log.track_radius and f"{log.track_radius} µm",
        "stroke": log.stroke and f"{log.stroke} µm",
        "motion": None if log.reciprocating is None else "reciprocating" if log.reciprocating else "rotating",
    }
    _heading(text, log, stated, list(present))
    _numbers(text, list(present.values()))


def _results(table: ResultTable, text: TextIO) -> None:
    """In the layout of a Mountains document's results."""
    above = [[f"{table.name}.mnt"]] * bool(table.name) + [[str(table.measured_at)]] * bool(table.measured_at)
    values = ([v.name, v.text if v.value is None else v.value, v.unit, v.condition, ""] for v in table.reported)
    _text_rows(text, [*above, ["Name", "Value", "Unit", "Context", "Frame Number"], *values])
