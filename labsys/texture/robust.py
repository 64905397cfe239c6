"""The robust Gaussian regression filter, following ISO 16610-31 and -71: a mean line that scratches do not bend."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import scipy

from labsys.texture.blocks import Floats

_GAMMA = 0.7309
_TUKEY = 4.4478
_CELLS_PER_CUTOFF = 64
_SETTLED = 0.01
# Keeps the regression determined inside a groove so wide that every point near by has been rejected.
_LEAST_WEIGHT = 1e-6

Powers = tuple[int, ...]


def robust_low_pass(z: Floats, cutoff: float, spacings: Sequence[float | None], iterations: int = 20) -> Floats:
    """Local quadratic regression under the weight exp(−π(x/(0.7309·λ))²) times Tukey's biweight, iterated.

    The plain regression, with no iterations, passes half of a sine at the cut-off; the biweight takes 3 % more.
    Along an axis whose spacing is None the lines are filtered apart. Missing points carry no weight and stay missing.
    """
    axes = tuple(axis for axis, spacing in enumerate(spacings) if spacing is not None)
    reaches = {axis: _GAMMA * cutoff / spacing for axis, spacing in enumerate(spacings) if spacing is not None}
    measured = ~np.isnan(z)
    heights = np.where(measured, z, 0)
    mean = _regression(heights, measured.astype(z.dtype), reaches)
    for _ in range(iterations):
        residual = np.abs(z - mean)
        limit = np.maximum(_TUKEY * _median(residual, axes), 1e-12)
        biweight = (1 - np.fmin(residual / limit, 1) ** 2) ** 2
        previous, mean = mean, _regression(heights, np.maximum(biweight, _LEAST_WEIGHT) * measured, reaches)
        if np.mean(np.abs(mean - previous) / limit, where=measured) < _SETTLED / _TUKEY:
            break
    return np.where(measured, mean, np.nan).astype(z.dtype)


def _median(values: Floats, axes: tuple[int, ...]) -> Floats:
    """The median of the measured points, and 0 for a line without any."""
    empty = np.isnan(values).all(axis=axes, keepdims=True)
    if not np.isnan(values).any():
        return np.median(values, axis=axes, keepdims=True)
    return np.nanmedian(np.where(empty, 0, values), axis=axes, keepdims=True)


def _regression(z: Floats, weights: Floats, reaches: dict[int, float]) -> Floats:
    """The mean line is smooth, so it is fitted to the sums over small cells and interpolated back."""
    cells = {axis: max(1, int(reach / _GAMMA / _CELLS_PER_CUTOFF)) for axis, reach in reaches.items()}
    weighted = weights * z
    for axis, cell in cells.items():
        if cell > 1:
            starts = np.arange(0, z.shape[axis], cell)
            weights, weighted = (np.add.reduceat(a, starts, axis) for a in (weights, weighted))
    in_cells = [(axis, reach / cells[axis]) for axis, reach in reaches.items()]
    sums = _moments(weights.astype(np.float64), in_cells, 4)
    targets = _moments(weighted.astype(np.float64), in_cells, 2)
    mean = _constant_term(sums, targets).astype(z.dtype)
    for axis, cell in cells.items():
        mean = _interpolated(mean, axis, cell, z.shape[axis])
    return np.broadcast_to(mean, z.shape)


def _moments(values: Floats, reaches: list[tuple[int, float]], order: int) -> dict[Powers, Floats]:
    """Σ weight·value·uⁱ·vʲ about every point, for i + j up to the order."""
    if not reaches:
        return {(): values}
    (axis, reach), *others = reaches
    count = values.shape[axis]
    half = min(count - 1, math.ceil(2.5 * reach))
    size = scipy.fft.next_fast_len(count + half, True)
    u = np.arange(-half, half + 1) / reach
    spectrum = scipy.fft.rfft(np.moveaxis(values, axis, -1), size)
    moments: dict[Powers, Floats] = {}
    for power in range(order + 1):
        kernel = scipy.fft.rfft(u**power * np.exp(-math.pi * u**2), size)
        summed = np.moveaxis(scipy.fft.irfft(spectrum * kernel, size)[..., half : half + count], -1, axis)
        moments |= {(power, *rest): moment for rest, moment in _moments(summed, others, order - power).items()}
    return moments


def _constant_term(sums: dict[Powers, Floats], targets: dict[Powers, Floats]) -> Floats:
    """Solves every point's normal equations at once, by eliminating all the other terms."""
    terms = sorted(targets, key=sum)
    matrix = {(a, b): sums[tuple(i + j for i, j in zip(a, b, strict=True))] for a in terms for b in terms}
    right = dict(targets)
    ridge = 1e-9 * np.abs(matrix[terms[0], terms[0]]) + 1e-13
    while len(terms) > 1:
        last = terms.pop()
        factors = {a: matrix[a, last] / (matrix[last, last] + ridge) for a in terms}
        for a, b in itertools.product(terms, terms):
            matrix[a, b] = matrix[a, b] - factors[a] * matrix[last, b]
        right = {a: right[a] - factors[a] * right[last] for a in terms}
    return right[terms[0]] / (matrix[terms[0], terms[0]] + 1e-13)


def _interpolated(values: Floats, axis: int, cell: int, count: int) -> Floats:
    if cell == 1 or values.shape[axis] == 1:
        return values
    position = (np.arange(count) + 0.5) / cell - 0.5
    below = np.clip(np.floor(position).astype(int), 0, values.shape[axis] - 2)
    lines = np.moveaxis(values, axis, -1)
    share = (position - below).astype(values.dtype)
    return np.moveaxis(lines[..., below] * (1 - share) + lines[..., below + 1] * share, -1, axis)
