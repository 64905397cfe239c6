"""`labsys contact`"""

import typer

from labsys.cli.commands.contact import asperities, distribution, ring, stiffness

command = typer.Typer(
    help="Height laws, asperity contact, joint stiffness and a ring on its liner.",
    no_args_is_help=True,
    rich_markup_mode="markdown",
)
for _module in (distribution, asperities, stiffness, ring):
    command.command(_module.__name__.rpartition(".")[2], no_args_is_help=True)(_module.command)
