"""Running a search, in time that depends on the answer's size and not on the lab's.

A database's statistics say nothing useful about a table of names and values, so the plan is chosen here. A rare
criterion is best started from; where all are common, going through the samples in order soon fills the page. Both are
tried on a small budget of rows, which grows until one succeeds.
"""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import aliased
from sqlmodel import Session, col

from storage.catalogue import in_batches
from storage.search.criteria import Criterion, Field, Has, Not
from storage.search.entries import NAME_ORDER
from storage.tables.search import SearchField, SearchValue

Row = dict[str, Any]

_FIRST_BUDGET = 500
_GROWTH = 5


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
        return _in_order(session, criteria, by_name, descending, limit)
    found = _in_order(session, criteria, sort, descending, limit)
    if len(found) == limit or any(isinstance(each, Has) and each.field == sort for each in criteria):
        return found
    unsorted = (*criteria, Not(Has(sort), or_missing=True))
    return found + _in_order(session, unsorted, by_name, False, limit and limit - len(found))


def _in_order(
    session: Session, criteria: Sequence[Criterion], sort: Field, descending: bool, limit: int | None
) -> list[int]:
    def run(rows: Any, key: Any) -> list[int]:
        checks = (criterion.check(rows.c.sample_id) for criterion in criteria)
        chosen = select(rows.c.sample_id).where(*checks, key.is_not(None)).order_by(*order(key, rows.c.sample_id))
        return list(session.connection().execute(chosen.limit(limit)).scalars())

    def order(*keys: Any) -> list[Any]:
        return [key.desc() if descending else key for key in keys]

    key, sample_id = sort.key(SearchValue), col(SearchValue.sample_id)
    on_sort_key = [each for each in (Has(sort), *criteria) if isinstance(each, Has) and each.field == sort]
    sortable = select(sample_id, key.label("key")).where(
        col(SearchValue.field_id) == sort.id, *(each.holds_in(SearchValue) for each in on_sort_key)
    )
    sources = [source for criterion in criteria for source in criterion.candidates()]
    budget = max(_FIRST_BUDGET, limit or 0)
    while True:
        size, smallest = _smallest(session, [sortable, *sources], budget)
        if size <= budget and smallest is not sortable:
            rows = smallest.distinct().subquery()
            return run(rows, _value_of(rows.c.sample_id, sort))
        if size <= budget or limit is not None:
            rows = sortable.order_by(*order(key, sample_id)).limit(budget).subquery()
            found = run(rows, rows.c.key)
            if size <= budget or len(found) == limit:
                return found
        budget *= _GROWTH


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
