from pathlib import Path

from labsys.cli.lab_output import print_status, sync_with_progress
from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json
from labsys.operations.status import status
from labsys.workspace.context import LabContext


def command(lab: LabOption = Path(), as_json: JsonFlag = False) -> None:
    """Take in what is on the share, finish all analyses and drafts, and exit."""
    with LabContext.open(lab) as context:
        sync_with_progress(context)
        (print_json if as_json else print_status)(status(context))
