"""Telling a move from a deletion: a deleted file goes on counting, and a moved one counts only where it now is."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sqlmodel import Session, col, select

from labsys.pipeline.intake.renames import MOVE_WINDOW, follow_folders, measurements_among
from labsys.pipeline.likeness import is_edited_copy
from labsys.workspace.sheets import is_sheet
from storage.catalogue import in_batches
from storage.layout import Layout
from storage.samples import mark_changed, mark_namesakes, mark_sharers
from storage.share_files import IN_FORCE, files_of
from storage.tables.files import ShareFile
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

_MOST_COMPARISONS = 400
_GONE = col(ShareFile.missing_since).is_not(None)

Evidence = Callable[[ShareFile, ShareFile], bool]
"""Whether the first file, which has gone, became the second."""


def retire_moved(session: Session, layout: Layout, changed: Sequence[ShareFile]) -> None:
    """Call it in the transaction in which these files arrived or went. The surest evidence is used first."""
    left = _retire(session, _groups(session, ShareFile.lineage, changed), _is_later)
    for evidence in (_same_sample, _arrived_later):
        left |= _retire(session, _groups(session, ShareFile.sha256, changed), evidence)
    for group in _groups(session, ShareFile.sample_id, changed):
        left |= _retire(session, [_recent(group)], lambda old, new: _edited(layout, old, new))
    left |= _note_displaced(session, changed)
    bereft = {file.sample_id for file in changed if file.missing_since and file.sample_id}
    for sample_id in bereft:
        left |= _retire(session, _with_their_copies(session, sample_id), _is_later)
    follow_folders(session, left | bereft)
    for sample_id in left:
        _retire_stranded_sheets(session, sample_id)
    if left:
        mark_changed(session, col(Sample.id).in_(left))
    mark_sharers(session, [file.sha256 for file in changed if file.missing_since])
    mark_namesakes(session, {file.sample_id for file in changed if file.sample_id})


def _groups(session: Session, column: Any, changed: Sequence[ShareFile]) -> Iterable[list[ShareFile]]:
    """The files in force that share a value with a changed one, wherever one of them has gone."""
    groups = defaultdict(list)
    for values in in_batches(list({getattr(file, column.key) for file in changed} - {None})):
        bereft = select(column).where(column.in_(values), IN_FORCE, _GONE)
        for file in session.exec(select(ShareFile).where(column.in_(bereft), IN_FORCE).order_by(col(ShareFile.id))):
            groups[getattr(file, column.key)].append(file)
    return groups.values()


def _retire(session: Session, groups: Iterable[list[ShareFile]], became: Evidence) -> set[int]:
    """Returns the samples that lost a file."""
    left = set()
    for group in groups:
        # A file outside any sample's folder counts nowhere, so it cannot take the place of one that counts.
        present = [file for file in group if file.missing_since is None and file.sample_id is not None]
        for old in (file for file in group if file.missing_since):
            if new := next((file for file in present if became(old, file)), None):
                old.replaced = "moved"
                log.info("%s has become %s", old.path, new.path)
                if old.sample_id is not None:
                    left.add(old.sample_id)
                    _note_destination(old, new)
                    # It is no newcomer, so it cannot also be taken for another file that goes.
                    new.known_since = min(new.known_since, old.known_since)
    session.flush()
    return left


def _note_displaced(session: Session, changed: Sequence[ShareFile]) -> set[int]:
    """Returns the samples with a file that moved while another took its place, as when folders swap their names."""
    left = set()
    for hashes in in_batches(list({file.sha256 for file in changed})):
        unplaced = (ShareFile.replaced == "overwritten", _GONE, col(ShareFile.sha256).in_(hashes))
        for old in session.exec(select(ShareFile).where(*unplaced)).all():
            elsewhere = (ShareFile.sha256 == old.sha256, ShareFile.sample_id != old.sample_id, IN_FORCE, ~_GONE)
            for new in session.exec(select(ShareFile).where(*elsewhere)).all():
                if old.sample_id and _arrived_later(old, new) and new.mtime_ns == old.mtime_ns:
                    old.replaced = "moved"
                    _note_destination(old, new)
                    left.add(old.sample_id)
    return left


def _note_destination(old: ShareFile, new: ShareFile) -> None:
    if new.sample_id != old.sample_id and not is_sheet(old.path):
        old.moved_to = new.sample_id


def _with_their_copies(session: Session, sample_id: int) -> list[list[ShareFile]]:
    """A deleted folder's files, each with its copy, if one other sample is a copy of all of it, however old."""
    files = measurements_among(session, files_of(session, sample_id))
    if len(files) < 2 or any(file.missing_since is None for file in files):
        return []
    hashes, found = {file.sha256 for file in files}, []
    holders = select(ShareFile.sample_id).where(ShareFile.sha256 == files[0].sha256, IN_FORCE, ~_GONE).distinct()
    for holder in filter(None, session.exec(holders).all()):
        theirs = measurements_among(session, [file for file in files_of(session, holder) if not file.missing_since])
        copies = {file.sha256: file for file in theirs}
        if hashes <= copies.keys() and 2 * len(hashes) > len(copies):
            found.append([[file, copies[file.sha256]] for file in files])
    return found[0] if len(found) == 1 and all(_is_later(*pair) for pair in found[0]) else []


def _is_later(old: ShareFile, new: ShareFile) -> bool:
    """Hard links share a lineage, and samples a reference scan, without one having become the other."""
    return new.known_since > old.known_since


def _same_sample(old: ShareFile, new: ShareFile) -> bool:
    return old.size > 0 and old.sample_id == new.sample_id


def _arrived_later(old: ShareFile, new: ShareFile) -> bool:
    """Replicates often have the very same sheet, so that is no evidence."""
    if old.missing_since is None or not old.size or is_sheet(old.path):
        return False
    return new.known_since > old.known_since and new.known_since >= old.missing_since - MOVE_WINDOW


def _recent(group: list[ShareFile]) -> list[ShareFile]:
    """Those of a sample's files that went last, with those that came at about that time; none if they are many."""
    gone = [(file.missing_since, file) for file in group if file.missing_since]
    since = max(moment for moment, _ in gone) - MOVE_WINDOW
    went = [file for moment, file in gone if moment >= since]
    oldest = min(file.known_since for file in went)
    came = [file for file in group if not file.missing_since and file.known_since > max(since, oldest)]
    return went + came if len(went) * len(came) <= _MOST_COMPARISONS else []


def _edited(layout: Layout, old: ShareFile, new: ShareFile) -> bool:
    if old.missing_since is None or abs(new.known_since - old.missing_since) > MOVE_WINDOW:
        return False
    try:
        return new.known_since > old.known_since and is_edited_copy(*(layout.original(f.sha256) for f in (old, new)))
    except OSError:  # A lost original is for `labsys verify` to report, and must not stop the intake.
        return False


def _retire_stranded_sheets(session: Session, sample_id: int) -> None:
    """A sheet that went together with all of its sample's measurements has moved with them."""
    files = files_of(session, sample_id)
    if all(is_sheet(file.path) and file.missing_since for file in files):
        for file in files:
            file.replaced = "moved"
