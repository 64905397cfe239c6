from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.lab_output import each_with_progress, refuse_for
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.operations.upkeep.backup import back_up
from labsys.workspace.context import LabContext


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder, or this lab's earlier backup.")],
    check: Annotated[
        bool, typer.Option("--check", help="Also read what is there already, and copy again what has changed.")
    ] = False,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Copy the whole lab to a folder, even while it is running. Later runs copy only what is new."""
    with LabContext.open(lab, last_good=True) as context:
        done = back_up(context, folder, each_with_progress, check=check)
    if as_json:
        counts = {"backup": str(done.folder), "files": done.files, "copied": done.copied}
        problems = [asdict(problem) for problem in done.problems]
        print_json({**counts, "problems": problems, "elsewhere": [str(path) for path in done.elsewhere]})
    else:
        say(f"The backup in {done.folder} holds {done.files} files, of which {done.copied} were copied now.")
        for path in done.elsewhere:
            say(f"Not in the backup, since it lies outside the lab's folder: {path}")
    refuse_for(done.problems, "the backup is made, but without these files. Put them right in the lab.")
