"""What the workbench on a file's page asks for. All but saving only reads, and so is open to viewers."""

import gzip
import json
import math
from dataclasses import asdict, replace
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse

from labsys.operations.editing import EditRefused, edit_sheet
from labsys.operations.lookups import stored_plots
from labsys.operations.workbench.previews import Busy, ViewGone
from labsys.operations.workbench.subject import Subject, subject_of, subjects_of
from labsys.operations.workbench.zooming import KeptMap
from labsys.web import charts
from labsys.web.access import Form, Operator
from labsys.web.guards import CHART_POLICY
from labsys.web.pages.changes import author_of, done
from labsys.web.rendering import NUMBERS, page
from labsys.web.site import Context, site_of
from reports import glossary
from storage.plots import Line, Map, Plot
from storage.results import Result
from storage.vocabulary.quantities import row_of


async def _refusals() -> Any:
    try:
        yield
    except Busy as error:
        raise HTTPException(503, str(error), {"Retry-After": "2"}) from None
    except ViewGone as error:
        raise HTTPException(410, str(error)) from None


router = APIRouter(dependencies=[Depends(_refusals)])

Position = Annotated[float, Query(allow_inf_nan=False, ge=-1e15, le=1e15)]
_TRIED, _BEFORE = "set:", "was:"
_SHOWN_IN_FULL = ("height_map", "profile", "waviness", "friction")
"""The workbench draws these from the whole measurement instead."""


def _subject(request: Request, context: Context, sample: str, path: str, index: int = 0) -> Subject:
    """`set:KEY` tries a value for that key of the file's entry; an empty one tries the entry without an edit."""
    tried = {name.removeprefix(_TRIED): text for name, text in request.query_params.items() if name.startswith(_TRIED)}
    return subject_of(context, sample, path, index, tried)


Asked = Annotated[Subject, Depends(_subject)]


@router.get("/workbench/view")
def view(request: Request, subject: Asked) -> Response:
    key, found = site_of(request).previews.view(subject)
    return JSONResponse({"key": key, **asdict(found)})


@router.get("/workbench/result")
def result(request: Request, context: Context, subject: Asked) -> Response:
    saved = subject.measurement.result
    if subject.is_saved:
        shown = replace(saved, plots=stored_plots(context, subject.measurement.result_key))
    else:
        shown = site_of(request).previews.result(subject)
    maps = [plot for plot in shown.plots.values() if any(isinstance(layer, Map) for layer in plot.layers)]
    others = {name: plot for name, plot in shown.plots.items() if plot not in maps and name not in _SHOWN_IN_FULL}
    return JSONResponse(
        {
            "rows": [_row(name, shown, saved) for name in shown.quantities],
            "findings": [{"severity": one.severity, "text": NUMBERS.prose(one.message)} for one in shown.findings],
            "method": {key: shown.method.get(key) for key in ("level", "cutoff", "s_filter", "section_angle")},
            "charts": {name: charts.chart(plot) for name, plot in others.items()},
            "on_map": [trace for plot in maps for trace in charts.chart(_lines_of(plot))["data"]],
        }
    )


def _row(name: str, shown: Result, saved: Result) -> dict[str, Any]:
    quantity, row = shown[name], row_of(name)
    return {
        "name": name,
        "label": name if row and row.is_symbol else glossary.plain_name(name),
        "number": quantity.value,
        "value": NUMBERS.quantity(quantity).value,
        "saved": NUMBERS.quantity(saved[name]).value if name in saved.quantities else "",
        "unit": quantity.unit,
        "note": quantity.reason or glossary.plain_name(name),
    }


def _lines_of(plot: Plot) -> Plot:
    return replace(plot, layers=tuple(layer for layer in plot.layers if isinstance(layer, Line)))


@router.get("/workbench/heights")
def heights(
    request: Request, view: str, layer: str, x0: Position, x1: Position, y0: Position, y1: Position
) -> Response:
    """Rows of little-endian float32, in µm. The header `X-Grid` says where they lie."""
    folder, found = site_of(request).previews.kept(view)
    tile = _named(found.maps, layer).tile(folder, (x0, x1), (y0, y1))
    sample = tile.z.ravel()[:: 1 + 2 * (tile.z.size // 40_000)]
    sample = sample[np.isfinite(sample)]
    low, high = np.quantile(sample, (0.002, 0.998)).tolist() if sample.size else (-1.0, 1.0)
    grid = {"x": tile.x, "y": tile.y, "dx": tile.dx, "dy": tile.dy, "merged": tile.merged, "columns": tile.z.shape[1]}
    headers = {"X-Grid": json.dumps(grid | {"low": low, "high": high})}
    return Response(tile.z.astype("<f4").tobytes(), media_type="application/octet-stream", headers=headers)


@router.get("/workbench/section")
def section(
    request: Request, view: str, layer: str, x0: Position, x1: Position, y0: Position, y1: Position
) -> Response:
    folder, found = site_of(request).previews.kept(view)
    kept: KeptMap = _named(found.maps, layer)
    if not math.dist((x0, y0), (x1, y1)):
        raise HTTPException(400, "A profile needs two different points")
    distance, height = kept.section(folder, (x0, y0), (x1, y1))
    return JSONResponse({"x": charts.numbers(distance), "y": charts.numbers(height)})


@router.get("/workbench/curve")
def curve(request: Request, view: str, layer: str, x0: Position, x1: Position) -> Response:
    folder, found = site_of(request).previews.kept(view)
    x, y = _named(found.curves, layer).part(folder, (x0, x1))
    return JSONResponse({"x": charts.numbers(x), "y": charts.numbers(y)})


def _named(layers: tuple[Any, ...], name: str) -> Any:
    for layer in layers:
        if layer.name == name:
            return layer
    raise HTTPException(404, "This view has no such layer")


@router.post("/workbench/save")
def save(request: Request, visitor: Operator, context: Context, form: Form) -> Response:
    """Only what this person changed is saved, so that a colleague's edit since the page was loaded stands."""
    typed = {name.removeprefix(_TRIED): text.strip() for name, text in form.items() if name.startswith(_TRIED)}
    changed = {key: text for key, text in typed.items() if text != form.get(_BEFORE + key, "").strip()}
    sample, path, reason = form.get("sample", ""), form.get("path", ""), form.get("reason", "").strip()
    author = author_of(visitor, form)
    if not changed:
        raise EditRefused("Nothing was changed, so there is nothing to save")
    if not reason:
        raise EditRefused("Give the reason: it is printed in the report")
    for each in subjects_of(context, sample, path, changed).values():
        site_of(request).previews.result(each)  # Settings that the analysis refuses are never stored.
    edit_sheet(context, sample, {key: text or None for key, text in changed.items()}, author, path, reason=reason)
    return done(request, visitor, form)


@router.get("/chart")
def chart_page(request: Request, context: Context, result: str, plot: str) -> Response:
    """One stored plot, such as a wear curve, to zoom into."""
    found = stored_plots(context, result).get(plot)
    if found is None:
        raise HTTPException(404, "There is no such figure")
    response = page(request, "chart.html", chart=charts.chart(found))
    response.headers["Content-Security-Policy"] = CHART_POLICY
    return response


@router.get("/plotly.js")
def plotting_library(request: Request) -> Response:
    headers = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(gzip.decompress(charts.library()), media_type="text/javascript", headers=headers)
    return Response(charts.library(), media_type="text/javascript", headers=headers | {"Content-Encoding": "gzip"})
