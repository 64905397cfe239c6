from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.lab_output import backlog_progress, each_with_progress, refuse_for
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.operations.upkeep.backlog import finish_backlog
from labsys.operations.upkeep.repair import discard_damage
from labsys.operations.upkeep.verification import Verification, verify
from labsys.workspace.context import LabContext


def command(
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Derive the numbers again from the originals.")
    ] = False,
    repair: Annotated[
        bool, typer.Option("--repair", help="First rebuild what is damaged, from the originals and the share.")
    ] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Check the originals, HDF5 files, issued reports and the catalogue against their hashes."""
    with LabContext.open(lab) as context:
        repaired = _repair(context) if repair else []
        outcome = verify(context, recompute=recompute, progress=each_with_progress)
    if as_json:
        print_json(outcome.to_json() | ({"repaired": repaired} if repair else {}))
    else:
        for what in repaired:
            say(f"Rebuilt {what}.")
        recomputed = f"; samples recomputed: {outcome.samples_recomputed}" if recompute else ""
        say(f"Files checked: {outcome.files_checked}{recomputed}. Problems: {len(outcome.problems) or 'none'}.")
        for path in outcome.strays:
            say(f"Not in the catalogue, and not used: {path}")
    refuse_for(outcome.problems, f"the lab fails its check. {_remedy(outcome, repair)}")


def _repair(context: LabContext) -> list[str]:
    if repaired := discard_damage(context, each_with_progress):
        with backlog_progress(context) as show:
            finish_backlog(context, show)
    return repaired


def _remedy(outcome: Verification, after_repair: bool) -> str:
    if not outcome.is_damaged:
        return "Nothing is damaged, but not every number could be derived again. Run `labsys reanalyse`."
    backup = "Copy a changed or missing file back from a backup."
    return backup if after_repair else f"`labsys verify --repair` rebuilds what it can. {backup}"
