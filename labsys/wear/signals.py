"""Evenly spaced series with gaps (NaN): smoothing, runs, and how far neighbours are alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import uniform_filter1d

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def block_means(values: Floats, size: int, axis: int = 0) -> Floats:
    """Means of `size` neighbours along `axis`. An incomplete last block is dropped."""
    values = np.moveaxis(values, axis, 0)
    count = len(values) // size
    blocks = values[: count * size].reshape(count, size, *values.shape[1:])
    means = blocks.mean(axis=1, dtype=float)
    if not np.isfinite(means).all():
        known = np.isfinite(blocks)
        with np.errstate(invalid="ignore"):
            means = blocks.sum(axis=1, where=known, dtype=float) / known.sum(axis=1)
    return np.moveaxis(means, 0, axis)


def bridge(values: Floats) -> Floats:
    """Gaps filled by straight lines."""
    known = np.isfinite(values)
    index = np.arange(len(values))
    return values if known.all() else np.interp(index, index[known], values[known])


def moving_mean(values: Floats, width: float) -> Floats:
    """The centred moving mean, over the nearest odd number of points."""
    return uniform_filter1d(values, 2 * int(width / 2) + 1, mode="reflect")


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Start and stop of each stretch of True."""
    padded = np.concatenate(([False], mask, [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def robust_deviation(values: Floats) -> float:
    """The median absolute deviation, scaled to a Gaussian's standard deviation."""
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))


def lagged_products(values: Floats) -> Floats:
    """Σ values[i]·values[i + lag] for each lag from 0."""
    padded = next_fast_len(2 * len(values) + 1, real=True)
    spectrum = rfft(values, padded)
    return irfft(spectrum.real**2 + spectrum.imag**2, padded)[: len(values)]


def autocorrelation(residual: Floats) -> Floats:
    """The autocorrelation from lag 0 until it first falls to zero; beyond that an estimate is mostly noise."""
    products = lagged_products(np.where(np.isnan(residual), 0.0, residual))
    if products[0] <= 0:
        return np.ones(1)
    return products[: int(np.argmax(np.append(products, 0) <= 0))] / products[0]


def correlation_span(correlation: Floats) -> float:
    """The number of neighbouring points that are worth one independent point."""
    return float(2 * correlation.sum() - 1)


def sag(line: Floats) -> float:
    """How far the middle of a line lies above its ends."""
    return float(line[len(line) // 2] - (line[0] + line[-1]) / 2)
