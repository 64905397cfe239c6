"""Changing labsys.toml from a page or a command, keeping the comments and order that people gave it."""

import re
import shutil
import tomllib
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from typing import Any

import tomlkit
from filelock import FileLock
from tomlkit.items import Table

from labsys.settings import Settings
from labsys.toml_files import read_text, read_toml, validate
from labsys.workspace.context import LabContext
from storage.durable import publish, scratch_file
from storage.history.audit import record_action

Key = tuple[str, ...]
"""As in `("reports", "paper")`."""


def change_settings(
    context: LabContext, changes: Mapping[Key, Any], actor: str, check: Callable[[Settings], object] | None = None
) -> Settings:
    """Sets each key, or removes it for None, and records who did. A list of dictionaries becomes `[[tables]]`.

    Nothing is written unless the whole file is then valid, and `check` does not raise. The service follows by itself.
    """
    path = context.layout.settings
    with FileLock(context.layout.root / "settings.lock"):
        before = read_toml(path)
        document = tomlkit.parse(read_text(path))
        for key, value in changes.items():
            _set(document, key, value)
        text = tomlkit.dumps(document)
        after = tomllib.loads(text)
        settings = validate(Settings, after, path.name)
        if check:
            check(settings)
        changed = {".".join(key): typed(after, key) for key in changes if typed(before, key) != typed(after, key)}
        if changed:
            with scratch_file(context.layout.root) as scratch:
                shutil.copy(path, scratch)  # With its permissions, since it may hold a password.
                scratch.write_text(text, encoding="utf-8", newline="\r\n" if b"\r" in path.read_bytes() else "\n")
                publish(scratch, path)
            with context.catalogue.writing() as session:
                record_action(session, actor, "settings", details={key: str(value) for key, value in changed.items()})
    return settings


def typed(table: Mapping[str, Any], key: Key) -> Any:
    """A value as it stands in the parsed file, or None."""
    value: Any = table
    for name in key:
        value = value.get(_as_spelt(value, name)) if isinstance(value, Mapping) else None
    return value


def _as_spelt(table: Mapping[str, Any], name: str) -> str:
    """The settings take their keys in any letter case."""
    return name if name in table else next((k for k in table if re.sub("[ -]", "_", k.casefold()) == name), name)


def _set(table: MutableMapping[str, Any], key: Sequence[str], value: Any) -> None:
    name = _as_spelt(table, key[0])
    if len(key) > 1 and name in table:
        _set(table[name], key[1:], value)
    elif value is None or (len(key) == 1 and name in table and _is_tables(value)):
        table.pop(name, None)
        if value is not None:
            table[name] = value
    else:
        for inner in reversed(key[1:]):
            value = {inner: value}
        _put(table, name, value)


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, Mapping) for entry in value)


def _put(table: MutableMapping[str, Any], name: str, value: Any) -> None:
    """A new key goes above the comments that end its table, since the last of them introduce the next table."""
    comments = []
    if isinstance(table, Table) and name not in table and not isinstance(value, Mapping) and not _is_tables(value):
        while table.value.body and table.value.body[-1][0] is None:
            comments.append(table.value.body.pop())
    table[name] = value
    if isinstance(table, Table):
        table.value.body.extend(reversed(comments))
