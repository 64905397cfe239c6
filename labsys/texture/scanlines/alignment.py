"""Ways to set levelled scan lines at their true heights from their shapes alone, which drift cannot change."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.blocks import Floats, mean_square, some_lines
from labsys.texture.levelling import fit_lines, subtract
from labsys.texture.scanlines.plateau import fit_plateau, line_quantiles

_INLYING = 3.5
"""Deviations of the fine texture."""
_LANDS = 0.6
"""The share of a line, away from its dimples, that is first set on the line before."""
_ABRUPT = 0.6
"""The steps' robust deviation over their rms. It is 1 for Gaussian heights."""


@dataclass(frozen=True, eq=False)
class Alignment:
    fit: Floats
    """The polynomial that levelling took from each line's surface."""
    unexplained: Floats
    """The texture that the alignment takes to be level in every line. By chance it is not quite."""


def alignments(lines: Floats, order: int) -> list[Alignment]:
    """Those that this surface allows, the surest first. `lines` are levelled, and evenly thinned."""
    found = _on_plateau(lines, order)
    return found + _on_neighbours(lines, order)


def _on_plateau(lines: Floats, order: int) -> list[Alignment]:
    """A line that runs along a flat groove has its plateau on the floor, so a flat floor or top is tried as well."""
    fit = fit_plateau(lines, order)
    if fit is None:
        return []
    aligned = subtract(lines, fit)
    reach = _INLYING * _deviation(aligned)
    fine = np.where(np.abs(aligned) < reach, aligned, 0)
    found = [Alignment(-fit, fine)]
    levels = line_quantiles(aligned, np.array([0.01, 0.04, 0.08, 0.92, 0.96, 0.99]))
    for low, middle, high in (levels.T[:3], levels.T[3:]):
        if np.mean(high - low < reach) > 0.9 and np.mean(np.abs(middle) > reach) > 0.5:
            level = np.nan_to_num(fit_lines(aligned, 0, np.abs(aligned - middle[:, None]) > reach))
            found.append(Alignment(-fit - np.pad(level, ((0, 0), (0, order))), fine))
    return found


def _on_neighbours(lines: Floats, order: int) -> list[Alignment]:
    """Where most of a line is as high as the line before, and the rest steps up or down a wall."""
    steps = np.diff(lines, axis=0, prepend=lines[:1])
    sample = some_lines(steps[1:], 61)
    sample = subtract(sample, _through_most(sample, order))
    deviation = _deviation(sample)
    if not deviation < _ABRUPT * math.sqrt(mean_square(sample)):
        return []
    # Where dimples take up over half a line, their walls would outvote the lands. They lie towards the heights' tail.
    depths = lines * math.copysign(1, np.nansum(some_lines(lines, 61) ** 3))
    fit = _through_most(np.where(depths > line_quantiles(depths, np.array([_LANDS])), np.nan, steps), order)
    for reach in (2 * _INLYING, _INLYING, _INLYING):
        left = subtract(steps, fit)
        fit += np.nan_to_num(fit_lines(left, order, np.abs(left) > reach * deviation))
    left = subtract(steps, fit)
    return [Alignment(-np.cumsum(fit, axis=0), np.cumsum(np.where(np.abs(left) < _INLYING * deviation, left, 0), 0))]


def _through_most(lines: Floats, order: int) -> Floats:
    """The median slope and then the median height."""
    fit, lag, half = np.zeros((len(lines), order + 1)), max(lines.shape[1] // 8, 1), np.array([0.5])
    fit[:, 1:2] = line_quantiles(lines[:, lag:] - lines[:, :-lag], half) * (lines.shape[1] - 1) / (2 * lag)
    fit[:, :1] = line_quantiles(subtract(lines, fit), half)
    return fit


def _deviation(lines: Floats) -> float:
    """That of the Gaussian core, from the nearest quarter of the points."""
    return float(np.median(line_quantiles(np.abs(some_lines(lines, 61)), np.array([0.25])))) / 0.319
