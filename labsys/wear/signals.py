"""Evenly spaced series with gaps (NaN): smoothing, runs, and how far neighbours are alike."""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

_FEW_LAGS = 48
"""Up to this many, plain sums are quicker than a Fourier transform."""


def block_means(values: Floats, size: int, axis: int = 0) -> Floats:
    """Means of `size` neighbours along `axis`. An incomplete last block is dropped."""
    values = values.swapaxes(axis, 0)
    count = len(values) // size
    blocks = values[: count * size].reshape(count, size, *values.shape[1:])
    means = np.einsum("ij...->i...", blocks, dtype=float) / size
    if not np.isfinite(means).all():
        known = np.isfinite(blocks)
        with np.errstate(invalid="ignore"):
            means = blocks.sum(axis=1, where=known, dtype=float) / known.sum(axis=1)
    return means.swapaxes(0, axis)


def bridge(values: Floats) -> Floats:
    """Gaps filled by straight lines."""
    known = np.isfinite(values)
    return values if known.all() else np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])


def moving_mean(values: Floats, width: float) -> Floats:
    """The centred moving mean, over the nearest odd number of points."""
    size = 2 * int(width / 2) + 1
    return scipy.ndimage.uniform_filter1d(values, size) if size > 1 else values.copy()


def run_edges(mask: Mask) -> NDArray[np.intp]:
    """Starts and stops of the stretches of True, in turn."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    return (padded[1:] != padded[:-1]).nonzero()[0]


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Start and stop of each stretch of True."""
    edges = run_edges(mask).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def rms(values: Floats) -> float:
    flat = np.asarray(values, dtype=float).ravel()
    return math.sqrt(flat @ flat / len(flat)) if len(flat) else math.nan


def median(values: Floats) -> float:
    """As `np.median`, which on a trace spends most of its time on its arguments."""
    ordered = np.sort(values, axis=None)
    if not len(ordered) or math.isnan(ordered[-1]):
        return math.nan
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def robust_deviation(values: Floats) -> float:
    """The median absolute deviation, scaled to a Gaussian's standard deviation."""
    return 1.4826 * median(np.abs(values - median(values)))


def lagged_products(values: Floats, lags: int) -> Floats:
    """Σ values[i]·values[i + lag] for the first `lags` from 0, as far as there are any."""
    lags = min(lags, len(values))
    if lags <= _FEW_LAGS:
        return np.correlate(np.concatenate((values, np.zeros(lags - 1))), values)
    padded = scipy.fft.next_fast_len(len(values) + lags, real=True)
    spectrum = scipy.fft.rfft(values, padded)
    return scipy.fft.irfft(spectrum.real**2 + spectrum.imag**2, padded)[:lags]


def autocorrelation(residual: Floats) -> Floats:
    """The autocorrelation from lag 0 until it first falls to zero; beyond that an estimate is mostly noise."""
    filled = np.where(np.isnan(residual), 0.0, residual)
    products = lagged_products(filled, _FEW_LAGS)
    if products[0] <= 0:
        return np.ones(1)
    if products.min() > 0:
        products = np.append(lagged_products(filled, len(filled)), 0)
    return products[: int((products <= 0).argmax())] / products[0]


def correlation_span(correlation: Floats) -> float:
    """The number of neighbouring points that are worth one independent point."""
    return float(2 * correlation.sum() - 1)


def sag(line: Floats) -> float:
    """How far the middle of a line lies above its ends."""
    return float(line[len(line) // 2] - (line[0] + line[-1]) / 2)
