"""One stored measurement under its settings in force, or under settings that a person is trying."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from labsys.analysis.measurement import Recipe, recipe_for
from labsys.operations.editing import EditRefused, SheetState, UnknownFile, sheet_state
from labsys.operations.lookups import sample_record
from labsys.options import check_together
from labsys.options.keys import options_in
from labsys.pipeline.planning.pairing import earlier_scans
from labsys.sheet import FileEntry
from labsys.toml_files import TomlError, validate
from labsys.workspace.context import LabContext
from labsys.workspace.sheets import SHEET_NAME
from labsys.workspace.sheets.entries import entry_name
from labsys.workspace.sheets.typed_files import read_typed
from storage.codec import digest
from storage.records import MeasurementRecord, SheetValue

_TEXTURE_KEYS = ("level", "cutoff", "s_filter", "filter", "remove_spikes", "region", "mask")
_TRACK_KEYS = ("track_start", "track_end", "mask")
_AREAL_TRACK_KEYS = ("track_angle", "scar_outline")
_FRICTION_KEYS = ("running_in", "running_in_time")
KEYS = frozenset((*_TEXTURE_KEYS, *_TRACK_KEYS, *_AREAL_TRACK_KEYS, *_FRICTION_KEYS))
"""The keys of a file's entry that say how it is evaluated."""


@dataclass(frozen=True)
class Subject:
    sample: str
    measurement: MeasurementRecord
    file: Path
    before: tuple[Path, ...]
    """Scans from before the test, which a track's recipe is given too."""
    recipe: Recipe
    settings: dict[str, str]
    """The keys that bear on it, each with its value in force as it would be typed, or empty."""
    from_sheet: frozenset[str]
    """Those that sample.toml gives."""
    is_saved: bool
    """The stored result is that of these settings."""

    @property
    def is_areal(self) -> bool:
        return _is_areal(self.measurement)

    @property
    def key(self) -> str:
        return digest([file.name for file in (self.file, *self.before)], self.recipe.name, self.recipe.settings)

    @property
    def view_key(self) -> str:
        """Leaves out the settings that change no map and no curve."""
        settings = {} if self.recipe.name == "track" else dict(self.recipe.settings)
        if "friction" in settings:
            settings["friction"] = replace(settings["friction"], running_in=None, running_in_time=None)
        return digest(self.file.name, self.recipe.name, settings)[:32]


def subjects_of(context: LabContext, sample: str, path: str, tried: Mapping[str, str]) -> dict[int, Subject]:
    """A file's scans and logs that count, by their index. A value in `tried` is typed text; an empty one withdraws."""
    state = sheet_state(context, sample)
    records = sample_record(context, state.sample)[1].measurements
    typed = _typed_entry(context, state, path)
    entry = _with_tried(state.in_force.entry(path)[0], typed, tried)
    values = state.in_force.entry_values(path)

    def stored(record: MeasurementRecord) -> Path:
        return context.layout.measurement(record.reading_key, record.index)

    def recipe_of(record: MeasurementRecord) -> Recipe:
        stage = "initial" if record.distance == 0 else record.stage
        own = entry if record.path == path else state.in_force.entry(record.path)[0]
        return recipe_for(record.kind, record.role, stage, state.in_force.sheet, own, context.settings.protocol)

    subjects = {}
    for record in (each for each in records if each.path == path and each.kind != "results"):
        earlier = earlier_scans(record, records)
        recipe = recipe_of(record).against([recipe_of(each) for each in earlier])
        subjects[record.index] = Subject(
            state.sample,
            record,
            stored(record),
            tuple(map(stored, earlier)),
            recipe,
            {key: _as_typed(values.get(key)) for key in _keys_of(record, recipe)},
            frozenset(key for key in KEYS if getattr(typed, key) is not None),
            state.current and not tried,
        )
    return subjects


def subject_of(context: LabContext, sample: str, path: str, index: int, tried: Mapping[str, str]) -> Subject:
    subject = subjects_of(context, sample, path, tried).get(index)
    if subject is None:
        raise UnknownFile(f"{path!r} holds no such scan or log that counts")
    return subject


def _is_areal(record: MeasurementRecord) -> bool:
    return record.kind == "surface" and min(record.facts.get("nx", 2), record.facts.get("ny", 2)) > 1


def _keys_of(record: MeasurementRecord, recipe: Recipe) -> tuple[str, ...]:
    if recipe.name == "friction":
        return _FRICTION_KEYS
    of_track = (*_TRACK_KEYS, *(_AREAL_TRACK_KEYS if _is_areal(record) else ()))
    if recipe.name == "track":
        return of_track
    return (*_TEXTURE_KEYS, *(of_track if "ball" in recipe.settings else ()))


def _typed_entry(context: LabContext, state: SheetState, path: str) -> FileEntry:
    """The file's entry in sample.toml, without the edits."""
    if state.in_force.file is None:
        return FileEntry()
    with context.catalogue.reading() as session:
        entries = read_typed(session, context.layout, state.in_force.file, SHEET_NAME).content.sheet.files
    return entries.get(entry_name(entries, path) or "", FileEntry())


def _with_tried(in_force: FileEntry, typed: FileEntry, tried: Mapping[str, str]) -> FileEntry:
    if unknown := sorted(tried.keys() - KEYS):
        raise EditRefused(f"{unknown[0]!r} is not a setting of the workbench")
    given = {key: text for key, text in tried.items() if text.strip()}
    try:
        parsed = validate(FileEntry, given, "")
    except TomlError as error:
        raise EditRefused(str(error).removeprefix(": ")) from None
    entry = in_force.model_copy(update={key: getattr(parsed if key in given else typed, key) for key in tried})
    if tried:
        check_together(options_in(entry))
    return entry


def _as_typed(value: SheetValue | None) -> str:
    if value is None or isinstance(value.value, str):
        return "" if value is None else str(value.value)
    if isinstance(value.value, bool):
        return "yes" if value.value else "no"
    is_long = value.unit == "µm" and abs(value.value) >= 50
    return f"{value.value / 1000:.12g} mm" if is_long else f"{value.value:.12g} {value.unit}"
