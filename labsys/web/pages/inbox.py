"""What needs a person, and the two small questions that open pages keep asking."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from labsys.operations.inbox import InboxItem, count_inbox, inbox, obstacles, still_pending
from labsys.operations.status import health
from labsys.toml_files import TomlError
from labsys.web.rendering import page
from labsys.web.searching import Repeated
from labsys.web.site import Context
from labsys.workspace.context import LabContext

router = APIRouter()

PAGE_SIZE = 40
_MOST_COUNTED = 99


@router.get("/inbox")
def inbox_page(request: Request, context: Context, start: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Response:
    items = inbox(context, limit=PAGE_SIZE + 1, offset=start)
    paging = {"start": start, "page_size": PAGE_SIZE, "more": len(items) > PAGE_SIZE}
    state = {"health": health(context), "obstacles": [] if start else obstacles(context, PAGE_SIZE)}
    return page(
        request, "inbox.html", items=items[:PAGE_SIZE], materials=materials_for(context, items), **state, **paging
    )


@router.get("/inbox/count")
def inbox_count(context: Context) -> dict[str, str]:
    count = count_inbox(context, _MOST_COUNTED + 1)
    return {"count": f"{_MOST_COUNTED}+" if count > _MOST_COUNTED else str(count or "")}


@router.get("/pending")
def pending(context: Context, sample: Repeated) -> dict[str, bool]:
    return {"pending": still_pending(context, sample[:PAGE_SIZE])}


def materials_for(context: LabContext, items: Sequence[InboxItem]) -> list[str]:
    """The library's names, where one of these items asks for a material."""
    if not any(key.endswith(".material") for item in items for key in item.sheet_keys):
        return []
    try:
        return sorted(material.name for material in context.library().materials)
    except TomlError:  # The inbox is where people learn of that, so it must open.
        return []
