"""Which of a sample's measurements count, what each is for, and how it is to be analysed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Literal

from sqlmodel import Session, col, select

import importers
from importers.errors import LabsysError
from importers.findings import Finding
from labsys.analysis.measurement import Recipe, recipe_for
from labsys.pipeline import work
from labsys.pipeline.context import LabContext
from labsys.pipeline.naming import Label, UnclearLabel, label_file
from labsys.pipeline.sheets import SheetInForce, is_sheet, sheet_in_force
from labsys.pipeline.tasks import Task, read_task, reading_key, result_task
from storage.records import MeasurementRecord, UnusedFile
from storage.result_store import Derivation, stored_keys
from storage.results import Result
from storage.share_files import files_of
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.files import ShareFile

_STAGE_ORDER = {"initial": 0, "runin": 1, None: 2, "final": 3}


@dataclass(frozen=True)
class PlannedMeasurement:
    record: MeasurementRecord
    """Its result is not loaded."""
    options: importers.ReadOptions
    recipe: Recipe


@dataclass
class SampleInputs:
    """Complete once `tasks` is empty."""

    files: list[ShareFile]
    sheet: SheetInForce
    tasks: list[Task] = field(default_factory=list)
    measurements: list[PlannedMeasurement] = field(default_factory=list)
    unused: list[UnusedFile] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    """Keys of failed jobs that the sample still needs."""

    def leave_out(
        self, file: ShareFile, state: Literal["refused", "excluded", "duplicate", "superseded"], reason: str
    ) -> None:
        # Deleting a file that could not be read is how people put it right.
        if state != "refused" or file.missing_since is None:
            self.unused.append(UnusedFile(file.path, file.sha256, state, reason))


def gather_inputs(context: LabContext, session: Session, sample_id: int, failures: Mapping[str, str]) -> SampleInputs:
    """`failures` gives the error of each job that has used up its attempts."""
    files = files_of(session, sample_id)
    sheet = sheet_in_force(session, context.layout, sample_id, files)
    inputs = SampleInputs(files, sheet, findings=list(sheet.findings))
    counted: dict[str, ShareFile] = {}
    for file in sorted(files, key=partial(_precedence, context, sheet)):
        exclude = sheet.entry(file.path)[0].exclude
        if is_sheet(file.path):
            _note_sheet(inputs, file)
        elif exclude:
            inputs.leave_out(file, "excluded", exclude if isinstance(exclude, str) else "no reason given")
        elif file.size and (first := counted.setdefault(file.sha256, file)) is not file:
            _note_duplicate(context, inputs, file, first)
        else:
            _plan_file(context, session, inputs, file, failures)
    inputs.measurements.sort(key=lambda planned: _test_order(planned.record))
    inputs.unused.sort(key=lambda unused: unused.path)
    return inputs


def _label(context: LabContext, sheet: SheetInForce, file: ShareFile, kind: str) -> Label:
    return label_file(file.path, kind, context.settings.naming, *sheet.entry(file.path))


def _as_a_scan(context: LabContext, sheet: SheetInForce, file: ShareFile) -> Label:
    try:
        return _label(context, sheet, file, "profile")
    except UnclearLabel:
        return Label()


def _precedence(context: LabContext, sheet: SheetInForce, file: ShareFile) -> tuple[bool, bool, int, str]:
    """Of copies, the one that counts does not depend on the order in which they arrived."""
    unnamed = _as_a_scan(context, sheet, file).source == "default"
    return file.missing_since is not None, unnamed, len(file.path), file.path


def _test_order(record: MeasurementRecord) -> tuple[int, float, float, str, str, int]:
    measured = record.measured_at.isoformat() if record.measured_at else ""
    stage = 2 if record.distance else _STAGE_ORDER[record.stage]
    return stage, record.distance or 0.0, record.position or 0.0, measured, _natural(record.path), record.index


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
    if label.source != "default" and label != _as_a_scan(context, inputs.sheet, first):
        message = (
            f"{file.path} and {first.path} are the same file under names that mean different things. "
            "Only the second is counted; exclude whichever is misnamed."
        )
        inputs.findings.append(Finding("duplicate-file", "warning", message))


def _plan_file(
    context: LabContext, session: Session, inputs: SampleInputs, file: ShareFile, failures: Mapping[str, str]
) -> None:
    def require(task: Task) -> None:
        if task.key in failures:
            inputs.failed.add(task.key)
            raise LabsysError(failures[task.key])
        inputs.tasks.append(task)

    entry = inputs.sheet.entry(file.path)[0]
    planned = []
    try:
        options = context.settings.reading.options(units=entry.units)
        reading = session.get(StoredReading, reading_key(file.sha256, options))
        if reading is None:
            return require(read_task(context.layout, file, options))
        if reading.refusal is not None:
            raise LabsysError(reading.refusal)
        for stored in _measurements_of(session, reading):
            label = _label(context, inputs.sheet, file, stored.kind)
            recipe = recipe_for(
                stored.kind, label.role, label.stage, inputs.sheet.sheet, entry, context.settings.protocol
            )
            derivation = Derivation(
                recipe.name, recipe.versions, (file.sha256, f"{reading.key}-{stored.number}"), recipe.settings
            )
            if not stored_keys(session, [derivation.key]):
                hdf5 = context.layout.measurement(reading.key, stored.number)
                require(result_task(derivation, file.path, partial(work.analyse_stored, hdf5, recipe)))
            planned.append(PlannedMeasurement(_record(file, reading, stored, label, derivation.key), options, recipe))
    except LabsysError as error:
        return inputs.leave_out(file, "refused", str(error))
    inputs.measurements += planned


def _measurements_of(session: Session, reading: StoredReading) -> list[StoredMeasurement]:
    rows = select(StoredMeasurement).where(StoredMeasurement.reading_key == reading.key)
    return list(session.exec(rows.order_by(col(StoredMeasurement.number))))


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
        position=label.position,
        role_source=label.source,
        index=stored.number,
        format=reading.format or "",
        instrument=stored.instrument,
        measured_at=datetime.fromisoformat(stored.measured_at) if stored.measured_at else None,
        facts=stored.facts,
        reading_key=reading.key,
        result_key=result_key,
    )
