"""The floor of a track: where it lies, and its form, which is not texture."""

import numpy as np
from numpy.polynomial import Polynomial

from labsys.wear.signals import Floats, Mask, bridge, moving_mean
from labsys.wear.track.grooves import Span
from labsys.wear.track.section import TrackSection

_FLOOR_DEPTH = 0.5
_INSET = 0.06


def floor_span(z: Floats, section: TrackSection) -> Span:
    """The part deeper than half of the track's depth, drawn in a little to clear the foot of each wall."""
    start, stop = section.zone
    depths = moving_mean(bridge(section.reference.line - z), (section.groove[1] - section.groove[0]) / 25)[start:stop]
    first, last = np.flatnonzero(depths >= min(_FLOOR_DEPTH * section.depth, depths.max()))[[0, -1]]
    inset = round(_INSET * (last - first))
    return int(start + first + inset), int(start + last + 1 - inset)


def floor_form(across: Floats, heights: Floats) -> Polynomial:
    """The counterbody's imprint: the lowest polynomial that a higher one does not clearly better."""
    known = np.isfinite(heights)
    fits = [Polynomial.fit(across[known], heights[known], order) for order in (1, 2, 4, 6)]
    left = [np.var(heights[known] - fit(across[known])) for fit in fits]
    return next(fit for fit, variance in zip(fits, left, strict=True) if variance <= 1.15 * left[-1] + 1e-18)


def largest_rectangle(inside: Mask) -> tuple[slice, slice]:
    """Rows and columns of the largest block that is True throughout."""
    columns = np.arange(inside.shape[1])
    height, left, right = np.zeros_like(columns), np.zeros_like(columns), np.full_like(columns, len(columns))
    most, best = 0, (slice(0, 0), slice(0, 0))
    for row, cells in enumerate(inside):
        run_start = np.maximum.accumulate(np.where(cells, 0, columns + 1))
        run_stop = np.minimum.accumulate(np.where(cells, len(columns), columns)[::-1])[::-1]
        height = np.where(cells, height + 1, 0)
        left = np.where(cells, np.maximum(left, run_start), 0)
        right = np.where(cells, np.minimum(right, run_stop), len(columns))
        areas = height * (right - left)
        at = int(np.argmax(areas))
        if areas[at] > most:
            most, best = areas[at], (slice(row + 1 - height[at], row + 1), slice(left[at], right[at]))
    return best
