"""Telling a move from a deletion: a deleted file goes on counting, and a moved one counts only where it now is."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from typing import Any

from sqlmodel import Session, col, select

from labsys.pipeline.likeness import is_edited_copy
from labsys.workspace.sheets import is_sheet
from storage.catalogue import in_batches
from storage.layout import Layout
from storage.samples import mark_changed
from storage.share_files import IN_FORCE, files_of
from storage.tables.files import ShareFile
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

# Moving between folders is often a copy, then a deletion a little later.
_MOVE_WINDOW = timedelta(minutes=10)
_MOST_COMPARISONS = 400
_GONE = col(ShareFile.missing_since).is_not(None)

Evidence = Callable[[ShareFile, ShareFile], bool]
"""Whether the first file, which has gone, became the second."""


def retire_moved(session: Session, layout: Layout, changed: Sequence[ShareFile]) -> None:
    """Call it in the transaction in which these files arrived or went. The surest evidence is used first."""
    left = _retire(session, _groups(session, ShareFile.lineage, changed), _same_file)
    for evidence in (_same_sample, _arrived_later):
        left |= _retire(session, _groups(session, ShareFile.sha256, changed), evidence)
    for group in _groups(session, ShareFile.sample_id, changed):
        left |= _retire(session, [_recent(group)], lambda old, new: _edited(layout, old, new))
    for sample_id in left:
        _retire_stranded_sheets(session, sample_id)
    if left:
        mark_changed(session, col(Sample.id).in_(left))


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
                    # It is no newcomer, so it cannot also be taken for another file that goes.
                    new.known_since = min(new.known_since, old.known_since)
    session.flush()
    return left


def _same_file(old: ShareFile, new: ShareFile) -> bool:
    """Hard links share a lineage without one having become the other."""
    return new.known_since > old.known_since


def _same_sample(old: ShareFile, new: ShareFile) -> bool:
    return old.size > 0 and old.sample_id == new.sample_id


def _arrived_later(old: ShareFile, new: ShareFile) -> bool:
    """Replicates often have the very same sheet, so that is no evidence."""
    if old.missing_since is None or not old.size or is_sheet(old.path):
        return False
    return new.known_since > old.known_since and new.known_since >= old.missing_since - _MOVE_WINDOW


def _recent(group: list[ShareFile]) -> list[ShareFile]:
    """Those of a sample's files that went last, with those that came at about that time; none if they are many."""
    gone = [(file.missing_since, file) for file in group if file.missing_since]
    since = max(moment for moment, _ in gone) - _MOVE_WINDOW
    went = [file for moment, file in gone if moment >= since]
    oldest = min(file.known_since for file in went)
    came = [file for file in group if not file.missing_since and file.known_since > max(since, oldest)]
    return went + came if len(went) * len(came) <= _MOST_COMPARISONS else []


def _edited(layout: Layout, old: ShareFile, new: ShareFile) -> bool:
    if old.missing_since is None or abs(new.known_since - old.missing_since) > _MOVE_WINDOW:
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
