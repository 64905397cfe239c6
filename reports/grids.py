"""Tables whose columns are as wide as their content needs."""

import re
from collections.abc import Iterable, Sequence

from reports.document import Grid, GridColumn, Kind

# In average characters, across the page in the normal and the dense type size.
_PAGE, _DENSE_PAGE = 122, 140
_PADDING = 3
_HASH = 68
_LONGEST_UNBROKEN = 26


def grid(
    headings: Sequence[str | tuple[str, Kind]],
    rows: Iterable[Sequence[str]],
    title: str = "",
    note: str = "",
    *,
    dense: bool = False,
) -> list[Grid]:
    """Leaves out empty columns. A table too wide for the page is cut into several, each with the first column."""
    rows = list(rows)
    columns = [
        _Column(*((heading, "text") if isinstance(heading, str) else heading), [row[number] for row in rows])
        for number, heading in enumerate(headings)
        if any(row[number] for row in rows)
    ]
    dense = dense or sum(column.least for column in columns) > _PAGE
    groups = _fitting_groups(columns) if columns else []
    return [
        Grid(
            _sized(group, _DENSE_PAGE if dense else _PAGE),
            tuple(zip(*(column.cells for column in group), strict=True)),
            title if group is groups[0] or not title else f"{title}, continued",
            note if group is groups[-1] else "",
            dense,
        )
        for group in groups
    ]


class _Column:
    def __init__(self, heading: str, kind: Kind, cells: list[str]) -> None:
        self.heading, self.kind, self.cells = heading, kind, cells
        longest = max(len(line) for cell in cells for line in cell.split("\n"))
        title = max(map(len, heading.split("\n")))
        words = (len(word) for text in (heading, *cells) for word in re.split("[ \n]", text))
        unbroken = min(max(words), _LONGEST_UNBROKEN) * 1.1
        whole = longest * 1.1 if longest <= 22 or kind == "number" else min(longest, 12 + longest / 5)
        self.least = _PADDING + (_HASH if kind == "hash" else max(unbroken, min(whole, 34), title / 2))
        self.wanted = self.least if kind == "hash" else max(self.least, _PADDING + max(longest, title))


def _fitting_groups(columns: list[_Column]) -> list[list[_Column]]:
    groups = [[columns[0]]]
    for column in columns[1:]:
        if len(groups[-1]) > 1 and sum(member.least for member in groups[-1]) + column.least > _DENSE_PAGE:
            groups.append([columns[0]])
        groups[-1].append(column)
    return groups


def _sized(columns: list[_Column], page: int) -> tuple[GridColumn, ...]:
    """Each gets what it cannot do without, then a share of the rest by how much more it could use."""
    spare = max(0.0, page - sum(column.least for column in columns))
    wishes = sum(column.wanted - column.least for column in columns)
    share = min(1.0, spare / wishes) if wishes else 0
    return tuple(
        GridColumn(column.heading, column.kind, round(column.least + share * (column.wanted - column.least), 1))
        for column in columns
    )
