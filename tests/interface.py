"""The names that programs may rely on. At a release, `python -m tests.interface` adds the new ones to the list."""

import importlib
import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer
from fastapi.routing import iter_route_contexts

import labsys
from labsys.cli.app import app
from labsys.web.app import create_app

FOR_ADDED_READERS = {
    "importers.errors": "CorruptFile ReadError UnknownFormat UnsupportedContent",
    "importers.findings": "Finding",
    "importers.measurements": "Channel FrictionLog Profile Reading ReportedValue ResultTable StatedSettings Surface",
    "importers.options": "LogMapping ReadOptions",
    "importers.source": "Source",
    "importers.text.document": "Document",
    "importers.text.rows": "parse_rows",
}
RELEASED = Path(__file__).parent / "data" / "interface.txt"


def commands(command=None, words="labsys"):
    """Each command by its words, as in `labsys contact ring`."""
    command = command or typer.main.get_command(app)
    yield words, command
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from commands(command.get_command(None, name), f"{words} {name}")


def flags(command):
    return {flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag.startswith("-")}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines()) if RELEASED.exists() else set()


def current():
    names = {f"{words} {flag}".strip() for words, command in commands() for flag in ("", *flags(command))}
    for route in iter_route_contexts(create_app(site=None).routes):
        names |= {f"{method} {route.path}" for method in route.methods}
    for name in labsys.__all__:
        names |= set(_python(f"labsys.{name}", getattr(labsys, name)))
    for module, members in FOR_ADDED_READERS.items():
        for name in members.split():
            names |= set(_python(f"{module}.{name}", getattr(importlib.import_module(module), name)))
    return names


def _python(name, value):
    yield name
    if inspect.isfunction(value) or inspect.ismethod(value):
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            if each.name != "self":
                yield f"{name}({each.name})" + (f" at {place}" if each.kind < each.KEYWORD_ONLY else "")
    elif inspect.isclass(value) and not issubclass(value, Exception):
        yield from (f"{name}.{field.name}" for field in (fields(value) if is_dataclass(value) else ()))
        for member in dir(value):
            if not member.startswith("_"):
                yield from _python(f"{name}.{member}", getattr(value, member))


if __name__ == "__main__":
    RELEASED.parent.mkdir(exist_ok=True)
    RELEASED.write_text("\n".join(sorted(released() | current())) + "\n", encoding="utf-8", newline="\n")
