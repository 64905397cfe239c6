"""The two lowest origins of a value: what a sample's logs state, and what its files' names say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlmodel import Session, col, select

from labsys.sheet.ranking import Disagreement, Layer, differ
from labsys.sheet.salvage import nested, salvage
from storage.catalogue import in_batches
from storage.records import SheetValue
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.files import ShareFile
from storage.vocabulary.origins import Origin

# The friction recipe takes these from each log itself, so they never become values of the sheet.
_CONDITIONS = {"load": "N", "speed": "m/s", "track_radius": "µm", "stroke": "µm"}
_MOTION = frozenset({"test.track_radius", "test.stroke"})


@dataclass
class Stated:
    layers: list[Layer] = field(default_factory=list)
    contradicted: list[Disagreement] = field(default_factory=list)
    """Conditions for which a log overrules a name."""
    logged: frozenset[str] = frozenset()
    """The keys of the conditions that a log gives."""


def stated_values(session: Session, files: Sequence[ShareFile], named: Mapping[str, str]) -> Stated:
    """`files` are those that count. Of several logs, the first by name that states a value gives it."""
    logs = _facts_of_logs(session, files)
    recorded = {key: text for facts in reversed(logs) for key, text in facts.get("record", {}).items()}
    conditions = {
        f"test.{name}": SheetValue(f"test.{name}", facts[name], unit, Origin.LOG.value)
        for facts in reversed(logs)
        for name, unit in _CONDITIONS.items()
        if facts.get(name)
    }
    logged = frozenset(conditions) | (_MOTION if _MOTION & conditions.keys() else frozenset())
    if logs:
        # A length in a log's name may be the track's diameter, or what was planned.
        named = {key: text for key, text in named.items() if key != "test.total_distance"}
    left = {key: text for key, text in named.items() if key not in logged}
    layers = [
        _layer(values, origin) for values, origin in ((recorded, Origin.INSTRUMENT), (left, Origin.FILE_NAME)) if values
    ]
    whole = _layer(named, Origin.FILE_NAME).values() if len(left) < len(named) else {}
    contradicted = [(used, whole[key]) for key, used in conditions.items() if key in whole and differ(used, whole[key])]
    return Stated(layers, contradicted, logged)


def _layer(values: Mapping[str, str], origin: Origin) -> Layer:
    return Layer(salvage(nested(values), origin).sheet, origin.value)


def _facts_of_logs(session: Session, files: Sequence[ShareFile]) -> list[Mapping[str, Any]]:
    """From the newest reading of each."""
    logs = select(StoredReading.sha256, StoredMeasurement.facts).join(StoredReading)
    logs = logs.where(StoredMeasurement.kind == "friction", StoredMeasurement.number == 0)
    found: dict[str, Mapping[str, Any]] = {}
    for batch in in_batches([file.sha256 for file in files]):
        found.update(
            session.exec(logs.where(col(StoredReading.sha256).in_(batch)).order_by(col(StoredReading.created_at))).all()
        )
    return [found[file.sha256] for file in files if file.sha256 in found]
