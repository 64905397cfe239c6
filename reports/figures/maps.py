"""A map as a picture of coloured cells, with its contours."""

import base64
import io

import numpy as np
from PIL import Image

from importers.measurements import Floats
from reports.figures import svg
from reports.figures.scales import Scale, cell_edges
from reports.figures.style import INK, viridis
from storage.plots import Map

# The eye tells no more apart in a rough map, and more would double the file.
_SHADES = 48
_PALETTE = bytes.fromhex("".join(viridis(shade / (_SHADES - 1))[1:] for shade in range(_SHADES)) + "ffffff")
_DOTS_PER_POINT = 170 / 72


def colour_limits(layer: Map) -> tuple[float, float] | None:
    """None for a map with nothing to show. A few spikes must not take up the whole scale."""
    values = np.asarray(layer.values, dtype=float)
    shown = values[np.isfinite(values) & (values > 0 if layer.log else True)]
    if not shown.size:
        return None
    low, high = map(float, np.percentile(shown, (0.1, 99.9)))
    if high - low <= 1e-12 * abs(high):
        return (low / 2, high * 2) if layer.log else (low - (abs(low) or 1), high + (abs(high) or 1))
    return low, high


def cells(layer: Map, limits: tuple[float, float], x: Scale, y: Scale) -> str:
    shades = np.nan_to_num(np.clip(Scale(limits, layer.log, (0, _SHADES))(layer.values), 0, _SHADES - 1), nan=_SHADES)
    columns, left, width = _pixels(x(cell_edges(layer.x, x.log)))
    rows, top, height = _pixels(y(cell_edges(layer.y, y.log)))
    if not (len(rows) and len(columns)):
        return ""
    return _picture(shades[np.ix_(rows, columns)], svg.Box(left, top, width, height))


def colour_bar(box: svg.Box) -> str:
    return _picture(np.arange(_SHADES)[::-1, None], box)


def contours(layer: Map, x: Scale, y: Scale) -> str:
    values = np.ma.masked_invalid(np.asarray(layer.values, dtype=float))
    levels = sorted({level for level in layer.contours if values.min() < level < values.max()})
    if not levels or min(values.shape) < 2:
        return ""
    from contourpy import contour_generator

    generator = contour_generator(layer.x, layer.y, values)
    drawn: list[str] = []
    for level in levels:
        lines = [np.asarray(line) for line in generator.lines(level)]
        drawn += (svg.stroke(svg.trace(x(line[:, 0]), y(line[:, 1])), "white", 0.9) for line in lines)
        if lines:
            longest = max(lines, key=len)
            across, down = (
                float(scale(value)) for scale, value in zip((x, y), longest[len(longest) // 2], strict=True)
            )
            if np.isfinite(across + down):
                label = (f"{level:.4g}", across, down, "middle")
                drawn += svg.text(*label, "white", stroke="white", stroke_width=2.5), svg.text(*label, INK)
    return "".join(drawn)


def _pixels(edges: Floats) -> tuple[np.ndarray, float, float]:
    """The cell that each pixel shows along one direction of the page, and the start and length of the picture."""
    cells = np.flatnonzero(np.isfinite(edges[:-1] + edges[1:]))
    if not len(cells):
        return cells, 0, 0
    starts, sizes = np.minimum(edges[cells], edges[cells + 1]), np.abs(np.diff(edges)[cells])
    order = np.argsort(starts)
    start, length = float(starts.min()), float((starts + sizes).max() - starts.min())
    if np.allclose(sizes, sizes[0], rtol=1e-3, atol=0):
        return cells[order], start, length
    count = int(np.clip(length * _DOTS_PER_POINT, 1, 2000))
    middles = start + (np.arange(count) + 0.5) * length / count
    return cells[order][np.searchsorted(starts[order], middles, "right") - 1], start, length


def _picture(shades: np.ndarray, box: svg.Box) -> str:
    picture, png = Image.fromarray(shades.astype(np.uint8)), io.BytesIO()
    picture.putpalette(_PALETTE)
    picture.save(png, "png", compress_level=3)
    data = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    sharp = {"image_rendering": "optimizeSpeed", "style": "image-rendering:pixelated"}
    return svg.element("image", "", preserveAspectRatio="none", href=data, **box.attributes, **sharp)
