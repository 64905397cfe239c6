from pathlib import Path

from labsys.cli.lab_output import print_status
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json
from labsys.operations.status import status
from labsys.workspace.context import LabContext


def command(lab: LabOption = Path(), as_json: JsonFlag = False) -> None:
    """Show the lab's health and what needs attention."""
    with LabContext.open(lab, last_good=True) as context:
        (print_json if as_json else print_status)(status(context))
