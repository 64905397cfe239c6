"""Spikes: single points far outside the texture, which are usually dust or a fault of the sensor."""

import numpy as np
from numpy.typing import NDArray

from labsys.texture.blocks import Floats, Mask, map_blocks, mean_of_measured, some_lines
from labsys.texture.levelling import fit_lines, subtract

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
    # The deviations are about the median. A plateau lies well above the mean plane, and is no peak for that.
    middle = float(np.median(sample)) if sample.size else 0.0
    pit_limit, peak_limit = pit_limit - min(middle, 0), peak_limit + max(middle, 0)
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


def refit_without_outliers(levelled: Floats, order: int, excluded: Mask | None) -> tuple[Floats, int]:
    """What to take from each least-squares levelled row so that dust has no say, and how many points were left out.

    A row with no point over six robust deviations out keeps its fit exactly.
    """
    correction = np.zeros((len(levelled), order + 1))
    sample = some_lines(levelled, 61)
    pit_limit, peak_limit = (max(_DEVIATIONS * deviation, 1e-4) for deviation in _deviations(sample[~np.isnan(sample)]))

    def of_block(rows: slice) -> int:
        block = levelled[rows]
        hit = np.flatnonzero(
            (np.fmax.reduce(block, axis=1) > peak_limit) | (np.fmin.reduce(block, axis=1) < -pit_limit)
        )
        if not hit.size:
            return 0
        lines = block[hit] if excluded is None else np.where(excluded[rows][hit], np.nan, block[hit])
        left, fit = lines - np.nan_to_num(mean_of_measured(lines, axis=1))[:, None], np.zeros((len(hit), order + 1))
        # A large speck has pulled the whole row past the limits, so these start wide and close in.
        for share in (0.5, 0.2, 0.05, 0.0, 0.0):
            slack = share * np.fmax.reduce(np.abs(left), axis=1)[:, None]
            outside = (left > np.maximum(peak_limit, slack)) | (left < -np.maximum(pit_limit, slack))
            outside[np.count_nonzero(outside, axis=1) > 0.4 * lines.shape[1]] = False
            fit = np.nan_to_num(fit_lines(lines, order, outside))
            left = subtract(lines, fit)
        correction[rows.start + hit] = fit
        return int(np.count_nonzero(outside))

    return correction, sum(map_blocks(of_block, levelled.shape))


def _deviations(heights: Floats) -> tuple[float, float]:
    """The robust deviations downwards and upwards.

    A plateau's own scatter says nothing of how deep its dales may go, but their tail does.
    """
    if not heights.size:
        return 0.0, 0.0
    lowest, middle, highest = np.quantile(heights, (0.025, 0.5, 0.975), method="nearest").tolist()
    overall = 1.4826 * float(np.median(np.abs(heights - middle)))
    return max(overall, (middle - lowest) / 1.96), max(overall, (highest - middle) / 1.96)
