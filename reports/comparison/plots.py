"""The samples' stored curves and values, laid over one another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reports.document import Figure
from reports.glossary import plain_name
from storage.plots import Layer, Line, Plot, Points
from storage.results import Quantity

_MOST_CURVES = 12
_LOG_FROM_RATIO = 30


def overlay(plots: Mapping[str, Plot], caption: str, samples: Sequence[str]) -> Plot | None:
    """Each sample's measured layers under its name. Plots against another x than most are left out."""
    if len(plots) < 2:
        return None
    labels = [plot.x_label for plot in plots.values()]
    axis = max(labels, key=labels.count)
    shown = dict([(name, plot) for name, plot in plots.items() if plot.x_label == axis][:_MOST_CURVES])
    if len(shown) < len(plots):
        caption += f" {len(shown)} of {len(plots)} samples are drawn."
    layers = [replace(layer, label=name, emphasis="main") for name, plot in shown.items() for layer in _measured(plot)]
    # Empty lines give a sample the same colour in every figure.
    places = [Line(np.empty(0), np.empty(0), name) for name in samples if len(samples) <= _MOST_CURVES]
    first = next(iter(shown.values()))
    return Plot(first.title, axis, first.y_label, (*places, *layers), caption) if layers else None


def dot_chart(name: str, quantities: Mapping[str, Quantity], width: float) -> Figure:
    plot = dot_plot(name, quantities)
    caption = "Bars are 95 % intervals." if len(plot.layers) > 1 else ""
    return Figure(plot, plot.title, caption, (width, 50 + 11.0 * len(quantities)), tuple(quantities))


def dot_plot(name: str, quantities: Mapping[str, Quantity]) -> Plot:
    """One row for each sample, with its interval as a bar. Every quantity has a value."""
    values = np.array([quantity.value for quantity in quantities.values()], dtype=float)
    layers: list[Layer] = [Points(values, np.arange(len(values), dtype=float))]
    for row, quantity in enumerate(quantities.values()):
        if quantity.low is not None and quantity.high is not None:
            layers.append(Line(np.array([quantity.low, quantity.high]), np.array([row, row], dtype=float)))
    unit = next(iter(quantities.values())).unit
    return Plot(
        plain_name(name),
        ", ".join(filter(None, (plain_name(name), unit))),
        "",
        tuple(layers),
        log_x=bool(values.min() > 0 and values.max() / values.min() > _LOG_FROM_RATIO),
        y_range=(len(values) - 0.4, -0.6),
    )


def _measured(plot: Plot) -> list[Line | Points]:
    """Checkpoints joined by a line, or else the main curve."""
    points = [layer for layer in plot.layers if isinstance(layer, Points) and layer.emphasis in ("main", "raw")]
    if points:
        x, y = np.concatenate([each.x for each in points]), np.concatenate([each.y for each in points])
        order = np.argsort(x)
        return [Line(x[order], y[order]), Points(x, y)]
    return [layer for layer in plot.layers if isinstance(layer, Line) and layer.emphasis == "main"]
