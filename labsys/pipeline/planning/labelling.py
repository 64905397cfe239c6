"""What each of a sample's measurements is for: by its name, its entry in the sheet and, failing those, its content."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import NamedTuple

from sqlmodel import Session

from labsys.analysis.groove import groove_recipe, has_groove
from labsys.layout.naming import Label, UnclearLabel, bare_numbers, label_file, telling_part
from labsys.pipeline.planning.tasks import analysis_task
from labsys.pipeline.workers.protocol import Task
from labsys.workspace.context import LabContext
from labsys.workspace.sheets import SheetInForce
from storage.result_store import Derivation, load_results, stored_keys
from storage.tables.analyses import StoredMeasurement
from storage.tables.files import ShareFile
from storage.vocabulary.origins import Origin
from storage.vocabulary.roles import Role

_LEAST_SPREAD = 1.2
"""Numbers that differ by less count files, and are no distances."""


class Item(NamedTuple):
    file: ShareFile
    stored: StoredMeasurement


Key = tuple[int, int]


@dataclass
class Labelling:
    tasks: list[Task] = field(default_factory=list)
    """They look at scans' content. The labels are not final until none is left."""
    failed: set[str] = field(default_factory=set)
    waiting: set[int] = field(default_factory=set)
    """The ids of the files that they look at."""
    labels: dict[Key, Label] = field(default_factory=dict)
    unclear: dict[int, str] = field(default_factory=dict)
    """By its id, why a file cannot be used."""

    def of(self, file: ShareFile, stored: StoredMeasurement) -> Label:
        if file.id in self.unclear:
            raise UnclearLabel(self.unclear[file.id])
        return self.labels[file.id, stored.number]


def label_measurements(
    context: LabContext, session: Session, sheet: SheetInForce, items: Sequence[Item], failures: Mapping[str, str]
) -> Labelling:
    found, named = Labelling(), {}
    for file, stored in items:
        try:
            label = label_file(file.path, stored.kind, context.settings.naming, *sheet.entry(file.path))
            found.labels[file.id, stored.number], named[file.id, stored.number] = label, Item(file, stored)
        except UnclearLabel as error:
            found.unclear[file.id] = str(error)
    open_ = {key: named[key] for key in _left_open(context, sheet, found.labels, named)}
    for key in _worn(context, session, open_, found, failures):
        label = found.labels[key] = replace(found.labels[key], role=Role.TRACK, source=Origin.CONTENT)
        found.unclear |= {key[0]: label.doubt} if label.doubt else {}
    _ask_about_bare_numbers(context, sheet, named, found)
    return found


def _left_open(
    context: LabContext, sheet: SheetInForce, labels: Mapping[Key, Label], items: Mapping[Key, Item]
) -> list[Key]:
    """Without templates, only the scans of a wear test whose names say nothing, so that no working lab changes."""
    roles = {label.role for label in labels.values()}
    is_adopted = bool(context.settings.naming.templates)
    is_wear_test = bool(roles & {Role.TRACK, Role.FRICTION} or sheet.sheet.test.load)

    def is_open(label: Label, path: str) -> bool:
        if label.role != Role.TEXTURE or label.stage in ("initial", "runin") or sheet.entry(path)[0].role:
            return False
        if label.names_role:
            # Beside tracks, a worn surface is scanned for the texture of the track's floor.
            return is_adopted and Role.TRACK not in roles
        return is_adopted or ((is_wear_test or label.has_checkpoint) and not (label.stage and Role.TRACK in roles))

    return [key for key, label in labels.items() if is_open(label, items[key].file.path)]


def _worn(
    context: LabContext, session: Session, items: Mapping[Key, Item], found: Labelling, failures: Mapping[str, str]
) -> list[Key]:
    """A clear groove is a track. So is a faint one at another checkpoint that is named in the same way."""
    if not items:
        return []
    recipe, tasks = groove_recipe(), {}
    for key, (file, stored) in items.items():
        derivation = Derivation(
            recipe.name, recipe.versions, (file.sha256, f"{stored.reading_key}-{stored.number}"), {}
        )
        tasks[key] = analysis_task(context.layout, derivation, file.path, stored, recipe)
    done = stored_keys(session, [task.key for task in tasks.values()])
    found.failed = {task.key for task in tasks.values() if task.key in failures and task.key not in done}
    found.tasks = [task for task in tasks.values() if task.key not in done and task.key not in failures]
    if found.tasks:
        found.waiting = {file_id for file_id, _ in items}
        return []
    results = load_results(session, list(done), plots=False)
    clear = {key for key, task in tasks.items() if task.key in done and has_groove(results[task.key])}
    habits = {key: _habit(context, item.file.path) for key, item in items.items() if found.labels[key].has_checkpoint}
    worn = {habits[key] for key in clear if key in habits}
    return [key for key in items if key in clear or habits.get(key) in worn]


def _habit(context: LabContext, path: str) -> str:
    words = telling_part(path, context.settings.naming) + PurePosixPath(path).suffix
    return re.sub(r"[\d.,]+", "0", words).casefold()


def _ask_about_bare_numbers(
    context: LabContext, sheet: SheetInForce, items: Mapping[Key, Item], found: Labelling
) -> None:
    """track_500 and track_1000 are not two places on the track at the end of the test."""
    by_habit: dict[str, dict[int, int]] = defaultdict(dict)
    for key, label in found.labels.items():
        path = items[key].file.path
        entry = sheet.entry(path)[0]
        if label.role == Role.TRACK and not (label.has_checkpoint or label.stage or entry.counted):
            for number in bare_numbers(path, context.settings.naming)[:1]:
                by_habit[_habit(context, path)][key[0]] = number
    for numbers in by_habit.values():
        sizes = set(numbers.values())
        are_angles = all(size % 15 == 0 and size <= 360 for size in sizes)
        if len(sizes) > 1 and max(sizes) > _LEAST_SPREAD * min(sizes) and not are_angles:
            message = "the number {} in its name may be a distance, but has no unit. Give its distance, or rename it"
            found.unclear |= {file_id: message.format(number) for file_id, number in numbers.items()}
