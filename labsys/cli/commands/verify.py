from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.lab_output import each_with_progress, refuse_for
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.operations.upkeep.verification import verify
from labsys.workspace.context import LabContext


def command(
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Derive the numbers again from the originals.")
    ] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Check the originals, HDF5 files, issued reports and the catalogue against their hashes."""
    with LabContext.open(lab) as context:
        outcome = verify(context, recompute=recompute, progress=each_with_progress)
    if as_json:
        print_json(outcome.to_json())
    else:
        recomputed = f"; samples recomputed: {outcome.samples_recomputed}" if recompute else ""
        say(f"Files checked: {outcome.files_checked}{recomputed}. Problems: {len(outcome.problems) or 'none'}.")
        for path in outcome.strays:
            say(f"Not in the catalogue, and not used: {path}")
    refuse_for(outcome.problems, "the lab fails its check. Copy a changed or missing file back from a backup.")
