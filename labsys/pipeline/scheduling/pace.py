"""Measuring how quickly the backlog shrinks."""

import math
import time
from collections import deque

from sqlmodel import col, func, select

from labsys.workspace.headway import Headway, set_headway
from storage.catalogue import Catalogue
from storage.samples import count_outdated
from storage.tables.files import WaitingFile
from storage.tables.samples import Sample

_EVERY_SECONDS = 5.0
_RECENT = 120
"""How many looks the pace is taken over."""
_LONG_BACKLOG = 10
"""In samples. A shorter one is everyday work."""


class Pace:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._looked = -math.inf
        self._done = 0
        self._looks: deque[tuple[float, int]] = deque(maxlen=_RECENT)
        """When, and how many samples were then left. Empty while there is no long backlog."""

    def review(self) -> None:
        """Call it as often as you like."""
        if time.monotonic() - self._looked < _EVERY_SECONDS:
            return
        self._looked, (files, samples) = time.monotonic(), self._left()
        if not self._looks and samples < _LONG_BACKLOG:
            return
        self._done = self._done + max(self._looks[-1][1] - samples, 0) if self._looks else 0
        self._looks.append((self._looked, samples))
        shown = Headway(self._done, samples, files, self._seconds_for(samples)) if samples else None
        if not samples:
            self._looks.clear()
        with self._catalogue.writing() as session:
            set_headway(session, shown)

    def close(self) -> None:
        if self._looks:
            with self._catalogue.writing() as session:
                set_headway(session, None)

    def _seconds_for(self, samples: int) -> int | None:
        (began, before), (ended, _) = self._looks[0], self._looks[-1]
        return round(samples * (ended - began) / (before - samples)) if before - samples >= 2 else None

    def _left(self) -> tuple[int, int]:
        """Files to copy, and samples to analyse, with those whose first file has yet to be copied."""
        outdated = select(Sample.id).where(Sample.name == WaitingFile.sample, ~col(Sample.current)).exists()
        arriving = col(WaitingFile.problem).is_(None)
        with self._catalogue.reading() as session:
            files = session.exec(select(func.count()).where(arriving)).one()
            coming = session.exec(select(func.count(col(WaitingFile.sample).distinct())).where(arriving, ~outdated))
            return files, coming.one() + count_outdated(session)
