"""The autocorrelation function and the lengths over which it decays: Sal, Str and Std."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.texture.blocks import Floats, has_missing, map_blocks, some_lines, zero_filled
from labsys.texture.heights import FLAT
from labsys.undefined import TooShortAlongLay, Undefined

THRESHOLD = 0.2


def autocorrelation(z: Floats, lags: tuple[int, int] | None = None) -> Floats:
    """The zero-padded, unbiased autocorrelation of heights about zero, with lag zero in the middle.

    `lags` is how many rows and columns it reaches each way: at most, and by default, half the scan. Missing points
    carry no weight, and a lag that no pair of points has is interpolated, or else NaN.
    """
    ny, nx = z.shape
    rows, columns = (ny // 2, nx // 2) if lags is None else (min(lags[0], ny // 2), min(lags[1], nx // 2))
    products = _lagged_products(zero_filled(z), rows, columns)
    if has_missing(z):
        pairs = _lagged_products((~np.isnan(z)).astype(z.dtype), rows, columns)
        pairs[pairs < max(0.5, 1e-4 * pairs[0, columns])] = np.nan
    else:
        pairs = np.outer(ny - np.arange(rows + 1), nx - np.abs(np.arange(-columns, columns + 1))).astype(z.dtype)
    products /= pairs
    if not products[0, columns] > 0:
        raise Undefined(FLAT)
    products /= products[0, columns]
    correlation = np.concatenate([products[:0:-1, ::-1], products])
    return _bridged(_bridged(correlation).T).T if has_missing(correlation) else correlation


def _bridged(correlation: Floats) -> Floats:
    """Where every other line is missing, so is every other lag. Left empty, those would never seem to decay."""
    lags = np.arange(correlation.shape[1])
    for row in correlation:
        if 0 < (known := ~np.isnan(row)).sum() < len(row):
            row[:] = np.interp(lags, lags[known], row[known], left=np.nan, right=np.nan)
    return correlation


def _lagged_products(z: Floats, rows: int, columns: int) -> Floats:
    """Σ z(p)·z(p + lag) for the lags with y ≥ 0. Only those are transformed back, a strip of frequencies at a time."""
    height, width = (
        scipy.fft.next_fast_len(z.shape[0] + rows, True),
        scipy.fft.next_fast_len(z.shape[1] + columns, True),
    )
    spectrum = np.empty((width // 2 + 1, len(z)), np.result_type(z.dtype, np.complex64))

    def along_x(lines: slice) -> None:
        spectrum[:, lines] = scipy.fft.rfft(z[lines], width).T

    def along_y(frequencies: slice) -> None:
        strip = scipy.fft.fft(spectrum[frequencies], height)
        spectrum[frequencies, : rows + 1] = scipy.fft.ihfft(strip.real**2 + strip.imag**2)[:, : rows + 1]

    def back_along_x(lags: slice) -> Floats:
        return scipy.fft.irfft(spectrum[:, lags].T, width)[:, np.arange(-columns, columns + 1)]

    map_blocks(along_x, z.shape)
    map_blocks(along_y, spectrum.shape)
    return np.vstack(map_blocks(back_along_x, (rows + 1, width)))


def line_autocorrelation(lines: Floats) -> Floats:
    """The same along rows alone, averaged over them, from lag zero to half their length."""
    count = lines.shape[1]
    size = scipy.fft.next_fast_len(count + count // 2, True)

    def products(values: Floats) -> Floats:
        return scipy.fft.irfft((np.abs(scipy.fft.rfft(values, size)) ** 2).sum(axis=0), size)[: count // 2 + 1]

    pairs = products((~np.isnan(lines)).astype(np.float64))
    covariance = products(zero_filled(lines).astype(np.float64)) / np.where(pairs > 0.5, pairs, np.nan)
    if not covariance[0] > 0:
        raise Undefined(FLAT)
    return covariance / covariance[0]


def decay_lag(correlation: Floats, threshold: float = THRESHOLD) -> float:
    """The lag, in points, at which a curve that starts at lag zero first falls to the threshold; infinite if never."""
    lags = np.flatnonzero(~np.isnan(correlation))
    below = np.flatnonzero(correlation[lags] <= threshold)
    if not below.size:
        return math.inf
    pair = lags[[below[0], below[0] - 1]]
    return float(np.interp(threshold, correlation[pair], pair))


def typical_decay_lag(lines: Floats, threshold: float = THRESHOLD) -> float:
    """A quick look along a few rows: at most half their length, and 0 where they are flat."""
    try:
        return min(decay_lag(line_autocorrelation(some_lines(lines, 64)), threshold), lines.shape[1] / 2)
    except Undefined:
        return 0.0


@dataclass(frozen=True, eq=False)
class Lobe:
    """The contour round the autocorrelation's central peak, as points in µm."""

    x: Floats
    y: Floats
    closed: bool
    """False where the peak runs on past the largest lag."""
    along_x: float
    along_y: float
    """The decay lengths along the axes; infinite where there is none."""

    @property
    def shortest(self) -> float:
        """Sal: the shortest decay length."""
        if not self.x.size:
            raise Undefined("the autocorrelation does not decay within half the scan in any direction")
        return float(np.hypot(self.x, self.y).min())

    @property
    def longest(self) -> float:
        if not self.closed:
            raise TooShortAlongLay("the autocorrelation does not fall to 0.2 within half the scan along the lay")
        return float(np.hypot(self.x, self.y).max())

    @property
    def elongation(self) -> float:
        """1/Str, or a lower bound of it where the contour is open."""
        shortest = self.shortest
        return float(np.hypot(self.x, self.y).max()) / shortest

    @property
    def direction(self) -> float:
        """The lay's angle from the x axis towards y, 0 to 180°: the mean direction of the lobe's longest arm."""
        points = self.x + 1j * self.y
        farthest = self.shortest * self.elongation
        tip = points[np.abs(points).argmax()]
        arm = points[(np.abs(points) > 0.7 * farthest) & (np.abs(np.angle(points / tip)) < math.radians(40))]
        return round(math.degrees(np.angle(arm.sum())), 6) % 180


def central_lobe(correlation: Floats, dx: float, dy: float, threshold: float = THRESHOLD) -> Lobe:
    """The contour of the autocorrelation's central lobe.

    It is traced through every grid line that it crosses. Rays from the centre would miss a narrow lay.
    """
    row, column = correlation.shape[0] // 2, correlation.shape[1] // 2
    labels, _ = scipy.ndimage.label(~(correlation <= threshold), structure=np.ones((3, 3)))
    inside = labels == labels[row, column]
    y_on_rows, x_on_rows = _crossings(correlation, inside, threshold)
    x_on_columns, y_on_columns = _crossings(correlation.T, inside.T, threshold)
    return Lobe(
        x=(np.r_[x_on_rows, x_on_columns] - column) * dx,
        y=(np.r_[y_on_rows, y_on_columns] - row) * dy,
        closed=not (inside[0].any() or inside[:, 0].any()),
        along_x=decay_lag(correlation[row, column:], threshold) * dx,
        along_y=decay_lag(correlation[row:, column], threshold) * dy,
    )


def _crossings(correlation: Floats, inside: np.ndarray, threshold: float) -> tuple[Floats, Floats]:
    rows, columns = np.nonzero(inside[:, 1:] != inside[:, :-1])
    left, right = correlation[rows, columns].astype(np.float64), correlation[rows, columns + 1]
    share = np.nan_to_num((left - threshold) / (left - right), nan=0.5)
    return rows.astype(np.float64), columns + share
