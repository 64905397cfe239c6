"""What differs between a share's listing and the catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sqlmodel import Session, col, select

from labsys.pipeline.intake.assigning import sample_names
from labsys.pipeline.intake.moves import retire_moved
from labsys.pipeline.intake.scanning import Listing, Stamp
from labsys.pipeline.intake.shares import watch_settings
from labsys.pipeline.intake.waiting import Waiting, load_waiting, save_waiting
from labsys.settings.service import WatchSettings
from labsys.workspace.context import LabContext
from storage.catalogue import in_batches
from storage.samples import mark_changed
from storage.share_files import IN_FORCE, PRESENT
from storage.tables.columns import now
from storage.tables.files import ShareFile
from storage.tables.samples import Sample


@dataclass
class _Changes:
    fresh: dict[str, Stamp]
    """New and changed files."""
    went: list[int] = field(default_factory=list)
    returned: list[int] = field(default_factory=list)
    growths: dict[str, int] = field(default_factory=dict)
    """Of each file that has grown, how many times in a row it now has."""
    vacated: set[tuple[int, int]] = field(default_factory=set)
    """Size and time of writing of each file that has just left its name."""


def note_changes(context: LabContext, share_id: int, listing: Listing) -> list[Waiting]:
    """Record what went, came back or changed, and return every file that now waits."""
    with context.catalogue.reading() as session:
        changes = _compare(session, share_id, listing)
        before = load_waiting(session, share_id)
    moment = now()
    watch = watch_settings(context, listing.root)
    waiting = {path: _waiting(watch, path, before.get(path), changes, moment) for path in changes.fresh}
    altered = [file for path, file in waiting.items() if file is not before.get(path)]
    dropped = [path for path in before if path not in waiting]
    if altered or dropped or changes.went or changes.returned:
        with context.catalogue.writing() as session:
            names = sample_names(session, [file.path for file in altered], context.settings.naming)
            waiting |= {file.path: file._replace(sample=names[file.path]) for file in altered}
            save_waiting(session, share_id, [waiting[file.path] for file in altered], dropped)
            set_missing(session, context, changes.returned, None)
            set_missing(session, context, changes.went, moment)
    return list(waiting.values())


def set_missing(session: Session, context: LabContext, file_ids: Sequence[int], since: datetime | None) -> None:
    for batch in in_batches(file_ids):
        files = session.exec(select(ShareFile).where(col(ShareFile.id).in_(batch))).all()
        for file in files:
            file.missing_since = since
        retire_moved(session, context.layout, files)
        mark_changed(session, col(Sample.id).in_({file.sample_id for file in files}))


def _compare(session: Session, share_id: int, listing: Listing) -> _Changes:
    changes = _Changes(dict(listing.files))
    columns = [getattr(ShareFile, name) for name in ("id", "path", "size", "mtime_ns", "ctime_ns", "growths")]
    columns.append(PRESENT)
    rows = session.connection().execute(select(*columns).where(ShareFile.share_id == share_id, IN_FORCE))
    for file_id, path, size, mtime_ns, ctime_ns, growths, was_present in rows:
        seen = changes.fresh.get(path)
        if seen is None and (not was_present or listing.hides(path)):
            continue
        if seen is None:
            changes.went.append(file_id)
        elif not was_present:
            changes.returned.append(file_id)
        if seen == (size, mtime_ns, ctime_ns):
            del changes.fresh[path]
        elif seen is None:
            changes.vacated.add((size, mtime_ns))
        elif seen[0] > size and growths:
            changes.growths[path] = growths + 1
    return changes


def _waiting(watch: WatchSettings, path: str, before: Waiting | None, changes: _Changes, moment: datetime) -> Waiting:
    stamp = changes.fresh[path]
    # A wait that seems to start in the future began before the clock was put back.
    if before and before.stamp == stamp and before.unchanged_since <= moment:
        return before
    file = before or Waiting(path, None, *stamp, moment, moment, moment)
    file = file.changed(stamp, moment, changes.growths.get(path, 0), watch)
    # A renamed file has settled already, under its old name.
    return file._replace(due=moment) if stamp[0] and stamp[:2] in changes.vacated else file
