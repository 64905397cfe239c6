"""The Gaussian filter, following ISO 16610-21 and -61, for profiles and areas."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from labsys.texture.blocks import WORKERS, Floats, has_missing

_ALPHA = math.sqrt(math.log(2) / math.pi)
_NEGLIGIBLE_GAIN = 1e-9
_FEW_COSINES = 200


def transmission(wavelength: float | Floats, cutoff: float) -> Floats:
    """The share of a sine's amplitude that the low-pass keeps: one half at the cut-off."""
    return np.exp(-math.pi * (_ALPHA * cutoff / np.asarray(wavelength)) ** 2)


def low_pass(z: Floats, cutoff: float, spacings: Sequence[float | None]) -> Floats:
    """The mean line or surface under the weight exp(−π(x/(0.4697·λ))²), with one spacing per axis.

    An axis whose spacing is None is not filtered. Edges are mirrored. Missing points carry no weight and stay missing.
    """
    if not has_missing(z):
        return _smooth(z, cutoff, spacings)
    missing = np.isnan(z)
    mean = _smooth(np.where(missing, 0, z), cutoff, spacings)
    weight = _smooth((~missing).astype(z.dtype), cutoff, spacings)
    weight[missing] = np.nan
    mean /= weight
    return mean


def double_low_pass(z: Floats, cutoff: float, spacings: Sequence[float | None]) -> Floats:
    """The mean line of ISO 13565-1: filter, cut off the dales below that line, and filter again."""
    return low_pass(np.maximum(z, low_pass(z, cutoff, spacings)), cutoff, spacings)


def _smooth(z: Floats, cutoff: float, spacings: Sequence[float | None]) -> Floats:
    """A cosine series mirrors the edges by itself. With fewer terms than lines, a matrix beats the FFT."""
    spectrum = z
    steps = []
    for axis, spacing in reversed(list(enumerate(spacings))):
        if spacing is not None:
            gain = _gains(z.shape[axis], spacing, cutoff).astype(z.dtype)
            few = z.ndim == 2 and len(gain) <= min(_FEW_COSINES, z.shape[axis] // 4, z.shape[1 - axis])
            cosines = _cosines(z.shape[axis], len(gain)).astype(z.dtype) if few else None
            spectrum = _analyse(spectrum, axis, gain, cosines, scratch=spectrum is not z)
            steps.append((axis, cosines))
    for axis, cosines in reversed(steps):
        if cosines is None:
            spectrum = scipy.fft.idct(
                spectrum, n=z.shape[axis], axis=axis, norm="ortho", overwrite_x=True, workers=WORKERS
            )
        else:
            spectrum = spectrum @ cosines.T if axis else cosines @ spectrum
    return spectrum if steps else z.copy()


def _analyse(z: Floats, axis: int, gain: Floats, cosines: Floats | None, scratch: bool) -> Floats:
    if cosines is not None:
        return z @ (cosines * gain) if axis else (cosines * gain).T @ z
    spectrum = scipy.fft.dct(z, axis=axis, norm="ortho", overwrite_x=scratch, workers=WORKERS)
    kept = np.moveaxis(spectrum, axis, -1)[..., : len(gain)]
    kept *= gain
    return np.moveaxis(kept, -1, axis)


def _gains(count: int, spacing: float, cutoff: float) -> Floats:
    gain = np.r_[1.0, transmission(2 * count * spacing / np.arange(1, count), cutoff)]
    return gain[gain > _NEGLIGIBLE_GAIN]


def _cosines(count: int, terms: int) -> Floats:
    basis = np.cos(np.outer(np.arange(count) + 0.5, np.arange(terms)) * (math.pi / count)) * math.sqrt(2 / count)
    basis[:, 0] /= math.sqrt(2)
    return basis
