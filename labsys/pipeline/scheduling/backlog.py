"""Which changed sample to plan next, and which to leave for now so that a burst of files makes one report."""

import time
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlmodel import col, select

from storage.catalogue import Catalogue
from storage.tables.columns import now
from storage.tables.files import WaitingFile
from storage.tables.samples import Sample

_LONGEST_HOLD = 600.0
"""In s. Files that never stop arriving delay a report by no more than this."""
_LONGEST_REST = 300.0
_FRESH_SECONDS = 1.0
_AT_A_TIME = 100
_OLD = timedelta(hours=1)
_ARRIVING = col(WaitingFile.problem).is_(None)
_HAS_ARRIVALS = select(WaitingFile.path).where(WaitingFile.sample == Sample.name, _ARRIVING).exists()


@dataclass(frozen=True)
class Turn:
    sample_id: int
    pool: bool = False
    """Its series has been waited for."""


class Backlog:
    def __init__(self, catalogue: Catalogue) -> None:
        self.patient = True
        """Whether to wait for files that are on their way."""
        self.arriving = False
        """Whether some were, at the last look."""
        self._catalogue = catalogue
        self._queue: deque[int] = deque()
        self._looked = 0.0
        self._resumed: deque[int] = deque()
        self._held_since: dict[int, float] = {}
        self._parked: dict[int, tuple[frozenset[str], float]] = {}
        self._fresh: set[int] = set()
        """The parked samples that need not wait for the end of a back catalogue."""
        self._only_old_work = False
        self._rests: dict[int, tuple[float, float]] = {}
        """Until when, and how long it is."""

    def next(self, busy: Collection[int], unsettled_series: Collection[frozenset[str]]) -> Turn | None:
        """`busy` samples have jobs under way, and some of those may change what their series pools."""
        if (overdue := next(iter(self._parked), None)) and _age(self._parked[overdue][1]) > _LONGEST_HOLD:
            return self._unpark(overdue)
        while self._resumed:
            if not self._is_resting(sample_id := self._resumed.popleft()) and not self._is_held(sample_id):
                return Turn(sample_id)
        if not self._queue or _age(self._looked) > _FRESH_SECONDS:
            self._look(busy)
        if self._only_old_work and (fresh := self._ready(unsettled_series, fresh_only=True)):
            return self._unpark(fresh)
        while self._queue:
            if not self._is_taken(sample_id := self._queue.popleft(), busy) and not self._is_held(sample_id):
                return Turn(sample_id)
            if not self._queue:
                self._look(busy)
        if self.patient and self.arriving:
            return None
        return self._unpark(found) if (found := self._ready(unsettled_series)) else None

    def resume(self, sample_id: int) -> None:
        """One stage of it is done. Finishing it comes before starting another."""
        self._resumed.append(sample_id)

    def park(self, sample_id: int, series: frozenset[str], changed_at: datetime) -> None:
        """Each replicate changes the others' reports, so none is made while more replicates may be on their way."""
        self._parked[sample_id] = (series, time.monotonic())
        if now() - changed_at < _OLD:
            self._fresh.add(sample_id)

    def rest(self, sample_id: int) -> None:
        """Something outside stops it. Each rest is twice as long as the one before."""
        if not self._is_resting(sample_id):
            length = min(2 * self._rests.get(sample_id, (0, 0.5))[1], _LONGEST_REST)
            self._rests[sample_id] = (time.monotonic() + length, length)

    def finish(self, sample_id: int) -> None:
        self._rests.pop(sample_id, None)
        self._held_since.pop(sample_id, None)

    def _look(self, busy: Collection[int]) -> None:
        """The latest change first, so that today's scan does not wait behind the reanalysis of a whole archive."""
        changed = select(Sample.id, _HAS_ARRIVALS).where(~col(Sample.current))
        changed = changed.order_by(col(Sample.changed_at).desc(), col(Sample.id).desc())
        self._queue.clear()
        with self._catalogue.reading() as session:
            self.arriving = session.exec(select(WaitingFile.path).where(_ARRIVING).limit(1)).first() is not None
            limit = len(busy) + len(self._parked) + len(self._rests) + _AT_A_TIME
            while True:
                rows = session.exec(changed.limit(limit)).all()
                self._queue += (i for i, held in rows if not self._is_taken(i, busy) and not self._holds(i, held))
                if self._queue or len(rows) < limit:
                    break
                limit *= 4
            first = select(Sample.changed_at).where(Sample.id == self._queue[0]) if self._queue else None
            self._only_old_work = first is not None and now() - session.exec(first).one() > _OLD
        self._looked = time.monotonic()

    def _ready(self, unsettled_series: Collection[frozenset[str]], *, fresh_only: bool = False) -> int | None:
        unsettled = frozenset[str]().union(*unsettled_series)
        parked = self._fresh if fresh_only else self._parked
        return next((sample_id for sample_id in parked if not self._parked[sample_id][0] & unsettled), None)

    def _is_taken(self, sample_id: int, busy: Collection[int]) -> bool:
        return sample_id in busy or sample_id in self._parked or self._is_resting(sample_id)

    def _is_resting(self, sample_id: int) -> bool:
        return self._rests.get(sample_id, (0, 0))[0] > time.monotonic()

    def _is_held(self, sample_id: int) -> bool:
        with self._catalogue.reading() as session:
            return self._holds(sample_id, session.exec(select(_HAS_ARRIVALS).where(Sample.id == sample_id)).one())

    def _holds(self, sample_id: int, has_arrivals: bool) -> bool:
        if not (self.patient and has_arrivals):
            return False
        return _age(self._held_since.setdefault(sample_id, time.monotonic())) < _LONGEST_HOLD

    def _unpark(self, sample_id: int) -> Turn:
        del self._parked[sample_id]
        self._fresh.discard(sample_id)
        return Turn(sample_id, pool=True)


def _age(moment: float) -> float:
    return time.monotonic() - moment
