"""The edits made in labsys, laid over a sample.toml."""

import copy
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from labsys.sheet import Sheet
from labsys.sheet.ranking import Layer
from labsys.sheet.salvage import Salvaged, put, spelling
from labsys.toml_files import TomlError, validate
from labsys.workspace.sheets.entries import entry_name, names
from storage.history.edits import Edits
from storage.tables.files import ShareFile
from storage.tables.history import Edit
from storage.vocabulary.origins import Origin

CHECKPOINT_KEY = re.compile(r"checkpoints\.([1-9]\d{0,3})\.(\w+)")


@dataclass
class Edited:
    sheet: Sheet
    sources: dict[str, str] = field(default_factory=dict)
    """Of each edited value in `sheet`, by its dotted key."""
    reasons: dict[str, str] = field(default_factory=dict)
    checkpoints: list[Layer] = field(default_factory=list)
    """Those typed whole in labsys, newest first. They are matched by distance, so sample.toml may gain or lose some."""
    refused: dict[int, str] = field(default_factory=dict)
    """Why each edit that does not count was refused, by its id."""


def with_edits(typed: Salvaged, edits: Edits, files: Sequence[ShareFile]) -> Edited:
    """Edits that are valid only together are tried together. One that no longer fits does not spoil the others."""
    edited, table = Edited(typed.sheet), typed.table
    whole = whole_checkpoints(edits)
    for group in reversed(whole.values()):
        _add_checkpoint(group, edited)
    apart = {edit.id for group in whole.values() for edit in group.values()}
    rest = {subject: edit for subject, edit in edits.items() if edit.id not in apart}
    try:
        if rest:
            _apply(rest, table, files, edited)
    except TomlError:
        for subject, edit in rest.items():
            try:
                table = _apply({subject: edit}, table, files, edited)
            except TomlError as error:
                edited.refused[edit.id] = str(error).removeprefix(": ")
    return edited


def whole_checkpoints(edits: Edits) -> dict[int, dict[str, Edit]]:
    """By number and key, the edits that give a checkpoint both its distance and some wear."""
    groups: dict[int, dict[str, Edit]] = defaultdict(dict)
    for (path, key), edit in edits.items():
        if path is None and (match := CHECKPOINT_KEY.fullmatch(key)):
            groups[int(match[1])][match[2]] = edit
    return {number: group for number, group in sorted(groups.items()) if "distance" in group and len(group) > 1}


def _add_checkpoint(group: dict[str, Edit], edited: Edited) -> None:
    try:
        sheet = validate(Sheet, {"checkpoints": [{name: edit.value for name, edit in group.items()}]}, "")
    except TomlError as error:
        edited.refused |= {edit.id: str(error).removeprefix(": ") for edit in group.values()}
        return
    sources = {f"checkpoints.1.{name}": Origin.EDIT.detailed(edit.author) for name, edit in group.items()}
    edited.checkpoints.append(Layer(sheet, sources["checkpoints.1.distance"], sources))


def _apply(edits: Edits, table: dict[str, Any], files: Sequence[ShareFile], edited: Edited) -> dict[str, Any]:
    changed = copy.deepcopy(table)
    made = {}
    for (path, key), edit in edits.items():
        name, target = _own_entry(changed, path, files) if path else (None, changed)
        put(target, key, edit.value)
        made[f"files.{name}.{key}" if name else key] = edit
    edited.sheet = validate(Sheet, changed, "")
    edited.sources |= {key: Origin.EDIT.detailed(edit.author) for key, edit in made.items()}
    edited.reasons |= {key: edit.reason for key, edit in made.items() if edit.reason}
    return changed


def _own_entry(table: dict[str, Any], path: str, files: Sequence[ShareFile]) -> tuple[str, dict[str, Any]]:
    """The entry for this file alone. It starts as a copy of one that the file shares with namesakes."""
    entries = table.setdefault(spelling(table, "files"), {})
    typed = entry_name(entries, path)
    name = typed or path.partition("/")[2] or path
    if any(file.path != path and names(name, file.path) for file in files):
        name = path
    return name.strip(), entries.setdefault(name, copy.deepcopy(entries.get(typed, {})))
