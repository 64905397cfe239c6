"""Telling labsys what the columns of an unknown rig's table are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import tomlkit

import importers
from importers.errors import LabsysError, UnknownFormat
from importers.logs.preview import TablePreview, preview_table
from importers.measurements import FrictionLog
from importers.options import FRICTION_ROLES
from importers.text.cells import number
from labsys.operations.editing import person_name
from labsys.operations.lookups import original_of
from labsys.settings import load_settings
from labsys.settings.reading import LogSettings
from labsys.toml_files import read_text, validate
from labsys.workspace.context import LabContext
from labsys.workspace.settings_file import change_settings, typed
from storage.plots import Line, Plot

ROLES = {
    "time": "Time",
    "mu": "Friction coefficient",
    "friction_force": "Friction force",
    "torque": "Friction torque",
    "load": "Load",
    "distance": "Sliding distance",
    "speed": "Sliding speed",
    "cycle": "Cycle",
    "step": "Step",
}
_KEY = ("reading", "logs")
_LARGEST_FILE = 200 * 2**20
_POINTS = 2000
_FRICTION_AXES = {"mu": "Coefficient of friction", "friction_force": "Friction force, N", "torque": "Torque, N·m"}
_AXES = {"s": "Time, s", "cycle": "Cycles", "m": "Sliding distance, m"}


@dataclass(frozen=True)
class ColumnChoice:
    role: str = ""
    unit: str = ""
    factor: str = ""


@dataclass(frozen=True)
class Draft:
    """A mapping as a person typed it. `columns` go by their number from 1."""

    name: str = ""
    columns: Mapping[int, ColumnChoice] = field(default_factory=dict)
    contains: str = ""
    interval: str = ""
    radius: str = ""


def table_of(context: LabContext, sample: str, path: str) -> TablePreview:
    return preview_table(_original(context, sample, path), context.settings.reading.options())


def suggested(table: TablePreview) -> Draft:
    """Columns with usual names, each role once."""
    first = {column.usual_role: column.number for column in reversed(table.columns)}
    return Draft(columns={at: ColumnChoice(role) for role, at in first.items() if role in ROLES})


def read_with(context: LabContext, sample: str, path: str, draft: Draft) -> list[FrictionLog]:
    """The file's tests as the draft would have them read. Nothing is stored."""
    entry = _entry(table_of(context, sample, path), draft)
    options = replace(context.settings.reading.options(), logs=(validate(LogSettings, entry, "The mapping").mapping(),))
    unfit = LabsysError("The mapping does not fit this file. The text that marks the rig must be near its start")
    try:
        reading = importers.read(_original(context, sample, path), options, name=path)
    except UnknownFormat:
        raise unfit from None
    if reading.format != "mapped-log":
        raise unfit
    return [log for log in reading if isinstance(log, FrictionLog)]


def curve_of(logs: Sequence[FrictionLog]) -> Plot:
    role = next(role for role in FRICTION_ROLES if getattr(logs[0], role) is not None)
    lines = []
    for log in logs:
        if (values := getattr(log, role)) is not None:
            every = 1 + log.time.size // _POINTS
            lines.append(Line(log.time[::every], values[::every], label=log.name if len(logs) > 1 else ""))
    return Plot("Friction", _AXES[logs[0].time_unit], _FRICTION_AXES[role], tuple(lines))


def save_mapping(context: LabContext, sample: str, path: str, draft: Draft, author: str) -> None:
    """It goes first in labsys.toml, in the place of one of the same name. Refused files are then tried again."""
    if not draft.name.strip():
        raise LabsysError("Give the rig a name. Reports show it as the instrument")
    read_with(context, sample, path, draft)
    entry = _entry(table_of(context, sample, path), draft)
    others = _others(context, entry["name"])
    # One that goes by numbers alone fits many tables, so it must not come before those that go by names.
    is_distinctive = validate(LogSettings, entry, "The mapping").mapping().is_distinctive
    table = _as_toml(entry)
    change_settings(context, {_KEY: [table, *others] if is_distinctive else [*others, table]}, person_name(author))


def remove_mapping(context: LabContext, name: str, author: str) -> None:
    others = _others(context, name)
    if len(others) == len(mappings(context)):
        raise LabsysError(f"No mapping is called {name!r}. Somebody may have removed it already")
    change_settings(context, {_KEY: others or None}, person_name(author))


def mappings(context: LabContext) -> tuple[LogSettings, ...]:
    """As saved, which the service may not have taken up yet."""
    return load_settings(context.layout.root).reading.logs


def _original(context: LabContext, sample: str, path: str) -> Path:
    original = original_of(context, sample, path)
    if original.stat().st_size > _LARGEST_FILE:
        raise LabsysError(f"{path} is too large to preview. Map a shorter log of the same rig")
    return original


def _entry(table: TablePreview, draft: Draft) -> dict[str, Any]:
    texts = {"name": draft.name, "contains": draft.contains, "interval": draft.interval, "radius": draft.radius}
    entry: dict[str, Any] = {key: text.strip() for key, text in texts.items() if text.strip()}
    references = []
    for column in table.columns:
        choice = draft.columns.get(column.number, ColumnChoice())
        if not choice.role:
            continue
        if choice.role not in ROLES or (choice.role in entry and choice.role not in FRICTION_ROLES):
            raise LabsysError(f"Choose one column as {ROLES.get(choice.role, choice.role).lower()}")
        factor = number(choice.factor or "1")
        if factor is None:
            raise LabsysError(f"The factor of column {column.number} must be a number, and not {choice.factor!r}")
        details = {"unit": choice.unit.strip() or None, "factor": None if factor == 1 else factor}
        given = {key: value for key, value in details.items() if value is not None}
        own = {"column": column.reference, **given} if given else column.reference
        if choice.role in entry:
            entry.setdefault("further_tests", []).append(own)
        else:
            entry[choice.role] = own
        references.append(column.reference)
    has_names = any(column.name for column in table.columns)
    by_number = references and all(isinstance(reference, int) for reference in references)
    if by_number and (has_names or max(references) != len(table.columns)):
        entry["width"] = len(table.columns)
    return entry


def _others(context: LabContext, name: str) -> list[Any]:
    """The mappings of other names, with their comments."""
    saved = typed(tomlkit.parse(read_text(context.layout.settings)), _KEY) or []
    return [entry for entry in saved if (typed(entry, ("name",)) or LogSettings.model_fields["name"].default) != name]


def _as_toml(entry: dict[str, Any]) -> Any:
    table = tomlkit.table()
    for key, value in entry.items():
        table[key] = _inline(value)
    return table.add(tomlkit.nl())


def _inline(value: Any) -> Any:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(value)
        return table
    return value
