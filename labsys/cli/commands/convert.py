"""`labsys convert`"""

from pathlib import Path
from typing import Annotated

import typer

import importers
from importers.errors import LabsysError
from importers.writers import EXTENSIONS
from labsys.cli.options import JsonFlag, LabOption, LoadOption, UnitsOption
from labsys.cli.output import print_findings, print_json, say
from labsys.cli.reading import all_findings, read_options


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that `labsys inspect` reads.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="Ends in .x3p, .sur, .pro or .csv.")],
    units: UnitsOption = None,
    load: LoadOption = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Write a file's measurement as X3P, SUR or CSV. Several measurements give OUT-1, OUT-2 and so on."""
    if out.suffix.lower() not in EXTENSIONS:
        raise typer.BadParameter(f"{out.name} must end in one of {', '.join(EXTENSIONS)}", param_hint="OUT")
    reading = importers.read(file, read_options(lab, units, load)).without_versions()
    numbered = [out.with_stem(f"{out.stem}-{number}") for number in range(1, len(reading) + 1)]
    paths = numbered if len(reading) > 1 else [out]
    if any(path.exists() and path.samefile(file) for path in paths):
        raise LabsysError(f"{file}: this would overwrite the original. Choose another name")
    for measurement, path in zip(reading, paths, strict=True):
        importers.write(measurement, path)
    findings = all_findings(reading)
    if as_json:
        print_json({"files": [str(path) for path in paths], "findings": [finding.to_json() for finding in findings]})
        return
    print_findings(findings)
    for path in paths:
        say(f"Wrote {path}")
