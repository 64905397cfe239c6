"""The `labsys` command. A command's module is imported only when it runs, which keeps start-up short."""

import atexit
import gc
import importlib
import io
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from importers.errors import LabsysError
from labsys.cli import commands
from labsys.cli.windows import expand_paths
from labsys.undefined import Undefined
from labsys.version import __version__

_PANELS = {
    "Without a lab": ("demo", "inspect", "analyse", "convert", "plan", "predict", "optimise", "contact"),
    "With a lab": (
        "init",
        "serve",
        "sync",
        "status",
        "show",
        "query",
        "report",
        "issue",
        "jobs",
        "compare",
        "calibrate",
        "export",
    ),
}
_OTHER_PANEL = "Looking after a lab"


class _LazyGroup(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        present = [module.name for module in pkgutil.iter_modules(commands.__path__)]
        first = [name for names in _PANELS.values() for name in names if name in present]
        return first + [name for name in present if name not in first]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        name = {"analyze": "analyse", "optimize": "optimise", "reanalyze": "reanalyse"}.get(cmd_name, cmd_name)
        if name not in self.list_commands(ctx):
            return None
        definition = importlib.import_module(f"{commands.__name__}.{name}").command
        panel = next((title for title, names in _PANELS.items() if name in names), _OTHER_PANEL)
        holder = typer.Typer(add_completion=False, rich_markup_mode="markdown")
        if isinstance(definition, typer.Typer):
            holder.add_typer(definition, name=name, rich_help_panel=panel)
        else:
            holder.command(name, rich_help_panel=panel)(definition)
        command = typer.main.get_group(holder).commands[name]
        if sys.platform == "win32":
            expand_paths(command)
        return command


app = typer.Typer(
    cls=_LazyGroup,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"labsys {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Scans and friction logs in, wear and life reports out."""


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(20_000)  # By default, collecting garbage takes a fifth of the start-up.
    atexit.register(gc.freeze)  # And a last search for it delays the exit.
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows uses a code page that has no Greek letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(args=arguments, prog_name="labsys", windows_expand_args=False)
    except (LabsysError, Undefined) as error:
        _refuse(str(error))
    except OSError as error:
        _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _refuse(message: str) -> None:
    print(f"labsys: {message}", file=sys.stderr)
    sys.exit(1)
