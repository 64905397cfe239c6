import sys
from pathlib import Path
from typing import Annotated

import typer

from labsys.cli.options import JsonFlag, LabOption
from labsys.cli.output import print_json, print_rows, say
from labsys.cli.shell import login_name
from labsys.operations import accounts
from labsys.operations.accounts import Role
from labsys.workspace.context import LabContext

command = typer.Typer(
    help="Accounts for the web pages. Once there is one, everybody must log in.",
    no_args_is_help=True,
    rich_markup_mode="markdown",
)

Name = Annotated[str, typer.Argument(help="The person's name, as edits and reports will show it.")]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input.")]
_ROLES = "A viewer reads, an operator also edits, and an approver also issues reports."


@command.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(case_sensitive=False, help=_ROLES)] = Role.VIEWER,
    password_stdin: FromStdin = False,
    lab: LabOption = Path(),
) -> None:
    """Create an account."""
    with LabContext.open(lab) as context:
        accounts.add_account(context, name, role, _password(password_stdin), login_name())
    say(f"Added {name} as {role}.")


@command.command("list")
def list_(lab: LabOption = Path(), json: JsonFlag = False) -> None:
    """Show the accounts."""
    with LabContext.open(lab) as context:
        listed = accounts.list_accounts(context)
    if json:
        print_json(listed)
    elif listed:
        print_rows(
            "", ("Name", "Role", "Created"), ((each["name"], each["role"], each["created"][:10]) for each in listed)
        )
    else:
        say("There are no accounts, so the pages are served to this computer alone. Add one with `labsys user add`.")


@command.command("role")
def set_role(
    name: Name, role: Annotated[Role, typer.Argument(case_sensitive=False, help=_ROLES)], lab: LabOption = Path()
) -> None:
    """Change what an account may do."""
    with LabContext.open(lab) as context:
        accounts.set_role(context, name, role, login_name())
    say(f"{name} now has the role {role}.")


@command.command()
def password(name: Name, password_stdin: FromStdin = False, lab: LabOption = Path()) -> None:
    """Set a new password. This ends the account's logins and its token."""
    with LabContext.open(lab) as context:
        accounts.set_password(context, name, _password(password_stdin), login_name())
    say(f"Changed the password of {name}.")


@command.command()
def token(name: Name, lab: LabOption = Path()) -> None:
    """Print a new token for the JSON API. It replaces the account's earlier one."""
    with LabContext.open(lab) as context:
        print(accounts.new_token(context, name, login_name()))


@command.command()
def remove(name: Name, lab: LabOption = Path()) -> None:
    """Delete an account. Its edits and reports keep its name."""
    with LabContext.open(lab) as context:
        accounts.remove_account(context, name, login_name())
    say(f"Removed {name}.")


def _password(from_stdin: bool) -> str:
    if from_stdin or not sys.stdin.isatty():
        # PowerShell puts a byte-order mark before what it pipes.
        return sys.stdin.readline().rstrip("\r\n").removeprefix("\ufeff")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
