"""The plateau between dimples or pits, or around a crater. Scan lines can be aligned on it whatever their drift."""

import numpy as np

from labsys.texture.blocks import Floats, mean_square, some_lines
from labsys.texture.levelling import fit_lines, subtract

_SHARE, _SCANT = 0.25, 0.04
"""Of most lines' points, at least so many lie on the plateau; and of a line through close-set dimples."""
_NARROW = 0.2
"""How near to the plateau that share lies, in rms heights. For Gaussian heights it is 0.32."""
_REACH = 3.7
"""Median distances from the plateau, or 2.5 deviations. A longer reach takes in the edges of the dimples."""


def fit_plateau(lines: Floats, order: int) -> Floats | None:
    """Each levelled line's polynomial through its plateau, or None unless nearly all lines have one."""
    sample = some_lines(lines, 23)
    reaches = {side: _reach(subtract(sample, _from_side(sample, order, side))) for side in (1, -1)}
    narrow = _NARROW * mean_square(some_lines(lines, 61)) ** 0.5
    if (fit := _between_close_dimples(lines, order, reaches, narrow)) is not None:
        return fit
    side = min(reaches, key=lambda each: reaches[each].sum())
    if not np.median(reaches[side]) < narrow:
        return None
    fit = _settled(lines, _from_side(lines, order, side), side)
    return fit if np.mean(_reach(subtract(lines, fit)) > 1.5 * narrow) < 0.02 else None


def _between_close_dimples(lines: Floats, order: int, reaches: dict[int, Floats], narrow: float) -> Floats | None:
    """Where some lines have a broad plateau, and the others only narrow lands that are as smooth.

    A dimple's bottom crowds the heights as much as such a land, so only the broad plateau tells which side is up.
    """
    width = min(float(np.quantile(each, 0.2)) for each in reaches.values())
    side = max(reaches, key=lambda each: np.count_nonzero(reaches[each] < 3 * width))
    if not (width < narrow / 3 and np.quantile(reaches[side], 0.95) > 5 * width):
        return None
    fit = _from_side(lines, order, side)
    scant = (_reach(subtract(lines, fit)) > 3 * width)[:, 0]
    fit[scant] = _from_side(lines[scant], order, side, _SCANT)
    fit = _settled(lines, fit, side)
    left = side * subtract(lines, fit)
    # Any line has a few points near its top. They are the plateau only if they are as smooth, with nothing above.
    on_plateau = (_quantile(np.abs(left), _SCANT) < 4 * width) & (_quantile(left, 0.99) < 15 * width)
    return fit if np.mean(on_plateau) > 0.98 else None


def _settled(lines: Floats, fit: Floats, side: int) -> Floats:
    """The fit through all the points of the plateau."""
    for _ in range(3):
        # The plateau's own scatter shows on the side that has no structure.
        outward = side * subtract(lines, fit)
        outer = some_lines(outward, 61)
        reach = _REACH * float(np.median(outer[outer > 0])) if (outer > 0).any() else 0.0
        fit = fit + np.nan_to_num(fit_lines(side * outward, fit.shape[1] - 1, np.abs(outward) > reach))
    return fit


def _from_side(lines: Floats, order: int, side: int, share: float = _SHARE) -> Floats:
    """A fit that moves up (1) or down (−1) to where the heights crowd."""
    fit = np.zeros((len(lines), order + 1))
    for step in np.geomspace(_SHARE, share, 5 if share == _SHARE else 10):
        beyond = -side * subtract(lines, fit)
        fit = np.nan_to_num(fit_lines(lines, order, beyond > _quantile(beyond, 1.8 * step)))
    for _ in range(2):
        distance = np.abs(subtract(lines, fit))
        fit = np.nan_to_num(fit_lines(lines, order, distance > _quantile(distance, 1.4 * share)))
    return fit


def _reach(lines: Floats) -> Floats:
    return _quantile(np.abs(lines), _SHARE)


def _quantile(lines: Floats, share: float) -> Floats:
    return line_quantiles(lines, np.array([share]))


def line_quantiles(lines: Floats, shares: Floats) -> Floats:
    """A column for each share, of each line's measured points."""
    last = np.maximum(np.count_nonzero(~np.isnan(lines), axis=1) - 1, 0)
    at = np.rint(last[:, None] * shares).astype(np.intp)
    return np.nan_to_num(np.take_along_axis(np.sort(lines, axis=1), at, axis=1).astype(np.float64))
