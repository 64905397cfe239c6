"""The plateau between dimples or pits, or around a crater. Scan lines can be aligned on it whatever their drift."""

import numpy as np

from labsys.texture.blocks import Floats, mean_square, some_lines
from labsys.texture.levelling import fit_lines, subtract

_COLUMNS = 256
_SHARE = 0.25
"""Of each line's points, at least so many lie on the plateau."""
_NARROW = 0.11
"""How near to the plateau that share lies, in rms heights. For Gaussian heights it is 0.32."""


def fit_plateau(levelled: Floats, order: int) -> Floats | None:
    """Each levelled line's polynomial through its plateau, or None unless nearly all lines have one."""
    lines = levelled[:, np.linspace(0, levelled.shape[1] - 1, min(_COLUMNS, levelled.shape[1])).round().astype(np.intp)]
    sample = some_lines(lines, 23)
    reaches = {side: _reach(subtract(sample, _from_side(sample, order, side))) for side in (1, -1)}
    side = min(reaches, key=lambda each: reaches[each].sum())
    width = float(np.median(reaches[side]))
    narrow = _NARROW * mean_square(some_lines(lines, 61)) ** 0.5
    if not width < narrow:
        return None
    fit = _from_side(lines, order, side)
    for _ in range(2):
        fit = np.nan_to_num(fit_lines(lines, order, np.abs(subtract(lines, fit)) > 12 * width))
    return fit if np.mean(_reach(subtract(lines, fit)) > 2.5 * narrow) < 0.02 else None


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
    at = (share * np.count_nonzero(~np.isnan(lines), axis=1)).astype(np.intp)
    return np.nan_to_num(np.take_along_axis(np.sort(lines, axis=1), at[:, None], axis=1))
