"""Bringing the catalogue into line with a share: notice, wait, copy, register."""

import logging
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from sqlmodel import Session, col, select

from labsys.pipeline.context import LabContext
from labsys.pipeline.naming import sample_of
from labsys.pipeline.scanning import Listing, list_share
from labsys.settings.naming import NamingSettings
from storage.catalogue import in_batches
from storage.originals import archive_original
from storage.samples import get_or_add_sample, mark_changed
from storage.tables.columns import now
from storage.tables.files import Share, ShareFile, WaitingFile
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

# Moving between folders is often a copy, then a deletion a little later.
_MOVE_WINDOW = timedelta(minutes=10)
_IN_FORCE = col(ShareFile.replaced).is_(None)


def scan_share(context: LabContext, root: Path) -> int:
    """One pass over a share. Returns how many files are still settling."""
    try:
        listing = list_share(root, context.settings.watch.ignore, [context.outbox] if context.outbox else [])
    except OSError as error:
        with context.catalogue.writing() as session:
            share = _share_row(session, root)
            share.online, share.problem = False, f"the share cannot be reached ({error.strerror})"
        return 0
    with context.catalogue.writing() as session:
        share = _share_row(session, root)
        waiting = _note_changes(session, share, listing, context.settings.naming)
    settled_before = now() - timedelta(seconds=context.settings.watch.settle)
    settled = [file for file in waiting if file.unchanged_since <= settled_before]
    for batch in in_batches(settled, 50):
        _take_in(context, root, batch)
    return len(waiting) - len(settled)


def assign_sample(session: Session, file: ShareFile, rules: NamingSettings) -> None:
    name = sample_of(file.path, rules)
    file.sample_id = get_or_add_sample(session, name).id if name else None
    if name is None:
        file.state, file.reason = "refused", "it is not in a sample's folder. Move it into one"


def _share_row(session: Session, root: Path) -> Share:
    share = session.exec(select(Share).where(Share.path == str(root))).first() or Share(path=str(root))
    session.add(share)
    session.flush()
    return share


def _note_changes(session: Session, share: Share, listing: Listing, rules: NamingSettings) -> list[WaitingFile]:
    known = session.exec(select(ShareFile).where(ShareFile.share_id == share.id, _IN_FORCE)).all()
    share.online, share.last_scan = True, now()
    share.problem = "; ".join(f"{path} cannot be listed ({why})" for path, why in listing.unreadable.items()) or None
    changed = dict(listing.files)
    for file in known:
        seen = changed.get(file.path)
        if seen == (file.size, file.mtime_ns):
            del changed[file.path]
        gone = seen is None and not file.path.startswith(tuple(listing.unreadable))
        if gone != (file.missing_since is not None):
            file.missing_since = now() if gone else None
            _retire_moved(session, file.sha256)
            mark_changed(session, Sample.id == file.sample_id)
    return _update_waiting(session, share, changed, rules)


def _update_waiting(
    session: Session, share: Share, changed: dict[str, tuple[int, int]], rules: NamingSettings
) -> list[WaitingFile]:
    waiting = {row.path: row for row in session.exec(select(WaitingFile).where(WaitingFile.share_id == share.id))}
    for path in waiting.keys() - changed.keys():
        session.delete(waiting.pop(path))
    for path, (size, mtime_ns) in changed.items():
        row = waiting.get(path)
        if row is None:
            row = WaitingFile(share_id=share.id, path=path, sample=sample_of(path, rules), size=size, mtime_ns=mtime_ns)
            waiting[path] = row
            session.add(row)
        elif (row.size, row.mtime_ns) != (size, mtime_ns):
            row.size, row.mtime_ns, row.unchanged_since = size, mtime_ns, now()
    return sorted(waiting.values(), key=lambda row: row.path)


def _take_in(context: LabContext, root: Path, settled: Sequence[WaitingFile]) -> None:
    """The copies are durable before the rows that point to them exist."""
    hashes: dict[str, str | None] = {}
    for file in settled:
        try:
            hashes[file.path] = archive_original(context.layout, root / file.path, file.size, file.mtime_ns)
        except OSError as error:
            file.problem = f"it cannot be copied yet ({error.strerror})"
    with context.catalogue.writing() as session:
        for file in settled:
            row = session.merge(file)
            if sha256 := hashes.get(file.path):
                _register(session, file, sha256, context.settings.naming)
                session.delete(row)


def _register(session: Session, seen: WaitingFile, sha256: str, rules: NamingSettings) -> None:
    same_name = select(ShareFile).where(ShareFile.share_id == seen.share_id, ShareFile.path == seen.path, _IN_FORCE)
    previous = session.exec(same_name).first()
    if previous and previous.sha256 == sha256:
        previous.mtime_ns = seen.mtime_ns
        return
    if previous:
        previous.replaced = "overwritten"
    file = ShareFile(share_id=seen.share_id, path=seen.path, sha256=sha256, size=seen.size, mtime_ns=seen.mtime_ns)
    assign_sample(session, file, rules)
    session.add(file)
    _retire_moved(session, sha256)
    mark_changed(session, Sample.id == file.sample_id)
    log.info("Took in %s", seen.path)


def _retire_moved(session: Session, sha256: str) -> None:
    """A content that left one name and turned up under another has moved, and no longer counts where it was."""
    twins = session.exec(select(ShareFile).where(ShareFile.sha256 == sha256, _IN_FORCE)).all()
    present = [twin for twin in twins if twin.missing_since is None]
    for file in twins:
        left = file.missing_since
        if left and any(
            twin.sample_id == file.sample_id or (twin.id > file.id and twin.first_seen >= left - _MOVE_WINDOW)
            for twin in present
            if twin.sample_id is not None or file.sample_id is None
        ):
            file.replaced = "moved"
            mark_changed(session, Sample.id == file.sample_id)
