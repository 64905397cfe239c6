"""A search as it appears in an address, shared by the table, the plot, the downloads and the API."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Any

from fastapi import Depends, Query

from labsys.operations.groups import MOST_GROUPED, compare_by
from labsys.operations.reporting.comparison import select_samples
from labsys.operations.search import queries
from labsys.web.rendering import link
from labsys.workspace.context import LabContext
from storage.results import Result

MOST_ROWS = 10_000

Repeated = Annotated[list[str], Query(default_factory=list)]
By = Annotated[list[str], Query(default_factory=list, max_length=4)]


@dataclass(frozen=True)
class Search:
    where: list[str]
    text: str
    sort: str
    columns: list[str]

    def query(self, limit: int | None, offset: int = 0, columns: Sequence[str] = ()) -> queries.Query:
        return queries.Query(self.where, self.text, self.sort, limit, offset, columns)

    def link(self, route: str, /, **changes: Any) -> str:
        return link(route, **asdict(self) | changes)


async def _asked(where: Repeated, columns: Repeated, text: str = "", sort: str = "") -> Search:
    names = (name.strip() for listed in columns for name in listed.split(","))
    return Search(_distinct(where), text.strip(), sort.strip(), _distinct(list(names)))


def _distinct(texts: list[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text.strip()]


Asked = Annotated[Search, Depends(_asked)]


def compared_groups(
    context: LabContext, asked: Search, ticked: Sequence[str], by: Sequence[str], quantity: str
) -> Result:
    """Of the samples that were ticked, or else of all that the search finds."""
    samples = ticked or select_samples(context, asked.query(None), most=MOST_GROUPED)
    return compare_by(context, samples, by, quantity or None)
