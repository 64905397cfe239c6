"""`labsys inspect`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import importers
from importers.facts import facts
from importers.measurements import Measurement
from labsys.cli.options import JsonFlag, LabOption, LoadOption, UnitsOption
from labsys.cli.output import print_findings, print_json, print_rows, say
from labsys.cli.reading import all_findings, read_options

_LABELS = {
    "name": ("Name", ""),
    "measured_at": ("Measured", ""),
    "instrument": ("Instrument", ""),
    "nx": ("Points in x", ""),
    "ny": ("Points in y", ""),
    "dx": ("Spacing in x", "µm"),
    "dy": ("Spacing in y", "µm"),
    "missing": ("Missing points", ""),
    "z_min": ("Lowest height", "µm"),
    "z_max": ("Highest height", "µm"),
    "z_std": ("Standard deviation, unlevelled", "µm"),
    "rows": ("Rows", ""),
    "steps": ("Steps", ""),
    "duration": ("Duration", "s"),
    "cycles": ("Cycles", ""),
    "distance": ("Sliding distance", "m"),
    "load": ("Load", "N"),
    "speed": ("Speed", "m/s"),
    "track_radius": ("Track radius", "µm"),
    "stroke": ("Stroke", "µm"),
    "mu_mean": ("Mean friction coefficient, all rows", ""),
}


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A scan, a friction log or a table of results.")],
    units: UnitsOption = None,
    load: LoadOption = None,
    header: Annotated[bool, typer.Option("--header", help="Also show the file's own header.")] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Show what a file holds."""
    reading = importers.read(file, read_options(lab, units, load))
    described = [facts(item) | ({"header": dict(item.header)} if header else {}) for item in reading]
    if as_json:
        findings = [finding.to_json() for finding in all_findings(reading)]
        print_json({"format": reading.format, "findings": findings, "measurements": described})
        return
    say(f"{file}: {reading.format}")
    for number, (measurement, own) in enumerate(zip(reading, described, strict=True), start=1):
        _print_measurement(measurement, own, f"{number} of {len(reading)}: " if len(reading) > 1 else "")
    print_findings(all_findings(reading))


def _print_measurement(measurement: Measurement, described: dict[str, Any], prefix: str) -> None:
    if measurement.measured_at:
        described = described | {"measured_at": f"{measurement.measured_at:%Y-%m-%d %H:%M}".removesuffix(" 00:00")}
    rows = [(label, described[key], unit) for key, (label, unit) in _LABELS.items() if described.get(key) is not None]
    print_rows(prefix + measurement.kind.capitalize(), ("Fact", "Value", "Unit"), rows)
    if measurement.reported:
        values = [(v.name, v.text or v.value, v.unit, v.condition, v.meaning) for v in measurement.reported]
        print_rows("Reported by the instrument", ("Name", "Value", "Unit", "Condition", "Known as"), values)
    if described.get("header"):
        print_rows("Header", ("Entry", "Value"), described["header"].items())
