"""Narrowing samples down by sweeping indexes, which costs about a twentieth as much per sample as checking them."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ARRAY, Integer, Select, Text, cast, func, select
from sqlmodel import Session

from storage.search.criteria import Criterion
from storage.tables.search import SearchText

Ids = NDArray[np.int64]


def sweep(session: Session, samples: Select[Any]) -> Ids:
    """In the order of `samples`. They come as one text, because fetching rows would take most of the time."""
    rows = samples.subquery()
    joined = session.connection().execute(select(func.aggregate_strings(cast(rows.c.sample_id, Text), ","))).scalar()
    return np.fromstring(joined or "", dtype=np.int64, sep=",")


def listed(session: Session, ids: Sequence[int]) -> Select[Any]:
    """The way back, also as one value."""
    if session.connection().dialect.name == "sqlite":
        return select(func.json_each(json.dumps(ids)).table_valued("value").c.value.label("sample_id"))
    return select(func.unnest(cast(list(ids), ARRAY(Integer))).label("sample_id"))


class Sieve:
    """Holds every sample that meets the criteria. Some of them may fail those that are `unsettled`."""

    def __init__(self, session: Session, criteria: Sequence[Criterion], few: int) -> None:
        """Sifting stops once `few` are left."""
        last = session.connection().execute(select(func.max(SearchText.sample_id))).scalar()
        self._holds = np.ones((last or 0) + 1, dtype=bool)
        self.unsettled: list[Criterion] = []
        # Words come last: a short one can be in very many rows.
        for criterion in sorted(criteria, key=lambda each: not each.is_exact):
            is_worthwhile = self.size > few
            if is_worthwhile:
                self._apply(session, criterion)
            if not (is_worthwhile and criterion.is_exact):
                self.unsettled.append(criterion)

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self._holds))

    def members(self) -> list[int]:
        return self.among(np.arange(self._holds.size))

    def among(self, ids: Ids) -> list[int]:
        ids = self._known(ids)
        held: list[int] = ids[self._holds[ids]].tolist()
        return held

    def _apply(self, session: Session, criterion: Criterion) -> None:
        for source in criterion.candidates():
            self._holds &= self._marks(sweep(session, source))
        for source in criterion.failures():
            self._holds &= ~self._marks(sweep(session, source))

    def _marks(self, ids: Ids) -> NDArray[np.bool_]:
        marks = np.zeros_like(self._holds)
        marks[self._known(ids)] = True
        return marks

    def _known(self, ids: Ids) -> Ids:
        """A sample may arrive while the search runs."""
        return ids[ids < self._holds.size]
