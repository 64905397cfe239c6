from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.progress import track

from importers.errors import LabsysError
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import error_console, print_json, say
from labsys.operations.verification import verify
from labsys.pipeline.context import LabContext


def command(
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Derive the numbers again from the originals.")
    ] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Check the originals, HDF5 files, issued reports and the catalogue against their hashes."""
    with LabContext.open(lab) as context:
        outcome = verify(context, recompute=recompute, progress=_progress)
    if as_json:
        print_json(outcome.to_json())
    else:
        recomputed = f"; samples recomputed: {outcome.samples_recomputed}" if recompute else ""
        say(f"Files checked: {outcome.files_checked}{recomputed}. Problems: {len(outcome.problems) or 'none'}.")
        for path in outcome.strays:
            say(f"Not in the catalogue, and not used: {path}")
    if outcome.problems:
        listed = "".join(f"\n  {problem.path}: {problem.reason}" for problem in outcome.problems)
        raise LabsysError(f"the lab fails its check. Copy a changed or missing file back from a backup.{listed}")


def _progress(items: Sequence[Any], description: str) -> Iterable[Any]:
    return track(items, description, console=error_console, transient=True, disable=not error_console.is_terminal)
