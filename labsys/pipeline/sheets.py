"""A sample's sheet in force: its sample.toml, overlaid with the edits made in labsys."""

import copy
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from sqlmodel import Session

from importers.findings import Finding
from labsys.sheet import FileEntry, Sheet, sheet_values
from labsys.toml_files import TomlError, read_toml, validate
from storage.edits import edits_in_force
from storage.layout import Layout
from storage.records import SheetValue
from storage.tables.files import ShareFile
from storage.tables.history import Edit

SHEET_NAME = "sample.toml"


@dataclass
class SheetInForce:
    sheet: Sheet = field(default_factory=Sheet)
    file: ShareFile | None = None
    refusal: str | None = None
    """Why `file` could not be used."""
    findings: list[Finding] = field(default_factory=list)
    authors: dict[str, str] = field(default_factory=dict)
    """Who set each edited value, by its dotted key."""

    def source(self, key: str) -> str:
        return f"edit by {self.authors[key]}" if key in self.authors else SHEET_NAME

    def values(self) -> tuple[SheetValue, ...]:
        return tuple(replace(value, source=self.source(value.key)) for value in sheet_values(self.sheet))

    def entry(self, path: str) -> tuple[FileEntry, str]:
        """A file's entry, and where the role in it came from."""
        name = _entry_name(self.sheet.files, path)
        return (
            (FileEntry(), SHEET_NAME) if name is None else (self.sheet.files[name], self.source(f"files.{name}.role"))
        )


def is_sheet(path: str) -> bool:
    # Notepad adds .txt, and Explorer hides that it did.
    return PurePosixPath(path).name.casefold() in (SHEET_NAME, f"{SHEET_NAME}.txt")


def sheet_in_force(session: Session, layout: Layout, sample_id: int, files: Sequence[ShareFile]) -> SheetInForce:
    """Of several sheets, the one still on the share, nearest the sample's folder and newest counts."""
    candidates = [file for file in files if is_sheet(file.path)]
    chosen = max(
        candidates, key=lambda file: (file.missing_since is None, -file.path.count("/"), file.mtime_ns), default=None
    )
    state = SheetInForce(file=chosen)
    table: dict[str, Any] = {}
    if chosen:
        try:
            typed = read_toml(layout.original(chosen.sha256), SHEET_NAME)
            state.sheet, table = validate(Sheet, typed, SHEET_NAME), typed
        except TomlError as error:
            state.refusal = str(error).removeprefix(f"{SHEET_NAME}: ")
            message = f"{SHEET_NAME} cannot be used, so none of its values count: {state.refusal}"
            state.findings.append(Finding("sheet-refused", "error", message))
    for edit in edits_in_force(session, sample_id):
        table = _apply(edit, table, files, state)
    for name in state.sheet.files:
        if not any(_names(name, file.path) for file in files):
            message = f"{SHEET_NAME} has an entry for {name!r}, but the sample has no such file."
            state.findings.append(Finding("sheet-entry-unmatched", "warning", message))
    return state


def _apply(edit: Edit, table: dict[str, Any], files: Sequence[ShareFile], state: SheetInForce) -> dict[str, Any]:
    keys = edit.key.split(".")
    if edit.sha256:
        paths = [file.path for file in files if file.sha256 == edit.sha256]
        if not paths:
            return table
        path = edit.path if edit.path in paths else paths[0]
        keys = ["files", _entry_name(state.sheet.files, path) or path.partition("/")[2], *keys]
    edited = copy.deepcopy(table)
    _put(edited, keys, edit.value)
    try:
        state.sheet = validate(Sheet, edited, f"The edit by {edit.author}")
    except TomlError as error:
        state.findings.append(Finding("edit-refused", "error", str(error)))
        return table
    state.authors[".".join(keys)] = edit.author
    return edited


def _put(table: dict[str, Any], keys: Sequence[str], value: Any) -> None:
    """Set a nested key, whichever way the sheet spells it."""

    def plain(key: str) -> str:
        return re.sub(r"[ -]", "_", key.strip().casefold())

    first, *rest = keys
    first = first if first in table else next((key for key in table if plain(key) == plain(first)), first)
    if not rest:
        table[first] = value
        return
    if not isinstance(table.get(first), dict):
        table[first] = {}
    _put(table[first], rest, value)


def _entry_name(entries: Mapping[str, FileEntry], path: str) -> str | None:
    return max((name for name in entries if _names(name, path)), key=len, default=None)


def _names(name: str, path: str) -> bool:
    """An entry names a file by the end of its path, in any letter case."""

    def plain(text: str) -> str:
        return "/" + unicodedata.normalize("NFC", text).strip().replace("\\", "/").removeprefix("./").casefold()

    return plain(path).endswith(plain(name))
