"""One plot in one box, with its axes. The margins come from the measured text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reports.figures import maps, svg
from reports.figures.fonts import text_width, wrapped
from reports.figures.layers import GRID_ORDER, Painter
from reports.figures.legend import legend
from reports.figures.scales import Scale, limits_of
from reports.figures.style import GRID, LINE, MUTED
from reports.figures.svg import Box
from reports.figures.ticks import Ticks, ticks
from storage.plots import Map, Plot

_BAR_GAP, _BAR_WIDTH, _BAR_TEXT = 7, 7, 46
_TICK, _TICK_TO_TEXT = 2.5, 5
# A scan that would be narrower than this when drawn to scale is widened to it, and so stays a strip.
_NARROWEST = 18


@dataclass(frozen=True)
class Panel:
    markup: str
    x: Scale
    y: Scale


def draw_panel(box: Box, plot: Plot, decimal: str = ".", rows: Sequence[str] = ()) -> Panel:
    """`rows` names the y values 0, 1, 2 and so on, in place of numbers."""
    painter, x_limits, y_limits = Painter(plot), limits_of(plot, "x"), limits_of(plot, "y")
    keys, keys_height = legend(painter.legend, box.inset(left=40 if box.width > 300 else 4))
    inner = box.inset(bottom=2.7 * LINE, top=keys_height + 5)
    named = {float(row): wrapped(name, box.width / 2.6, 1) for row, name in enumerate(rows)}
    if named:
        y_limits = _widened(y_limits, 0, len(rows) - 1)
    y_ticks = named or ticks(y_limits, plot.log_y, max(3, int(inner.height / 16)), decimal)
    y_title = wrapped(plot.y_label, inner.height + 2 * LINE)
    left = _widest(y_ticks) + 10 + LINE * len(y_title.splitlines())
    inner = inner.inset(left=left, right=_bar_room(inner, *painter.colour_bar) if painter.colour_bar else 12)
    if plot.equal_axes:
        inner = _to_scale(inner, abs((x_limits[1] - x_limits[0]) / (y_limits[1] - y_limits[0])))
        y_ticks = named or ticks(y_limits, plot.log_y, max(2, int(inner.height / 16)), decimal)
    x_ticks = _x_ticks(x_limits, plot.log_x, inner.width, decimal)
    x, y = (
        Scale(x_limits, plot.log_x, (inner.left, inner.right)),
        Scale(y_limits, plot.log_y, (inner.bottom, inner.top)),
    )

    layers = painter.paint(x, y)
    if not painter.colour_bar:
        layers.append((GRID_ORDER, _grid(inner, x(list(x_ticks)).tolist(), y(list(y_ticks)).tolist())))
    name = f"axes-{box.left:.0f}-{box.top:.0f}"
    title_x = inner.left - _TICK_TO_TEXT - _widest(y_ticks) - 8 - svg.LEADING * y_title.count("\n")
    markup = (
        svg.element("clipPath", svg.element("rect", "", **inner.attributes), id=name),
        svg.element(
            "g", "".join(each for _, each in sorted(layers, key=lambda pair: pair[0])), clip_path=f"url(#{name})"
        ),
        svg.stroke(
            svg.trace([inner.left, inner.left, inner.right], [inner.top, inner.bottom, inner.bottom]), MUTED, 0.6
        ),
        _x_axis(inner, x, x_ticks, plot.x_label),
        _y_axis(inner.left, y, y_ticks, side=-1),
        svg.text(y_title, title_x, inner.top + inner.height / 2, "middle", upright=True),
        keys,
        _colour_bar(inner, *painter.colour_bar, decimal) if painter.colour_bar else "",
    )
    return Panel("".join(markup), x, y)


def _widened(limits: tuple[float, float], low: float, high: float) -> tuple[float, float]:
    ends = min(*limits, low), max(*limits, high)
    return ends if limits[0] < limits[1] else ends[::-1]


def _widest(labelled: Ticks) -> float:
    return max(map(text_width, labelled.values()), default=0)


def _x_ticks(limits: tuple[float, float], log: bool, width: float, decimal: str) -> Ticks:
    for most in range(max(3, int(width / 28)), 0, -1):
        found = ticks(limits, log, most, decimal)
        if len(found) * (_widest(found) + 16) <= width:
            return found
    return found if len(found) * (_widest(found) + 2) <= width else dict(list(found.items())[-1:])


def _to_scale(box: Box, ratio: float) -> Box:
    width = min(box.width, max(box.height * ratio, _NARROWEST))
    height = min(box.height, max(box.width / ratio, _NARROWEST))
    return Box(box.left + (box.width - width) / 2, box.top + (box.height - height) / 2, width, height)


def _grid(box: Box, across: list[float], down: list[float]) -> str:
    upright = "".join(f"M{at:.2f} {box.top:.2f}V{box.bottom:.2f}" for at in across)
    return svg.stroke(upright + "".join(f"M{box.left:.2f} {at:.2f}H{box.right:.2f}" for at in down), GRID, 0.5)


def _x_axis(box: Box, scale: Scale, labelled: Ticks, title: str) -> str:
    places, middle = scale(list(labelled)).tolist(), box.bottom + _TICK_TO_TEXT + 3
    marks = svg.stroke("".join(f"M{at:.2f} {box.bottom:.2f}v{_TICK}" for at in places), MUTED, 0.6)
    labels = (svg.text(label, at, middle, "middle", MUTED) for at, label in zip(places, labelled.values(), strict=True))
    return marks + "".join(labels) + svg.text(title, box.left + box.width / 2, middle + LINE + 0.5, "middle")


def _y_axis(edge: float, scale: Scale, labelled: Ticks, side: int) -> str:
    """`side` is −1 for ticks to the left of the edge, and 1 for ticks to its right."""
    places, anchor = scale(list(labelled)).tolist(), "end" if side < 0 else "start"
    marks = svg.stroke("".join(f"M{edge:.2f} {at:.2f}h{side * _TICK}" for at in places), MUTED, 0.6)
    pairs = zip(places, labelled.values(), strict=True)
    return marks + "".join(svg.text(label, edge + side * _TICK_TO_TEXT, at, anchor, MUTED) for at, label in pairs)


def _bar_ticks(box: Box, limits: tuple[float, float], layer: Map, decimal: str = ".") -> Ticks:
    return ticks(limits, layer.log, max(2, int(box.height / 22)), decimal)


def _bar_room(box: Box, limits: tuple[float, float], layer: Map) -> float:
    return _BAR_GAP + _BAR_WIDTH + max(_BAR_TEXT, _widest(_bar_ticks(box, limits, layer)) + 18)


def _colour_bar(beside: Box, limits: tuple[float, float], layer: Map, decimal: str) -> str:
    box = replace(beside, left=beside.right + _BAR_GAP, width=_BAR_WIDTH)
    labelled = _bar_ticks(box, limits, layer, decimal)
    axis = _y_axis(box.right, Scale(limits, layer.log, (box.bottom, box.top)), labelled, side=1)
    title, title_x = wrapped(layer.label, max(box.height, 90) + LINE, 1), box.right + _widest(labelled) + 12
    return maps.colour_bar(box) + axis + svg.text(title, title_x, box.top + box.height / 2, "middle", upright=True)
