"""Which scans from before the test may show the same place as a later scan of the track."""

from collections.abc import Sequence

from storage.records import MeasurementRecord
from storage.vocabulary.roles import Role

_MOST_CANDIDATES = 4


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
    unsaid = [record for record in earlier if (None, None) in (_place(record), _place(track))]
    return sorted(same or unsaid, key=lambda record: record.role != Role.TRACK)[:_MOST_CANDIDATES]


def _place(record: MeasurementRecord) -> tuple[float | None, int | None]:
    return None if record.position is None else record.position % 360, record.position_number
