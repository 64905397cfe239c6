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
from labsys.toml_files import TomlError, code_page_doubt, read_toml, validate
from storage.history.edits import Edits, edits_in_force
from storage.layout import Layout
from storage.records import SheetValue
from storage.tables.files import ShareFile
from storage.tables.history import Edit
from storage.vocabulary.origins import Origin

SHEET_NAME = Origin.SHEET.value


@dataclass
class SheetInForce:
    sheet: Sheet = field(default_factory=Sheet)
    file: ShareFile | None = None
    refusal: str | None = None
    """Why `file` could not be used."""
    findings: list[Finding] = field(default_factory=list)
    authors: dict[str, str] = field(default_factory=dict)
    """Who set each edited value, by its dotted key."""
    refused_edits: dict[int, str] = field(default_factory=dict)
    """Why each edit that does not count was refused, by its id."""

    def source(self, key: str) -> str:
        return Origin.EDIT.detailed(self.authors[key]) if key in self.authors else SHEET_NAME

    def values(self) -> tuple[SheetValue, ...]:
        return tuple(replace(value, source=self.source(value.key)) for value in sheet_values(self.sheet))

    def entry_values(self, path: str) -> dict[str, SheetValue]:
        """What is set for a file, by the key within its entry."""
        entry = f"files.{_entry_name(self.sheet.files, path)}"
        return {each.key[len(entry) + 1 :]: each for each in self.values() if each.key.rpartition(".")[0] == entry}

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
            if doubt := code_page_doubt(layout.original(chosen.sha256), SHEET_NAME):
                state.findings.append(doubt)
        except TomlError as error:
            state.refusal = str(error).removeprefix(f"{SHEET_NAME}: ")
            message = f"{SHEET_NAME} cannot be used, so none of its values count: {state.refusal}"
            state.findings.append(Finding("sheet-refused", "error", message))
    if edits := edits_in_force(session, sample_id, files):
        _overlay(edits, table, files, state)
    for name in state.sheet.files:
        if not any(_names(name, file.path) for file in files):
            message = f"{SHEET_NAME} has an entry for {name!r}, but the sample has no such file."
            state.findings.append(Finding("sheet-entry-unmatched", "warning", message))
    return state


def _overlay(edits: Edits, table: dict[str, Any], files: Sequence[ShareFile], state: SheetInForce) -> None:
    """Edits that are valid only together are tried together. One that no longer fits does not spoil the others."""
    try:
        _apply(edits, table, files, state)
    except TomlError:
        for subject, edit in edits.items():
            try:
                table = _apply({subject: edit}, table, files, state)
            except TomlError as error:
                state.findings.append(Finding("edit-refused", "error", str(error)))
                state.refused_edits[edit.id] = str(error).removeprefix(f"{_title(edit)}: ")


def _apply(edits: Edits, table: dict[str, Any], files: Sequence[ShareFile], state: SheetInForce) -> dict[str, Any]:
    edited = copy.deepcopy(table)
    authors = {}
    for (path, key), edit in edits.items():
        name, target = _own_entry(edited, path, files) if path else (None, edited)
        _put(target, key.split("."), edit.value)
        authors[f"files.{name}.{key}" if name else key] = edit.author
    state.sheet = validate(Sheet, edited, _title(edit))
    state.authors |= authors
    return edited


def _title(edit: Edit) -> str:
    return f"The edit by {edit.author}"


def _own_entry(table: dict[str, Any], path: str, files: Sequence[ShareFile]) -> tuple[str, dict[str, Any]]:
    """The entry for this file alone. It starts as a copy of one that the file shares with namesakes."""
    entries = table.setdefault(_spelling(table, "files"), {})
    typed = _entry_name(entries, path)
    name = typed or path.partition("/")[2] or path
    if any(file.path != path and _names(name, file.path) for file in files):
        name = path
    return name.strip(), entries.setdefault(name, copy.deepcopy(entries.get(typed, {})))


def _put(table: dict[str, Any], keys: Sequence[str], value: Any) -> None:
    first, rest = _spelling(table, keys[0]), keys[1:]
    if not rest:
        table[first] = value
        return
    if not isinstance(table.get(first), dict):
        table[first] = {}
    _put(table[first], rest, value)


def _spelling(table: Mapping[str, Any], key: str) -> str:
    """The key as the sheet spells it."""

    def plain(key: str) -> str:
        return re.sub(r"[ -]", "_", key.strip().casefold())

    return key if key in table else next((typed for typed in table if plain(typed) == plain(key)), key)


def _entry_name(entries: Mapping[str, Any], path: str) -> str | None:
    return max((name for name in entries if _names(name, path)), key=len, default=None)


def _names(name: str, path: str) -> bool:
    """An entry names a file by the end of its path, in any letter case."""

    def plain(text: str) -> str:
        return "/" + unicodedata.normalize("NFC", text).strip().replace("\\", "/").removeprefix("./").casefold()

    return plain(path).endswith(plain(name))
