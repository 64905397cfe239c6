from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.lab_output import each_with_progress, refuse_for
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.operations.backup import back_up
from labsys.pipeline.context import LabContext


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder, or this lab's earlier backup.")],
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Copy the whole lab to a folder, even while it is running. Later runs copy only what is new."""
    with LabContext.open(lab) as context:
        done = back_up(context, folder, each_with_progress)
    if as_json:
        problems = [asdict(problem) for problem in done.problems]
        print_json({"backup": str(done.folder), "files": done.files, "copied": done.copied, "problems": problems})
    else:
        say(f"The backup in {done.folder} holds {done.files} files, of which {done.copied} were copied now.")
    refuse_for(done.problems, "the backup lacks files that are damaged in the lab. Copy them back from an older one.")
