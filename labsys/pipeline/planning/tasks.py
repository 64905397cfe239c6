"""The kinds of job: what a worker runs for each, and how the outcome is stored."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sqlmodel import Session, insert

import importers
import reports
from labsys.analysis.measurement import Recipe
from labsys.pipeline.workers import work
from labsys.pipeline.workers.protocol import Task
from storage import codec
from storage.durable import publish, write_bytes
from storage.layout import Layout
from storage.packing import PackedResult
from storage.pictures import with_pictures
from storage.records import SampleRecord
from storage.result_store import Derivation, add_result
from storage.results import Result
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.columns import now
from storage.tables.files import ShareFile
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

# Peak memory per byte of input. Heights of two bytes become eight, and the filters keep several copies.
_MEMORY_TO_READ = 14
_MEMORY_TO_ANALYSE = 8
_ADD_READING, _ADD_MEASUREMENTS = insert(StoredReading), insert(StoredMeasurement)


def reading_key(sha256: str, options: importers.ReadOptions) -> str:
    return codec.digest("reading", importers.VERSION, sha256, options)


def read_task(layout: Layout, file: ShareFile, options: importers.ReadOptions) -> Task:
    sha256, key = file.sha256, reading_key(file.sha256, options)

    def place(outcome: work.ReadOutcome) -> None:
        try:
            for number, staged in enumerate(outcome.measurements):
                publish(layout.staging / staged.name, layout.measurement(key, number))
        finally:
            for staged in outcome.measurements:
                (layout.staging / staged.name).unlink(missing_ok=True)

    def store(session: Session, outcome: work.ReadOutcome) -> None:
        reading = {"key": key, "sha256": sha256, "version": importers.VERSION, "options": codec.plain(options)}
        found = {"format": outcome.format, "refusal": outcome.refusal, "created_at": now()}
        session.connection().execute(_ADD_READING, reading | found)
        if rows := [_row(key, number, staged) for number, staged in enumerate(outcome.measurements)]:
            session.connection().execute(_ADD_MEASUREMENTS, rows)

    run = partial(work.read_original, sha256, options)
    return Task(key, "read", file.path, run, store, place, (layout.original(sha256),), _MEMORY_TO_READ * file.size)


def analysis_task(
    layout: Layout,
    derivation: Derivation,
    path: str,
    stored: StoredMeasurement,
    recipe: Recipe,
    before: Sequence[StoredMeasurement] = (),
) -> Task:
    files = [(each.reading_key, each.number, each.hdf5_sha256) for each in (stored, *before)]
    return Task(
        derivation.key,
        derivation.recipe,
        path,
        partial(work.analyse_stored, files, recipe),
        partial(_store_result, derivation),
        reads=tuple(layout.measurement(key, number) for key, number, _ in files),
        memory=_MEMORY_TO_ANALYSE * sum(each.hdf5_size for each in (stored, *before)),
    )


def result_task(derivation: Derivation, path: str, compute: Callable[[], Result]) -> Task:
    run = partial(work.combine, compute)
    return Task(derivation.key, derivation.recipe, path, run, partial(_store_result, derivation))


def draft_task(layout: Layout, key: str, sample_id: int, record: SampleRecord, style: reports.HouseStyle) -> Task:
    name = record.sample

    def place(report: reports.RenderedReport) -> None:
        for extension, content in (("pdf", report.pdf), ("html", report.html.encode())):
            draft = layout.draft(name, extension)
            try:
                write_bytes(draft, content, layout.staging)
            except PermissionError as error:
                raise PermissionError(error.errno, f"{draft} cannot be replaced; close it if it is open") from None

    def store(session: Session, _: reports.RenderedReport) -> None:
        sample = session.get_one(Sample, sample_id)
        sample.draft_key, sample.undelivered = key, True
        log.info("Made the draft of %s", name)

    return Task(key, "draft", name, partial(work.render, with_pictures(layout, record), style), store, place)


def _store_result(derivation: Derivation, session: Session, packed: PackedResult) -> None:
    add_result(session, derivation, packed)


def _row(key: str, number: int, staged: work.StagedMeasurement) -> dict[str, Any]:
    described = {name: getattr(staged, name) for name in ("kind", "facts", "instrument", "measured_at")}
    return {"reading_key": key, "number": number, "hdf5_sha256": staged.sha256, "hdf5_size": staged.size, **described}
