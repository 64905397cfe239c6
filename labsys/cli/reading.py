"""What the commands that read a file without storing it have in common."""

from pathlib import Path

import typer

from importers import ReadOptions
from importers.errors import ReadError
from importers.findings import Finding
from importers.measurements import Reading
from importers.units import parse_axis_units
from labsys.cli.options import positive_quantity
from labsys.settings import settings_if_any


def read_options(lab: Path, units: str | None, load: str | None) -> ReadOptions:
    """`--units` and `--load`, with the mappings of the lab if there is one."""
    if units is not None:
        try:
            parse_axis_units(units)
        except ReadError as error:
            raise typer.BadParameter(error.cause, param_hint="--units") from None
    return settings_if_any(lab).reading.options(units, positive_quantity(load, "N", "--load"))


def all_findings(reading: Reading) -> list[Finding]:
    """Those of the file and of each measurement, each once."""
    return list(dict.fromkeys([*reading.findings, *(finding for item in reading for finding in item.findings)]))
