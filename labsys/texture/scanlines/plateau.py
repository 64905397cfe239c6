"""The plateau between dimples or pits, or around a crater. Scan lines can be aligned on it whatever their drift."""

import numpy as np

from labsys.texture.blocks import Floats, mean_square, some_lines
from labsys.texture.levelling import fit_lines, subtract

_SHARE = 0.25
"""Of each line's points, at least so many lie on the plateau."""
_NARROW = 0.2
"""How near to the plateau that share lies, in rms heights. For Gaussian heights it is 0.32."""
_REACH = 3.7
"""Median distances from the plateau, or 2.5 deviations. A longer reach takes in the edges of the dimples."""


def fit_plateau(lines: Floats, order: int) -> Floats | None:
    """Each levelled line's polynomial through its plateau, or None unless nearly all lines have one."""
    sample = some_lines(lines, 23)
    reaches = {side: _reach(subtract(sample, _from_side(sample, order, side))) for side in (1, -1)}
    side = min(reaches, key=lambda each: reaches[each].sum())
    width = float(np.median(reaches[side]))
    narrow = _NARROW * mean_square(some_lines(lines, 61)) ** 0.5
    if not width < narrow:
        return None
    fit = _from_side(lines, order, side)
    for _ in range(3):
        # The plateau's own scatter shows on the side that has no structure.
        outward = side * subtract(lines, fit)
        outer = some_lines(outward, 61)
        reach = _REACH * float(np.median(outer[outer > 0])) if (outer > 0).any() else 0.0
        fit += np.nan_to_num(fit_lines(side * outward, order, np.abs(outward) > reach))
    return fit if np.mean(_reach(subtract(lines, fit)) > 1.5 * narrow) < 0.02 else None


def _from_side(lines: Floats, order: int, side: int) -> Floats:
    """A fit that moves up (1) or down (−1) to where the heights crowd."""
    fit = np.zeros((len(lines), order + 1))
    for _ in range(5):
        beyond = -side * subtract(lines, fit)
        fit = np.nan_to_num(fit_lines(lines, order, beyond > _quantile(beyond, 0.45)))
    for _ in range(2):
        distance = np.abs(subtract(lines, fit))
        fit = np.nan_to_num(fit_lines(lines, order, distance > _quantile(distance, 0.35)))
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
