"""How each kind of layer is drawn, in the plot and in its legend."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from importers.measurements import Floats
from reports.figures import maps, svg
from reports.figures.scales import Scale
from reports.figures.style import BAND, COLOURS, DASHES, DENSE, LINE_WIDTHS, MARKERS, viridis
from reports.text import printable
from storage.plots import Band, Emphasis, Histogram, Layer, Line, Map, Mark, Plot, Points

GRID_ORDER = 0.5
_Z_ORDER: dict[Emphasis, float] = {"raw": 2.0, "model": 2.2, "main": 2.4, "fit": 2.6, "limit": 2.8}
_DENSE_LINE = 600
_DENSE_POINTS = 150


@dataclass(frozen=True)
class Look:
    """A layer is drawn as a line if it has a width, with markers if it has their size, and otherwise as a shade."""

    colour: str
    order: float
    width: float = 0
    dashes: tuple[float, ...] = ()
    marker: int = 0
    size: float = 0
    opacity: float = 1

    def key(self, box: svg.Box) -> str:
        """Its sign in a legend."""
        middle = box.top + box.height / 2
        if self.size:
            return self.markers(np.array([box.left + box.width / 2]), np.array([middle]))
        if self.width:
            return self.line(svg.trace([box.left, box.right], [middle, middle]))
        return self.shade(svg.outline(box))

    def line(self, path: str) -> str:
        return svg.stroke(path, self.colour, self.width, self.dashes)

    def shade(self, path: str) -> str:
        return svg.shade(path, self.colour, self.opacity)

    def markers(self, x: Floats, y: Floats) -> str:
        shape = MARKERS[self.marker % len(MARKERS)](self.size / 2)
        known = np.isfinite(x + y)
        path = "".join(f"M{across:.2f} {down:.2f}{shape}" for across, down in zip(x[known], y[known], strict=True))
        rim = {"stroke": "white", "stroke_width": 0.4} if self.size > 3 else {}
        return svg.element("path", "", d=path, fill=self.colour, **rim)


class Painter:
    """Gives each of a plot's layers its look, and draws them."""

    def __init__(self, plot: Plot) -> None:
        self.legend: dict[str, list[Look]] = {}
        self.colour_bar: tuple[tuple[float, float], Map] | None = None
        self._series: dict[Emphasis, list[str]] = {}
        for layer in plot.layers:
            if isinstance(layer, Line | Points) and layer.label not in self._series.setdefault(layer.emphasis, []):
                self._series[layer.emphasis].append(layer.label)
        self._marks: Counter[Emphasis] = Counter()
        self._maps: list[tuple[tuple[float, float], Map]] = []
        self._layers: list[tuple[Layer, Look]] = []
        for layer in plot.layers:
            self._add(layer)

    def paint(self, x: Scale, y: Scale) -> list[tuple[float, str]]:
        """Each layer's markup, with its place in the order from back to front."""
        drawn = [(0.0, maps.cells(layer, limits, x, y)) for limits, layer in self._maps]
        drawn += [(2.0, maps.contours(layer, x, y)) for _, layer in self._maps]
        return drawn + [(look.order, _drawn(layer, look, x, y)) for layer, look in self._layers]

    def _add(self, layer: Layer) -> None:
        if isinstance(layer, Map):
            if limits := maps.colour_limits(layer):
                self.colour_bar = limits, layer
                self._maps.append(self.colour_bar)
        elif look := self._look(layer):
            self._layers.append((layer, look))
            if layer.label:
                self.legend.setdefault(printable(layer.label), []).append(look)

    def _look(self, layer: Layer) -> Look | None:
        match layer:
            case Line() if len(layer.x):
                return self._look_of_line(layer)
            case Points():
                number, colour = self._colour(layer.emphasis, layer.label)
                is_raw = layer.emphasis == "raw"
                size = 2.4 if is_raw or len(layer.x) > _DENSE_POINTS else 4.4
                return Look(colour, _Z_ORDER[layer.emphasis] + (not is_raw), marker=number, size=size)
            case Band():
                colour = BAND if layer.emphasis == "fit" else self._colour(layer.emphasis, layer.label)[1]
                return Look(colour, 1.5, opacity=0.4 if layer.emphasis == "raw" else 0.18)
            case Histogram():
                return Look(COLOURS["main"][0], 1, opacity=0.3)
            case Mark() if np.isfinite(layer.at):
                return self._look_of_mark(layer)
        return None

    def _colour(self, emphasis: Emphasis, label: str) -> tuple[int, str]:
        """Layers with one label and emphasis are one series, and share a number and a colour."""
        series = self._series.get(emphasis, [])
        number = series.index(label) if label in series else 0
        colours = COLOURS[emphasis]
        if emphasis == "main" and len(series) > len(colours):
            return number, viridis(0.88 * (1 - number / (len(series) - 1)))
        return number, colours[number % len(colours)]

    def _look_of_line(self, line: Line) -> Look:
        number, colour = self._colour(line.emphasis, line.label)
        dashes, width = DASHES[line.emphasis], LINE_WIDTHS[line.emphasis]
        if line.emphasis == "main" and len(line.x) > _DENSE_LINE:
            width, colour = 0.6, DENSE if len(self._series["main"]) == 1 and "raw" not in self._series else colour
        size = 3 if len(line.x) == 1 else 0
        return Look(colour, _Z_ORDER[line.emphasis], width, dashes[number % len(dashes)], size=size)

    def _look_of_mark(self, mark: Mark) -> Look:
        colour = COLOURS[mark.emphasis][0]
        if mark.until is not None:
            return Look(colour, 1, opacity=0.22 if mark.emphasis == "raw" else 0.1)
        if mark.label and printable(mark.label) not in self.legend:
            self._marks[mark.emphasis] += 1
        dashes = DASHES["limit"][max(0, self._marks[mark.emphasis] - 1) % 2]
        return Look(colour, _Z_ORDER[mark.emphasis], LINE_WIDTHS["limit"], dashes)


def _drawn(layer: Layer, look: Look, x: Scale, y: Scale) -> str:
    match layer:
        case Line():
            return look.markers(x(layer.x), y(layer.y)) if look.size else look.line(svg.trace(x(layer.x), y(layer.y)))
        case Points():
            return _error_bars(layer, look, x, y) + look.markers(x(layer.x), y(layer.y))
        case Band():
            return look.shade(_between(x(layer.x), _floored(y, layer.low), _floored(y, layer.high)))
        case Histogram():
            across = np.repeat(x(layer.edges), 2)[1:-1]
            tops = np.repeat(_floored(y, layer.heights), 2)
            return look.shade(_between(across, _floored(y, np.zeros(len(tops))), tops))
        case Mark():
            return _mark(layer, look, x, y)
    return ""


def _floored(scale: Scale, values: Floats) -> Floats:
    """On a logarithmic axis, an area or a bar that reaches zero runs to the axis's end."""
    return scale(np.where(np.asarray(values) <= 0, min(scale.limits), values) if scale.log else values)


def _error_bars(points: Points, look: Look, x: Scale, y: Scale) -> str:
    if points.low is None or points.high is None:
        return ""
    ends = np.column_stack([_floored(y, points.low), y(points.high), np.full(len(points.x), np.nan)])
    return svg.stroke(svg.trace(np.repeat(x(points.x), 3), ends.ravel()), look.colour, 0.8)


def _between(across: Floats, low: Floats, high: Floats) -> str:
    known = np.flatnonzero(np.isfinite(across + low + high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []
    return "".join(svg.trace(across[np.r_[run, run[::-1]]], np.r_[low[run], high[run[::-1]]]) + "Z" for run in runs)


def _mark(mark: Mark, look: Look, x: Scale, y: Scale) -> str:
    scale, (start, end) = (x, y.places) if mark.axis == "x" else (y, x.places)
    if mark.until is None:
        at, along = scale([mark.at, mark.at]), [start, end]
    else:
        until = min(max(mark.until, min(scale.limits)), max(scale.limits))
        at, along = _floored(scale, np.array([mark.at, mark.at, until, until])), [start, end, end, start]
    path = svg.trace(at, along) if mark.axis == "x" else svg.trace(along, at)
    return look.line(path) if mark.until is None else look.shade(path)
