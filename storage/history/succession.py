"""Handing a sample's edits, history and issued reports on, when its files become those of other samples."""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlmodel import Session, col, func, select

from storage.history.ancestry import inherited, spans
from storage.history.audit import record_action
from storage.history.edits import Edits, edits_in_force
from storage.samples import mark_changed
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.tables.history import AuditEntry, Edit, Succession
from storage.tables.issued import IssuedReport
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

SERVICE = "labsys"
"""The actor, in the audit trail, of what follows from a change on the share."""

Parts = Mapping[int, Sequence[str]]
"""By the id of each sample that now has some of one sample's files, their hashes."""


class Parting(NamedTuple):
    """A sample that has left the one into which it was merged."""

    later: int
    edited: set[str]
    """The hashes of its files for which something was set meanwhile. That does not go along."""


@contextmanager
def regrouping(session: Session, actor: str = SERVICE) -> Iterator[None]:
    """Samples keep their identity through a block that gives stored files to other samples."""
    owners = select(ShareFile.id, ShareFile.sample_id).where(IN_FORCE, col(ShareFile.sample_id).is_not(None))
    before = dict(session.exec(owners).all())
    yield
    session.flush()
    heirs: dict[Any, dict[Any, list[str]]] = defaultdict(lambda: defaultdict(list))
    for file_id, sample_id, sha256 in session.execute(owners.add_columns(col(ShareFile.sha256))).all():
        if file_id in before:
            heirs[before[file_id]][sample_id].append(sha256)
    staying = {earlier for earlier, parts in heirs.items() if set(parts) == {earlier}}
    for earlier in heirs.keys() - staying:
        # A name that is itself being left or kept is for `hand_over` to give out.
        free = {later: files for later, files in heirs[earlier].items() if later not in heirs}
        for parting in undo_mergers(session, earlier, free, heirs[earlier].get(earlier, ()), actor):
            if not parting.edited:
                del heirs[earlier][parting.later]
    changed = {earlier: parts for earlier, parts in heirs.items() if parts.keys() - {earlier}}
    hand_over(session, changed, {earlier for earlier, parts in heirs.items() if set(parts) == {earlier}}, actor)


def undo_mergers(
    session: Session, sample_id: int, parts: Parts, staying: Collection[str], actor: str = SERVICE
) -> list[Parting]:
    """A folder that was dragged into another and out again takes back what it brought, and nothing else."""
    partings, name = [], session.get_one(Sample, sample_id).name
    mergers = [span.end for span in spans(session, sample_id) if span.end and span.end.files]
    for later, files in parts.items():
        # Replicates have the same sheet, so a hash may be in several parts.
        elsewhere = set(staying).union(*parts.values()).difference(files)
        fitting = [link for link in mergers if elsewhere.isdisjoint(link.files) and _is_most_of(link.files, files)]
        merger = max(fitting, key=lambda link: link.step, default=None)
        if merger is None or _has_issued_since(session, sample_id, merger):
            continue
        mergers.remove(merger)
        kept = merger.model_dump(include={"earlier_id", "last_edit", "last_audit", "last_report", "takes_reports"})
        step = _newest(session, Succession.step) + 1
        session.add(Succession(**kept, step=step, later_id=later, doubtful=[], undoes=merger.step))
        new = session.get_one(Sample, later)
        new.received_at = min(new.received_at, session.get_one(Sample, merger.earlier_id).received_at)
        record_action(session, actor, "split", new.name, {"from": name})
        mark_changed(session, col(Sample.id).in_((sample_id, later)))
        since = (inherited(session, sample_id, Edit.sample_id, Edit.id, "last_edit"), Edit.id > merger.last_edit)
        edited = set(session.exec(select(Edit.sha256).where(*since)))
        partings.append(Parting(later, {sha256 for sha256 in files if sha256 in edited}))
    return partings


def _is_most_of(brought: Collection[str], files: Sequence[str]) -> bool:
    return 2 * len(set(brought).intersection(files)) > len(set(files))


def _has_issued_since(session: Session, sample_id: int, merger: Succession) -> bool:
    """Such a report has amended those of both samples, which can then no longer be told apart."""
    own = inherited(session, sample_id, IssuedReport.sample_id, IssuedReport.sequence, "last_report")
    later = select(IssuedReport.sequence).where(own, IssuedReport.sequence > merger.last_report)
    return session.exec(later.limit(1)).first() is not None


def hand_over(
    session: Session,
    heirs: Mapping[int, Parts],
    occupied: Collection[int],
    actor: str = SERVICE,
    displaced: Collection[int] = (),
) -> None:
    """`occupied` are those samples that have files of their own, so that going to one of them is a merger.

    `displaced` are those whose files have been replaced by the newcomer's, so that their edits were for another test.
    """
    if not heirs:
        return
    step = _newest(session, Succession.step) + 1
    columns = {"last_edit": Edit.id, "last_audit": AuditEntry.id, "last_report": IssuedReport.sequence}
    marks: dict[str, Any] = {mark: _newest(session, column) for mark, column in columns.items()}
    sources = Counter(later for parts in heirs.values() for later in parts)
    received = {earlier: session.get_one(Sample, earlier).received_at for earlier in heirs}
    links = []
    for earlier, parts in heirs.items():
        main = earlier if earlier in parts else max(parts, key=lambda later: (len(parts[later]), -later))
        # A value for the whole sample may not suit a part of it, nor the files that it joins.
        general = edits_in_force(session, earlier, [])
        for later, files in parts.items():
            merges = later in occupied or later in displaced or sources[later] > 1
            action = "merge" if merges else "split" if len(parts) > 1 else "rename"
            doubtful = [] if action == "rename" or later == earlier else [edit.id for edit in general.values()]
            if later not in heirs:
                doubtful += _contested(edits_in_force(session, later, []), general, later in displaced)
            link = Succession(
                step=step, earlier_id=earlier, later_id=later, takes_reports=later == main, doubtful=doubtful, **marks
            )
            link.files = sorted(set(files)) if merges and len(parts) == 1 else []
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


def _contested(own: Edits, brought: Edits, is_displaced: bool) -> list[int]:
    """The ids of a sample's own edits that the files which join it put in doubt."""
    differing = {subject for subject in own.keys() & brought.keys() if own[subject].value != brought[subject].value}
    return [edit.id for subject, edit in own.items() if is_displaced or subject in differing] + [
        brought[subject].id for subject in differing
    ]


def doubtful_edits(session: Session, sample_id: int) -> set[int]:
    """The ids of the edits that a merger or a split has put in doubt."""
    return {edit for span in spans(session, sample_id) if span.end for edit in span.end.doubtful}


def _newest(session: Session, column: Any) -> int:
    return session.exec(select(func.max(column))).one() or 0
