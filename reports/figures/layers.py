"""How each kind of layer is drawn."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_hex
from matplotlib.patches import Patch

from importers.measurements import Floats
from reports.figures.style import BAND, COLOURS, DASHES, DENSE, FONT_SIZE, LINE_WIDTHS, MARKERS
from reports.text import printable
from storage.plots import Band, Emphasis, Histogram, Layer, Line, Map, Mark, Plot, Points

_Z_ORDER: dict[Emphasis, float] = {"raw": 2.0, "model": 2.2, "main": 2.4, "fit": 2.6, "limit": 2.8}
_DENSE_LINE = 600
_DENSE_POINTS = 150
# The eye tells no more apart in a rough map, and more would double the file.
_SHADES = 48


class Painter:
    """Draws a plot's layers, and collects what the legend and the colour bar need."""

    def __init__(self, axes: Axes, plot: Plot) -> None:
        self.axes = axes
        self.plot = plot
        self.legend: dict[str, list[Any]] = {}
        self.colour_bar: tuple[ScalarMappable, Map] | None = None
        self._series: dict[Emphasis, list[str]] = {}
        for layer in plot.layers:
            if isinstance(layer, Line | Points) and layer.label not in self._series.setdefault(layer.emphasis, []):
                self._series[layer.emphasis].append(layer.label)
        self._marks: Counter[Emphasis] = Counter()

    def paint(self, layer: Layer) -> None:
        match layer:
            case Line():
                handle = self._line(layer)
            case Points():
                handle = self._points(layer)
            case Band():
                handle = self._band(layer)
            case Histogram():
                handle = self._histogram(layer)
            case Mark():
                handle = self._mark(layer)
            case Map():
                return self._map(layer)
        if layer.label and handle is not None:
            self.legend.setdefault(printable(layer.label), []).append(handle)

    def _look(self, emphasis: Emphasis, label: str) -> tuple[int, str]:
        """Layers with one label and emphasis are one series, and share a colour."""
        series = self._series.get(emphasis, [])
        number = series.index(label) if label in series else 0
        colours = COLOURS[emphasis]
        if emphasis == "main" and len(series) > len(colours):
            return number, to_hex(colormaps["viridis"](0.88 * (1 - number / (len(series) - 1))))
        return number, colours[number % len(colours)]

    def _line(self, line: Line) -> Any:
        if not len(line.x):
            return None
        number, colour = self._look(line.emphasis, line.label)
        dashes = DASHES[line.emphasis]
        width = LINE_WIDTHS[line.emphasis]
        if line.emphasis == "main" and len(line.x) > _DENSE_LINE:
            width, colour = 0.6, DENSE if len(self._series["main"]) == 1 and "raw" not in self._series else colour
        style: dict[str, Any] = {"lw": width, "ls": dashes[number % len(dashes)], "zorder": _Z_ORDER[line.emphasis]}
        return self.axes.plot(line.x, line.y, marker="o" if len(line.x) == 1 else "", ms=3, color=colour, **style)[0]

    def _points(self, points: Points) -> Any:
        number, colour = self._look(points.emphasis, points.label)
        order = _Z_ORDER[points.emphasis] + (0 if points.emphasis == "raw" else 1)
        if points.low is not None and points.high is not None:
            self.axes.vlines(points.x, points.low, points.high, color=colour, lw=0.8, zorder=order)
        small = points.emphasis == "raw" or len(points.x) > _DENSE_POINTS
        return self.axes.plot(
            points.x,
            points.y,
            ls="",
            marker=MARKERS[number % len(MARKERS)],
            ms=2.4 if small else 4.4,
            color=colour,
            mec="white",
            mew=0 if small else 0.4,
            zorder=order,
        )[0]

    def _band(self, band: Band) -> Any:
        colour = BAND if band.emphasis == "fit" else self._look(band.emphasis, band.label)[1]
        alpha = 0.4 if band.emphasis == "raw" else 0.18
        self.axes.fill_between(band.x, band.low, band.high, color=colour, alpha=alpha, lw=0, zorder=1.5)
        return Patch(color=colour, alpha=alpha, lw=0)

    def _histogram(self, histogram: Histogram) -> Any:
        return self.axes.stairs(histogram.heights, histogram.edges, fill=True, color=COLOURS["main"][0], alpha=0.3)

    def _mark(self, mark: Mark) -> Any:
        if not np.isfinite(mark.at):
            return None
        colour = COLOURS[mark.emphasis][0]
        if mark.until is not None:
            span = self.axes.axvspan if mark.axis == "x" else self.axes.axhspan
            return span(mark.at, mark.until, color=colour, alpha=0.22 if mark.emphasis == "raw" else 0.1, lw=0)
        if mark.label and printable(mark.label) not in self.legend:
            self._marks[mark.emphasis] += 1
        dashes = DASHES["limit"][max(0, self._marks[mark.emphasis] - 1) % 2]
        line = self.axes.axvline if mark.axis == "x" else self.axes.axhline
        return line(mark.at, color=colour, lw=LINE_WIDTHS["limit"], ls=dashes, zorder=_Z_ORDER[mark.emphasis])

    def _map(self, layer: Map) -> None:
        values = np.ma.masked_invalid(np.asarray(layer.values, dtype=float))
        if layer.log:
            values = np.ma.masked_less_equal(values, 0)
        if not values.count():
            return
        norm = _colour_scale(values.compressed(), layer.log)
        colours: dict[str, Any] = {
            "cmap": colormaps["viridis"].resampled(_SHADES).with_extremes(bad="white"),
            "norm": norm,
        }
        x, y = _cell_edges(layer.x, self.plot.log_x), _cell_edges(layer.y, self.plot.log_y)
        image: ScalarMappable
        if self.plot.log_x or self.plot.log_y or not (_is_even(layer.x) and _is_even(layer.y)):
            image = self.axes.pcolormesh(x, y, values, rasterized=True, **colours)
        else:
            extent = (x[0], x[-1], y[0], y[-1])
            image = self.axes.imshow(
                values, origin="lower", extent=extent, aspect="auto", interpolation="none", **colours
            )
        self.colour_bar = image, layer
        levels = sorted({level for level in layer.contours if values.min() < level < values.max()})
        if levels and min(values.shape) > 1:
            lines = self.axes.contour(layer.x, layer.y, values, levels=levels, colors="white", linewidths=0.9)
            self.axes.clabel(lines, fmt=lambda level: f"{level:.4g}", fontsize=FONT_SIZE)


def _colour_scale(values: Floats, log: bool) -> Normalize:
    """A few spikes must not take up the whole scale."""
    low, high = np.percentile(values, (0.1, 99.9))
    if low == high:
        low, high = (low / 2, high * 2) if log else (low - (abs(low) or 1), high + (abs(high) or 1))
    return LogNorm(low, high) if log else Normalize(low, high)


def _is_even(centres: Floats) -> bool:
    steps = np.diff(centres)
    return len(steps) == 0 or bool(np.allclose(steps, steps[0], rtol=1e-3, atol=0))


def _cell_edges(centres: Floats, log: bool) -> Floats:
    if log and np.all(centres > 0):
        return np.exp(_cell_edges(np.log(centres), log=False))
    if np.ptp(centres) == 0:
        return centres[0] + np.linspace(-0.5, 0.5, len(centres) + 1)
    padded = np.pad(np.asarray(centres, dtype=float), 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2
