"""Running a search.

A database's statistics say nothing useful about a table of names and values, so the plan is chosen here. A rare
criterion is best started from; where matches are common, going through the samples in order soon fills the page. Both
take the same time in a lab of any size. Only where neither works, as when common criteria seldom hold together, are
whole indexes swept.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import aliased
from sqlmodel import Session, col

from storage.catalogue import in_batches
from storage.search.criteria import Criterion, Field, Has, Not
from storage.search.entries import NAME_ORDER
from storage.search.sieve import Sieve, listed, sweep
from storage.tables.search import SearchField, SearchValue

Row = dict[str, Any]

_FEW = 2500
"""So many samples are quicker checked one by one than sifted."""
_FIRST_WALK, _LONGEST_WALK = 500, 3000
_FIRST_SWEEP = 8000


def stored_fields(session: Session) -> dict[str, Field]:
    columns = (col(SearchField.name), col(SearchField.kind), col(SearchField.unit), col(SearchField.id))
    return {row.name: Field(*row) for row in session.connection().execute(select(*columns).order_by(columns[-1]))}


def matching_ids(
    session: Session,
    fields: dict[str, Field],
    criteria: Sequence[Criterion],
    sort: Field | None = None,
    descending: bool = False,
    limit: int | None = None,
) -> list[int]:
    """In order of `sort`, or of name. Samples with no value to sort by come last."""
    if NAME_ORDER not in fields or limit == 0:
        return []
    by_name = fields[NAME_ORDER]
    if sort is None or sort.name == "sample":
        return _Ranking(session, criteria, by_name, descending).first(limit)
    found = _Ranking(session, criteria, sort, descending).first(limit)
    if len(found) == limit or any(isinstance(each, Has) and each.field == sort for each in criteria):
        return found
    unsorted = (*criteria, Not(Has(sort), or_missing=True))
    return found + _Ranking(session, unsorted, by_name, False).first(limit and limit - len(found))


@dataclass(frozen=True)
class _Ranking:
    """The samples that meet the criteria and have a value to sort by, in its order."""

    session: Session
    criteria: Sequence[Criterion]
    sort: Field
    descending: bool

    def first(self, limit: int | None) -> list[int]:
        sortable = self._sortable()
        sources = [source for criterion in self.criteria for source in criterion.candidates()]
        size, smallest = _smallest(self.session, [sortable, *sources], _FEW)
        if size > _FIRST_WALK and limit is not None and (found := self._walk(limit)):
            return found
        return self._among(smallest, limit) if size <= _FEW else self._sift(limit)

    def _walk(self, limit: int) -> list[int] | None:
        """None unless a short walk from the top reaches the limit."""
        found: dict[int, None] = {}
        start, end = 0, max(_FIRST_WALK, limit)
        while True:
            rows = self._in_order().offset(start).limit(end - start).subquery()
            found |= dict.fromkeys(self._checked(rows, rows.c.key, limit - len(found)))
            if len(found) == limit:
                return list(found)
            start, end = end, math.ceil(1.3 * end * limit / max(len(found), 1))
            if not found or end > _LONGEST_WALK:
                return None

    def _sift(self, limit: int | None) -> list[int]:
        sieve = Sieve(self.session, self.criteria, _FEW)
        rest = replace(self, criteria=sieve.unsettled)
        if sieve.size <= _FEW:
            return rest._among(listed(self.session, sieve.members()), limit)
        found: dict[int, None] = {}
        start, length = 0, _FIRST_SWEEP
        while len(ids := sweep(self.session, self._in_order().offset(start).limit(length))):
            for batch in in_batches(sieve.among(ids), min(max(limit or _FEW, 100), _FEW)):
                found |= dict.fromkeys(rest._among(listed(self.session, batch), None) if rest.criteria else batch)
                if limit and len(found) >= limit:
                    return list(found)[:limit]
            start, length = start + len(ids), 2 * length
        return list(found)

    def _among(self, samples: Select[Any], limit: int | None) -> list[int]:
        rows = samples.distinct().subquery()
        return self._checked(rows, _value_of(rows.c.sample_id, self.sort), limit)

    def _checked(self, rows: Any, key: Any, limit: int | None) -> list[int]:
        checks = (criterion.check(rows.c.sample_id) for criterion in self.criteria)
        chosen = select(rows.c.sample_id).where(*checks, key.is_not(None)).order_by(*self._order(key, rows.c.sample_id))
        return list(self.session.connection().execute(chosen.limit(limit)).scalars())

    def _sortable(self) -> Select[Any]:
        on_key = (
            each for each in (Has(self.sort), *self.criteria) if isinstance(each, Has) and each.field == self.sort
        )
        return select(col(SearchValue.sample_id), self.sort.key(SearchValue).label("key")).where(
            col(SearchValue.field_id) == self.sort.id, *(each.holds_in(SearchValue) for each in on_key)
        )

    def _in_order(self) -> Select[Any]:
        return self._sortable().order_by(*self._order(self.sort.key(SearchValue), col(SearchValue.sample_id)))

    def _order(self, *keys: Any) -> list[Any]:
        return [key.desc() if self.descending else key for key in keys]


def _smallest(session: Session, sources: Sequence[Select[Any]], budget: int) -> tuple[int, Select[Any]]:
    """Counting stops just past the budget."""
    counts = (select(func.count()).select_from(each.limit(budget + 1).subquery()).scalar_subquery() for each in sources)
    sizes = session.connection().execute(select(*counts)).one()
    return min(zip(sizes, sources, strict=True), key=lambda pair: pair[0])


def _value_of(sample_id: Any, field: Field) -> Any:
    row: Any = aliased(SearchValue)
    first = (row.sample_id == sample_id, row.field_id == field.id, row.item == 0)
    return select(field.key(row)).where(*first).scalar_subquery()


def rows_of(session: Session, sample_ids: Sequence[int], fields: Collection[Field]) -> list[Row]:
    """Each sample's values of these fields, in their order. The members of a list are joined with semicolons."""
    by_id = {field.id: field for field in fields if field.id and field.name != NAME_ORDER}
    sample_id, field_id = col(SearchValue.sample_id), col(SearchValue.field_id)
    values = select(sample_id, field_id, col(SearchValue.number), col(SearchValue.shown))
    # Many fields are quicker to read in one sweep than to look up one by one.
    values = values.where(field_id.in_(by_id)) if len(by_id) < 50 else values
    rows: list[Row] = []
    for batch in in_batches(sample_ids):
        found: dict[int, dict[int, Any]] = {each: {} for each in batch}
        in_batch = values.where(sample_id.in_(batch)).order_by(sample_id, field_id, col(SearchValue.item))
        for sample, field, number, shown in session.connection().execute(in_batch).all():
            earlier = found[sample].get(field)
            found[sample][field] = number if shown is None else shown if earlier is None else f"{earlier}; {shown}"
        rows += (_named(cells, by_id) for cells in found.values() if cells)
    return rows


def _named(cells: dict[int, Any], fields: dict[int, Field]) -> Row:
    present = ((field, cells[number]) for number, field in fields.items() if number in cells)
    return {field.name: bool(value) if field.kind == "flag" else value for field, value in present}
