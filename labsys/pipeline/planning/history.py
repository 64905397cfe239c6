"""Which of the lab's tests bear on a sample's life, and which samples a changed test bears on."""

from typing import Any

from sqlalchemy import ColumnElement, func
from sqlalchemy.orm import aliased
from sqlmodel import Session, col, select

from labsys.analysis.sample.history import asks_history, curve_of, kind_of, lends_history
from labsys.wear.experience import FEWEST_TESTS, FURTHER
from storage import codec
from storage.result_store import load_results
from storage.results import Result
from storage.samples import mark_changed
from storage.tables.courses import WearCourse
from storage.tables.samples import Sample

MOST_TESTS = 12
"""Only the first to be taken in count. More would barely narrow an interval, and each would redo reports."""
# Somewhat wider than the likeness that decides in the end.
_NEAR_SHARE, _NEAR_KELVIN = 0.06, 15.0
_ROOM_TEMPERATURE = 25.0
_CONDITIONS = ("load", "pressure", "speed", "stroke", "track_radius", "temperature", "humidity")


def history_of(session: Session, own: WearCourse | None) -> list[WearCourse]:
    if own is None or not own.asks:
        return []
    lenders = select(WearCourse).where(*_lends_to(WearCourse, own)).order_by(col(WearCourse.sample_id))
    found = list(session.exec(lenders.limit(MOST_TESTS)))
    return found if len(found) >= FEWEST_TESTS else []


def results_of(session: Session, history: list[WearCourse]) -> list[Result]:
    results = load_results(session, [course.result_key for course in history], plots=False)
    return [results[course.result_key] for course in history]


def stored_history(session: Session, sample_id: int) -> list[Result]:
    return results_of(session, history_of(session, session.get(WearCourse, sample_id)))


def course_of(session: Session, sample_id: int, own_key: str) -> WearCourse | None:
    """The row that this result gives, which is the stored one if that is up to date."""
    stored = session.get(WearCourse, sample_id)
    if stored and stored.result_key == own_key:
        return stored
    result = load_results(session, [own_key], plots=False)[own_key]
    if (kind := kind_of(result)) is None:
        return None
    conditions = [(result.value(name), name in result.quantities and result[name].is_typed) for name in _CONDITIONS]
    setting = {**(result.method.get("setting") or {}), "customer": None}
    temperature = result.value("temperature")
    return WearCourse(
        sample_id=sample_id,
        result_key=own_key,
        kind=codec.digest(kind),
        content=codec.digest(kind, curve_of(result), conditions, setting, lends_history(result)),
        distance=curve_of(result)[0][-1],
        load=result.value("load") or result.value("pressure") or 0,
        speed=result.value("speed") or 0,
        temperature=_ROOM_TEMPERATURE if temperature is None else temperature,
        lends=lends_history(result),
        asks=asks_history(result),
    )


def set_course(session: Session, sample_id: int, course: WearCourse | None) -> None:
    """Also has the daemon look again at the samples whose history this changes, and at no others."""
    before = session.get(WearCourse, sample_id)
    if (before and before.content) != (course and course.content):
        for changed in (before, course):
            if changed and changed.lends:
                _mark_those_drawing_on(session, changed)
    if course:
        session.merge(course)
    elif before:
        session.delete(before)


def _mark_those_drawing_on(session: Session, course: WearCourse) -> None:
    asker, earlier = aliased(WearCourse), aliased(WearCourse)
    before_it = select(earlier.sample_id).where(*_lends_to(earlier, asker), earlier.sample_id < course.sample_id)
    has_enough = before_it.correlate(asker).offset(MOST_TESTS - 1).limit(1).exists()
    askers = select(asker.sample_id).where(col(asker.asks), *_lends_to(course, asker), ~has_enough)
    mark_changed(session, col(Sample.id).in_(askers))


def _lends_to(lender: Any, asker: Any) -> list[ColumnElement[bool] | bool]:
    """Each is a row or a table."""
    return [
        lender.kind == asker.kind,
        lender.lends,
        lender.sample_id != asker.sample_id,
        lender.distance >= FURTHER * asker.distance,
        func.abs(lender.load - asker.load) <= _NEAR_SHARE * asker.load,
        func.abs(lender.speed - asker.speed) <= _NEAR_SHARE * asker.speed,
        func.abs(lender.temperature - asker.temperature) <= _NEAR_KELVIN,
    ]
