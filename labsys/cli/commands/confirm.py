from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import LabOption
from labsys.cli.output import say
from labsys.operations.upkeep.copies import confirm_live
from labsys.workspace.context import LabContext


def command(by: Annotated[str, typer.Option(metavar="NAME", help="Who confirms it.")], lab: LabOption = Path()) -> None:
    """Confirm that a copied or restored lab is the live one, and that no other issues reports."""
    with LabContext.open(lab) as context:
        was_copy = confirm_live(context, by)
    say(f"{context.layout.root} is the live lab{' from now on' if was_copy else ' already'}.")
