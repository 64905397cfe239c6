"""What the workers run. They read the archive and may leave files in staging, but never touch the catalogue."""

import errno
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import importers
import reports
from importers.errors import CompanionFile, ReadError
from importers.facts import facts
from importers.measurements import Measurement
from labsys.analysis.measurement import Recipe
from labsys.version import __version__
from storage.durable import flush, has_room, sha256_of
from storage.errors import StorageError
from storage.hdf5 import read_measurement, write_measurement
from storage.layout import Layout
from storage.packing import PackedResult, pack
from storage.records import SampleRecord
from storage.results import Result
from storage.vocabulary.attachments import COMPANION


@dataclass(frozen=True)
class StagedMeasurement:
    name: str
    """Of its HDF5 file in staging."""
    sha256: str
    size: int
    kind: str
    facts: dict[str, Any]
    instrument: str | None
    measured_at: str | None


@dataclass(frozen=True)
class ReadOutcome:
    format: str | None = None
    measurements: tuple[StagedMeasurement, ...] = ()
    refusal: str | None = None


def read_archived(layout: Layout, sha256: str, options: importers.ReadOptions) -> importers.Reading:
    """Each measurement carries the file's findings too, since it is stored and analysed on its own."""
    reading = importers.read(layout.original(sha256), options).without_versions()
    measurements = tuple(replace(each, findings=(*reading.findings, *each.findings)) for each in reading)
    return replace(reading, measurements=measurements, findings=())


def read_original(sha256: str, options: importers.ReadOptions, layout: Layout) -> ReadOutcome:
    """A refusal is remembered for good, so it must follow from the content alone."""
    _check(layout.original(sha256), sha256)
    try:
        reading = read_archived(layout, sha256, options)
    except ReadError as error:
        if isinstance(error.__context__, MemoryError):
            raise MemoryError from None
        return ReadOutcome(COMPANION if isinstance(error, CompanionFile) else None, refusal=error.cause)
    layout.staging.mkdir(exist_ok=True)
    files = [layout.staging / f"{uuid.uuid4().hex}.h5" for _ in reading]
    try:
        staged = (_stage(file, each, sha256, reading.format) for file, each in zip(files, reading, strict=True))
        return ReadOutcome(reading.format, tuple(staged))
    except BaseException:
        for file in files:
            file.unlink(missing_ok=True)
        raise


def analyse_stored(files: Sequence[tuple[str, int, str]], recipe: Recipe, layout: Layout) -> PackedResult:
    """`files` gives the reading's key, number and hash of the measurement, and then of those from before the test."""
    for reading_key, number, sha256 in files:
        _check(layout.measurement(reading_key, number), sha256)
    measurement, *before = (read_measurement(layout.measurement(key, number)) for key, number, _ in files)
    return pack(recipe.run(measurement, before), __version__)


def combine(compute: Callable[[], Result], layout: Layout) -> PackedResult:
    return pack(compute(), __version__)


def render(record: SampleRecord, style: reports.HouseStyle, layout: Layout) -> reports.RenderedReport:
    return reports.render_draft(record, style)


def _check(file: Path, sha256: str) -> None:
    """Years may pass before a file is used again, and a flipped bit would give a plausible wrong number."""
    if not file.exists() or sha256_of(file) != sha256:
        raise StorageError(f"its copy in the archive, {file.name}, is missing or has changed; run `labsys verify`")


def _stage(file: Path, measurement: Measurement, source_sha256: str, source_format: str) -> StagedMeasurement:
    if not has_room(file.parent):
        raise OSError(errno.ENOSPC, "the lab's disk is full")
    write_measurement(file, measurement, source_sha256=source_sha256, source_format=source_format)
    flush(file)
    return StagedMeasurement(
        file.name,
        sha256_of(file),
        file.stat().st_size,
        measurement.kind,
        facts(measurement),
        measurement.instrument,
        measurement.measured_at.isoformat() if measurement.measured_at else None,
    )
