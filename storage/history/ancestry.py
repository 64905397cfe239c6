"""Whose edits, audit entries and issued reports are a sample's own. Those rows never change, so they are inherited."""

import sys
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import Session, and_, col, or_, select

from storage.tables.history import Succession
from storage.tables.samples import Sample

Mark = Literal["last_edit", "last_audit", "last_report"]

_NOW = sys.maxsize


class Span(NamedTuple):
    """The time for which a name stood for one specimen. A folder's old name may be given to another."""

    sample_id: int
    start: Succession | None
    """By which the name's earlier bearer left it."""
    end: Succession | None
    with_reports: bool

    def holds(self, number: Any, mark: Mark) -> list[ColumnElement[bool]]:
        """Conditions on a table's rising `number` for the rows that were written in this time."""
        after = [number > getattr(self.start, mark)] if self.start else []
        return after + ([number <= getattr(self.end, mark)] if self.end else [])


def spans(session: Session, sample_id: int) -> list[Span]:
    """The sample as it is now, then all that went into it."""
    todo: list[tuple[int, Succession | None, bool]] = [(sample_id, None, True)]
    found, seen = [], set()
    while todo:
        current, end, with_reports = todo.pop()
        step = (end.undoes or end.step) if end else _NOW
        if (current, step, with_reports) in seen:
            continue
        seen.add((current, step, with_reports))
        links = [link for link in _links(session, current) if link.step < step]
        start = next((link for link in reversed(links) if link.earlier_id == current and not link.undoes), None)
        found.append(Span(current, start, end, with_reports))
        todo += (
            (link.earlier_id, link, with_reports and link.takes_reports)
            for link in links
            if link.later_id == current and (start is None or link.step >= start.step) and not _undoing(session, link)
        )
    return found


def inherited(session: Session, sample_id: int, owner: Any, number: Any, mark: Mark) -> ColumnElement[bool]:
    """The condition for a table's rows that are the sample's. `owner` is its column with a sample's id or name."""
    by_name = mark == "last_audit"
    return or_(
        *(
            and_(
                owner == (session.get_one(Sample, span.sample_id).name if by_name else span.sample_id),
                *span.holds(number, mark),
            )
            for span in spans(session, sample_id)
            if span.with_reports or mark != "last_report"
        )
    )


def holder_of(session: Session, sample_id: int, sequence: int) -> int:
    """The sample that now answers for the report that was issued with this sequence number for `sample_id`."""
    step = 0
    while link := next((link for link in _onward(session, sample_id, step) if link.last_report >= sequence), None):
        sample_id, step = link.later_id, link.step
    return sample_id


def _onward(session: Session, sample_id: int, after: int) -> Iterator[Succession]:
    links = _links(session, sample_id)
    onward = (link for link in links if link.earlier_id == sample_id and link.step > after and not link.undoes)
    return (_undoing(session, link) or link for link in onward if link.takes_reports)


def _undoing(session: Session, link: Succession) -> Succession | None:
    undoing = select(Succession).where(Succession.earlier_id == link.earlier_id, Succession.undoes == link.step)
    return session.exec(undoing).first() if link.files else None


def _links(session: Session, sample_id: int) -> list[Succession]:
    either = or_(Succession.earlier_id == sample_id, Succession.later_id == sample_id)
    return list(session.exec(select(Succession).where(either).order_by(col(Succession.step))))
