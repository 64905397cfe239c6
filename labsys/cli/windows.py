"""What a shell does elsewhere, and Windows leaves to the program: expanding `~` and wildcards, in paths alone."""

import glob
import os
from functools import wraps
from pathlib import Path
from typing import Any, get_args, get_type_hints


def expand_paths(command: Any) -> None:
    """Changes a command, and those below it. Typer's own expansion would also turn a reason "~5 %" into a path."""
    for below in getattr(command, "commands", {}).values():
        expand_paths(below)
    if run := command.callback:
        paths = [name for name, hint in get_type_hints(run).items() if _holds_paths(hint)]

        @wraps(run)
        def expanding(**values: Any) -> Any:
            return run(**values | {name: _expanded(values[name]) for name in paths if name in values})

        command.callback = expanding


def _holds_paths(hint: Any) -> bool:
    return hint is Path or any(map(_holds_paths, get_args(hint)))


def _expanded(typed: Any) -> Any:
    if isinstance(typed, list | tuple):
        return [Path(path) for one in typed for path in _matches(str(one))]
    matches = _matches(str(typed)) if typed is not None else []
    return Path(matches[0]) if len(matches) == 1 else typed


def _matches(typed: str) -> list[str]:
    """A name that exists is meant as it is, even with brackets in it or a ~ in front."""
    if os.path.exists(typed):  # noqa: PTH110
        return [typed]
    path = os.path.expanduser(typed)  # noqa: PTH111
    return sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [path]  # noqa: PTH207
