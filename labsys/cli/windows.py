"""What a shell does elsewhere, and Windows leaves to the program: expanding `~` and wildcards, in paths alone."""

import glob
import os
from functools import wraps
from typing import Any


def expand_paths(command: Any) -> None:
    """Changes a command, and those below it. Typer's own expansion would also turn a reason "~5 %" into a path."""
    for below in getattr(command, "commands", {}).values():
        expand_paths(below)
    paths = [parameter.name for parameter in command.params if parameter.type.name in ("path", "file", "directory")]
    if run := command.callback:

        @wraps(run)
        def expanding(**values: Any) -> Any:
            return run(**values | {name: _expanded(values[name]) for name in paths})

        command.callback = expanding


def _expanded(typed: Any) -> Any:
    if isinstance(typed, list | tuple):
        return tuple(path for one in typed for path in _matches(str(one)))
    matches = _matches(str(typed)) if typed is not None else []
    return matches[0] if len(matches) == 1 else typed


def _matches(typed: str) -> list[str]:
    """A name that exists is meant as it is, even with brackets in it or a ~ in front."""
    if os.path.exists(typed):  # noqa: PTH110
        return [typed]
    path = os.path.expanduser(typed)  # noqa: PTH111
    return sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [path]  # noqa: PTH207
