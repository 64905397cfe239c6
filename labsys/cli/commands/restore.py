from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.lab_output import CatalogueOption, each_with_progress, refuse_for
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, say
from labsys.cli.shell import command_line
from labsys.operations.upkeep.restore import restore


def command(
    backup: Annotated[Path, typer.Argument(metavar="BACKUP", help="The folder that `labsys backup` wrote.")],
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="A new folder; the same as --lab.")] = None,
    catalogue: CatalogueOption = None,
    lab: LabOption = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Make a lab from a backup, in a new or empty folder."""
    done = restore(backup, folder or lab, catalogue, each_with_progress)
    if as_json:
        print_json({**asdict(done), "lab": str(done.lab)})
    else:
        say(f"Restored {done.files} files to {done.lab}, as they were at {done.created}.")
        say(
            f"Its last issued report is {done.last_report or 'none'}. If any was issued after that time, change "
            "reports.number_format in labsys.toml, or its number will be given again."
        )
        say("Its pages say that it is a copy, until you run `labsys confirm` to make it the live lab.")
        say(f"Check its shares and outbox in labsys.toml, then run: {command_line('serve', '--lab', str(done.lab))}")
    refuse_for(done.problems, "the lab is restored without these files. Copy them in from another backup.")
