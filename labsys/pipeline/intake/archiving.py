"""Bringing the catalogue into line with a share: list, compare, wait, copy, register."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from sqlmodel import Session, col, delete, select, update

from labsys.pipeline.intake import shares
from labsys.pipeline.intake.assigning import assign_samples
from labsys.pipeline.intake.changes import note_changes, set_missing
from labsys.pipeline.intake.lineage import lineage_of
from labsys.pipeline.intake.moves import retire_moved
from labsys.pipeline.intake.scanning import Listing, list_share
from labsys.pipeline.intake.waiting import Waiting, save_waiting, urgencies
from labsys.sheet.plan import SUFFIXES
from labsys.sheet.shared import measurement_kinds, purpose_of
from labsys.workspace.context import LabContext
from labsys.workspace.sheets import following, is_sheet
from storage.originals import archive_original
from storage.samples import mark_changed
from storage.share_files import IN_FORCE, PRESENT
from storage.tables.columns import now
from storage.tables.files import Share, ShareFile, WaitingFile
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

_BATCH_FILES, _BATCH_SECONDS = 100, 1.0
_COPYING_SECONDS = 5.0
"""After this long, a pass ends, so that a large backlog does not keep new files from being noticed."""


@dataclass(frozen=True)
class Pass:
    online: bool = True
    next_due: float = math.inf
    """Seconds until a waiting file can be copied."""
    effort: float = 0.0
    """Seconds spent on listing and comparing."""


@dataclass(frozen=True)
class _Copy:
    file: Waiting
    sha256: str
    lineage: str | None
    purpose: str | None


def scan_share(context: LabContext, root: Path, *, eager: bool = False, stop: threading.Event | None = None) -> Pass:
    """One pass over a share. An `eager` one copies all that has settled, even what the service would put off."""
    started = time.monotonic()
    try:
        listing = list_share(root, context.settings.watch.ignore, shares.folders_to_skip(context, root))
    except OSError as error:
        shares.note_offline(context, root, error.strerror or str(error))
        return Pass(online=False)
    if shares.is_repeat(context, root):
        listing.files, listing.skipped = {}, {}
    share = shares.note_listed(context, root, listing)
    if not share.online:
        return Pass(online=False)
    waiting = _waiting_files(context, share, listing)
    _release_dropped_shares(context)
    _follow_shared_sheets(context)
    effort = time.monotonic() - started

    watch, urgency = shares.watch_settings(context, root), urgencies(waiting)

    def due(file: Waiting) -> datetime:
        settled = file.unchanged_since + timedelta(seconds=watch.settle)
        return min(file.due, settled) if eager else file.due

    moment = now()
    settled = sorted(file for file in waiting if due(file) <= moment)
    ready = deque(sorted(settled, key=lambda file: urgency[file.path], reverse=True))
    later = [file for file in waiting if due(file) > moment]
    deadline = math.inf if eager else time.monotonic() + max(_COPYING_SECONDS, 4 * effort)
    while ready and time.monotonic() < deadline and not (stop and stop.is_set()):
        left = _take_in(context, share.id, listing, ready, urgency)
        later += [file for file in left if not (eager and file.attempts)]
    soonest = min(map(due, (*ready, *later)), default=None)
    return Pass(next_due=max((soonest - now()).total_seconds(), 0) if soonest else math.inf, effort=effort)


def _waiting_files(context: LabContext, share: Share, listing: Listing) -> list[Waiting]:
    digest = listing.digest()
    if digest == share.listing:
        return []
    if share.listing is not None:
        _remember_listing(context, share, None)
    waiting = note_changes(context, share.id, listing)
    if not waiting:
        _remember_listing(context, share, digest)
    return waiting


def _remember_listing(context: LabContext, share: Share, digest: str | None) -> None:
    with context.catalogue.writing() as session:
        session.get_one(Share, share.id).listing = digest


def _release_dropped_shares(context: LabContext) -> None:
    """Their files count as deleted, once every share in labsys.toml has had the chance to be one of them."""
    with context.catalogue.reading() as session:
        dropped = [share.id for share in shares.dropped_shares(session, context) if share.root_id]
        online = session.exec(select(Share.path).where(Share.online)).all()
    if not dropped:
        return
    with context.catalogue.writing() as session:
        session.exec(delete(WaitingFile).where(col(WaitingFile.share_id).in_(dropped)))
        if {str(root) for root in context.shares} <= set(online):
            for share in shares.dropped_shares(session, context):
                share.online, share.root_id, share.listing = False, None, None
                files = select(ShareFile.id).where(ShareFile.share_id == share.id, IN_FORCE, PRESENT)
                set_missing(session, context, session.exec(files).all(), now())


def _take_in(
    context: LabContext, share_id: int, listing: Listing, ready: deque[Waiting], urgency: Mapping[str, datetime]
) -> list[Waiting]:
    """One batch from the front of `ready`; returns those that must wait on. Copies are durable before their rows."""
    copies: list[_Copy] = []
    left = []
    deadline = time.monotonic() + _BATCH_SECONDS
    while ready and len(copies) < _BATCH_FILES and time.monotonic() < deadline:
        file = ready.popleft()
        source = listing.source(file.path)
        try:
            if sha256 := archive_original(context.layout, source, file.size, file.mtime_ns):
                purpose = purpose_of(file.path, context.layout.original(sha256))
                copies.append(_Copy(file, sha256, lineage_of(source), purpose))
            else:
                left.append(file.changed(file.stamp, now(), 0, shares.watch_settings(context, listing.root)))
        except OSError as error:
            left.append(file.failed(error, now()))
            if not file.attempts:
                log.warning("%s: %s", file.path, left[-1].problem)
    with context.catalogue.writing() as session:
        save_waiting(session, share_id, left, [copy.file.path for copy in copies])
        _register(session, context, share_id, copies)
        for name, moment in {copy.file.sample: urgency[copy.file.path] for copy in copies}.items():
            session.exec(update(Sample).where(col(Sample.name) == name).values(changed_at=moment))
    if any(copy.purpose or copy.file.path.casefold().endswith(SUFFIXES) for copy in copies):
        _follow_shared_sheets(context)
    return left


def _follow_shared_sheets(context: LabContext) -> None:
    with context.catalogue.reading() as session:
        if not following.has_changed(session, context):
            return
    with context.catalogue.writing() as session:
        following.follow_changes(session, context)


def _register(session: Session, context: LabContext, share_id: int, copies: Sequence[_Copy]) -> None:
    same_names = col(ShareFile.path).in_([copy.file.path for copy in copies])
    rows = session.exec(select(ShareFile).where(ShareFile.share_id == share_id, same_names, IN_FORCE))
    known = {row.path: row for row in rows}
    added, overwritten = [], []
    for copy in copies:
        seen, previous = copy.file, known.get(copy.file.path)
        if previous and previous.sha256 == copy.sha256:
            previous.mtime_ns, previous.ctime_ns, previous.lineage = seen.mtime_ns, seen.ctime_ns, copy.lineage
            continue
        file = ShareFile(share_id=share_id, path=seen.path, sha256=copy.sha256, size=seen.size, mtime_ns=seen.mtime_ns)
        file.ctime_ns, file.lineage = seen.ctime_ns, copy.lineage
        file.purpose = copy.purpose
        # A plan stays one while it is rewritten, even if a person had to say that it is one.
        if previous and previous.purpose and not copy.purpose:
            file.purpose = None if measurement_kinds(context.layout.original(copy.sha256)) else previous.purpose
        file.first_seen = file.known_since = seen.first_seen
        if previous:
            previous.replaced, file.growths = "overwritten", _growths(previous, seen)
            previous.missing_since = previous.missing_since or seen.first_seen
            overwritten.append(previous)
        added.append(file)
        log.info("Took in %s", seen.path)
    assign_samples(session, added, context.settings.naming)
    session.add_all(added)
    mark_changed(session, col(Sample.id).in_({file.sample_id for file in (*added, *overwritten)}))
    retire_moved(session, context.layout, [*added, *overwritten])


def _growths(previous: ShareFile, seen: Waiting) -> int:
    """A sheet grows because a person edits it, and a file saved again days later is no running log either."""
    soon = seen.first_seen - previous.first_seen < timedelta(days=1)
    return (
        previous.growths + 1
        if seen.size > previous.size and soon and not (is_sheet(seen.path) or previous.purpose)
        else 0
    )
