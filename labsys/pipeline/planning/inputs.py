"""Which of a sample's measurements count, what each is for, and how it is to be analysed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import Literal, NamedTuple

from sqlmodel import Session, col, select

import importers
from importers.errors import LabsysError
from importers.findings import Finding
from importers.logs.relevance import with_relevant_mappings
from labsys.analysis.measurement import Recipe, recipe_for
from labsys.layout.naming import Label, UnclearLabel, label_file
from labsys.pipeline.likeness import hashes_of_beginnings
from labsys.pipeline.planning.labelling import Item, Labelling, label_measurements
from labsys.pipeline.planning.pairing import earlier_scans, paired_task
from labsys.pipeline.planning.tasks import analysis_task, read_task, reading_key
from labsys.pipeline.workers.protocol import Task
from labsys.workspace.context import LabContext
from labsys.workspace.sheets import SheetInForce, is_misnamed_sheet, is_sheet, sheet_in_force
from storage.catalogue import in_batches
from storage.records import Attachment, MeasurementRecord, UnusedFile
from storage.result_store import Derivation, stored_keys
from storage.results import Result
from storage.share_files import files_of
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.files import ShareFile
from storage.vocabulary.attachments import ATTACHMENT, COMPANION, attachment_kind, companions
from storage.vocabulary.origins import Origin

_STAGE_ORDER = {"initial": 0, "runin": 1, None: 2, "final": 3}


@dataclass(frozen=True)
class PlannedMeasurement:
    record: MeasurementRecord
    """Its result is not loaded."""
    options: importers.ReadOptions
    recipe: Recipe
    before: tuple["PlannedMeasurement", ...] = ()
    """The scans from before the test that its recipe is given too."""


class _Source(NamedTuple):
    file: ShareFile
    options: importers.ReadOptions
    key: str
    """Of its reading."""


class _Reading(NamedTuple):
    row: StoredReading
    measurements: list[StoredMeasurement]


@dataclass
class SampleInputs:
    """Complete once `tasks` is empty."""

    files: list[ShareFile]
    sheet: SheetInForce
    tasks: list[Task] = field(default_factory=list)
    measurements: list[PlannedMeasurement] = field(default_factory=list)
    unused: list[UnusedFile] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    """Keys of failed jobs that the sample still needs."""

    def leave_out(
        self, file: ShareFile, state: Literal["refused", "excluded", "duplicate", "superseded"], reason: str
    ) -> None:
        # Deleting a file that could not be read is how people put it right.
        if state != "refused" or file.missing_since is None:
            self.unused.append(UnusedFile(file.path, file.sha256, state, reason))

    def attach(self, file: ShareFile) -> None:
        entry, kind = self.sheet.entry(file.path)[0], attachment_kind(file.path) or "document"
        self.attachments.append(Attachment(file.path, file.sha256, kind, entry.caption, bool(entry.print)))


def gather_inputs(context: LabContext, session: Session, sample_id: int, failures: Mapping[str, str]) -> SampleInputs:
    """`failures` gives the error of each job that has used up its attempts."""
    files = files_of(session, sample_id)
    sheet = sheet_in_force(session, context, sample_id, files)
    inputs = SampleInputs(files, sheet, findings=list(sheet.findings))
    counted: dict[str, ShareFile] = {}
    excluded: dict[str, ShareFile] = {}
    wanted, copies = [], companions(file.path for file in files)
    for file in sorted(files, key=partial(_precedence, context, sheet)):
        entry = sheet.entry(file.path)[0]
        if is_sheet(file.path):
            _note_sheet(inputs, file)
        elif entry.exclude:
            excluded.setdefault(file.sha256, file)
            inputs.leave_out(file, "excluded", entry.exclude if isinstance(entry.exclude, str) else "no reason given")
        elif mistake := sheet.entry_mistake(file.path):
            inputs.leave_out(file, "excluded", f"its entry in sample.toml has a mistake: {mistake}")
        elif entry.role == ATTACHMENT or (file.path in copies and not entry.role):
            inputs.attach(file)
        elif file.size and (first := counted.setdefault(file.sha256, file)) is not file:
            _note_duplicate(context, inputs, file, first)
        else:
            wanted.append(file)
            if file.size and file.sha256 in excluded and entry.exclude is None:
                _note_stand_in(context, inputs, file, excluded[file.sha256])
    _plan_files(context, session, inputs, wanted, failures)
    inputs.measurements.sort(key=lambda planned: _test_order(planned.record))
    inputs.attachments.sort(key=lambda attachment: _natural(attachment.path))
    if not inputs.tasks:
        _pair_with_earlier(context, session, inputs, failures)
    inputs.unused.sort(key=lambda unused: unused.path)
    return inputs


def _as_a_scan(context: LabContext, sheet: SheetInForce, file: ShareFile) -> Label:
    try:
        return label_file(file.path, "profile", context.settings.naming, *sheet.entry(file.path))
    except UnclearLabel:
        return Label()


def _precedence(context: LabContext, sheet: SheetInForce, file: ShareFile) -> tuple[bool, bool, int, str]:
    """Of copies, the one that counts does not depend on the order in which they arrived."""
    unnamed = _as_a_scan(context, sheet, file).source == Origin.DEFAULT
    return file.missing_since is not None, unnamed, len(file.path), file.path


def _test_order(record: MeasurementRecord) -> tuple[int, float, float, str, str, int]:
    measured = record.measured_at.isoformat() if record.measured_at else ""
    slid, place = record.distance or record.cycles or record.elapsed or 0.0, record.position or record.position_number
    return 2 if slid else _STAGE_ORDER[record.stage], slid, place or 0.0, measured, _natural(record.path), record.index


def _natural(path: str) -> str:
    """Sorts log_2 before log_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.casefold())


def _note_sheet(inputs: SampleInputs, file: ShareFile) -> None:
    chosen = inputs.sheet.file
    if chosen and chosen is not file:
        inputs.leave_out(file, "superseded", f"{chosen.path} is the sheet in force")
    elif inputs.sheet.refusal:
        inputs.leave_out(file, "refused", inputs.sheet.refusal)


def _note_duplicate(context: LabContext, inputs: SampleInputs, file: ShareFile, first: ShareFile) -> None:
    inputs.leave_out(file, "duplicate", f"the same bytes as {first.path}")
    label = _as_a_scan(context, inputs.sheet, file)
    if label.source != Origin.DEFAULT and label != _as_a_scan(context, inputs.sheet, first):
        message = (
            f"{file.path} and {first.path} are the same file under names that mean different things. "
            "Only the second is counted; exclude whichever is misnamed."
        )
        inputs.findings.append(Finding("duplicate-file", "warning", message))


def _note_stand_in(context: LabContext, inputs: SampleInputs, file: ShareFile, excluded: ShareFile) -> None:
    """A copy would undo the exclusion, unless that was of a name which means something else."""
    label = _as_a_scan(context, inputs.sheet, file)
    if label.source == Origin.DEFAULT or label == _as_a_scan(context, inputs.sheet, excluded):
        message = (
            f"{file.path} counts, but is the same file as {excluded.path}, which is excluded. "
            "Exclude it too; to keep it, set exclude = false for it."
        )
        inputs.findings.append(Finding("duplicate-file", "warning", message, paths=(file.path,)))


def _plan_files(
    context: LabContext, session: Session, inputs: SampleInputs, files: list[ShareFile], failures: Mapping[str, str]
) -> None:
    """A few queries serve all of the sample's files, since it may have thousands."""
    sources = [source for file in files if (source := _source(context, inputs, file))]
    readings = _readings(session, [source.key for source in sources])
    longer = _longer_logs(context, sources, readings)
    kept = (source for source in sources if source.key in readings and source.file.sha256 not in longer)
    items = [Item(source.file, stored) for source in kept for stored in readings[source.key].measurements]
    labelling = label_measurements(context, session, inputs.sheet, items, failures)
    inputs.tasks += labelling.tasks
    inputs.failed |= labelling.failed
    needs = []
    for source in sources:
        if source.file.sha256 in longer:
            inputs.leave_out(source.file, "superseded", f"{longer[source.file.sha256]} holds all of it and more")
            continue
        reading = readings.get(source.key)
        if reading and _is_attachment(context, source.file, reading.row):
            inputs.attach(source.file)
            continue
        if source.file.id in labelling.waiting:
            continue
        try:
            needs.append((source.file, _needs(context, inputs.sheet, source, reading, labelling)))
        except LabsysError as error:
            inputs.leave_out(source.file, "refused", str(error))
    done = stored_keys(session, [task.key for _, (_, tasks) in needs for task in tasks])
    for file, (planned, tasks) in needs:
        left = [task for task in tasks if task.key not in done]
        if failed := [task.key for task in left if task.key in failures]:
            inputs.failed.update(failed)
            inputs.leave_out(file, "refused", failures[failed[0]])
        else:
            inputs.tasks += left
            inputs.measurements += planned


def _pair_with_earlier(
    context: LabContext, session: Session, inputs: SampleInputs, failures: Mapping[str, str]
) -> None:
    """Once every measurement has its role, tracks are measured against the scans from before the test."""
    before = {each.record: each for each in inputs.measurements if each.record.is_before}
    for place, planned in enumerate(inputs.measurements):
        if not (earlier := earlier_scans(planned.record, list(before))):
            continue
        paired = tuple(before[each] for each in earlier)
        recipe = planned.recipe.against([each.recipe for each in paired])
        task = paired_task(context.layout, session, planned.record, earlier, recipe)
        if task.key in failures:
            # The track then counts as measured alone, and the sample says so if that matters.
            inputs.failed.add(task.key)
            continue
        if not stored_keys(session, [task.key]):
            inputs.tasks.append(task)
        record = replace(planned.record, result_key=task.key)
        inputs.measurements[place] = replace(planned, record=record, recipe=recipe, before=paired)


def _is_attachment(context: LabContext, file: ShareFile, reading: StoredReading) -> bool:
    """Until a lab adopts its share, a text file that cannot be read is refused whatever its name."""
    kind = attachment_kind(file.path, notes=bool(context.settings.naming.templates))
    return reading.refusal is not None and (kind is not None or reading.format == COMPANION)


def _source(context: LabContext, inputs: SampleInputs, file: ShareFile) -> _Source | None:
    try:
        options = context.settings.reading.options(units=inputs.sheet.entry(file.path)[0].units)
    except LabsysError as error:
        inputs.leave_out(file, "refused", str(error))
        return None
    options = with_relevant_mappings(context.layout.original(file.sha256), options)
    return _Source(file, options, reading_key(file.sha256, options))


def _readings(session: Session, keys: list[str]) -> dict[str, _Reading]:
    readings: dict[str, _Reading] = {}
    for batch in in_batches(keys):
        for row in session.exec(select(StoredReading).where(col(StoredReading.key).in_(batch))):
            readings[row.key] = _Reading(row, [])
        stored = select(StoredMeasurement).where(col(StoredMeasurement.reading_key).in_(readings.keys() & batch))
        for measurement in session.exec(stored.order_by(col(StoredMeasurement.number))):
            readings[measurement.reading_key].measurements.append(measurement)
    return readings


def _longer_logs(context: LabContext, sources: list[_Source], readings: Mapping[str, _Reading]) -> dict[str, str]:
    """For each copy taken of a log while it was running, by its hash, the path of the longest later one."""
    kinds = {key: {each.kind for each in reading.measurements} for key, reading in readings.items()}
    logs = [source.file for source in sources if "friction" in kinds.get(source.key, ())]
    # A copy that ends within the header could not be read, but is superseded all the same.
    sizes = {file.size for file in logs} | {source.file.size for source in sources if kinds.get(source.key) == set()}
    longer: dict[str, str] = {}
    for log in sorted(logs, key=lambda file: (file.size, file.path)):
        if shorter := tuple(sorted(size for size in sizes if 0 < size < log.size)):
            longer |= dict.fromkeys(hashes_of_beginnings(context.layout.original(log.sha256), shorter), log.path)
    return longer


def _needs(
    context: LabContext, sheet: SheetInForce, source: _Source, reading: _Reading | None, labelling: Labelling
) -> tuple[list[PlannedMeasurement], list[Task]]:
    """A file's measurements and the tasks that give their results, done or not."""
    file, planned, tasks = source.file, [], []
    if reading is None:
        return [], [read_task(context.layout, file, source.options)]
    if reading.row.refusal is not None:
        is_sheet_too = is_misnamed_sheet(context.layout.original(file.sha256), file.path)
        raise LabsysError("it looks like a sheet. Rename it to sample.toml" if is_sheet_too else reading.row.refusal)
    entry = sheet.entry(file.path)[0]
    for stored in reading.measurements:
        label = labelling.of(file, stored)
        stage = "initial" if label.distance == 0 else label.stage
        recipe = recipe_for(stored.kind, label.role, stage, sheet.sheet, entry, context.settings.protocol)
        origin = (file.sha256, f"{source.key}-{stored.number}")
        derivation = Derivation(recipe.name, recipe.versions, origin, recipe.settings)
        record = _record(file, reading.row, stored, label, derivation.key)
        planned.append(PlannedMeasurement(record, source.options, recipe))
        tasks.append(analysis_task(context.layout, derivation, file.path, stored, recipe))
    return planned, tasks


def _record(
    file: ShareFile, reading: StoredReading, stored: StoredMeasurement, label: Label, result_key: str
) -> MeasurementRecord:
    return MeasurementRecord(
        path=file.path,
        sha256=file.sha256,
        kind=stored.kind,
        role=label.role,
        result=Result(),
        stage=label.stage,
        distance=label.distance,
        cycles=label.cycles,
        elapsed=label.elapsed,
        position=label.position,
        position_number=label.position_number,
        role_source=label.source,
        index=stored.number,
        format=reading.format or "",
        instrument=stored.instrument,
        measured_at=datetime.fromisoformat(stored.measured_at) if stored.measured_at else None,
        facts=stored.facts,
        reading_key=reading.key,
        result_key=result_key,
    )
