from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from importers.errors import LabsysError
from labsys.cli.lab_output import backlog_progress
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.operations.upkeep.reanalysis import reanalyse
from labsys.workspace.context import LabContext

_MOST_NAMED = 20


def command(
    samples: Annotated[list[str] | None, typer.Argument(metavar="[SAMPLE]...", help="By default, all.")] = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Bring samples up to this version's methods, and try failed jobs again. It can be interrupted and run again."""
    with LabContext.open(lab) as context, backlog_progress(context) as show:
        done = reanalyse(context, samples or (), show)
    if as_json:
        print_json(asdict(done))
    else:
        say(f"Samples looked at: {done.samples}. Changed: {_some(done.changed) or 'none'}.")
        if done.out_of_date:
            say(f"Issued reports that stand, but rest on earlier results: {_some(done.out_of_date)}.")
    if done.failed:
        raise LabsysError(f"not everything could be done for {_some(done.failed)}. See `labsys status`")


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
