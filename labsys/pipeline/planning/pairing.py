"""Pairing each scan of a track with the scans from before the test that may show the same place."""

from collections.abc import Sequence

from sqlmodel import Session, select

from labsys.analysis.measurement import Recipe
from labsys.pipeline.planning.tasks import analysis_task
from labsys.pipeline.workers.protocol import Task
from storage.layout import Layout
from storage.records import MeasurementRecord
from storage.result_store import Derivation
from storage.tables.analyses import StoredMeasurement
from storage.vocabulary.roles import Role

_MOST_CANDIDATES = 4


def paired_task(
    layout: Layout, session: Session, track: MeasurementRecord, earlier: Sequence[MeasurementRecord], recipe: Recipe
) -> Task:
    """Measures the track again, against the earlier scans."""
    origins = [part for each in (track, *earlier) for part in (each.sha256, f"{each.reading_key}-{each.index}")]
    stored, *before = (_stored(session, each) for each in (track, *earlier))
    derivation = Derivation(recipe.name, recipe.versions, origins, recipe.settings)
    return analysis_task(layout, derivation, track.path, stored, recipe, before)


def earlier_scans(track: MeasurementRecord, records: Sequence[MeasurementRecord]) -> list[MeasurementRecord]:
    """By their names and sizes. The track recipe subtracts one only if its heights bear that out."""
    if track.role != Role.TRACK or track.kind not in ("profile", "surface") or track.is_before:
        return []
    earlier = [record for record in records if record.is_before and _may_match(record, track)]
    same = [record for record in earlier if _place(record) == _place(track)]
    unsaid = [record for record in earlier if None in (_place(record), _place(track))]
    return sorted(same or unsaid, key=lambda record: record.role != Role.TRACK)[:_MOST_CANDIDATES]


def _may_match(earlier: MeasurementRecord, track: MeasurementRecord) -> bool:
    """Most texture scans are of another place, so one is tried only if it was taken just as the track's was."""
    alike = all(earlier.facts.get(name) == track.facts.get(name) for name in ("nx", "ny", "dx"))
    return earlier.kind == track.kind and (earlier.role == Role.TRACK or (earlier.role == Role.TEXTURE and alike))


def _place(record: MeasurementRecord) -> tuple[str, float] | None:
    if record.position is not None:
        return "angle", record.position % 360
    return None if record.position_number is None else ("number", record.position_number)


def _stored(session: Session, record: MeasurementRecord) -> StoredMeasurement:
    found = StoredMeasurement.reading_key == record.reading_key, StoredMeasurement.number == record.index
    return session.exec(select(StoredMeasurement).where(*found)).one()
