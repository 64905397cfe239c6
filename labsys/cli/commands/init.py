from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.lab_output import CatalogueOption
from labsys.cli.options import JsonFlag
from labsys.cli.output import print_json, say
from labsys.cli.shell import command_line
from labsys.operations.layout_fit import ADVICE, should_adopt_at_first
from labsys.workspace.context import LabContext


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The lab's folder, on a local disk.")],
    share: Annotated[list[Path], typer.Option(metavar="PATH", help="Where the instruments save. May be repeated.")],
    catalogue: CatalogueOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Create a lab, with a commented labsys.toml."""
    with LabContext.create(folder, share, catalogue) as context:
        suggested = should_adopt_at_first(context)
        if as_json:
            shares = [str(path) for path in context.shares]
            return print_json({"lab": str(context.layout.root), "shares": shares, "adopt_suggested": suggested})
        say(f"Created the lab. Put its name and address in {context.layout.settings}")
        for path in context.shares:
            if not path.is_dir():
                say(f"The share {path} is not there yet. It will be read once it is.")
        if suggested:
            say(f"{ADVICE} Adopt the share as it stands with: {command_line('adopt', '--lab', str(folder))}")
        say(f"Start it with: {command_line('serve', '--lab', str(folder))}")
