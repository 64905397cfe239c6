"""The spacing along the lay, read from the waviness of the lines that run along it (N. Bulaha, 2026, section 3.4)."""

import numpy as np

from labsys.texture.blocks import Floats, mean_of_measured, some_lines
from labsys.texture.elements import elements_iso21920
from labsys.texture.heights import sections
from labsys.texture.robust import robust_low_pass
from labsys.undefined import Undefined

_LONG_PROFILE_FACTOR = 1.16
_LINES = 200
_LEAST_SHARE_OF_SQ = 0.05
_POINTS_PER_CUTOFF = 20


def spacing_from_waviness(lines: Floats, spacing: float, cutoff: float, section: float, sq: float) -> tuple[float, int]:
    """1.16·WSm of levelled, unfiltered lines after a robust Gaussian filter, and the number of elements behind it."""
    if cutoff < 4 * spacing:
        raise Undefined(f"the points along the lay are too far apart for the {cutoff:g} µm waviness filter")
    if lines.shape[1] * spacing < 2 * cutoff:
        raise Undefined(f"the scan is too short along the lay for the {cutoff:g} µm waviness filter")
    thinning = max(1, int(cutoff / spacing / _POINTS_PER_CUTOFF))
    thinned = mean_of_measured(sections(np.ascontiguousarray(some_lines(lines, _LINES)), thinning), axis=-1)
    if np.isnan(thinned).all():
        raise Undefined("too few points were measured along the lay")
    step = spacing * thinning
    waviness = robust_low_pass(thinned, cutoff, (None, step))
    if not np.nanstd(waviness - mean_of_measured(waviness, axis=1)[:, None]) > _LEAST_SHARE_OF_SQ * sq:
        raise Undefined("the heights hardly vary along the lay, so its waves would be noise")
    elements = elements_iso21920(waviness, max(1, round(section / step)), centre=True)
    return _LONG_PROFILE_FACTOR * elements.mean_width * step, elements.found
