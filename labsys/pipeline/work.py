"""What the workers run. They read the archive and may leave files in staging, but never touch the catalogue."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from importers.facts import facts

import importers
from importers.errors import ReadError
from labsys.analysis.measurement import Recipe
from labsys.version import __version__
from storage.durable import sha256_of
from storage.hdf5 import read_measurement, write_measurement
from storage.layout import Layout
from storage.result_store import PackedResult, pack
from storage.results import Result


@dataclass(frozen=True)
class StagedMeasurement:
    file: Path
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
    reading = importers.read(layout.original(sha256), options)
    measurements = tuple(replace(each, findings=(*reading.findings, *each.findings)) for each in reading)
    return replace(reading, measurements=measurements, findings=())


def read_original(layout: Layout, sha256: str, options: importers.ReadOptions) -> ReadOutcome:
    layout.original(sha256).stat()  # A lost original is a fault to retry, not a refusal to remember.
    try:
        reading = read_archived(layout, sha256, options)
    except ReadError as error:
        return ReadOutcome(refusal=error.cause)
    layout.staging.mkdir(exist_ok=True)
    staged = []
    for each in reading:
        file = layout.staging / f"{uuid.uuid4().hex}.h5"
        write_measurement(file, each, source_sha256=sha256, source_format=reading.format)
        measured_at = each.measured_at.isoformat() if each.measured_at else None
        size = file.stat().st_size
        staged.append(
            StagedMeasurement(file, sha256_of(file), size, each.kind, facts(each), each.instrument, measured_at)
        )
    return ReadOutcome(reading.format, tuple(staged))


def analyse_stored(file: Path, recipe: Recipe) -> Result:
    return recipe.run(read_measurement(file))


def packed(compute: Callable[[], Result]) -> PackedResult:
    return pack(compute(), __version__)
