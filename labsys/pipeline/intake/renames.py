"""Telling when moved files mean that a sample's folder was renamed, merged into another, or split."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

from sqlmodel import Session, col, or_, select

from labsys.workspace.sheets import is_sheet
from storage.catalogue import get_meta, in_batches, set_meta
from storage.history.succession import Parts, hand_over, undo_mergers
from storage.share_files import IN_FORCE, files_of
from storage.tables.analyses import StoredMeasurement, StoredReading
from storage.tables.files import ShareFile, WaitingFile

# Moving between folders is often a copy, then a deletion a little later.
MOVE_WINDOW = timedelta(minutes=10)

_UNDECIDED = "departing"
_MOVED_OUT = col(ShareFile.moved_to).is_not(None)


@dataclass
class _Departure:
    """A sample of whose measurements none is left on the share, while some have moved to other samples."""

    moved: list[ShareFile]
    deleted: list[ShareFile]
    """They still count, and so do deleted sheets."""
    leaves_traces: bool
    """A sheet or newer files are in its folder, so it may only have been rid of what did not belong there."""

    @classmethod
    def of(cls, session: Session, sample_id: int) -> Self | None:
        moved = _moved_out(session, sample_id)
        if not moved:
            return None
        last = max(file.missing_since or file.first_seen for file in moved)
        files = files_of(session, sample_id)
        present = [file for file in files if file.missing_since is None]
        measurements = measurements_among(session, files)
        if any(file.missing_since is None and file.first_seen < last for file in measurements):
            return None
        gone = [file.missing_since for file in measurements if file.missing_since]
        # Clearing a sample away does not make it the sample to which a stray file of it once went.
        since = max([last, *gone]) - MOVE_WINDOW
        went_along = sum((file.missing_since or last) >= since for file in moved)
        if went_along <= sum(moment >= since for moment in gone):
            return None
        traces = any(is_sheet(file.path) or file in measurements for file in present)
        return cls(moved, [file for file in files if file.missing_since], traces)

    def heirs(self, session: Session) -> tuple[Parts, set[int]]:
        """What went to each sample that carries this one on, and which of those have files of their own."""
        parts, total = _parts(self.moved), len(self.moved)
        occupied = {later for later in parts if self._has_own_files(session, later)}
        strays = {later for later in occupied if self.leaves_traces or 2 * len(parts[later]) < total}
        if 2 * sum(len(parts[later]) for later in strays) > total:
            return {}, set()
        return {later: files for later, files in parts.items() if later not in strays}, occupied - strays

    def displaces(self, session: Session, sample_id: int) -> bool:
        """Whether its files have taken the names of that sample's own, as when a folder is renamed to a deleted one."""
        ours = {file.sha256 for file in self.moved}
        taken = {file.path for file in files_of(session, sample_id) if file.sha256 in ours}
        earlier = select(ShareFile).where(ShareFile.sample_id == sample_id, ShareFile.replaced == "overwritten")
        return any(file.path in taken and file.sha256 not in ours for file in session.exec(earlier))

    def _has_own_files(self, session: Session, sample_id: int) -> bool:
        ours = {file.sha256 for file in self.moved}
        first = min(file.missing_since or file.first_seen for file in self.moved if file.moved_to == sample_id)
        files = measurements_among(session, files_of(session, sample_id))
        return any(file.sha256 not in ours and file.first_seen < first for file in files)


def follow_folders(session: Session, bereft: Collection[int]) -> None:
    """`bereft` are the samples that have just lost a file. While more is on its way, the decision is put off."""
    undecided = get_meta(session, _UNDECIDED) or []
    candidates = _with_moved_files(session, sorted({*bereft, *undecided}))
    waits = bool(candidates) and _awaits_more(session, candidates)
    if (wanted := candidates if waits else []) != undecided:
        set_meta(session, _UNDECIDED, wanted)
    if waits:
        return
    for sample_id in candidates:
        _undo_mergers(session, sample_id)
    departures = {earlier: found for earlier in candidates if (found := _Departure.of(session, earlier))}
    heirs, occupied = {}, set()
    for earlier, departure in departures.items():
        parts, taken = departure.heirs(session)
        if parts:
            heirs[earlier] = parts
            occupied |= taken
    joined = [(departures[earlier], later) for earlier, parts in heirs.items() for later in parts if later not in heirs]
    hand_over(session, heirs, occupied, displaced={later for each, later in joined if each.displaces(session, later)})
    for earlier, parts in heirs.items():
        _clear_away(session, departures[earlier], max(parts, key=lambda later: len(parts[later])))


def _undo_mergers(session: Session, sample_id: int) -> None:
    moved = _moved_out(session, sample_id)
    present = [file for file in files_of(session, sample_id) if file.missing_since is None]
    staying = [file.sha256 for file in measurements_among(session, present)]
    for parting in undo_mergers(session, sample_id, _parts(moved), staying):
        for file in moved:
            if file.moved_to == parting.later and file.sha256 not in parting.edited:
                file.moved_to = None
    session.flush()


def _moved_out(session: Session, sample_id: int) -> list[ShareFile]:
    return list(session.exec(select(ShareFile).where(ShareFile.sample_id == sample_id, _MOVED_OUT)))


def _parts(moved: Sequence[ShareFile]) -> Parts:
    parts = defaultdict(list)
    for file in moved:
        if file.moved_to:
            parts[file.moved_to].append(file.sha256)
    return parts


def _clear_away(session: Session, departure: _Departure, heir: int) -> None:
    """What was deleted but counted goes on counting, so that a new name changes no number."""
    since = min(file.missing_since or file.first_seen for file in departure.moved if file.moved_to == heir)
    has_sheet = any(is_sheet(file.path) for file in files_of(session, heir))
    for file in departure.deleted:
        if is_sheet(file.path) and (has_sheet or (file.missing_since or since) >= since):
            file.replaced = "moved"
        else:
            file.sample_id = heir
    for file in departure.moved:
        file.moved_to = None
    session.flush()


def _with_moved_files(session: Session, sample_ids: Sequence[int]) -> list[int]:
    found: set[int | None] = set()
    for batch in in_batches(sample_ids):
        found.update(session.exec(select(ShareFile.sample_id).where(col(ShareFile.sample_id).in_(batch), _MOVED_OUT)))
    return [sample_id for sample_id in sample_ids if sample_id in found]


def _awaits_more(session: Session, sample_ids: Sequence[int]) -> bool:
    """Whether a file of these samples, or of one whose name they take, is about to arrive under another name."""
    arriving = select(WaitingFile.size, WaitingFile.mtime_ns).where(col(WaitingFile.problem).is_(None))
    for batch in in_batches(sample_ids):
        ours = col(ShareFile.sample_id).in_(batch)
        involved = or_(ours, col(ShareFile.sample_id).in_(select(ShareFile.moved_to).where(ours)))
        unplaced = or_(IN_FORCE, ShareFile.replaced == "overwritten")
        known = select(ShareFile.size, ShareFile.mtime_ns).where(involved, unplaced, ~_MOVED_OUT)
        if session.connection().execute(known.intersect(arriving)).first():
            return True
    return False


def measurements_among(session: Session, files: Sequence[ShareFile]) -> list[ShareFile]:
    """Those that are, or may yet turn out to be. A picture or a note that is left in a folder holds no sample there."""
    read: set[str] = set()
    for hashes in in_batches([file.sha256 for file in files]):
        stored = select(StoredReading.sha256).join(StoredMeasurement).where(col(StoredReading.sha256).in_(hashes))
        read.update(session.exec(stored))
    return [file for file in files if file.sha256 in read or (file.state == "archived" and not is_sheet(file.path))]
