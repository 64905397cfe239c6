"""A job as the daemon sees it: what a worker runs, and how the outcome is stored."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from sqlmodel import Session

import importers
import reports
from labsys.pipeline import work
from storage import codec
from storage.durable import publish, write_bytes
from storage.layout import Layout, safe_name
from storage.records import SampleRecord
from storage.result_store import Derivation, add_result
from storage.results import Result
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.files import ShareFile
from storage.tables.samples import Sample


@dataclass(frozen=True)
class Task:
    key: str
    kind: str
    path: str
    """The file or sample that a failure is reported under."""
    run: Callable[[], Any]
    """Picklable, since it runs in another process."""
    store: Callable[[Session, Any], None]


def reading_key(sha256: str, options: importers.ReadOptions) -> str:
    return codec.digest("reading", importers.VERSION, sha256, options)


def read_task(layout: Layout, file: ShareFile, options: importers.ReadOptions) -> Task:
    sha256, key = file.sha256, reading_key(file.sha256, options)

    def store(session: Session, outcome: work.ReadOutcome) -> None:
        if session.get(StoredReading, key):
            for staged in outcome.measurements:
                staged.file.unlink()
            return
        reading = StoredReading(key=key, sha256=sha256, version=importers.VERSION, options=codec.plain(options))
        reading.format, reading.refusal = outcome.format, outcome.refusal
        session.add(reading)
        session.flush()
        for number, staged in enumerate(outcome.measurements):
            publish(staged.file, layout.measurement(key, number))
            session.add(
                StoredMeasurement(
                    reading_key=key,
                    number=number,
                    kind=staged.kind,
                    hdf5_sha256=staged.sha256,
                    hdf5_size=staged.size,
                    facts=staged.facts,
                    instrument=staged.instrument,
                    measured_at=staged.measured_at,
                )
            )

    return Task(key, "read", file.path, partial(work.read_original, layout, sha256, options), store)


def result_task(derivation: Derivation, path: str, compute: Callable[[], Result]) -> Task:
    return Task(
        derivation.key,
        derivation.recipe,
        path,
        partial(work.packed, compute),
        lambda session, packed: add_result(session, derivation, packed),
    )


def draft_task(
    layout: Layout, key: str, sample_id: int, record: SampleRecord, style: reports.HouseStyle, outbox: Path | None
) -> Task:
    def store(session: Session, report: reports.RenderedReport) -> None:
        for extension, content in (("pdf", report.pdf), ("html", report.html.encode())):
            write_bytes(layout.draft(record.sample, extension), content)
            if outbox:
                write_bytes(outbox / "drafts" / f"{safe_name(record.sample)}.{extension}", content)
        session.get_one(Sample, sample_id).draft_key = key

    return Task(key, "draft", record.sample, partial(reports.render_draft, record, style), store)
