"""The crests of measured waviness, for the first level of a joint's stiffness. Lengths in µm."""

from dataclasses import dataclass

import numpy as np

from labsys.contact.summits import find_summits
from labsys.texture.blocks import Floats
from labsys.texture.filters import low_pass
from labsys.undefined import Undefined

_POINTS_PER_CUTOFF = 40
_FEWEST = 2
_LEAST_HEIGHT = 1e-4


@dataclass(frozen=True, eq=False)
class Crests:
    heights: Floats
    """A row for each line, padded with NaN."""
    radius: float
    """Of their mean curvature."""

    @property
    def per_line(self) -> float:
        return np.count_nonzero(~np.isnan(self.heights)) / len(self.heights)


def find_crests(lines: Floats, spacing: float, cutoff: float) -> Crests:
    """The maxima of each levelled line's Gaussian mean line that stand above its average."""
    thinning = max(1, int(cutoff / spacing / _POINTS_PER_CUTOFF))
    heights, radii = [], []
    for line in lines.astype(np.float64):
        measured = np.flatnonzero(~np.isnan(line))
        if measured.size < lines.shape[1] / 2:
            continue
        waviness = np.interp(np.arange(0, len(line), thinning), measured, low_pass(line, cutoff, (spacing,))[measured])
        peaks = find_summits(waviness - waviness.mean(), spacing * thinning, spacing)
        if (high := peaks.heights > _LEAST_HEIGHT).any():
            heights.append(peaks.heights[high])
            radii.append(peaks.radii[high])
    if not heights or np.mean([len(row) for row in heights]) < _FEWEST:
        raise Undefined(f"the scan holds fewer than {_FEWEST} wave crests; waviness needs a longer one")
    most = max(map(len, heights))
    padded = np.array([np.pad(row, (0, most - len(row)), constant_values=np.nan) for row in heights])
    return Crests(padded, 1 / float(np.mean(1 / np.concatenate(radii))))
