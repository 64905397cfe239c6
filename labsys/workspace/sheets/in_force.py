"""Ranking a sample's values: an edit, sample.toml, the test plan, defaults.toml, the instrument's file, a name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sqlmodel import Session

from importers.findings import Finding
from labsys.layout.values import values_from_names
from labsys.sheet import FileEntry, Sheet
from labsys.sheet.ranking import Disagreement, Layer, differ, ranked, without
from labsys.workspace.sheets.defaults import defaults_for
from labsys.workspace.sheets.doubts import disagreement_findings, mistake_findings
from labsys.workspace.sheets.edited import with_edits
from labsys.workspace.sheets.entries import entry_name, unmatched
from labsys.workspace.sheets.planned import Candidate, planned_for
from labsys.workspace.sheets.plans import Lab, lab_plans
from labsys.workspace.sheets.stated import stated_values
from labsys.workspace.sheets.typed_files import SHEET_NAME, TypedFile, is_sheet, read_typed
from storage.history.edits import edits_in_force
from storage.records import SheetValue
from storage.tables.files import ShareFile
from storage.tables.samples import Sample

_NO_ENTRY = FileEntry()
# Each has a default, with which a life would come out that is not the one asked for.
_SHAPE_A_LIFE = {"specimen.shape", "counterbody.shape", "service.pressure", "service.speed", "service.model"}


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
    reasons: dict[str, str] = field(default_factory=dict)
    """By dotted key, why a value was edited."""

    @property
    def sheet(self) -> Sheet:
        return self.layer.sheet

    def values(self) -> tuple[SheetValue, ...]:
        return tuple(replace(each, reason=self.reasons.get(key, "")) for key, each in self.layer.values().items())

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
            return _NO_ENTRY, SHEET_NAME
        return self.sheet.files[name], self.layer.source_of(f"files.{name}.role")

    def entry_mistake(self, path: str) -> str | None:
        return self.spoiled_entries.get(entry_name(self.spoiled_entries, path) or "")


def sheet_in_force(session: Session, lab: Lab, sample_id: int, files: Sequence[ShareFile]) -> SheetInForce:
    state, disagreements = _own_values(session, lab, sample_id, files)
    counted = [file for file in files if not state.entry(file.path)[0].exclude]
    layers = [
        state.layer,
        *_shared_layers(session, lab, Candidate(session.get_one(Sample, sample_id).name, files), state),
    ]
    named = values_from_names([file.path for file in counted if not is_sheet(file.path)], lab.settings.naming)
    stated = stated_values(session, counted, named.values)
    state.layer, overruled = ranked([*layers, *stated.layers])
    given = state.layer.values()
    if "service.allowable_wear" in given and (lost := _SHAPE_A_LIFE.intersection(state.layer.withheld) - given.keys()):
        _withhold_life(state, min(lost))
    disagreements += [*overruled, *(pair for pair in stated.contradicted if pair[0].key not in given)]
    for key in sorted(named.doubts.keys() - given.keys() - stated.logged):
        message = f"The files' names give {key} as {named.doubts[key]}, so neither is used."
        state.findings.append(Finding("name-value-unclear", "warning", message, keys=(key,)))
    state.findings = list(dict.fromkeys([*state.findings, *disagreement_findings(disagreements)]))
    return state


def _own_values(
    session: Session, lab: Lab, sample_id: int, files: Sequence[ShareFile]
) -> tuple[SheetInForce, list[Disagreement]]:
    """The edits over sample.toml. Of several, the one on the share, least deep in folders and newest counts."""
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
    layer, disagreements = ranked([*edited.checkpoints, own])
    if edited.sources:
        before, after = Layer(typed.content.sheet, SHEET_NAME).values(), own.values()
        disagreements += [(after[key], old) for key, old in before.items() if differ(after.get(key, old), old)]
    spoiled = {mistake.entry: mistake.cause for mistake in mistakes if mistake.entry}
    layer = replace(layer, source=SHEET_NAME)
    state = SheetInForce(layer, chosen, typed.sha256, typed.refusal, findings, edited.refused, spoiled, edited.reasons)
    return state, disagreements


def _shared_layers(session: Session, lab: Lab, sample: Candidate, state: SheetInForce) -> list[Layer]:
    """Those of the test plans and the defaults. A mistake in them is a finding only where its value would count."""
    plans, unclear = planned_for(session, lab_plans(session, lab), sample)
    layers, settled = [], set(state.layer.values())
    state.findings += unclear
    for planned in plans:
        state.findings += planned.findings(settled)
        layers.append(planned.layer)
        settled |= planned.layer.values().keys()
    for path, typed, layer in defaults_for(session, lab.layout, sample.files):
        state.findings += [*typed.findings, *mistake_findings(typed.content.mistakes, path, path, settled)]
        layers.append(layer)
        settled |= layer.values().keys()
    return layers


def _withhold_life(state: SheetInForce, key: str) -> None:
    state.layer = replace(state.layer, sheet=without(state.sheet, ("service.allowable_wear", "service.required_life")))
    advice = "There is no life until it is corrected."
    state.findings = [
        replace(finding, message=f"{finding.message} {advice}") if key in finding.keys else finding
        for finding in state.findings
    ]


def _unmatched(sheet: Sheet, files: Sequence[ShareFile]) -> list[Finding]:
    lost = unmatched(sheet.files, (file.path for file in files))
    message = "{} has an entry for {!r}, but the sample has no such file."
    return [Finding("sheet-entry-unmatched", "warning", message.format(SHEET_NAME, name)) for name in lost]
