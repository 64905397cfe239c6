"""Records made by hand, for tests that need no analysis."""

from storage.records import MeasurementRecord, SampleRecord, SheetValue
from storage.results import Quantity, Result
from storage.samples import get_or_add_sample
from storage.search.index import index_sample

_UNITS = {"Sa": "µm", "Ra": "µm", "track_depth": "µm", "life": "h", "test.load": "N", "specific_wear_rate": "mm³/(N·m)"}


def result(**values):
    return Result({name: Quantity(value, _UNITS.get(name, "")) for name, value in values.items()})


def measurement(outcome, role="texture", kind="profile", path="S/scan.pro", **labels):
    return MeasurementRecord(path=path, sha256="", kind=kind, role=role, result=outcome, **labels)


def record(name, outcome=None, *measurements, sheet=None, **others):
    typed = tuple(SheetValue(key, value, _UNITS.get(key, "")) for key, value in (sheet or {}).items())
    return SampleRecord(sample=name, result=outcome or Result(), measurements=measurements, sheet=typed, **others)


def index(catalogue, *records):
    with catalogue.writing() as session:
        for each in records:
            index_sample(session, get_or_add_sample(session, each.sample).id, each)
