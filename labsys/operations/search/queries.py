"""Searching the lab's history."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from labsys.operations.search.conditions import parse_condition, parse_text
from labsys.operations.search.names import Names, QueryError
from labsys.workspace.context import LabContext
from storage.results import Cell
from storage.search.criteria import Field
from storage.search.query import Row, matching_ids, rows_of, stored_fields

if TYPE_CHECKING:
    import pandas as pd

_MOST_CRITERIA = 50
_MOST_ROWS = 10**9
_USUAL_COLUMNS = ("customer", "material", "measured", "Sa", "Ra", "mu_steady", "specific_wear_rate", "life")


@dataclass(frozen=True)
class Query:
    conditions: Sequence[str] = ()
    text: str | None = None
    sort: str | None = None
    """A name; `-Sa` or `Sa desc` puts the largest first."""
    limit: int | None = None
    offset: int = 0
    columns: Sequence[str] = ()
    """The values wanted besides the sample's name. By default, all."""


@dataclass(frozen=True)
class Found:
    rows: list[Row]
    columns: list[Field]
    """Those that were asked for, or else all in which some row has a value."""
    more: bool
    """Further samples match beyond the limit."""

    def why_empty(self) -> str:
        unused = [field.name for field in self.columns if not field.id and field.name != "sample"]
        return "No sample matches." + (f" None has a value for {' or '.join(unused)}." if unused else "")

    def to_frame(self) -> "pd.DataFrame":
        """Dates are timestamps, and `attrs["units"]` holds the columns' units."""
        import pandas as pd

        frame = pd.DataFrame(self.rows, columns=[field.name for field in self.columns])
        frame = frame.astype({field.name: float for field in self.columns if field.kind == "number"})
        for name in (field.name for field in self.columns if field.kind == "date"):
            # Without any time zone: few instruments state one.
            frame[name] = pd.to_datetime(frame[name].astype("string").str[:19], format="ISO8601", errors="coerce")
        frame.attrs["units"] = {field.name: field.unit for field in self.columns if field.unit}
        return frame

    def cells(self) -> list[list[Cell]]:
        return [[row.get(field.name) for field in self.columns] for row in self.rows]


def search(
    context: LabContext,
    conditions: Sequence[str] = (),
    *,
    text: str | None = None,
    sort: str | None = None,
    limit: int | None = None,
) -> list[Row]:
    """The samples that meet all conditions, as flat objects in labsys's units."""
    return run_query(
        context, Query([conditions] if isinstance(conditions, str) else conditions, text, sort, limit)
    ).rows


def run_query(context: LabContext, query: Query, *, brief: bool = False, also: Sequence[str] = ()) -> Found:
    """`brief` cuts the default columns down to the usual few and those that the query or `also` names."""
    if min(query.limit or 0, query.offset) < 0:
        raise QueryError("The limit and the offset cannot be negative")
    with context.catalogue.reading() as session:
        names = Names(stored_fields(session))
        parsed = [parse_condition(condition, names) for condition in query.conditions]
        criteria = [*(criterion for _, criterion in parsed), *parse_text(query.text or "")]
        if len(criteria) > _MOST_CRITERIA:
            raise QueryError(f"A search can have at most {_MOST_CRITERIA} conditions and words")
        sort, descending = parse_sort(query.sort, names)
        named = [*(field for field, _ in parsed), *([sort] if sort else []), *map(names.find, also)]
        columns = _columns(query, names, named, brief)
        end = None if query.limit is None else min(query.offset + query.limit, _MOST_ROWS)
        ids = matching_ids(session, names.stored, criteria, sort, descending, None if end is None else end + 1)
        rows = rows_of(session, ids[query.offset : end], columns)
    if not query.columns:
        filled = {"sample", *(field.name for field in named)}.union(*rows)
        columns = [field for field in columns if field.name in filled]
    return Found(rows, columns, more=end is not None and len(ids) > end)


def searchable_names(context: LabContext) -> list[Field]:
    """The names that the lab's samples have, plain ones first."""
    with context.catalogue.reading() as session:
        return sorted(Names(stored_fields(session)).in_use(), key=_listing_order)


def parse_sort(typed: str | None, names: Names) -> tuple[Field | None, bool]:
    """The field, and whether the order is descending."""
    words = (typed or "").replace(":", " ").split()
    if not words:
        return None, False
    direction = words.pop().lower() if len(words) > 1 and words[-1].lower() in ("asc", "desc") else ""
    name = " ".join(words)
    field = names.find(name.lstrip("+-"))
    if field.kind == "list":
        raise QueryError(f"A sample can have several values of {field.name}, so samples cannot be sorted by it")
    return field, name.startswith("-") or direction == "desc"


def _columns(query: Query, names: Names, named: Sequence[Field], brief: bool) -> list[Field]:
    if query.columns:
        chosen = [names.find(name) for name in query.columns]
    else:
        usual = [names.stored[name] for name in _USUAL_COLUMNS if name in names.stored]
        chosen = [*usual, *named, *(() if brief else sorted(names.in_use(), key=_listing_order))]
    return list(dict.fromkeys((names.find("sample"), *chosen)))


def _listing_order(field: Field) -> tuple[str, bool, str]:
    return field.name.rpartition(".")[0], field.kind == "number", field.name.casefold()
