"""Pairing each scan of a track with the scans from before the test that may show the same place."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sqlmodel import Session, select

from labsys.pipeline.planning.tasks import analysis_task
from storage.layout import Layout
from storage.records import MeasurementRecord
from storage.result_store import Derivation, stored_keys
from storage.tables.analyses import StoredMeasurement
from storage.vocabulary.roles import Role

if TYPE_CHECKING:
    from labsys.pipeline.planning.inputs import SampleInputs

_MOST_CANDIDATES = 4


def pair_with_earlier(layout: Layout, session: Session, inputs: "SampleInputs", failures: Mapping[str, str]) -> None:
    """Once every measurement has its role, a track that has earlier scans is measured again, against them."""
    before = {each.record: each for each in inputs.measurements if each.record.is_before}
    for place, planned in enumerate(inputs.measurements):
        track, recipe = planned.record, planned.recipe
        if not (earlier := earlier_scans(track, list(before))):
            continue
        origins = [part for each in (track, *earlier) for part in (each.sha256, f"{each.reading_key}-{each.index}")]
        derivation = Derivation(recipe.name, recipe.versions, origins, recipe.settings)
        if derivation.key in failures:
            # The track then counts as measured alone, and the sample says so if that matters.
            inputs.failed.add(derivation.key)
            continue
        if not stored_keys(session, [derivation.key]):
            stored, *others = (_stored(session, each) for each in (track, *earlier))
            inputs.tasks.append(analysis_task(layout, derivation, track.path, stored, recipe, others))
        record = replace(track, result_key=derivation.key)
        inputs.measurements[place] = replace(planned, record=record, before=tuple(before[each] for each in earlier))


def earlier_scans(track: MeasurementRecord, records: Sequence[MeasurementRecord]) -> list[MeasurementRecord]:
    """By their names alone. The track recipe subtracts one only if its heights bear that out."""
    if track.role != Role.TRACK or track.kind not in ("profile", "surface") or track.is_before:
        return []
    earlier = [
        record
        for record in records
        if record.is_before and record.kind == track.kind and record.role in (Role.TRACK, Role.TEXTURE)
    ]
    same = [record for record in earlier if _place(record) == _place(track)]
    unsaid = [record for record in earlier if None in (_place(record), _place(track))]
    return sorted(same or unsaid, key=lambda record: record.role != Role.TRACK)[:_MOST_CANDIDATES]


def _place(record: MeasurementRecord) -> float | None:
    return None if record.position is None else record.position % 360


def _stored(session: Session, record: MeasurementRecord) -> StoredMeasurement:
    found = StoredMeasurement.reading_key == record.reading_key, StoredMeasurement.number == record.index
    return session.exec(select(StoredMeasurement).where(*found)).one()
