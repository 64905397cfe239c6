"""Samples side by side, on a page and as a report."""

from collections.abc import Sequence
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from importers.errors import LabsysError
from labsys.operations.groups import compare_by
from labsys.operations.lookups import sample_row, stored_plots
from labsys.operations.reporting.comparison import MOST_SAMPLES, compare_samples, select_samples
from labsys.operations.samples import SampleResult, show
from labsys.web.pages.downloads import ReportKind, document
from labsys.web.pages.figures import image
from labsys.web.rendering import by_topic, page
from labsys.web.searching import Asked, By, Repeated, Search
from labsys.web.site import Context
from labsys.workspace.context import LabContext
from reports.comparison.plots import overlay
from storage.plots import Plot
from storage.records import SheetValue
from storage.results import Quantity

router = APIRouter()

_CURVES = {"wear_curve": "Mean linear wear at each checkpoint.", "friction.friction": "Smoothed."}


@dataclass(frozen=True)
class Line:
    name: str
    cells: Sequence[Quantity | SheetValue | None]

    @property
    def unit(self) -> str:
        """Where all share one."""
        units = {cell.unit for cell in self.cells if cell}
        return units.pop() if len(units) == 1 else ""

    @property
    def differs(self) -> bool:
        return len({cell and cell.value for cell in self.cells}) > 1


@router.get("/compare")
def compare_page(request: Request, context: Context, asked: Asked, sample: Repeated) -> Response:
    shown = [show(context, name) for name in _chosen(context, asked, sample)]
    sheets = [{each.key: each for each in one.sheet if not each.key.startswith("files.")} for one in shown]
    results = _lines([_quantities(one) for one in shown])
    return page(
        request,
        "compare.html",
        names=[one.sample for one in shown],
        simulated=[one.sample for one, sheet in zip(shown, sheets, strict=True) if _says_simulated(sheet)],
        outdated=[one.sample for one in shown if not one.current],
        curves=_curves(context, [one.sample for one in shown]),
        results={topic: [results[name] for name in names] for topic, names in by_topic(results).items()},
        sheet=_lines(sheets).values(),
    )


@router.get("/compare.svg")
def compared_curves(context: Context, asked: Asked, sample: Repeated, plot: str) -> Response:
    return image(_curves(context, _chosen(context, asked, sample)).get(plot))


@router.get("/download/comparison.{kind}")
def comparison_report(
    context: Context, asked: Asked, sample: Repeated, by: By, kind: ReportKind, quantity: str = ""
) -> Response:
    names = _chosen(context, asked, sample)
    report = compare_samples(context, names, groups=compare_by(context, names, by, quantity or None) if by else None)
    return document(report.pdf if kind == "pdf" else report.html.encode(), "comparison", kind)


def _chosen(context: LabContext, asked: Search, ticked: Sequence[str]) -> list[str]:
    """The samples that were ticked, or else all that the search finds."""
    names = list(dict.fromkeys(ticked)) or select_samples(context, asked.query(None))
    if not 2 <= len(names) <= MOST_SAMPLES:
        raise LabsysError(
            f"A comparison needs 2 to {MOST_SAMPLES} samples. Tick them in the table, or change the search"
        )
    return names


def _curves(context: LabContext, names: Sequence[str]) -> dict[str, Plot]:
    samples = [sample_row(context, name) for name in names]
    stored = {sample.name: stored_plots(context, sample.result_key or "") for sample in samples}
    overlaid = {
        curve: overlay({name: plots[curve] for name, plots in stored.items() if curve in plots}, caption, list(stored))
        for curve, caption in _CURVES.items()
    }
    return {curve: plot for curve, plot in overlaid.items() if plot}


def _says_simulated(sheet: dict[str, SheetValue]) -> bool:
    return "simulated" in sheet and bool(sheet["simulated"].value)


def _quantities(shown: SampleResult) -> dict[str, Quantity]:
    predicted = {f"{model}.life": result["life"] for model, result in shown.models.items() if result.value("life")}
    return {**shown.quantities, **predicted}


def _lines(columns: Sequence[dict[str, Quantity] | dict[str, SheetValue]]) -> dict[str, Line]:
    names = dict.fromkeys(name for column in columns for name in column)
    lines = (Line(name, [column.get(name) for column in columns]) for name in names)
    return {line.name: line for line in lines if any(cell and cell.value is not None for cell in line.cells)}
