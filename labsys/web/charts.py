"""Stored plots in the form that Plotly draws, and the library itself, from its installed wheel."""

import gzip
import html
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

import numpy as np

from importers.measurements import Floats
from storage.plots import Band, Histogram, Layer, Line, Map, Mark, Plot, Points

_COLOURS = {"main": "#14508c", "raw": "#aeb8c2", "fit": "#d9730d", "model": "#2e8b57", "limit": "#b3261e"}
_FURTHER = ("#14508c", "#7b4fa3", "#0f8b8d", "#8a5200", "#c2407f", "#55616c")
Json = dict[str, Any]


def library_version() -> str:
    return metadata.version("plotly")


@cache
def library() -> bytes:
    """plotly.min.js, gzipped. The Python package is never imported."""
    spec = util.find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return gzip.compress((Path(spec.origin).with_name("package_data") / "plotly.min.js").read_bytes(), 6)


def numbers(values: Floats) -> Any:
    """Nested lists, with None where a value is missing."""
    array = np.asarray(values, np.float64)
    listed = array.astype(object)
    listed[~np.isfinite(array)] = None
    return listed.tolist()


def chart(plot: Plot) -> Json:
    traces: list[Json] = []
    shapes = [_mark(layer) for layer in plot.layers if isinstance(layer, Mark)]
    series = 0
    for layer in plot.layers:
        emphasis = getattr(layer, "emphasis", "main")
        traces += _traces(layer, _FURTHER[series % len(_FURTHER)] if emphasis == "main" else _COLOURS[emphasis])
        series += emphasis == "main" and bool(layer.label)
    x_axis, y_axis = _axis(plot.x_label, plot.log_x, plot.x_range), _axis(plot.y_label, plot.log_y, plot.y_range)
    if plot.equal_axes:
        y_axis["scaleanchor"] = "x"
    layout = {"xaxis": x_axis, "yaxis": y_axis, "shapes": shapes}
    return {"title": plot.title, "caption": plot.caption, "data": traces, "layout": layout}


def _text(label: str) -> str:
    """Plotly reads some tags in its labels."""
    return html.escape(label, quote=False)


def _axis(label: str, log: bool, span: tuple[float, float] | None) -> Json:
    axis: Json = {"title": {"text": _text(label)}, "type": "log" if log else "linear"}
    return axis | {"range": numbers(np.log10(span) if log else np.array(span))} if span else axis


def _traces(layer: Layer, colour: str) -> list[Json]:
    named = {"name": _text(layer.label), "showlegend": bool(layer.label)}
    match layer:
        case Line():
            line = {"color": colour, "width": 1.3, "dash": "dash" if layer.emphasis in ("model", "limit") else "solid"}
            return [named | {"x": numbers(layer.x), "y": numbers(layer.y), "mode": "lines", "line": line}]
        case Points():
            trace = named | {
                "x": numbers(layer.x),
                "y": numbers(layer.y),
                "mode": "markers",
                "marker": {"color": colour},
            }
            if layer.low is not None and layer.high is not None:
                bars = {"array": numbers(layer.high - layer.y), "arrayminus": numbers(layer.y - layer.low)}
                trace["error_y"] = {"type": "data", "symmetric": False, "color": colour, "thickness": 1, **bars}
            return [trace]
        case Band():
            x, y = np.r_[layer.x, layer.x[::-1]], np.r_[layer.low, layer.high[::-1]]
            filled = {"fill": "toself", "fillcolor": f"{colour}30", "mode": "none", "hoverinfo": "skip"}
            known = np.isfinite(y)
            return [named | filled | {"x": numbers(x[known]), "y": numbers(y[known])}]
        case Histogram():
            widths = np.diff(layer.edges)
            bars = {"x": numbers(layer.edges[:-1] + widths / 2), "y": numbers(layer.heights), "width": numbers(widths)}
            return [named | bars | {"type": "bar", "marker": {"color": _COLOURS["raw"]}}]
        case Map():
            with np.errstate(all="ignore"):
                values = np.log10(layer.values) if layer.log else layer.values
            bar = {"title": {"text": "log₁₀ " * layer.log + _text(layer.label), "side": "right"}}
            grid = {"x": numbers(layer.x), "y": numbers(layer.y), "z": numbers(values)}
            return [grid | {"type": "heatmap", "colorscale": "Viridis", "colorbar": bar}]
    return []


def _mark(mark: Mark) -> Json:
    along, across = ("x", "y") if mark.axis == "x" else ("y", "x")
    colour = _COLOURS[mark.emphasis]
    place = {f"{along}0": mark.at, f"{along}1": mark.at if mark.until is None else mark.until}
    place_across = {f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    look: Json = {"type": "line", "line": {"color": colour, "width": 1.3, "dash": "dash"}}
    if mark.until is not None:
        look = {"type": "rect", "fillcolor": f"{colour}40", "line": {"width": 0}}
    return look | place | place_across | {"name": _text(mark.label), "showlegend": bool(mark.label)}
