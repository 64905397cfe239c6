"""Stored plots as images. Pages load them afterwards, so that their numbers never wait for a drawing."""

from dataclasses import dataclass

from fastapi import APIRouter, HTTPException, Request, Response

from labsys.operations.lookups import sample_record, stored_plots
from labsys.web.guards import DOCUMENT_POLICY
from labsys.web.rendering import link, page
from labsys.web.site import Context
from labsys.workspace.context import LabContext
from storage.plots import Plot
from storage.records import MeasurementRecord

router = APIRouter()

_CARD = (340.0, 215.0)
_WIDE = (640.0, 230.0)
_PLOTS_OF_A_MEASUREMENT = 2


@dataclass(frozen=True)
class Figure:
    result_key: str
    name: str
    title: str
    caption: str

    def address(self, wide: bool = False) -> str:
        return link("/figure.svg", result=self.result_key, plot=self.name, wide=wide or None)


@router.get("/figures")
def sample_figures(request: Request, context: Context, sample: str) -> Response:
    """The sample's own plots, then those of one measurement of each kind."""
    row, record = sample_record(context, sample)
    figures: list[tuple[Figure, MeasurementRecord | None]] = [
        (figure, None) for figure in figures_of(context, row.result_key or "")
    ]
    own_titles = {figure.title for figure, _ in figures}
    # They are in the order of the test, so the last of each kind is kept.
    for each in {(each.role, each.kind): each for each in record.measurements}.values():
        first = figures_of(context, each.result_key)[:_PLOTS_OF_A_MEASUREMENT]
        figures += [(figure, each) for figure in first if figure.title not in own_titles]
    # How the texture's statistics changed is for specialists, so it follows the scans themselves.
    figures.sort(key=lambda pair: pair[0].name.startswith("texture_course."))
    return page(request, "figures.html", sample=row.name, figures=figures)


@router.get("/figure.svg")
def figure(context: Context, result: str, plot: str, wide: bool = False) -> Response:
    response = image(stored_plots(context, result).get(plot), wide)
    # A stored result never changes.
    response.headers["Cache-Control"] = "private, max-age=86400"
    return response


def image(plot: Plot | None, wide: bool = False) -> Response:
    from reports.figures import to_svg

    if plot is None:
        raise HTTPException(404, "There is no such figure")
    headers = {"Content-Security-Policy": DOCUMENT_POLICY}
    return Response(to_svg(plot, _WIDE if wide else _CARD), media_type="image/svg+xml", headers=headers)


def figures_of(context: LabContext, result_key: str) -> list[Figure]:
    plots = stored_plots(context, result_key)
    return [Figure(result_key, name, plot.title, plot.caption) for name, plot in plots.items()]
