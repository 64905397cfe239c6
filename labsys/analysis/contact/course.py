"""How a sample's height law and summits changed over its test."""

from collections.abc import Iterator, Sequence

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.stored import Stage
from labsys.contact.pearson import NUMERALS
from storage.plots import Line, Plot, Points
from storage.results import Cell, Column, Result, Table

_VALUES = (
    Column("height_sigma", "Sq", "µm"),
    Column("height_skewness", "Ssk"),
    Column("height_kurtosis", "Sku"),
    Column("pearson_type", "Type"),
    Column("summit_density", "Summits", "1/mm²"),
    Column("summit_radius", "Radius", "µm"),
    Column("summit_offset", "Offset", "µm"),
    Column("summit_sigma", "Deviation", "µm"),
    Column("summit_pearson_type", "Their type"),
    Column("peklenik_ratio", "Peklenik"),
)
_PLOTS = {
    "heights": (
        "Heights and summits",
        "Height, µm",
        {"height_sigma": "Sq", "summit_offset": "Summits' offset", "summit_sigma": "Summits' deviation"},
    ),
    "shape": ("Shape of the height law", "Value", {"height_skewness": "Skewness", "height_kurtosis": "Kurtosis"}),
}


def texture_course(stages: Sequence[Stage], running_in: float | None, total: float | None) -> Result | None:
    """None unless there are two stages whose place in the test is known. The distances are in m."""
    stages = [stage for stage in stages if stage.stage or stage.distance]
    if len(stages) < 2:
        return None
    known = {"initial": 0.0, "runin": running_in, "final": total}
    distances = [stage.distance or known[stage.stage or ""] for stage in stages]
    surfaces = [stage.surface for stage in stages]
    rows = tuple(_row(*each) for each in zip(stages, distances, surfaces, strict=True))
    intervals = sorted({f"{surface.value('sampling_interval'):.3g}" for surface in surfaces})
    note = f"Types are Pearson's. Summit statistics hold for the sampling interval, {' and '.join(intervals)} µm."
    reasons = {surface[column.key].reason for surface in surfaces for column in _VALUES} - {None}
    note += f" Empty cells: {'; '.join(sorted(map(str, reasons)))}." if reasons else ""
    table = Table("Height law and summits, stage by stage", (Column("stage", "Stage"), *_VALUES), rows, note)
    plots = {name: _plot(*parts, stages, distances, surfaces) for name, parts in _PLOTS.items()}
    return Result(
        findings=tuple(_doubts(surfaces, len(intervals))),
        tables={"course": table},
        plots={name: plot for name, plot in plots.items() if plot.layers},
    )


def _row(stage: Stage, distance: float | None, surface: Result) -> dict[str, Cell]:
    row: dict[str, Cell] = {"stage": stage.label, "distance": distance, "scans": len(stage.scans)}
    for column in _VALUES:
        value = surface.value(column.key)
        row[column.key] = NUMERALS[int(value)] if column.key.endswith("type") and value is not None else value
    return row


def _plot(
    title: str,
    y_label: str,
    series: dict[str, str],
    stages: Sequence[Stage],
    distances: Sequence[float | None],
    surfaces: Sequence[Result],
) -> Plot:
    x = np.array(distances, float)
    x_label, caption = "Sliding distance, m", "Means of the scans at each stage."
    if not (np.diff(x) > 0).all():
        x, x_label = np.arange(1.0, len(stages) + 1), "Stage"
        caption = (
            "Stages: " + ", ".join(f"{number} {stage.label}" for number, stage in enumerate(stages, start=1)) + "."
        )
    layers: list[Line | Points] = []
    for name, label in series.items():
        y = np.array([surface.value(name) for surface in surfaces], float)
        if (known := ~np.isnan(y)).any():
            layers += [Line(x[known], y[known], emphasis="raw"), Points(x[known], y[known], label)]
    return Plot(title, x_label, y_label, tuple(layers), caption)


def _doubts(surfaces: Sequence[Result], intervals: int) -> Iterator[Finding]:
    settings = {tuple(map(surface.method.get, ("cutoff", "s_filter", "summit_neighbours"))) for surface in surfaces}
    if intervals > 1 or len(settings) > 1:
        message = (
            "The stages differ in sampling interval, filters or kind of scan, and summit statistics depend on all "
            "three. Part of the change from stage to stage may come from that."
        )
        yield Finding("stages-not-comparable", "warning", message)
