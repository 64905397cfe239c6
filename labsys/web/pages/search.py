"""The table of samples, and the plot of one quantity against another."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from labsys.operations.search.names import QueryError
from labsys.operations.search.queries import Found, run_query, searchable_names
from labsys.web.rendering import page
from labsys.web.scatter import Scatter, scatter
from labsys.web.searching import Asked, Search
from labsys.web.site import Context
from labsys.workspace.context import LabContext

router = APIRouter()

PAGE_SIZE = 50
MOST_DOTS = 3000

_NEWEST_FIRST = "-received"
_FIRST_PLOTTED = ("specific_wear_rate", "mu_steady", "Sa", "Ra")


@router.get("/")
def search_page(
    request: Request,
    context: Context,
    asked: Asked,
    start: Annotated[int, Query(ge=0, le=10**9)] = 0,
    name: str = "",
    operator: str = "=",
    value: str = "",
) -> Response:
    """`name`, `operator` and `value` are a filter being added. A bad one stays in the form to be corrected."""
    added = [f"{name.strip()} {operator} {'' if operator.startswith('is') else value.strip()}".strip()]
    tried = replace(asked, where=[*asked.where, *added]) if name.strip() else asked
    sort = asked.sort or _NEWEST_FIRST
    found, problem = Found([], [], more=False), None
    try:
        query = replace(tried, sort=sort).query(PAGE_SIZE if tried is asked else 0, start)
        found = run_query(context, query, brief=True, also=asked.columns)
        if tried is not asked:
            return RedirectResponse(tried.link("/"), 303)
    except QueryError as error:
        problem = str(error)
    shown = {"asked": asked, "found": found, "sort": sort, "start": start, "page_size": PAGE_SIZE, "problem": problem}
    draft = {"name": name, "operator": operator, "value": value}
    return page(request, "search.html", 400 if problem else 200, names=searchable_names(context), draft=draft, **shown)


@router.get("/plot")
def plot_page(
    request: Request,
    context: Context,
    asked: Asked,
    x: str = "",
    y: str = "",
    group: str = "",
    log_x: bool = False,
    log_y: bool = False,
) -> Response:
    names = searchable_names(context)
    present = {field.name for field in names}
    y = y or next((name for name in _FIRST_PLOTTED if name in present), "Sa")
    drawn, more, problem = None, False, None
    try:
        # Not every instrument dates its files.
        choices = [x] if x else [name for name in ("measured", "load", "received") if name != y]
        for x in choices:
            drawn, more = _plot(context, asked, x, y, group, log_x, log_y)
            if drawn:
                break
    except QueryError as error:
        problem = str(error)
    choice = {"x": x, "y": y, "group": group, "log_x": log_x, "log_y": log_y}
    shown = {"asked": asked, "names": names, "choice": choice, "plot": drawn, "more": more, "problem": problem}
    return page(request, "plot.html", 400 if problem else 200, **shown)


def _plot(
    context: LabContext, asked: Search, x: str, y: str, group: str, log_x: bool, log_y: bool
) -> tuple[Scatter | None, bool]:
    across, up, *grouping = (
        run_query(context, asked.query(0, columns=[name])).columns[-1] for name in (x, y, group) if name
    )
    plottable = []
    for field, log in ((across, log_x), (up, log_y)):
        if field.kind not in ("number", "date"):
            raise QueryError(f"{field.name} is not a number or a date, so it cannot be an axis. Colour by it instead")
        plottable.append(f"{field.name} > 0" if log and field.kind == "number" else f"{field.name} is present")
    narrowed = replace(asked, where=[*asked.where, *plottable], sort=_NEWEST_FIRST)
    found = run_query(context, narrowed.query(MOST_DOTS, columns=[field.name for field in (across, up, *grouping)]))
    if not found.rows:
        return None, False
    return scatter(found.rows, across, up, grouping[0] if grouping else None, log_x, log_y), found.more
