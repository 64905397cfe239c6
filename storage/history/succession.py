"""Handing a sample's edits, history and issued reports on, when its files become those of other samples."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sqlmodel import Session, col, func, select

from storage.history.ancestry import spans
from storage.history.audit import record_action
from storage.history.edits import edits_in_force
from storage.samples import mark_changed
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.tables.history import AuditEntry, Edit, Succession
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

SERVICE = "labsys"
"""The actor, in the audit trail, of what follows from a change on the share."""

Heirs = Mapping[int, Counter[int]]
"""For the id of each sample that ends, how many of its files went to each other sample, or stay with itself."""


@contextmanager
def regrouping(session: Session, actor: str = SERVICE) -> Iterator[None]:
    """Samples keep their identity through a block that gives stored files to other samples."""
    owners = select(ShareFile.id, ShareFile.sample_id).where(IN_FORCE, col(ShareFile.sample_id).is_not(None))
    before = dict(session.exec(owners).all())
    yield
    session.flush()
    heirs: dict[Any, Counter[Any]] = defaultdict(Counter)
    for file_id, sample_id in session.exec(owners).all():
        if file_id in before:
            heirs[before[file_id]][sample_id] += 1
    changed = {earlier: later for earlier, later in heirs.items() if set(later) != {earlier}}
    staying = heirs.keys() - changed.keys()
    hand_over(session, changed, staying, actor)


def hand_over(session: Session, heirs: Heirs, occupied: set[int], actor: str = SERVICE) -> None:
    """`occupied` are those samples that have files of their own, so that going to one of them is a merger."""
    if not heirs:
        return
    step = _newest(session, Succession.step) + 1
    columns = {"last_edit": Edit.id, "last_audit": AuditEntry.id, "last_report": IssuedReport.sequence}
    marks = {mark: _newest(session, column) for mark, column in columns.items()}
    sources = Counter(later for parts in heirs.values() for later in parts)
    received = {earlier: session.get_one(Sample, earlier).received_at for earlier in heirs}
    links = []
    for earlier, parts in heirs.items():
        main = earlier if earlier in parts else max(parts, key=lambda later: (parts[later], -later))
        # A value for the whole sample may not suit a part of it, nor the files that it joins.
        general = [edit.id for edit in edits_in_force(session, earlier, []).values()]
        for later in parts:
            merges = later in occupied or sources[later] > 1
            action = "merge" if merges else "split" if len(parts) > 1 else "rename"
            doubtful = [] if action == "rename" or later == earlier else general
            link = Succession(
                step=step, earlier_id=earlier, later_id=later, takes_reports=later == main, doubtful=doubtful, **marks
            )
            links.append((link, action))
    for link, action in links:
        old, new = session.get_one(Sample, link.earlier_id), session.get_one(Sample, link.later_id)
        session.add(link)
        new.received_at = min(new.received_at, received[old.id])
        if new is not old:
            log.info("The sample %s goes on as %s", old.name, new.name)
            record_action(session, actor, action, new.name, {"from": old.name})
        mark_changed(session, col(Sample.id).in_((old.id, new.id)))
    session.flush()


def doubtful_edits(session: Session, sample_id: int) -> dict[int, str]:
    """By its id, the name under which each edit was made that a merger or a split has brought to the sample."""
    links = (span.end for span in spans(session, sample_id) if span.end)
    return {edit: session.get_one(Sample, link.earlier_id).name for link in links for edit in link.doubtful}


def _newest(session: Session, column: Any) -> int:
    return session.exec(select(func.max(column))).one() or 0
