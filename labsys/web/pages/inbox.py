"""What needs a person, and the two small questions that open pages keep asking."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from labsys.operations.inbox import InboxItem, count_inbox, inbox, like_items, obstacles, still_pending
from labsys.operations.layout_fit import ADVICE, should_adopt
from labsys.operations.status import health
from labsys.toml_files import TomlError
from labsys.web.rendering import page
from labsys.web.searching import Repeated
from labsys.web.site import Context
from labsys.workspace.context import LabContext

router = APIRouter()

PAGE_SIZE = 400
_MOST_WATCHED = 40
_MOST_COUNTED = 99


@router.get("/inbox")
def inbox_page(
    request: Request, context: Context, start: Annotated[int, Query(ge=0, le=10**9)] = 0, optional: bool = False
) -> Response:
    items = inbox(context, limit=PAGE_SIZE + 1, offset=start, optional=optional)
    paging = {"start": start, "page_size": PAGE_SIZE, "more": len(items) > PAGE_SIZE, "optional": optional}
    state = {"health": health(context), "obstacles": [] if start else obstacles(context, _MOST_WATCHED)}
    waiting = list(dict.fromkeys(item.sample for item in items if item.pending))[:_MOST_WATCHED]
    shown = {"groups": like_items(items[:PAGE_SIZE]), "waiting": waiting, "adopt": should_adopt(context) and ADVICE}
    return page(request, "inbox.html", materials=materials_for(context, items), **shown, **state, **paging)


@router.get("/inbox/count")
def inbox_count(context: Context) -> dict[str, str]:
    count = count_inbox(context, _MOST_COUNTED + 1)
    return {"count": f"{_MOST_COUNTED}+" if count > _MOST_COUNTED else str(count or "")}


@router.get("/pending")
def pending(context: Context, sample: Repeated) -> dict[str, bool]:
    return {"pending": still_pending(context, sample[:_MOST_WATCHED])}


def materials_for(context: LabContext, items: Sequence[InboxItem]) -> list[str]:
    """The library's names, where one of these items asks for a material."""
    if not any(key.endswith(".material") for item in items for key in item.sheet_keys):
        return []
    try:
        return sorted(material.name for material in context.library().materials)
    except TomlError:  # The inbox is where people learn of that, so it must open.
        return []
