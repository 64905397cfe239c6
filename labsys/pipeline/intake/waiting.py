"""Files between being noticed and being copied: when each is due, and what to tell people about a slow one."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from sqlmodel import Session, col, delete, insert, select

from labsys.pipeline.intake.scanning import Stamp
from labsys.settings.service import WatchSettings
from storage.catalogue import in_batches
from storage.tables.files import WaitingFile

_LONGEST_QUIET = timedelta(hours=1)
_LONGEST_RETRY = 300
_BULK = 100
_RESTLESS = "it keeps changing, and is taken in once it stops"
_GROWING = "it has grown several times, and is taken in again after a longer pause"


class Waiting(NamedTuple):
    """A `WaitingFile` without the weight of a mapped object, since a first scan may find 100,000."""

    path: str
    sample: str | None
    size: int
    mtime_ns: int
    ctime_ns: int
    first_seen: datetime
    unchanged_since: datetime
    due: datetime
    attempts: int = 0
    problem: str | None = None

    @property
    def stamp(self) -> Stamp:
        return self.size, self.mtime_ns, self.ctime_ns

    def changed(self, stamp: Stamp, moment: datetime, growths: int, watch: WatchSettings) -> "Waiting":
        """Each time that a log turns out to have only paused, it must be quiet twice as long before the next copy."""
        quiet = timedelta(seconds=watch.settle)
        problem = _RESTLESS if moment - self.first_seen > timedelta(seconds=watch.patience) else None
        if growths > 1 and quiet:
            quiet, problem = max(quiet, min(quiet * 2 ** min(growths - 1, 16), _LONGEST_QUIET)), _GROWING
        return Waiting(self.path, self.sample, *stamp, self.first_seen, moment, moment + quiet, problem=problem)

    def failed(self, error: OSError, moment: datetime) -> "Waiting":
        pause = timedelta(seconds=min(2**self.attempts, _LONGEST_RETRY))
        problem = f"it cannot be copied yet ({error.strerror or error}), and will be tried again"
        return self._replace(due=moment + pause, attempts=self.attempts + 1, problem=problem)


def load_waiting(session: Session, share_id: int) -> dict[str, Waiting]:
    columns = [getattr(WaitingFile, name) for name in Waiting._fields]
    rows = session.connection().execute(select(*columns).where(WaitingFile.share_id == share_id))
    return {row.path: Waiting(*row) for row in rows}


def save_waiting(session: Session, share_id: int, keep: Sequence[Waiting], drop: Sequence[str] = ()) -> None:
    connection = session.connection()
    for paths in in_batches([*(file.path for file in keep), *drop]):
        connection.execute(
            delete(WaitingFile).where(col(WaitingFile.share_id) == share_id, col(WaitingFile.path).in_(paths))
        )
    for files in in_batches(keep):
        connection.execute(insert(WaitingFile), [{"share_id": share_id, **file._asdict()} for file in files])


def urgencies(files: Sequence[Waiting]) -> dict[str, datetime]:
    """By path, the time by which each file takes its turn, the latest first. A sample's files share one.

    It is when the file was noticed. Files that came in bulk are a back catalogue, and go by when they were written.
    """
    together = Counter(file.first_seen for file in files)
    latest: dict[str | None, datetime] = {}
    for file in files:
        moment = file.first_seen
        if together[moment] > _BULK:
            moment = min(moment, datetime.fromtimestamp(0, UTC) + timedelta(seconds=max(file.mtime_ns, 0) // 10**9))
        latest[file.sample] = max(latest.get(file.sample, moment), moment)
    return {file.path: latest[file.sample] for file in files}
