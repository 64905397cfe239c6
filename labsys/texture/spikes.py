"""Spikes: single points far outside the texture, which are usually dust or a fault of the sensor."""

import numpy as np
from numpy.typing import NDArray

from labsys.texture.blocks import Floats, map_blocks, some_lines

_DEVIATIONS = 6
_RING = [(row, column) for row in range(-2, 3) for column in range(-2, 3) if max(abs(row), abs(column)) == 2]


def find_spikes(roughness: Floats, unfiltered: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Rows and columns of points that are over six robust deviations out, and stand alone.

    A scratch or a pore has company two points away, and so is not a spike. That is judged on the unfiltered heights,
    since an S-filter spreads a spike over its neighbours.
    """
    sample = some_lines(roughness, 32)
    sample = sample[~np.isnan(sample)]
    pit_limit, peak_limit = (max(_DEVIATIONS * deviation, 1e-4) for deviation in _deviations(sample))
    ny, nx = roughness.shape

    def of_block(rows: slice) -> NDArray[np.intp]:
        row, column = np.divmod(np.flatnonzero((roughness[rows] > peak_limit) | (roughness[rows] < -pit_limit)), nx)
        row += rows.start
        height = roughness[row, column]
        alone = np.ones(len(row), bool)
        for down, right in _RING if row.size else ():
            inside = (row + down >= 0) & (row + down < ny) & (column + right >= 0) & (column + right < nx)
            neighbour = unfiltered[np.clip(row + down, 0, ny - 1), np.clip(column + right, 0, nx - 1)]
            alone &= ~(inside & ((unfiltered[row, column] - neighbour) / height < 0.5))
        return np.array([row[alone], column[alone]])

    row, column = np.hstack(map_blocks(of_block, roughness.shape))
    return row, column


def _deviations(heights: Floats) -> tuple[float, float]:
    """Downwards and upwards. A plateau's own scatter says nothing of how deep its dales may go, but their tail does."""
    if not heights.size:
        return 0.0, 0.0
    lowest, middle, highest = np.quantile(heights, (0.025, 0.5, 0.975), method="nearest").tolist()
    overall = 1.4826 * float(np.median(np.abs(heights - middle)))
    return max(overall, (middle - lowest) / 1.96), max(overall, (highest - middle) / 1.96)
