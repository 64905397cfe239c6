"""Ranking a sample's values: an edit, sample.toml, the test plan, defaults.toml, the instrument's file, a name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from sqlmodel import Session, col, select

from importers.findings import Finding
from labsys.settings import Settings
from labsys.sheet import FileEntry, Sheet
from labsys.sheet.ranking import Layer, differ, ranked
from labsys.sheet.salvage import nested, salvage
from labsys.workspace.sheets.doubts import disagreement_findings, mistake_findings
from labsys.workspace.sheets.edited import with_edits
from labsys.workspace.sheets.entries import entry_name, names
from labsys.workspace.sheets.typed_files import SHEET_NAME, TypedFile, is_sheet, read_typed
from storage.catalogue import in_batches
from storage.history.edits import edits_in_force
from storage.layout import Layout
from storage.records import SheetValue
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.files import ShareFile
from storage.vocabulary.origins import Origin

_LOGGED = {"load": "N", "speed": "m/s", "track_radius": "µm", "stroke": "µm"}


class Lab(Protocol):
    @property
    def layout(self) -> Layout: ...

    @property
    def settings(self) -> Settings: ...


@dataclass
class SheetInForce:
    layer: Layer
    """All values that count, each with its source."""
    file: ShareFile | None = None
    """Its sample.toml."""
    sha256: str | None = None
    """Of the version of `file` that counts."""
    refusal: str | None = None
    """Why `file` could not be used."""
    findings: list[Finding] = field(default_factory=list)
    refused_edits: dict[int, str] = field(default_factory=dict)
    """Why each edit that does not count was refused, by its id."""
    spoiled_entries: dict[str, str] = field(default_factory=dict)
    """The mistake in each `[files]` entry that has one. It may have been meant to exclude the file, or to place it."""

    @property
    def sheet(self) -> Sheet:
        return self.layer.sheet

    def values(self) -> tuple[SheetValue, ...]:
        return tuple(self.layer.values().values())

    def other_sources(self) -> dict[str, str]:
        """By dotted key, the source of each number that is not from sample.toml. Results cite these."""
        numbers = (
            each for each in self.values() if isinstance(each.value, float) and not each.key.startswith("files.")
        )
        return {each.key: each.source for each in numbers if each.source != SHEET_NAME}

    def entry_values(self, path: str) -> dict[str, SheetValue]:
        """What is set for a file, by the key within its entry."""
        entry = f"files.{entry_name(self.sheet.files, path)}"
        return {each.key[len(entry) + 1 :]: each for each in self.values() if each.key.rpartition(".")[0] == entry}

    def entry(self, path: str) -> tuple[FileEntry, str]:
        """A file's entry, and where the role in it came from."""
        name = entry_name(self.sheet.files, path)
        if name is None:
            return FileEntry(), SHEET_NAME
        return self.sheet.files[name], self.layer.source_of(f"files.{name}.role")

    def entry_mistake(self, path: str) -> str | None:
        return self.spoiled_entries.get(entry_name(self.spoiled_entries, path) or "")


def sheet_in_force(session: Session, lab: Lab, sample_id: int, files: Sequence[ShareFile]) -> SheetInForce:
    """Of several sample.toml, the one still on the share, nearest the sample's folder and newest counts."""
    chosen = max(
        (file for file in files if is_sheet(file.path)),
        key=lambda file: (file.missing_since is None, -file.path.count("/"), file.mtime_ns),
        default=None,
    )
    typed = read_typed(session, lab.layout, chosen, SHEET_NAME) if chosen else TypedFile()
    edits = edits_in_force(session, sample_id, files)
    edited = with_edits(typed.content, edits, files)
    mistakes = [mistake for mistake in typed.content.mistakes if mistake.key not in edited.sources]
    own = Layer(edited.sheet, SHEET_NAME, edited.sources, {mistake.key for mistake in mistakes})
    findings = [*typed.findings, *mistake_findings(mistakes, SHEET_NAME, chosen.path if chosen else "", ())]
    for edit in edits.values():
        if why := edited.refused.get(edit.id):
            findings.append(Finding("edit-refused", "error", f"The edit by {edit.author}: {why}"))
    findings += _unmatched(edited.sheet, files)

    layers = [*edited.checkpoints, own]
    named, overruled = _below_logs(session, _from_names(lab, files), files)
    layer, disagreements = ranked([*layers, named] if named else layers)
    if edited.sources:
        before, after = Layer(typed.content.sheet, SHEET_NAME).values(), own.values()
        disagreements += [(after[key], old) for key, old in before.items() if differ(after.get(key, old), old)]
    given = layer.values() if overruled else {}
    disagreements += [pair for pair in overruled if pair[0].key not in given]
    findings = list(dict.fromkeys([*findings, *disagreement_findings(disagreements)]))
    spoiled = {mistake.entry: mistake.cause for mistake in mistakes if mistake.entry}
    return SheetInForce(layer, chosen, typed.sha256, typed.refusal, findings, edited.refused, spoiled)


def _unmatched(sheet: Sheet, files: Sequence[ShareFile]) -> list[Finding]:
    lost = (name for name in sheet.files if not any(names(name, file.path) for file in files))
    message = "{} has an entry for {!r}, but the sample has no such file."
    return [Finding("sheet-entry-unmatched", "warning", message.format(SHEET_NAME, name)) for name in lost]


def _from_names(lab: Lab, files: Sequence[ShareFile]) -> Mapping[str, str]:
    """What the files' names say of the sample, as typed text by dotted key."""
    return {}


def _below_logs(
    session: Session, named: Mapping[str, str], files: Sequence[ShareFile]
) -> tuple[Layer | None, list[tuple[SheetValue, SheetValue]]]:
    """The names' values that no log states, and those that a log contradicts."""
    if not named:
        return None, []
    logged = _logged(session, files) if any(key.startswith("test.") for key in named) else {}
    whole = Layer(salvage(nested(named), Origin.FILE_NAME).sheet, Origin.FILE_NAME.value).values()
    # A log that states a radius or a stroke has settled the kind of motion.
    motion = {"test.track_radius", "test.stroke"}
    stated = logged.keys() | (motion if logged.keys() & motion else set())
    left = {key: text for key, text in named.items() if key not in stated}
    contradicted = [(used, whole[key]) for key, used in logged.items() if key in whole and differ(used, whole[key])]
    return Layer(salvage(nested(left), Origin.FILE_NAME).sheet, Origin.FILE_NAME.value), contradicted


def _logged(session: Session, files: Sequence[ShareFile]) -> dict[str, SheetValue]:
    found: dict[str, SheetValue] = {}
    logs = select(StoredMeasurement.facts).join(StoredReading).where(StoredMeasurement.kind == "friction")
    for batch in in_batches([file.sha256 for file in files]):
        for facts in session.exec(logs.where(col(StoredReading.sha256).in_(batch)).order_by(col(StoredReading.key))):
            for name, unit in _LOGGED.items():
                if facts.get(name):
                    found.setdefault(f"test.{name}", SheetValue(f"test.{name}", facts[name], unit, Origin.LOG.value))
    return found
