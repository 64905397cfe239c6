"""Each share's row in the catalogue, which follows the share when its path in labsys.toml changes."""

import logging
import os
import re
from functools import lru_cache
from itertools import islice
from pathlib import Path

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, select

from labsys.pipeline.intake.scanning import Listing
from labsys.settings.service import WatchSettings
from labsys.workspace.context import LabContext
from storage.durable import real_path
from storage.share_files import IN_FORCE, PRESENT
from storage.tables.columns import now
from storage.tables.files import Share, ShareFile, WaitingFile
from storage.text import storable

log = logging.getLogger(__name__)

_MOST_SKIPPED = 200
_NETWORK = re.compile(r"\\\\(?:\?\\UNC\\|[^?.])")
_REMOTE_SETTLE = 15.0
_BARE = "it is empty and no longer the folder that it was, so it is probably not mounted"


def folders_to_skip(context: LabContext, root: Path) -> set[str]:
    """Below `root`: what labsys writes itself, and what is scanned as a share of its own."""
    outbox = context.outbox
    written = [context.layout.root, *([outbox, outbox / "drafts", outbox / "issued"] if outbox else [])]
    real_root = real_path(root)
    folders = map(_real, (*written, *context.shares))
    return {folder.relative_to(real_root).as_posix() for folder in folders if folder.is_relative_to(real_root)}


def is_repeat(context: LabContext, root: Path) -> bool:
    """Whether an earlier share is the same folder under another name."""
    return next((share for share in context.shares if _real(share) == _real(root)), root) != root


def note_offline(context: LabContext, root: Path, cause: str) -> None:
    with context.catalogue.writing() as session:
        _set_offline(session, _row(session, root), f"it cannot be reached ({cause})")


def note_listed(context: LabContext, root: Path, listing: Listing) -> Share:
    with context.catalogue.writing() as session:
        share = _row(session, root)
        if listing.is_bare and share.root_id not in (None, listing.root_id) and _has_files(session, share, PRESENT):
            _set_offline(session, share, _BARE)
            return share
        if listing.files and not _has_files(session, share):
            share = _adopt(session, context, share, listing)
        if not share.online:
            log.info("The share %s is online", root)
        share.online, share.problem, share.last_scan, share.root_id = True, None, now(), listing.root_id
        share.skipped = dict(islice(sorted(listing.skipped.items()), _MOST_SKIPPED))
    return share


def dropped_shares(session: Session, context: LabContext) -> list[Share]:
    """Those that labsys.toml no longer names."""
    named = {storable(str(root)) for root in context.shares}
    return [share for share in session.exec(select(Share)) if share.path not in named]


def watch_settings(context: LabContext, root: Path) -> WatchSettings:
    """Windows remembers a network folder's listing for 10 s, so there a file must stay the same for longer."""
    watch = context.settings.watch
    is_remote = os.name == "nt" and any(_NETWORK.match(str(path)) for path in (root, _real(root)))
    if is_remote and "settle" not in watch.model_fields_set:
        return watch.model_copy(update={"settle": _REMOTE_SETTLE})
    return watch


@lru_cache(maxsize=64)
def _real(folder: Path) -> Path:
    """Remembered, so that a mount which hangs later does not hold up the scans of the others."""
    return real_path(folder)


def _row(session: Session, root: Path) -> Share:
    share = session.exec(select(Share).where(Share.path == str(root))).first() or Share(path=str(root))
    session.add(share)
    session.flush()
    return share


def _set_offline(session: Session, share: Share, problem: str) -> None:
    if share.problem != problem:
        log.warning("The share %s is offline: %s", share.path, problem)
    share.online, share.problem, share.listing = False, problem, None
    _forget_waiting(session, share)


def _forget_waiting(session: Session, share: Share) -> None:
    session.exec(delete(WaitingFile).where(col(WaitingFile.share_id) == share.id))


def _has_files(session: Session, share: Share, *conditions: ColumnElement[bool]) -> bool:
    files = select(ShareFile.id).where(ShareFile.share_id == share.id, *conditions)
    return session.exec(files.limit(1)).first() is not None


def _adopt(session: Session, context: LabContext, new: Share, listing: Listing) -> Share:
    """A new path that holds a dropped share's files is that share, mounted elsewhere."""

    def in_common(share: Share) -> int:
        paths = session.exec(select(ShareFile.path).where(ShareFile.share_id == share.id, IN_FORCE))
        return sum(path in listing.files for path in paths)

    old = max(dropped_shares(session, context), key=in_common, default=None)
    if old is None or not in_common(old):
        return new
    log.info("The share %s is now at %s", old.path, new.path)
    _forget_waiting(session, new)
    session.delete(new)
    session.flush()
    old.path, old.listing = new.path, None
    return old
