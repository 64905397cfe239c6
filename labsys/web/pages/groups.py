"""Groups of samples compared, on a page."""

from fastapi import APIRouter, Request, Response

from importers.errors import LabsysError
from labsys.operations.reporting.comparison import MOST_SAMPLES
from labsys.operations.search.queries import searchable_names
from labsys.web.guards import DOCUMENT_POLICY
from labsys.web.rendering import page
from labsys.web.searching import Asked, By, Repeated, compared_groups
from labsys.web.site import Context
from reports.comparison import groups

router = APIRouter()

_WIDTH = 560.0
_FIRST_GROUPINGS = ("coating", "material", "series", "load")


@router.get("/groups")
def groups_page(
    request: Request, context: Context, asked: Asked, sample: Repeated, by: By, quantity: str = ""
) -> Response:
    names = searchable_names(context)
    present = {field.name for field in names}
    by = [name for name in by if name] or [name for name in _FIRST_GROUPINGS if name in present][:1] or ["series"]
    compared, problem = None, None
    try:
        compared = compared_groups(context, asked, sample, by, quantity)
    except LabsysError as error:
        problem = str(error)
    choice = {"by": by, "quantity": compared.method["quantity"] if compared else quantity, "sample": sample}
    counted = [name for group in compared.method["members"].values() for name in group] if compared else []
    shown = {"asked": asked, "names": names, "choice": choice, "compared": compared, "problem": problem}
    return page(
        request, "groups.html", groups=groups, reported=counted if len(counted) <= MOST_SAMPLES else [], **shown
    )


@router.get("/groups.svg")
def groups_chart(context: Context, asked: Asked, sample: Repeated, by: By, quantity: str = "") -> Response:
    from reports.figures import draw

    compared = compared_groups(context, asked, sample, by, quantity)
    chart = groups.group_chart(compared, _WIDTH)
    svg = draw(groups.group_plot(compared), chart.size, rows=chart.rows).svg
    return Response(svg, media_type="image/svg+xml", headers={"Content-Security-Policy": DOCUMENT_POLICY})
